#!/usr/bin/env bash
# NOT YET RUN. On a Mac, makes hdrvis.app of a release binary: packaging/macos.sh [BINARY [FOLDER]].
#
# Finder sends files as Apple events, which winit does not pass on. So the application is a small
# AppleScript that takes them, and starts the binary with their paths.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
hdrvis=${1:-$project/target/release/hdrvis}
app=${2:-.}/hdrvis.app
resources=$app/Contents/Resources

osacompile -o "$app" "$project/packaging/open.applescript"
# Outside Contents/MacOS, so that Finder goes on sending its events to the script.
mkdir -p "$resources/bin"
cp "$hdrvis" "$resources/bin/hdrvis"
"$hdrvis" generate plist >"$app/Contents/Info.plist"
sips -s format icns "$project/src/base/icon.png" --out "$resources/hdrvis.icns" >/dev/null
codesign --force --deep --sign - "$app"
echo "$app"
