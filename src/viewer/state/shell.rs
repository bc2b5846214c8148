//! Quoting the words of a command for the shell that it will be pasted into.

use crate::base::text::printable;
use std::ffi::OsStr;

/// The kind of shell that a system has.
#[derive(Clone, Copy)]
pub(super) enum Shell {
    Posix,
    /// PowerShell or cmd; there is no telling which.
    Windows,
}

impl Shell {
    /// That of the system that this runs on.
    pub const NATIVE: Self = if cfg!(windows) {
        Self::Windows
    } else {
        Self::Posix
    };

    /// The text that this shell reads as exactly one word. It has no control character.
    pub fn quoted(self, word: &OsStr) -> String {
        let harmless = match self {
            Self::Posix => "/._-+=,",
            Self::Windows => r"/._-+=\:",
        };
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || harmless.contains(letter);
        if let Some(text) = word.to_str()
            && !text.is_empty()
            && text.chars().all(is_plain)
        {
            return text.to_owned();
        }
        match self {
            Self::Posix => quoted_for_posix(word.as_encoded_bytes()),
            Self::Windows => quoted_for_windows(&word.to_string_lossy()),
        }
    }
}

/// Whether a terminal would act on a character that is pasted, or hide it.
fn is_control(letter: char) -> bool {
    let text = letter.to_string();
    printable(&text) != text
}

fn quoted_for_posix(word: &[u8]) -> String {
    let as_escape = |byte: &u8| format!(r"'$'\{byte:03o}''");
    let mut quoted = String::from('\'');
    for chunk in word.utf8_chunks() {
        for letter in chunk.valid().chars() {
            match letter {
                // Within single quotes, fish acts on a backslash and csh on an exclamation mark.
                '\'' | '\\' | '!' => quoted += &format!(r"'\{letter}'"),
                _ if is_control(letter) => {
                    quoted.extend(letter.to_string().as_bytes().iter().map(as_escape));
                }
                _ => quoted.push(letter),
            }
        }
        quoted.extend(chunk.invalid().iter().map(as_escape));
    }
    quoted + "'"
}

/// Double quotes suit both shells. A word that would act even within them is written for
/// PowerShell, since cmd has no way to write some of those, and with nothing that cmd would act on.
fn quoted_for_windows(word: &str) -> String {
    // PowerShell takes typographic quotes for plain ones.
    const ACTIVE: [char; 6] = ['$', '`', '"', '“', '”', '„'];
    const SINGLE_QUOTES: [char; 5] = ['\'', '‘', '’', '‚', '‛'];
    const ACTIVE_IN_CMD: [char; 7] = ['&', '|', '<', '>', '^', '%', '"'];

    let is_active = word.contains(ACTIVE) || word.contains('%') || word.contains(is_control);
    if !is_active && !word.ends_with('\\') {
        return format!("\"{word}\"");
    }
    let needs_number = |letter: char| ACTIVE_IN_CMD.contains(&letter) || is_control(letter);
    let mut quoted = String::from('\'');
    for letter in word.chars() {
        if needs_number(letter) {
            for unit in letter.encode_utf16(&mut [0; 2]) {
                quoted += &format!("'+[char]{unit}+'");
            }
            continue;
        }
        quoted.push(letter);
        if SINGLE_QUOTES.contains(&letter) {
            quoted.push(letter);
        }
    }
    quoted.push('\'');
    if word.contains(needs_number) {
        return format!("({quoted})");
    }
    quoted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_shell_gets_its_own_quotes() {
        for (shell, word, expected) in [
            (Shell::Posix, "/a/b-1.exr", "/a/b-1.exr"),
            (Shell::Posix, "it's $x", r"'it'\''s $x'"),
            (Shell::Windows, r"C:\a\b.exr", r"C:\a\b.exr"),
            (Shell::Windows, r"C:\it's a&b.exr", r#""C:\it's a&b.exr""#),
            (Shell::Windows, "--data-range=1,2", r#""--data-range=1,2""#),
            (Shell::Windows, r"\\farm\c$\it’s", r"'\\farm\c$\it’’s'"),
            (Shell::Windows, "$a&calc", "('$a'+[char]38+'calc')"),
            (Shell::Windows, "%A%", "(''+[char]37+'A'+[char]37+'')"),
        ] {
            assert_eq!(shell.quoted(word.as_ref()), expected);
        }
    }

    #[cfg(unix)]
    #[test]
    fn bash_reads_back_a_name_with_any_byte() {
        use std::os::unix::ffi::OsStrExt;

        let mut name: Vec<u8> = (1..=255).collect();
        name.extend("é\u{202e}\\'; false\n".as_bytes());
        let quoted = Shell::Posix.quoted(OsStr::from_bytes(&name));
        assert!(!quoted.contains(is_control), "{quoted}");
        let script = format!("printf %s {quoted}");
        let output = std::process::Command::new("bash")
            .args(["-c", &script])
            .output();
        assert_eq!(output.unwrap().stdout, name);
    }
}
