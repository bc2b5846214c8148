//! The text before a Radiance picture's pixels.

use super::description;
use crate::base::Size;
use crate::colour::{ColourSpace, Encoding, Eotf, Origin, Primaries};
use crate::description::Description;
use crate::error::{Error, Result};
use crate::formats::byte_source::unknown_format;
use crate::image::metadata::RadianceVariables;
use crate::image::orientation::Orientation;
use crate::image::{FileMetadata, ImageSpec, PixelFormat};
use std::io::{BufRead, Read, Take, Write};

/// Old pictures lack it.
pub(super) const SIGNATURE: &[u8] = b"#?";
const MAX_HEADER_BYTES: u64 = 4 << 20;
/// Writers name Radiance's primaries or Rec. 709's, roughly, for the same pixels. Only primaries
/// with a coordinate further than this from both say something about the picture.
const SAME_PRIMARIES: f64 = 0.02;

/// The spec, with the size as stored, and the orientation that makes the picture upright.
pub(super) fn read(reader: &mut impl BufRead) -> Result<(ImageSpec, Orientation)> {
    let mut header = Header {
        is_surely_radiance: reader.fill_buf()?.starts_with(SIGNATURE),
        pixel_format: PixelFormat::Radiance,
        variables: RadianceVariables::default(),
        metadata: FileMetadata::with_channels("RGB"),
    };
    match header.read_lines(&mut reader.take(MAX_HEADER_BYTES)) {
        Ok((size, orientation)) => Ok((header.into_spec(size), orientation)),
        Err(error) if header.is_surely_radiance => Err(error),
        // A header that makes no sense is then just some other text.
        Err(_) => Err(unknown_format()),
    }
}

fn read_line(reader: &mut Take<impl BufRead>) -> Result<Vec<u8>> {
    let mut line = Vec::new();
    reader.read_until(b'\n', &mut line)?;
    if line.ends_with(b"\n") {
        while line.pop_if(|last| matches!(last, b'\r' | b'\n')).is_some() {}
        Ok(line)
    } else if reader.limit() == 0 {
        Err(Error::limit("the header is longer than the 4 MiB limit"))
    } else {
        Err(Error::invalid(
            "the file is cut off in its header, or lacks the blank line that ends it",
        ))
    }
}

/// What the lines have said so far.
struct Header {
    /// There was a signature or a `FORMAT` line.
    is_surely_radiance: bool,
    pixel_format: PixelFormat,
    variables: RadianceVariables,
    metadata: FileMetadata,
}

impl Header {
    /// Reads up to the blank line, and the resolution line after it.
    fn read_lines(&mut self, reader: &mut Take<impl BufRead>) -> Result<(Size, Orientation)> {
        loop {
            let line = read_line(reader)?;
            if line.is_empty() {
                return resolution(&String::from_utf8_lossy(&read_line(reader)?));
            }
            self.take_line(&line)?;
        }
    }

    fn take_line(&mut self, bytes: &[u8]) -> Result<()> {
        let line = &*String::from_utf8_lossy(bytes);
        // An indented line is the history of an input file; its name then matches nothing here.
        let (name, value) = match line.split_once('=') {
            Some((name, value)) => (name, value.trim()),
            None => ("", line),
        };
        let is_variable = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_uppercase());
        let variables = &mut self.variables;
        match (name, numbers(value).as_deref()) {
            ("FORMAT", _) => self.take_format(value)?,
            ("EXPOSURE", Some(&[factor])) => {
                variables.exposure = Some(times(variables.exposure.unwrap_or(1.0), factor));
            }
            ("PIXASPECT", Some(&[factor])) => {
                variables.pixel_aspect = Some(times(variables.pixel_aspect.unwrap_or(1.0), factor));
            }
            ("COLORCORR", Some(&[r, g, b])) => {
                let so_far = variables.colour_correction.get_or_insert([1.0; 3]);
                for (product, factor) in so_far.iter_mut().zip([r, g, b]) {
                    *product = times(*product, factor);
                }
            }
            ("PRIMARIES", _) => variables.primaries = Some(value.to_owned()),
            // Later view options add to earlier ones.
            ("VIEW", _) => match &mut variables.view {
                Some(view) => view.extend([" ", value]),
                None => variables.view = Some(value.to_owned()),
            },
            _ if line.as_bytes().starts_with(SIGNATURE) => {}
            // In a new header, another reader might take these for more than damage.
            ("EXPOSURE" | "PIXASPECT" | "COLORCORR", _) => self.metadata.add(name, value),
            _ => {
                if is_variable {
                    self.metadata.add(name, value);
                } else {
                    self.metadata.add("history", line);
                }
                description::read(bytes, self.metadata.description_mut());
            }
        }
        Ok(())
    }

    fn take_format(&mut self, value: &str) -> Result<()> {
        self.is_surely_radiance = true;
        self.pixel_format = match value {
            "32-bit_rle_rgbe" => PixelFormat::Radiance,
            "32-bit_rle_xyze" => PixelFormat::Xyze,
            other => {
                let cause = format!("Radiance FORMAT={other} is not read, only RGBE and XYZE");
                return Err(Error::unsupported(cause));
            }
        };
        self.variables.is_photometric = self.pixel_format == PixelFormat::Xyze;
        self.metadata.add("FORMAT", value);
        Ok(())
    }

    fn into_spec(mut self, size: Size) -> ImageSpec {
        let mut spec = ImageSpec::new(size, self.pixel_format);
        if self.pixel_format == PixelFormat::Xyze {
            for layer in &mut self.metadata.layers {
                layer.channels = ["X", "Y", "Z"].map(String::from).to_vec();
            }
        } else if let Some(primaries) = self.own_primaries() {
            let encoding = Encoding::new(primaries, Eotf::Linear);
            spec.colour = ColourSpace::new(encoding, Origin::Tag("PRIMARIES"));
        }
        if let Some(height_over_width) = self.variables.pixel_aspect {
            self.metadata.set_pixel_aspect(height_over_width.recip());
        }
        self.metadata.radiance = Some(self.variables);
        spec.metadata = self.metadata;
        spec
    }

    /// The stated primaries, if they are valid and not the usual ones.
    fn own_primaries(&mut self) -> Option<Primaries> {
        let coordinates = numbers(self.variables.primaries.as_ref()?).unwrap_or_default();
        // Photoshop writes eight zeros where it has nothing to say.
        if coordinates == [0.0; 8] {
            return None;
        }
        let stated = match coordinates.as_chunks() {
            (&[red, green, blue, white], []) => Some(Primaries([red, green, blue, white])),
            _ => None,
        };
        let Some(primaries) = stated.filter(|primaries| primaries.is_valid()) else {
            let warning = "the PRIMARIES line is not valid; the picture is read as linear Rec. 709";
            self.metadata.warnings.push(warning.to_owned());
            return None;
        };
        let is_usual = primaries.is_within(Primaries::RADIANCE, SAME_PRIMARIES)
            || primaries.is_within(Primaries::REC_709, SAME_PRIMARIES);
        (!is_usual).then_some(primaries)
    }
}

