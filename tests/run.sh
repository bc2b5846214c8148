#!/usr/bin/env bash
# Installs what the tests need, if it is missing, and runs them all. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

if command -v apt-get >/dev/null; then
    packages=(mesa-vulkan-drivers libvulkan1 xvfb xdotool xclip libxkbcommon-x11-0 libxcursor1 libxi6 openimageio-tools)
    missing=()
    for package in "${packages[@]}"; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        echo "Installing ${missing[*]}"
        as_root=(env DEBIAN_FRONTEND=noninteractive)
        [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
else
    echo "There is no apt-get here. The tests need a graphics driver and oiiotool, and on Linux Xvfb, xdotool and xclip." >&2
fi

cargo test --locked "$@"
