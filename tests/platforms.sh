#!/usr/bin/env bash
# Tests the other systems from Debian: tests/platforms.sh [windows] [fxc] [macos] [wayland].
#
#   windows  Builds for Windows, and runs the commands and the window under Wine
#   fxc      Compiles every shader with Microsoft's FXC, and uses Wine's broken DX12 as a bad driver
#   macos    Checks the aarch64 build, with warnings denied
#   wayland  Opens the window under Weston
#
# It installs what it needs. HDRVIS may name the Linux binary to compare with; otherwise it is built.
set -euo pipefail
cd "$(dirname "$0")/.."
project=$PWD
cache=${XDG_CACHE_HOME:-$HOME/.cache}/hdrvis-platforms
mkdir -p "$cache"

source tests/platforms/toolchain.sh
source tests/platforms/screen.sh
source tests/platforms/windows.sh

work=$(mktemp -d)
clean_up() {
    # shellcheck disable=SC2046
    kill $(jobs -p) 2>/dev/null || true
    [ -z "${WINEPREFIX:-}" ] || wineserver -k 2>/dev/null || true
    rm -rf "$work"
}
trap clean_up EXIT

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

test_macos() {
    (cd "$project" && RUSTFLAGS="-D warnings" cross check aarch64-apple-darwin --lib --bins)
    echo "ok: the macOS build checks without a warning"
}

test_wayland() {
    install_packages weston libegl1 libegl-mesa0 libgl1-mesa-dri libgles2 libwayland-client0
    start_screen
    export XDG_RUNTIME_DIR=$work/runtime
    mkdir -m 700 "$XDG_RUNTIME_DIR"
    weston --backend=x11-backend.so --width=1366 --height=768 --socket=test --no-config --log=weston.log &
    local compositor=$!
    wait_for "Weston's socket" test -S "$XDG_RUNTIME_DIR/test"
    env -u DISPLAY WAYLAND_DISPLAY=test WAYLAND_DEBUG=client "$linux" view a.hdr 2>wayland.log &
    expect_window $! wayland
    grep -q 'set_app_id("hdrvis")' wayland.log || fail "the window has no app id"
    kill "$compositor"
    echo "ok: under Weston the window has its app id, and shows the bytes of convert"
}

install_packages mesa-vulkan-drivers libvulkan1 python3 xvfb xdotool libxkbcommon-x11-0 libxcursor1 libxi6
if [ -z "${HDRVIS:-}" ]; then
    cargo build --locked --bin hdrvis
    HDRVIS=${CARGO_TARGET_DIR:-target}/debug/hdrvis
fi
linux=$(realpath "$HDRVIS")
export XDG_CONFIG_HOME=$work/config XDG_STATE_HOME=$work/state
cd "$work"
python3 "$project/tests/platforms/pictures.py" make
"$linux" convert a.pfm -o a.hdr
"$linux" convert b.pfm -o b.hdr

[ $# -gt 0 ] || set -- windows fxc macos wayland
for part in "$@"; do
    echo "== $part"
    "test_$part"
done
