#!/usr/bin/env bash
# Makes a Debian package of a release binary: packaging/deb.sh [BINARY [FOLDER]]. It needs dpkg-dev.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
hdrvis=$(realpath "${1:-$project/target/release/hdrvis}")
out=$(realpath "${2:-.}")
version=$("$hdrvis" --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)

umask 022
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
root=$work/debian/hdrvis
share=$root/usr/share

# put PATH: writes stdin there.
put() {
    mkdir -p "$(dirname "$1")"
    cat >"$1"
}

install -D -s "$hdrvis" "$root/usr/bin/hdrvis"
"$hdrvis" generate desktop | put "$share/applications/hdrvis.desktop"
"$hdrvis" generate icon | put "$share/icons/hicolor/256x256/apps/hdrvis.png"
"$hdrvis" generate mime | put "$share/mime/packages/hdrvis.xml"
"$hdrvis" generate thumbnailer | put "$share/thumbnailers/hdrvis.thumbnailer"
"$hdrvis" generate man | gzip -9n | put "$share/man/man1/hdrvis.1.gz"
"$hdrvis" generate bash | put "$share/bash-completion/completions/hdrvis"
"$hdrvis" generate zsh | put "$share/zsh/vendor-completions/_hdrvis"
"$hdrvis" generate fish | put "$share/fish/vendor_completions.d/hdrvis.fish"
cat "$project/LICENSE-MIT" "$project/LICENSE-APACHE" | put "$share/doc/hdrvis/copyright"
put "$share/doc/hdrvis/README.md" <"$project/README.md"
(cd "$project" && find docs -name '*.md' -o -name '*.png' -o -name '*.jpg') | while read -r page; do
    put "$share/doc/hdrvis/$page" <"$project/$page"
done

# dpkg-shlibdeps finds the linked libraries. Those of Vulkan, X11 and Wayland are loaded at run time.
touch "$work/debian/control"
linked=$(cd "$work" && dpkg-shlibdeps -O "$root/usr/bin/hdrvis" 2>/dev/null | sed 's/^shlibs:Depends=//')
put "$root/DEBIAN/control" <<CONTROL
Package: hdrvis
Version: $version
Architecture: $architecture
Maintainer: The hdrvis developers
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: $linked, libvulkan1, libx11-6, libx11-xcb1, libxcursor1, libxi6, libxkbcommon0, libxkbcommon-x11-0, libwayland-client0
Recommends: mesa-vulkan-drivers | vulkan-icd, shared-mime-info, xdg-desktop-portal
Section: graphics
Priority: optional
Description: viewer and toolkit for high-dynamic-range pictures
 hdrvis shows, compares, tone-maps and converts OpenEXR, Radiance and other HDR
 pictures, merges brackets, and prepares environment maps. It also gives file
 managers previews of those formats.
CONTROL

package=$out/hdrvis_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "$package"
