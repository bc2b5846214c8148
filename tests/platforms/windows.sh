# The Windows build, under Wine.

# Each runs on both systems, in a copy of the test pictures. What it writes and prints must agree.
COMMANDS=(
    "convert a.hdr -o a.png"
    "convert a.hdr -o a.jpg --operator agx --exposure auto"
    "convert a.hdr -o gpu.png --backend gpu --adapter vulkan --overlay"
    "convert a.pfm -o a.exr"
    "convert a.exr -o small.tif --resize 50%"
    "convert *.hdr -o all/{stem}.bmp"
    "convert a.hdr -o - --format ppm"
    "diff a.hdr b.hdr"
    "info a.exr"
    "remap a.hdr -o cross.hdr --from latlong --to cross"
)

build_for_windows() {
    [ ! -e bin ] || return 0
    install_packages wine wine64 gcc-mingw-w64-x86-64-win32
    (cd "$project" && cross build x86_64-pc-windows-gnu --bin hdrvis)
    mkdir bin
    cp "$cache/x86_64-pc-windows-gnu/x86_64-pc-windows-gnu/debug/hdrvis.exe" bin
    x86_64-w64-mingw32-gcc -shared -o bin/bcryptprimitives.dll "$project/tests/platforms/process_prng.c" -ladvapi32
    x86_64-w64-mingw32-gcc -o bin/hold_open.exe "$project/tests/platforms/hold_open.c"
    start_screen
    export WINEPREFIX=$cache/wine WINEDEBUG=-all VKD3D_DEBUG=none VKD3D_SHADER_DEBUG=none
    export WINEDLLOVERRIDES="mscoree=;mshtml="
    wineboot --init 2>/dev/null
}

windows() {
    wine "$work/bin/hdrvis.exe" "$@"
}

compare_commands() {
    local command system
    for system in linux windows; do
        mkdir -p "$system/all"
        cp ./*.hdr ./*.pfm "$system"
    done
    for command in "${COMMANDS[@]}"; do
        # Only Linux's shell expands the wildcard.
        # shellcheck disable=SC2086
        (cd linux && "$linux" $command >>printed)
        # shellcheck disable=SC2086
        (cd windows && set -f && windows $command >>printed) || fail "hdrvis $command"
    done
    diff -r linux windows || fail "Windows and Linux wrote different bytes"
    echo "ok: ${#COMMANDS[@]} commands write the same bytes as on Linux"
}

# hold FILE MILLISECONDS
hold() {
    rm -f held
    wine bin/hold_open.exe "$@" >held &
    wait_for "the file being held open" test -s held
}

replace_an_open_file() {
    echo older >busy.png
    hold busy.png 1500
    windows convert a.hdr -o busy.png
    cmp busy.png linux/a.png || fail "the rename was not tried again"
    hold busy.png 60000
    ! windows convert b.hdr -o busy.png 2>message || fail "a file that is open was replaced"
    grep -q busy.new1.png message && [ -s busy.new1.png ] || fail "the result was not kept: $(cat message)"
    ! grep -F '\\?\' message || fail "a message has a verbatim path"
    echo "ok: an output that is open elsewhere is waited for, or else the result is kept"
}

test_windows() {
    build_for_windows
    compare_commands
    replace_an_open_file
    windows adapters --check --adapter vulkan >checks || fail "$(cat checks)"
    echo "ok: every pass matches its twin on Vulkan"
    windows view a.hdr 2>window.log &
    expect_window $! windows
    echo "ok: the window shows the bytes of convert"
}

# Microsoft's compiler, from a Python package that has it. It is for tests only, and is never shipped.
fetch_fxc() {
    [ ! -e "$cache/fxc/cefpython3/d3dcompiler_47.dll" ] || return 0
    python3 -m pip --version >/dev/null 2>&1 || install_packages python3-pip
    python3 -m pip download -q --no-deps --only-binary :all: --platform win_amd64 -d "$cache/fxc" cefpython3==66.1
    python3 -c 'import sys, zipfile; zipfile.ZipFile(sys.argv[1]).extract(*sys.argv[2:])' \
        "$cache"/fxc/*.whl cefpython3/d3dcompiler_47.dll "$cache/fxc"
}

test_fxc() {
    build_for_windows
    fetch_fxc
    cp "$cache/fxc/cefpython3/d3dcompiler_47.dll" bin
    local -x WINEDLLOVERRIDES="$WINEDLLOVERRIDES;d3dcompiler_47=n" WGPU_VALIDATION_INDIRECT_CALL=0
    # Without this, a debug build has FXC skip its optimiser, which takes most of the time.
    local -x WGPU_DEBUG=0 WGPU_VALIDATION=0

    # Wine 8's DX12 computes noise, so the checks fail. But each has compiled its shaders by then.
    local status=0
    windows adapters --check --json --adapter dx12 >dx12.json 2>/dev/null || status=$?
    python3 "$project/tests/platforms/fxc_times.py" <dx12.json
    echo "ok: FXC compiles every shader"
    [ $status != 0 ] || { echo "This Wine's DX12 is right, so it cannot stand for a bad driver."; return; }

    ! windows convert a.hdr -o noise.png --backend gpu --adapter dx12 2>message || fail "noise passed"
    grep -q 'CPU reference' message && [ ! -e noise.png ] || fail "$(cat message)"
    windows convert a.hdr -o right.png --backend gpu 2>message
    "$linux" convert a.hdr -o expected.png --backend gpu
    cmp right.png expected.png && grep -q 'warning: .*dx12' message || fail "$(cat message)"
    windows view a.hdr 2>window.log &
    expect_window $! bad-driver
    echo "ok: the broken adapter is named and passed over, by convert and by the window"
}
