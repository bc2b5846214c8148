//! Quoting the words of a command for the shell that it will be pasted into.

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

    /// The text that this shell reads as exactly one word.
    pub fn quoted(self, word: &str) -> String {
        let harmless = match self {
            Self::Posix => "/._-+=,",
            Self::Windows => r"/._-+=\:",
        };
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || harmless.contains(letter);
        if !word.is_empty() && word.chars().all(is_plain) {
            return word.to_owned();
        }
        match self {
            Self::Posix => format!("'{}'", word.replace('\'', r"'\''")),
            Self::Windows => quoted_for_windows(word),
        }
    }
}

/// Double quotes suit both shells. A word that would act even within them gets PowerShell's single
/// quotes, since cmd has no way to write some of those.
fn quoted_for_windows(word: &str) -> String {
    // PowerShell takes typographic quotes for plain ones.
    const ACTIVE: [char; 6] = ['$', '`', '"', '“', '”', '„'];
    const SINGLE_QUOTES: [char; 5] = ['\'', '‘', '’', '‚', '‛'];
    if !word.contains(ACTIVE) && !word.ends_with('\\') {
        return format!("\"{word}\"");
    }
    let mut quoted = String::from('\'');
    for letter in word.chars() {
        quoted.push(letter);
        if SINGLE_QUOTES.contains(&letter) {
            quoted.push(letter);
        }
    }
    quoted + "'"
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
        ] {
            assert_eq!(shell.quoted(word), expected);
        }
    }
}
