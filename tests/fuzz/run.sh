#!/usr/bin/env bash
# Fuzzes each parser: run.sh [SECONDS [TARGET...]]. Needs `cargo install cargo-fuzz`; stable Rust will do.
set -euo pipefail
cd "$(dirname "$0")"
seconds=${1:-300}
targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || targets=(exr hdf radiance pfm tiff avif jxl dds ktx2 png jpeg descriptions profiles luts packets lists curves looks)
# A second Cargo.toml with a binary in the repository would make `cargo install --git` ask which one is meant.
cp manifest.toml Cargo.toml
trap 'rm Cargo.toml' EXIT
python3 seeds.py corpus
for target in "${targets[@]}"; do
    HDRVIS_FUZZ_TARGET=$target cargo fuzz run --fuzz-dir . --sanitizer none --release parsers "corpus/$target" \
        -- -max_total_time="$seconds" -max_len=6000 -timeout=20 -rss_limit_mb=6000
done
