//! Paths as the list keeps them, and as people type or copy them.

use crate::formats::is_standard_stream;
use percent_encoding::percent_decode_str;
use std::path::{Path, PathBuf};

/// The spelling under which a watcher reports a file, even one that is not there yet.
pub(crate) fn canonical_path(path: &Path) -> PathBuf {
    if is_standard_stream(path) {
        return path.to_owned();
    }
    let canonical = path
        .canonicalize()
        .ok()
        .or_else(|| in_canonical_folder(path))
        .unwrap_or_else(|| path.to_owned());
    match canonical.to_str().and_then(without_verbatim_prefix) {
        Some(plain) if cfg!(windows) => plain.into(),
        _ => canonical,
    }
}

fn in_canonical_folder(path: &Path) -> Option<PathBuf> {
    let absolute = std::path::absolute(path).ok()?;
    let folder = absolute.parent()?.canonicalize().ok()?;
    Some(folder.join(path.file_name()?))
}

/// The usual spelling of a path that Windows gave as `\\?\C:\…` or `\\?\UNC\server\…`.
///
/// The standard library puts the prefix back where a path is too long to do without.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    if let Some(share) = rest.strip_prefix(r"UNC\") {
        return Some(format!(r"\\{share}"));
    }
    let has_drive = rest.as_bytes().get(1) == Some(&b':');
    has_drive.then(|| rest.to_owned())
}

/// The path that a line of text stands for, typed or pasted.
///
/// It may start with `~` or `file://`, or be in quotes. A lone dash is a file, not a stream.
pub(crate) fn typed_path(text: &str) -> PathBuf {
    let text = unquoted(text.trim());
    if let Some(address) = text.strip_prefix("file://") {
        let address = address.strip_prefix("localhost").unwrap_or(address);
        let path = percent_decode_str(address).decode_utf8_lossy();
        return match path.strip_prefix('/') {
            Some(from_drive) if cfg!(windows) => from_drive.into(),
            _ => path.as_ref().into(),
        };
    }
    if let Some(rest) = text.strip_prefix('~')
        && (rest.is_empty() || rest.starts_with(std::path::is_separator))
        && let Some(home) = std::env::home_dir()
    {
        return home.join(rest.trim_start_matches(std::path::is_separator));
    }
    match text {
        "-" => Path::new(".").join(text),
        _ => PathBuf::from(text),
    }
}

/// Explorer's "Copy as path" adds quotes, and so does a terminal that a file is dropped on.
fn unquoted(text: &str) -> &str {
    for quote in ['"', '\''] {
        if let Some(rest) = text.strip_prefix(quote)
            && let Some(inner) = rest.strip_suffix(quote)
        {
            return inner;
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verbatim_path_gets_its_usual_spelling() {
        let plain = |path| without_verbatim_prefix(path);
        assert_eq!(plain(r"\\?\C:\a\b.exr").unwrap(), r"C:\a\b.exr");
        assert_eq!(plain(r"\\?\UNC\farm\b.exr").unwrap(), r"\\farm\b.exr");
        assert_eq!(plain(r"\\?\Volume{1}\b.exr"), None);
        assert_eq!(plain(r"C:\b.exr"), None);
    }

    #[test]
    fn a_tilde_is_the_home_folder_only_on_its_own() {
        let home = std::env::home_dir().unwrap();
        assert_eq!(typed_path("~/out.jpg"), home.join("out.jpg"));
        assert_eq!(typed_path("~"), home);
        assert_eq!(typed_path("~old.jpg"), Path::new("~old.jpg"));
    }

    #[cfg(unix)]
    #[test]
    fn quotes_and_addresses_are_understood() {
        for text in [
            "\"/a b/é.exr\"",
            " '/a b/é.exr' ",
            "file:///a%20b/%C3%A9.exr",
        ] {
            assert_eq!(typed_path(text), Path::new("/a b/é.exr"), "{text}");
        }
    }
}