/// The numbers of a value that has nothing else.
fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split_whitespace()
        .map(|word| word.parse().ok())
        .collect()
}

/// Repeated lines multiply. Some writers put 0 where they mean 1, so such a factor is ignored.
fn times(so_far: f64, factor: f64) -> f64 {
    let product = so_far * factor;
    if product.is_normal() && product > 0.0 {
        product
    } else {
        so_far
    }
}

/// Reads a line such as `-Y 480 +X 640`.
fn resolution(line: &str) -> Result<(Size, Orientation)> {
    let Some([rows, columns]) = axes(line) else {
        let start: String = line.chars().take(40).collect();
        let cause = format!("'{start}' is not a resolution line such as '-Y 480 +X 640'");
        return Err(Error::invalid(cause));
    };
    let transposed = rows.name == 'X';
    let (x, y) = if transposed {
        (&rows, &columns)
    } else {
        (&columns, &rows)
    };
    let orientation = Orientation {
        transposed,
        right_to_left: !x.is_increasing,
        bottom_to_top: y.is_increasing,
    };
    Ok((Size::claimed(columns.count, rows.count)?, orientation))
}

/// Half of a resolution line. Radiance's Y points up.
struct Axis {
    name: char,
    is_increasing: bool,
    count: u64,
}

/// The axis from row to row, then the one along a row. Writers differ in their spaces.
fn axes(line: &str) -> Option<[Axis; 2]> {
    let axis = |text: &str| {
        let mut characters = text.chars();
        let is_increasing = match characters.next()? {
            '+' => true,
            '-' => false,
            _ => return None,
        };
        let name = characters.next()?;
        let count = characters.as_str().parse().ok()?;
        Some(Axis {
            name,
            is_increasing,
            count,
        })
    };
    let packed: String = line.split_whitespace().collect();
    let (first, second) = packed.split_at_checked(packed.rfind(['+', '-'])?)?;
    let axes = [axis(first)?, axis(second)?];
    matches!([axes[0].name, axes[1].name], ['X', 'Y'] | ['Y', 'X']).then_some(axes)
}

pub(super) fn write(
    spec: &ImageSpec,
    pixel_format: PixelFormat,
    description: &Description,
    out: &mut dyn Write,
) -> Result<()> {
    let is_xyze = pixel_format == PixelFormat::Xyze;
    let of_white = spec.metadata.white_nits.map(RadianceVariables::of_scale);
    let mut variables = match spec.metadata.radiance.as_ref().or(of_white.as_ref()) {
        Some(variables) => variables.in_unit(is_xyze),
        None => RadianceVariables::default(),
    };
    if variables.primaries.is_none() && spec.colour.matrix().is_some() {
        let coordinates = spec.colour.primaries().chromaticities().concat();
        let texts: Vec<_> = coordinates
            .iter()
            .map(|value| format!("{value:.5}"))
            .collect();
        variables.primaries = Some(texts.join(" "));
    }
    if variables.pixel_aspect.is_none() {
        variables.pixel_aspect = spec.metadata.pixel_aspect.map(f64::recip);
    }
    writeln!(out, "#?RADIANCE")?;
    description::write(description, out)?;
    for (name, value) in variables.entries() {
        // Radiance's own programs put a space after these two.
        let space = if matches!(name, "VIEW" | "PRIMARIES") {
            " "
        } else {
            ""
        };
        writeln!(out, "{name}={space}{value}")?;
    }
    writeln!(
        out,
        "FORMAT=32-bit_rle_{}\n",
        if is_xyze { "xyze" } else { "rgbe" }
    )?;
    writeln!(out, "-Y {} +X {}", spec.size.height(), spec.size.width())?;
    Ok(())
}
