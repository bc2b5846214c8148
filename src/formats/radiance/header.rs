//! The text before a Radiance picture's pixels.

use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::sniff::foreign;
use crate::image::metadata::RadianceVariables;
use crate::image::orientation::Orientation;
use crate::image::{FileMetadata, ImageSpec, PixelFormat};
use std::io::{BufRead, Read, Write};

const MAX_HEADER_BYTES: u64 = 4 << 20;

/// Gives the size as stored, before the orientation is applied.
pub(super) fn read(reader: &mut impl BufRead) -> Result<(ImageSpec, Orientation)> {
    let mut signed = reader.fill_buf()?.starts_with(b"#?");
    let mut limited = reader.take(MAX_HEADER_BYTES);
    let mut header = Header {
        pixel_format: PixelFormat::Radiance,
        variables: RadianceVariables::default(),
        metadata: FileMetadata::with_channels("RGB"),
    };
    let mut parse = || {
        loop {
            let line = read_line(&mut limited)?;
            if line.is_empty() {
                return resolution(&read_line(&mut limited)?);
            }
            signed |= line.starts_with("FORMAT=");
            header.take_line(&line)?;
        }
    };
    // Without a signature, a header that makes no sense is just some other text file.
    let (size, orientation) = parse().map_err(|error| if signed { error } else { foreign() })?;
    let metadata = FileMetadata {
        radiance: Some(header.variables),
        ..header.metadata
    };
    Ok((
        ImageSpec {
            metadata,
            ..ImageSpec::new(size, header.pixel_format)
        },
        orientation,
    ))
}

fn read_line(reader: &mut std::io::Take<&mut impl BufRead>) -> Result<String> {
    let mut line = Vec::new();
    reader.read_until(b'\n', &mut line)?;
    match line.last() {
        Some(b'\n') => Ok(String::from_utf8_lossy(&line)
            .trim_end_matches(['\r', '\n'])
            .to_owned()),
        _ if reader.limit() == 0 => Err(Error::limit("the header is longer than the 4 MiB limit")),
        _ => Err(Error::invalid(
            "the file is cut off in its header, or lacks the blank line that ends it",
        )),
    }
}

struct Header {
    pixel_format: PixelFormat,
    variables: RadianceVariables,
    metadata: FileMetadata,
}

impl Header {
    fn take_line(&mut self, line: &str) -> Result<()> {
        // An indented line is the history of an input file; its name then matches nothing here.
        let (name, value) = line
            .split_once('=')
            .map_or(("", line), |(name, value)| (name, value.trim()));
        let variables = &mut self.variables;
        match (name, factors(value).as_deref()) {
            ("FORMAT", _) => {
                self.pixel_format = match value {
                    "32-bit_rle_rgbe" => PixelFormat::Radiance,
                    "32-bit_rle_xyze" => PixelFormat::Xyze,
                    other => {
                        return Err(Error::unsupported(format!(
                            "Radiance FORMAT={other} is not read, only RGBE and XYZE"
                        )));
                    }
                };
                variables.is_photometric = self.pixel_format == PixelFormat::Xyze;
                self.metadata.add(name, value);
            }
            ("EXPOSURE", Some(&[factor])) => {
                variables.exposure = Some(times(variables.exposure, factor))
            }
            ("PIXASPECT", Some(&[factor])) => {
                variables.pixel_aspect = Some(times(variables.pixel_aspect, factor))
            }
            ("COLORCORR", Some(&[r, g, b])) => {
                let so_far = variables.colour_correction;
                variables.colour_correction = Some(
                    [(0, r), (1, g), (2, b)]
                        .map(|(c, factor)| times(so_far.map(|all| all[c]), factor)),
                );
            }
            ("PRIMARIES", _) => variables.primaries = Some(value.to_owned()),
            // Later view options add to earlier ones.
            ("VIEW", _) => match &mut variables.view {
                Some(view) => view.extend([" ", value]),
                None => variables.view = Some(value.to_owned()),
            },
            _ if line.starts_with("#?") => {}
            _ if !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_uppercase()) => {
                self.metadata.add(name, value)
            }
            _ => self.metadata.add("history", line),
        }
        Ok(())
    }
}

fn factors(text: &str) -> Option<Vec<f64>> {
    text.split_whitespace()
        .map(|word| word.parse().ok())
        .collect()
}

/// Repeated lines multiply. Some writers put 0 where they mean 1.
fn times(so_far: Option<f64>, factor: f64) -> f64 {
    let so_far = so_far.unwrap_or(1.0);
    Some(so_far * factor)
        .filter(|product| product.is_normal() && *product > 0.0)
        .unwrap_or(so_far)
}

fn resolution(line: &str) -> Result<(Size, Orientation)> {
    let parse = || {
        let packed: String = line.split_whitespace().collect();
        let (outer, inner) = packed.split_at_checked(packed.rfind(['+', '-'])?)?;
        let axis = |text: &'_ str| {
            text.split_at_checked(2)
                .and_then(|(name, count)| Some((name.to_owned(), count.parse::<u64>().ok()?)))
        };
        let ((outer, rows), (inner, columns)) = (axis(outer)?, axis(inner)?);
        let transposed = outer.ends_with('X');
        let (x, y) = if transposed {
            (outer, inner)
        } else {
            (inner, outer)
        };
        let orientation = Orientation {
            transposed,
            right_to_left: x == "-X",
            bottom_to_top: y == "+Y",
        };
        (matches!(&*x, "+X" | "-X") && matches!(&*y, "+Y" | "-Y")).then_some((
            columns,
            rows,
            orientation,
        ))
    };
    let (columns, rows, orientation) = parse().ok_or_else(|| {
        Error::invalid(format!(
            "'{}' is not a resolution line such as '-Y 480 +X 640'",
            line.chars().take(40).collect::<String>()
        ))
    })?;
    Ok((Size::claimed(columns, rows)?, orientation))
}

pub(super) fn write(
    spec: &ImageSpec,
    pixel_format: PixelFormat,
    out: &mut dyn Write,
) -> Result<()> {
    writeln!(out, "#?RADIANCE")?;
    for (name, value) in spec.metadata.radiance.iter().flat_map(|variables| {
        variables
            .in_unit(pixel_format == PixelFormat::Xyze)
            .entries()
    }) {
        writeln!(
            out,
            "{name}={}{value}",
            if matches!(name, "VIEW" | "PRIMARIES") {
                " "
            } else {
                ""
            }
        )?;
    }
    let format = if pixel_format == PixelFormat::Xyze {
        "xyze"
    } else {
        "rgbe"
    };
    let size = spec.size;
    Ok(write!(
        out,
        "FORMAT=32-bit_rle_{format}\n\n-Y {} +X {}\n",
        size.height(),
        size.width()
    )?)
}
