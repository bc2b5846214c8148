//! Checks of a public type's traits, names and ranges. The compiler does most of them.

use hdrvis::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

pub fn is_shared<T: Send + Sync + Unpin + Debug + 'static>() {}
pub fn is_data<T: Clone + Send + Sync + Unpin + Debug + UnwindSafe + RefUnwindSafe + 'static>() {}
pub fn is_value<T: Copy + PartialEq + Send + Sync + Unpin + Debug + UnwindSafe + RefUnwindSafe>() {}
pub fn is_number<T: PartialOrd + Default + Display + FromStr<Err = Error>>() {}
pub fn is_key<T: Eq + Hash + Display + FromStr<Err = Error>>() {}

/// Each variant keeps its name and its number.
macro_rules! assert_variants {
    ($choice:ident: $($variant:ident $name:literal),+) => {{
        is_value::<$choice>();
        is_key::<$choice>();
        for (number, (variant, name)) in [$(($choice::$variant, $name)),+].into_iter().enumerate() {
            assert_eq!(variant as usize, number, "{name}");
            assert_eq!(variant.to_string(), name);
            assert_eq!(name.parse::<$choice>().unwrap(), variant);
        }
    }};
}
pub(super) use assert_variants;

/// A number keeps its range and its default.
macro_rules! assert_number {
    ($number:ident, $range:expr, $default:literal) => {{
        is_value::<$number>();
        is_number::<$number>();
        let range: std::ops::RangeInclusive<f64> = $number::RANGE;
        assert_eq!(range, $range);
        let default: f64 = $number::default().get();
        assert_eq!(default, $default);
        assert_eq!($number::new($default).unwrap(), $number::default());
    }};
}
pub(super) use assert_number;
