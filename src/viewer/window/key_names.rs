//! From a key press to its name in the table of keys, on any keyboard layout.

use winit::keyboard::{Key, KeyCode, PhysicalKey};

/// A key's name: the character that it types, if that is ASCII.
///
/// A Russian or Greek letter has the name of its position on a US keyboard, which its keycap shows.
pub(super) fn key_name(key: &Key, physical: PhysicalKey) -> Option<String> {
    match key {
        // On many keyboards this is the plus key without Shift.
        Key::Character(text) if text == "=" => Some("+".to_owned()),
        // The Greek layout has its question mark where Q is.
        Key::Character(text) if text == ";" && physical == KeyCode::KeyQ => us_name(physical),
        Key::Character(text) if text.is_ascii() => Some(text.to_string()),
        Key::Character(_) => us_name(physical),
        Key::Named(named) => Some(format!("{named:?}").trim_start_matches("Arrow").to_owned()),
        Key::Unidentified(_) | Key::Dead(_) => None,
    }
}

fn us_name(physical: PhysicalKey) -> Option<String> {
    let PhysicalKey::Code(code) = physical else {
        return None;
    };
    let name = match code {
        KeyCode::BracketLeft => "[",
        KeyCode::BracketRight => "]",
        KeyCode::Comma => ",",
        KeyCode::Period => ".",
        _ => &format!("{code:?}").strip_prefix("Key")?.to_lowercase(),
    };
    Some(name.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_of_other_scripts_go_by_their_place() {
        let cases = [
            ("Russian", "ф", KeyCode::KeyA, Some("a")),
            ("Russian", "Е", KeyCode::KeyT, Some("t")),
            ("Russian", "х", KeyCode::BracketLeft, Some("[")),
            ("Russian", "ж", KeyCode::Semicolon, None),
            ("Greek", "δ", KeyCode::KeyD, Some("d")),
            ("Greek", ";", KeyCode::KeyQ, Some("q")),
            ("French", "a", KeyCode::KeyQ, Some("a")),
            ("Dvorak", "'", KeyCode::KeyQ, Some("'")),
        ];
        for (layout, typed, code, name) in cases {
            let found = key_name(&Key::Character(typed.into()), code.into());
            assert_eq!(found.as_deref(), name, "{typed} on a {layout} keyboard");
        }
    }
}
