# Installs the packages, and defines `cross COMMAND TARGET [ARGUMENT...]`: cargo for another system.

install_packages() {
    local missing=() package
    for package in "$@"; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}"
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Debian's compiler for browsers comes with the standard library's source, so it can build any
# target. It is unpacked into the cache, where it does not shadow rustup's.
unpack_debian_rust() {
    [ ! -x "$cache/rust/usr/bin/cargo" ] || return 0
    install_packages libllvm22 libgit2-1.5 libssh2-1
    local runtime
    runtime=$(apt-cache depends libstd-rust-web-dev | grep -o 'libstd-rust-web-[0-9][0-9.]*' | head -n 1)
    mkdir -p "$cache/debs"
    (cd "$cache/debs" && apt-get download -qq rustc-web cargo-web rust-web-src libstd-rust-web-dev "$runtime")
    for deb in "$cache"/debs/*.deb; do
        dpkg-deb -x "$deb" "$cache/rust"
    done
}

cross() {
    local command=$1 target=$2
    shift 2
    # Unoptimised, which builds in half the time. naga is the exception: its time counts as FXC's.
    local options=(--locked --target "$target" --target-dir "$cache/$target"
        --config profile.dev.opt-level=0 --config profile.dev.package.naga.opt-level=2)
    if rustup target list --installed 2>/dev/null | grep -qx "$target"; then
        cargo "$command" "${options[@]}" "$@"
        return
    fi
    unpack_debian_rust
    local usr=$cache/rust/usr
    PATH=$usr/bin:$PATH LD_LIBRARY_PATH=$usr/lib/x86_64-linux-gnu RUSTC=$usr/bin/rustc RUSTC_BOOTSTRAP=1 \
        cargo "$command" -Zbuild-std "${options[@]}" "$@"
}
