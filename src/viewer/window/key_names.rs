//! From a key press to its action, on any keyboard layout.

use crate::viewer::state::actions::Action;
use crate::viewer::state::keys;
use winit::keyboard::{Key, KeyCode, ModifiersState, PhysicalKey};

/// A key press, as the system reports it.
pub(super) struct KeyPress<'a> {
    pub typed: &'a Key,
    /// What the key types with no modifier.
    pub unmodified: &'a Key,
    pub physical: PhysicalKey,
    pub modifiers: ModifiersState,
}

impl KeyPress<'_> {
    /// What it does. A combination with Alt is the system's, unless that is how a sign is typed.
    pub fn action(&self) -> Option<Action> {
        let is_command = cfg!(target_os = "macos") && self.modifiers.super_key();
        let mut control = self.modifiers.control_key() || is_command;
        if self.modifiers.alt_key() {
            if !self.types_another_sign() {
                return None;
            }
            // Windows has AltGr as Ctrl and Alt.
            control = false;
        }
        let name = key_name(self.typed, self.physical)?;
        keys::action_for(&name, control, self.modifiers.shift_key())
    }

    fn types_another_sign(&self) -> bool {
        let is_sign = |text: &str| text.bytes().all(|byte| byte.is_ascii_punctuation());
        self.typed != self.unmodified && self.typed.to_text().is_some_and(is_sign)
    }
}

/// A key's name: the character that it types, if that is ASCII.
///
/// A Russian or Greek letter has the name of its position on a US keyboard, which its keycap shows.
fn key_name(key: &Key, physical: PhysicalKey) -> Option<String> {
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
    fn a_sign_that_needs_option_or_alt_gr_acts() {
        let alt = ModifiersState::ALT;
        let alt_gr = alt | ModifiersState::CONTROL;
        let cases = [
            ("German Mac", "[", "5", KeyCode::Digit5, alt, Some("[")),
            (
                "German Windows",
                "]",
                "9",
                KeyCode::Digit9,
                alt_gr,
                Some("]"),
            ),
            ("US", "[", "[", KeyCode::BracketLeft, alt, None),
            ("US", "t", "t", KeyCode::KeyT, alt, None),
            ("US Mac", "†", "t", KeyCode::KeyT, alt, None),
            ("Polish Windows", "ś", "s", KeyCode::KeyS, alt_gr, None),
        ];
        for (layout, typed, unmodified, code, modifiers, name) in cases {
            let press = KeyPress {
                typed: &Key::Character(typed.into()),
                unmodified: &Key::Character(unmodified.into()),
                physical: code.into(),
                modifiers,
            };
            let expected = name.map(|name| keys::action_for(name, false, false).unwrap());
            assert_eq!(press.action(), expected, "{typed} on a {layout} keyboard");
        }
    }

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
