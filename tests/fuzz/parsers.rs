//! One program for all targets; `HDRVIS_FUZZ_TARGET` picks one. `run.sh` runs each in turn.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("HDRVIS_FUZZ_TARGET").unwrap_or_default());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hdrvis::fuzzing::run(&TARGET, bytes));
