#!/usr/bin/env bash
# Installs what the tests need, if it is missing, and runs them all. Arguments go to `cargo test`.
# Tests of the public pictures are reported as ignored unless HDRVIS_CORPUS or HDRVIS_SAMPLES names their folder.
set -euo pipefail
cd "$(dirname "$0")/.."

if command -v apt-get >/dev/null; then
    packages=(mesa-vulkan-drivers libvulkan1 xvfb xdotool xclip libxkbcommon-x11-0 libxcursor1 libxi6)
    packages+=(openimageio-tools libimage-exiftool-perl libjpeg-turbo-progs libjxl-tools)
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
    echo "There is no apt-get here. The tests need a graphics driver, oiiotool, exiftool, cjpeg, djpeg and cjxl, and on Linux Xvfb, xdotool and xclip." >&2
fi

# What follows `--` goes to the test programs.
[[ " $* " == *" -- "* ]] || set -- "$@" --

# Runs the ignored tests, but for those that need this variable.
run_ignored_without() {
    local skips
    skips=$(grep -rhA1 "^ *#\[ignore = \"needs $1\"\]" src tests/suite | sed -n 's/^ *fn \([a-z0-9_]*\).*/--skip=\1/p')
    # shellcheck disable=SC2086
    cargo test --locked "${@:2}" --ignored $skips
}

if [ -n "${HDRVIS_CORPUS:-}" ] && [ -n "${HDRVIS_SAMPLES:-}" ]; then
    cargo test --locked "$@" --include-ignored
else
    cargo test --locked "$@"
    [ -z "${HDRVIS_CORPUS:-}" ] || run_ignored_without HDRVIS_SAMPLES "$@"
    [ -z "${HDRVIS_SAMPLES:-}" ] || run_ignored_without HDRVIS_CORPUS "$@"
fi
