//! EXIF: fields by their tags, whichever file they came from.

mod display;
mod fields;
mod value;

pub(crate) use ::exif::{Context, Tag};
pub(crate) use display::{label_of, name_of};
pub(crate) use fields::{Exif, is_notable};
pub(crate) use value::{FieldType, Value, utf8_or_latin1};
