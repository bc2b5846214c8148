//! Comparing two files channel by channel, beyond the colour that `Difference` measures.

mod errors;
mod finding;
mod scope;
mod stored;

pub(crate) use errors::Errors;
pub(crate) use finding::{Finding, Mismatch, Role};
pub(crate) use scope::Scope;

use crate::error::Result;
use crate::formats::layers::ALPHA_SLOT;
use crate::formats::{ChannelValues, Document, ReadOptions};
use crate::image::{Alpha, Image, PixelFormat, Sample};
use scope::{LayerPair, pair_layers};
use std::borrow::Cow;

const SLOT_NAMES: [&str; 4] = ["R", "G", "B", "A"];

/// A file, and the layer of it that the usual figures measure.
#[derive(Clone, Copy)]
pub(crate) struct Compared<'a> {
    pub document: &'a Document,
    pub measured: &'a Image,
}

impl<'a> Compared<'a> {
    fn measured_name(self) -> &'a str {
        let shown = self.measured.spec.metadata.shown_layer;
        self.measured.layers().nth(shown).unwrap_or_default()
    }

    fn layer(self, name: &str, options: &ReadOptions) -> Result<Cow<'a, Image>> {
        if name == self.measured_name() {
            return Ok(Cow::Borrowed(self.measured));
        }
        let options = ReadOptions {
            layer: Some(name.to_owned()),
            ..options.clone()
        };
        self.document.read(&options).map(Cow::Owned)
    }
}

/// The channels that differ between a file A and its reference B, or that only one has.
///
/// Two OpenEXR files are compared by what they store. Any others are compared by the linear R, G, B
/// and alpha of each layer, since their own numbers may mean different things.
pub(crate) fn compare(
    files: [Compared<'_>; 2],
    scope: Scope,
    options: &ReadOptions,
) -> Result<Vec<Finding>> {
    let mut findings = match [files[0].document.exr()?, files[1].document.exr()?] {
        [Some(a), Some(b)] => {
            let side = |file: usize, reader| stored::Side {
                document: files[file].document,
                reader,
                measured: files[file].measured_name(),
            };
            stored::compare([side(0, &a), side(1, &b)], scope)?
        }
        _ => compare_linear(files, scope, options)?,
    };
    findings.retain(|finding| match finding.mismatch {
        Mismatch::Values(errors) | Mismatch::Ids(errors) => errors.differing > 0,
        Mismatch::OnlyInA | Mismatch::OnlyInB | Mismatch::Size => true,
    });
    Ok(findings)
}

fn compare_linear(
    files: [Compared<'_>; 2],
    scope: Scope,
    options: &ReadOptions,
) -> Result<Vec<Finding>> {
    let names = files.map(|file| file.measured.layers().collect::<Vec<_>>());
    let mut findings = Vec::new();
    for pair in pair_layers(&names, files.map(Compared::measured_name), scope) {
        let mismatch = match pair.indices {
            [Some(a), Some(b)] => {
                let picture = files[0].layer(names[0][a], options)?;
                let reference = files[1].layer(names[1][b], options)?;
                if picture.size() == reference.size() {
                    findings.extend(compare_pixels(&picture, &reference, &pair, scope));
                    let are_floats = [&picture, &reference].map(|image| image.spec.pixel_format)
                        == [PixelFormat::Float; 2];
                    if scope == Scope::Everything && are_floats {
                        let layers = [names[0][a], names[1][b]];
                        findings.extend(compare_wide_integers(files, layers, &pair)?);
                    }
                    continue;
                }
                Mismatch::Size
            }
            [Some(_), None] => Mismatch::OnlyInA,
            [None, _] => Mismatch::OnlyInB,
        };
        findings.push(Finding {
            layer: pair.name.to_owned(),
            channel: pair.name.to_owned(),
            role: Role::Other,
            mismatch,
        });
    }
    Ok(findings)
}

/// Compares two layers of 32-bit integers exactly. As floats, neighbouring ones run together.
fn compare_wide_integers(
    files: [Compared<'_>; 2],
    layers: [&str; 2],
    pair: &LayerPair<'_>,
) -> Result<Option<Finding>> {
    /// Floats hold every integer up to this.
    const LARGEST_EXACT: u32 = 1 << f32::MANTISSA_DIGITS;

    let channels_a = files[0].document.read_channels(layers[0])?;
    let channels_b = files[1].document.read_channels(layers[1])?;
    let is_wide = |values: &[u32]| values.iter().any(|&value| value > LARGEST_EXACT);
    let mut errors = Errors::default();
    for channels in channels_a.iter().zip(&channels_b) {
        if let (ChannelValues::Integers(a), ChannelValues::Integers(b)) = channels
            && is_wide(a)
            && is_wide(b)
        {
            for (&a, &b) in a.iter().zip(b) {
                errors.add(Sample::Integer(a), Sample::Integer(b));
            }
        }
    }
    Ok((errors.differing > 0).then(|| Finding {
        layer: pair.name.to_owned(),
        channel: pair.name.to_owned(),
        role: Role::Other,
        mismatch: Mismatch::Ids(errors),
    }))
}

fn compare_pixels(a: &Image, b: &Image, pair: &LayerPair<'_>, scope: Scope) -> Vec<Finding> {
    let has_alpha = [a, b].map(|image| image.alpha() != Alpha::None);
    let mut slots = Vec::new();
    if scope == Scope::Everything || !pair.is_measured {
        slots.extend(0..ALPHA_SLOT);
    }
    if has_alpha != [false, false] {
        slots.push(ALPHA_SLOT);
    }
    let mut errors = [Errors::default(); 4];
    if !slots.is_empty() {
        for (pixel, reference) in a.pixels().zip(b.pixels()) {
            for &slot in &slots {
                errors[slot].add(Sample::Float(pixel[slot]), Sample::Float(reference[slot]));
            }
        }
    }
    let finding = |slot: usize| Finding {
        layer: pair.name.to_owned(),
        channel: if pair.is_measured {
            SLOT_NAMES[slot].to_owned()
        } else {
            format!("{}.{}", pair.name, SLOT_NAMES[slot])
        },
        role: pair.role(slot),
        mismatch: match (slot, has_alpha) {
            (ALPHA_SLOT, [true, false]) => Mismatch::OnlyInA,
            (ALPHA_SLOT, [false, true]) => Mismatch::OnlyInB,
            _ => Mismatch::Values(errors[slot]),
        },
    };
    slots.into_iter().map(finding).collect()
}
