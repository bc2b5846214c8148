//! The look file: a small, versioned TOML table.

use super::{Look, LookSettings};
use crate::base::text::read_text;
use crate::error::{Error, InFile, Result};
use std::path::Path;
use toml::de::{DeTable, DeValue};

const VERSION: &str = "1";

impl LookSettings {
    pub fn load(path: &Path) -> Result<Self> {
        Self::from_toml(&read_text(path)?).in_file(path)
    }

    pub fn from_toml(text: &str) -> Result<Self> {
        let at = |offset: usize, cause: &str| {
            let line = 1 + text
                .bytes()
                .take(offset)
                .filter(|&byte| byte == b'\n')
                .count();
            Error::invalid(format!("line {line}: {cause}"))
        };
        let table = DeTable::parse(text)
            .map_err(|error| at(error.span().map_or(0, |span| span.start), error.message()))?;
        let mut entries: Vec<_> = table
            .get_ref()
            .iter()
            .map(|(key, value)| {
                (
                    key.span().start,
                    key.get_ref().to_ascii_lowercase().replace('_', "-"),
                    value.get_ref(),
                )
            })
            .collect();
        if entries.is_empty() {
            return Err(Error::invalid("the look is empty"));
        }
        // The version goes first: it explains a newer file's unknown keys.
        entries.sort_by_key(|(offset, name, _)| (name != "version", *offset));
        let mut settings = Self::default();
        for (index, (offset, name, value)) in entries.iter().enumerate() {
            if entries[..index].iter().any(|earlier| earlier.1 == *name) {
                return Err(at(*offset, &format!("'{name}' is given twice")));
            }
            let value = match value {
                DeValue::String(text) => text.as_ref(),
                DeValue::Integer(number) if number.radix() == 10 => number.as_str(),
                DeValue::Float(number) => number.as_str(),
                _ => {
                    return Err(at(
                        *offset,
                        &format!("'{name}' must be a decimal number or a name in quotes"),
                    ));
                }
            };
            if name != "version" {
                settings
                    .set(name, value)
                    .and_then(|()| settings.apply(Look::default()))
                    .map_err(|error| at(*offset, error.cause()))?;
            } else if value != VERSION {
                return Err(at(
                    *offset,
                    &format!(
                        "this is a version {value} look, and this hdrvis reads version {VERSION}"
                    ),
                ));
            }
        }
        Ok(settings)
    }

    pub fn to_toml(self) -> String {
        let lines = self
            .entries()
            .into_iter()
            .map(|(name, value)| match value.parse::<f64>() {
                Ok(_) => format!("{name} = {value}\n"),
                Err(_) => format!("{name} = \"{value}\"\n"),
            });
        format!(
            "# An hdrvis look\nversion = {VERSION}\n{}",
            lines.collect::<String>()
        )
    }
}

impl Look {
    /// Reads a look file. What the file leaves out, or leaves to `"auto"`, takes the default.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        LookSettings::load(path.as_ref())?.apply(Self::default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::look::{Operator, Stops, Transfer};

    #[test]
    fn a_look_survives_its_file() {
        let look = Look {
            exposure: Stops::new(-1.0 / 3.0).unwrap(),
            ..Look::default().with_operator(Operator::Drago)
        };
        let read = LookSettings::from_toml(&LookSettings::from(look).to_toml()).unwrap();
        assert_eq!(read.apply(Look::default()).unwrap(), look);
    }

    #[test]
    fn names_are_read_in_any_case() {
        let look = LookSettings::from_toml("Operator = 'DRAGO'\nDISPLAY_MAX = 1_000")
            .unwrap()
            .apply(Look::default())
            .unwrap();
        assert_eq!(
            (look.operator, look.transfer, look.display_max.get()),
            (Operator::Drago, Transfer::Drago, 1000.0)
        );
    }

    #[test]
    fn faults_are_named_with_their_line() {
        for (text, expected) in [
            ("version = 1\n\ngama = 2", "line 3: unknown key 'gama'"),
            ("gamma = nan", "line 1: gamma: NaN is not between"),
            (
                "black = 90\nwhite = 80",
                "line 2: black (90) must be below white (80)",
            ),
            (
                "future = 1\nversion = 2",
                "line 2: this is a version 2 look",
            ),
            ("key = 1\nKEY = 2", "line 2: 'key' is given twice"),
            ("version = 1\noperator = aces", "line 2: "),
            ("", "the look is empty"),
        ] {
            let message = LookSettings::from_toml(text).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
