//! Small flags that several commands share, so that each has one name and one meaning.

use super::console;
use crate::base::Choice;
use crate::colour::InputSpace;
use crate::convert::Backend;
use crate::formats::ReadOptions;
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// A parser for the names of a choice, which also lists them in the help.
pub(super) fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    some_choices(|_| true)
}

/// As [`choice`], for some of the variants.
pub(super) fn some_choices<T: Choice>(
    is_offered: fn(T) -> bool,
) -> impl TypedValueParser<Value = T> {
    let offered = T::TABLE
        .iter()
        .filter(|row| is_offered(row.value))
        .map(|row| PossibleValue::new(row.name).help(row.help));
    PossibleValuesParser::new(offered).try_map(|name| T::from_name(&name))
}

#[derive(Args)]
pub(super) struct BackendFlag {
    /// Where pixels are computed
    #[arg(long, value_name = "NAME", default_value = "auto")]
    #[arg(value_parser = choice::<Backend>(), ignore_case = true)]
    pub backend: Backend,
}

/// The flags that say how an input is read.
#[derive(Args)]
pub(super) struct LayerFlag {
    /// The layer or single channel to read; `hdrvis info` lists them
    #[arg(long, value_name = "NAME")]
    pub layer: Option<String>,
    /// The input's colour space [default: what the file says]
    #[arg(long, value_name = "NAME", value_parser = choice::<InputSpace>(), ignore_case = true)]
    pub input_space: Option<InputSpace>,
}

impl LayerFlag {
    /// The options for reading, with warnings going to stderr.
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            layer: self.layer.clone(),
            input_space: self.input_space,
            warn: Some(console::warn),
            ..ReadOptions::default()
        }
    }
}
