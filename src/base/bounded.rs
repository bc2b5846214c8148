//! Numbers that cannot leave their range or be NaN.

/// A number declared with `bounded!`.
pub(crate) trait Bounded: Copy {
    /// The valid value nearest to this one; the default for NaN.
    fn nearest(value: f64) -> Self;
}

/// Declares a newtype of `f64` with a range and a default.
macro_rules! bounded {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $number:ident($low:literal..=$high:literal, default $default:literal);
    ) => {
        $(#[$attribute])*
        #[doc = concat!("\n\nFrom ", stringify!($low), " to ", stringify!($high), ";")]
        #[doc = concat!("the default is ", stringify!($default), ".")]
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
        $visibility struct $number(f64);

        impl $number {
            /// The valid values.
            pub const RANGE: std::ops::RangeInclusive<f64> = $low..=$high;

            /// The checked value.
            ///
            /// # Errors
            /// The value is NaN or out of range.
            pub fn new(value: f64) -> $crate::error::Result<Self> {
                if !Self::RANGE.contains(&value) {
                    let cause = format!("{value} is not between {} and {}", $low, $high);
                    return Err($crate::error::Error::usage(cause));
                }
                // Adding zero turns -0 into 0.
                Ok(Self(value + 0.0))
            }

            /// The plain number.
            pub fn get(self) -> f64 {
                self.0
            }
        }

        impl $crate::base::Bounded for $number {
            fn nearest(value: f64) -> Self {
                Self::new(value.clamp($low, $high)).unwrap_or_default()
            }
        }

        impl Default for $number {
            fn default() -> Self {
                Self($default)
            }
        }

        impl std::fmt::Display for $number {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }

        impl std::str::FromStr for $number {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> $crate::error::Result<Self> {
                match text.trim().parse() {
                    Ok(value) => Self::new(value),
                    Err(_) => Err($crate::error::Error::usage(format!("'{text}' is not a number"))),
                }
            }
        }
    };
}
pub(crate) use bounded;
