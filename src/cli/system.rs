//! What a process does at its start to be at home on each system.

use crate::formats::temporary::abandon_and_exit;
use std::ffi::OsString;

/// The arguments. On Windows, whose shells leave that to the program, wildcards are expanded.
pub(super) fn arguments() -> Vec<OsString> {
    let arguments = std::env::args_os();
    if cfg!(windows) {
        arguments.flat_map(expand_wildcards).collect()
    } else {
        arguments.collect()
    }
}

/// The paths that `*` and `?` match, in natural order; or the argument itself if there are none.
///
/// Brackets are plain characters, as they are to Windows, so `shot[1].exr` is never `shot1.exr`.
fn expand_wildcards(argument: OsString) -> Vec<OsString> {
    let Some(text) = argument.to_str() else {
        return vec![argument];
    };
    let is_pattern =
        !text.starts_with('-') && text.trim_start_matches(r"\\?\").contains(['*', '?']);
    if !is_pattern {
        return vec![argument];
    }
    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_leading_dot: true,
        ..Default::default()
    };
    let matches = glob::glob_with(&text.replace('[', "[[]"), options);
    let mut paths: Vec<_> = matches.into_iter().flatten().flatten().collect();
    if paths.is_empty() {
        return vec![argument];
    }
    paths.sort_by(|a, b| natord::compare(&a.to_string_lossy(), &b.to_string_lossy()));
    paths.into_iter().map(OsString::from).collect()
}

/// Under `ulimit -v`, makes all threads share one heap.
///
/// glibc takes 64 MiB of addresses for each thread's own, at any moment. That would use up the room
/// that a check for memory has just found.
pub(super) fn fit_limited_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code, reason = "a foreign interface: glibc's allocator")]
    {
        let mut limit = libc::rlimit {
            rlim_cur: libc::RLIM_INFINITY,
            rlim_max: libc::RLIM_INFINITY,
        };
        // SAFETY: the pointer is to a value that outlives the call.
        unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
        if limit.rlim_cur != libc::RLIM_INFINITY {
            // SAFETY: no other thread has started yet.
            unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
        }
    }
}

/// Makes large blocks go back to the system when they are freed.
///
/// glibc comes to keep those of up to 32 MiB in each thread's heap. Over a long look at many
/// pictures that adds up to hundreds of megabytes.
pub(super) fn give_back_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code, reason = "a foreign interface: glibc's allocator")]
    // SAFETY: no other thread has started yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 << 20);
        // Decoding a file's next block should find the last one's memory still there.
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
}

/// The status of a job that was told to stop.
const INTERRUPTED: i32 = 130;

/// Makes a request to stop remove the unfinished files. If that fails, it still stops us.
#[cfg(unix)]
pub(super) fn clean_up_when_stopped() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let heeded = [SIGHUP, SIGINT, SIGTERM]
        .into_iter()
        .filter(|&signal| !is_ignored(signal));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(heeded) else {
        return;
    };
    let watcher = move || {
        if signals.forever().next().is_some() {
            abandon_and_exit(INTERRUPTED);
        }
    };
    std::thread::Builder::new().spawn(watcher).ok();
}

/// Whether we were started with a signal ignored, as `nohup` does with SIGHUP.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    use std::io::IsTerminal;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(mask) => mask >> (signal - 1) & 1 == 1,
        // Only Linux tells. But `nohup` never leaves stderr on a terminal.
        None => signal == signal_hook::consts::SIGHUP && !std::io::stderr().is_terminal(),
    }
}

/// Makes a request to stop remove the unfinished files. If that fails, it still stops us.
#[cfg(windows)]
pub(super) fn clean_up_when_stopped() {
    ctrlc::set_handler(|| abandon_and_exit(INTERRUPTED)).ok();
}

/// Closes the console that Windows makes for a program started from Explorer, and says if it did.
///
/// A shell's console stays: it is the parent's, so we can attach to it again.
pub(super) fn leave_own_console() -> bool {
    #[cfg(windows)]
    {
        use std::io::{IsTerminal, stderr, stdin, stdout};

        // Attaching would undo a redirection, and Explorer makes none.
        if stdin().is_terminal() && stdout().is_terminal() && stderr().is_terminal() {
            winsafe::FreeConsole().ok();
            return winsafe::AttachConsole(winsafe::PidParent::Parent).is_err();
        }
    }
    false
}

/// Shows an error in a message box, for a process that has no console.
pub(super) fn show_without_console(message: &str) {
    #[cfg(feature = "viewer")]
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title("hdrvis")
        .set_description(message)
        .show();
    #[cfg(not(feature = "viewer"))]
    super::console::note(message);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_match_as_they_do_on_windows() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a10.hdr", "A9.HDR", "a1.hdr", "a[1].hdr", ".hidden.hdr"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let cases: [(&str, &[&str]); 5] = [
            ("a1*.hdr", &["a1.hdr", "a10.hdr"]),
            ("?9.hdr", &["A9.HDR"]),
            ("a[1].*", &["a[1].hdr"]),
            ("a[9].hdr", &["a[9].hdr"]),
            ("*hidden*", &["*hidden*"]),
        ];
        for (pattern, names) in cases {
            let expected: Vec<_> = names.iter().map(|name| folder.path().join(name)).collect();
            let expanded = expand_wildcards(folder.path().join(pattern).into());
            assert_eq!(expanded, expected, "{pattern}");
        }
    }
}
