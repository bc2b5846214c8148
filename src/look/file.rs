//! The look file: a small, versioned TOML table.
//!
//! Version 2 adds the keys `lut` and `lut-input`.
//! A look without a LUT is still written as version 1.

use super::pipeline::{LutInput, Pipeline};
use super::table::{Look, LookSettings};
use crate::base::text::read_text;
use crate::colour::Lut;
use crate::error::{Error, InFile, Result};
use std::path::{Path, PathBuf};
use toml::de::{DeTable, DeValue};

const WITHOUT_LUT: &str = "1";
const WITH_LUT: &str = "2";

/// What a look file holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LookFile {
    pub settings: LookSettings,
    pub lut: Option<Lut>,
    pub lut_input: LutInput,
}

/// A look file's text, understood, before any LUT that it names is read.
#[derive(Default)]
struct Keys {
    settings: LookSettings,
    lut: Option<PathBuf>,
    lut_input: LutInput,
}

impl LookFile {
    /// Reads a look file and its LUT. A relative path to that starts in the look file's folder.
    pub fn load(path: &Path) -> Result<Self> {
        let Keys {
            settings,
            lut,
            lut_input,
        } = Keys::parse(&read_text(path)?).in_file(path)?;
        let lut = match lut {
            Some(lut_path) => Some(Lut::load(folder_of(path).join(lut_path))?),
            None => None,
        };
        Ok(Self {
            settings,
            lut,
            lut_input,
        })
    }

    /// The text of a file that is to be saved at `path`.
    ///
    /// A LUT in that file's folder, or below it, is named from there, so that both can
    /// move together.
    pub fn to_toml(&self, path: &Path) -> Result<String> {
        let Some(lut) = &self.lut else {
            return Ok(self.settings.to_toml());
        };
        if lut.path().as_os_str().is_empty() {
            let cause = "a look file cannot name a LUT that came from no file";
            return Err(Error::usage(cause).in_file(path));
        }
        let absolute = std::path::absolute(lut.path()).in_file(lut.path())?;
        let look_path = std::path::absolute(path).in_file(path)?;
        let shortest = absolute
            .strip_prefix(folder_of(&look_path))
            .unwrap_or(&absolute);
        let Some(name) = shortest.to_str() else {
            let cause = "a look file cannot name this LUT, since its path is not Unicode";
            return Err(Error::unsupported(cause).in_file(lut.path()));
        };
        let lut_lines = format!(
            "lut = {}\nlut-input = \"{}\"\n",
            quoted(name),
            self.lut_input
        );
        Ok(self.settings.text(WITH_LUT) + &lut_lines)
    }
}

impl From<&Pipeline> for LookFile {
    fn from(pipeline: &Pipeline) -> Self {
        Self {
            settings: pipeline.look.into(),
            lut: pipeline.lut.clone(),
            lut_input: pipeline.lut_input,
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// Text as a TOML string.
fn quoted(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '"' | '\\' => escaped.extend(['\\', character]),
            _ if character.is_control() => escaped += &format!("\\u{:04x}", u32::from(character)),
            _ => escaped.push(character),
        }
    }
    format!("\"{escaped}\"")
}

impl Keys {
    fn parse(text: &str) -> Result<Self> {
        let at_offset = |offset: usize, cause: &str| {
            let line_ends = text.bytes().take(offset).filter(|&byte| byte == b'\n');
            Error::invalid(format!("line {}: {cause}", 1 + line_ends.count()))
        };
        let table = DeTable::parse(text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            at_offset(offset, error.message())
        })?;
        let mut entries = Vec::new();
        for (key, value) in table.get_ref() {
            let name = key.get_ref().to_ascii_lowercase().replace('_', "-");
            entries.push((key.span().start, name, value.get_ref()));
        }
        if entries.is_empty() {
            return Err(Error::invalid("the look is empty"));
        }
        // The version goes first: it explains a newer file's unknown keys.
        entries.sort_by_key(|(offset, name, _)| (name != "version", *offset));

        let mut keys = Self::default();
        let mut seen = Vec::new();
        for (offset, name, value) in &entries {
            if seen.contains(&name) {
                return Err(at_offset(*offset, &format!("'{name}' is given twice")));
            }
            seen.push(name);
            keys.take(name, value)
                .map_err(|error| at_offset(*offset, error.cause()))?;
        }
        Ok(keys)
    }

    fn take(&mut self, name: &str, value: &DeValue<'_>) -> Result<()> {
        let text = match value {
            DeValue::String(text) => text.as_ref(),
            DeValue::Integer(number) if number.radix() == 10 => number.as_str(),
            DeValue::Float(number) => number.as_str(),
            _ => {
                let cause = format!("'{name}' must be a decimal number or a name in quotes");
                return Err(Error::invalid(cause));
            }
        };
        match (name, text) {
            ("version", WITHOUT_LUT | WITH_LUT) => {}
            ("version", _) => {
                let cause = format!(
                    "this is a version {text} look, and this hdrvis reads up to version {WITH_LUT}"
                );
                return Err(Error::invalid(cause));
            }
            ("lut", _) => self.lut = Some(text.into()),
            ("lut-input", _) => self.lut_input = text.parse()?,
            _ => {
                self.settings.set(name, text)?;
                // Levels that cross are then named with the line of the second.
                self.settings.apply(Look::default())?;
            }
        }
        Ok(())
    }
}

impl LookSettings {
    /// Reads a look file that has no LUT.
    pub(crate) fn load(path: &Path) -> Result<Self> {
        Self::from_toml(&read_text(path)?).in_file(path)
    }

    /// Reads the text of a look file that has no LUT.
    pub(crate) fn from_toml(text: &str) -> Result<Self> {
        let keys = Keys::parse(text)?;
        if keys.lut.is_some() {
            return Err(Error::unsupported(
                "this look has a LUT, which only a `Pipeline` can hold",
            ));
        }
        Ok(keys.settings)
    }

    /// The text of a look file that has no LUT.
    pub(crate) fn to_toml(self) -> String {
        self.text(WITHOUT_LUT)
    }

    fn text(self, version: &str) -> String {
        let mut text = format!("# An hdrvis look\nversion = {version}\n");
        for (name, value) in self.entries() {
            let is_number = value.parse::<f64>().is_ok();
            let value = if is_number { value } else { quoted(&value) };
            text += &format!("{name} = {value}\n");
        }
        text
    }
}

impl Look {
    /// Reads a look file. What the file leaves out, or leaves to `"auto"`, takes the default.
    ///
    /// # Errors
    /// The file cannot be read or is broken, or it names a LUT; [`Pipeline::load`] takes that too.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        LookSettings::load(path.as_ref())?.apply(Self::default())
    }
}

impl Pipeline {
    /// Reads a look file, as [`Look::load`] does, and the LUT that it may name. The output is SDR.
    ///
    /// # Errors
    /// Either file cannot be read or is broken.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let file = LookFile::load(path.as_ref())?;
        Ok(Self {
            lut: file.lut,
            lut_input: file.lut_input,
            ..file.settings.apply(Look::default())?.into()
        })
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
                "future = 1\nversion = 3",
                "line 2: this is a version 3 look",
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
