//! Flattening a deep block: each pixel's samples are composited front to back.
//!
//! Samples are ordered by Z, then ZBack, as the OpenEXR library does. Volumes that overlap are not
//! split.

use super::bytes::{Fields, damaged};
use super::channel;
use super::header::Header;
use super::plane::{store_floats, value};
use crate::base::{Rect, zeroed};
use crate::error::Result;
use crate::formats::contents::SampleType;
use crate::formats::layer_names::content_of_layer;
use crate::formats::layers::split;
use crate::image::Content;
use std::cmp::Ordering;
use std::collections::HashMap;

const DEPTH_NAMES: [&str; 2] = ["Z", "ZBack"];
const COUNT_BYTES: usize = size_of::<u32>();

/// The bytes of a deep chunk.
pub(super) struct DeepChunk {
    /// Cumulative sample counts, restarting on each row.
    pub compressed_counts: Vec<u8>,
    /// Row by row, and in each row channel by channel.
    pub compressed_samples: Vec<u8>,
    pub sample_byte_count: usize,
}

/// How a channel's samples become one.
#[derive(Clone, Copy)]
enum Rule {
    /// The front sample stands for all: for depths and IDs, and where there is no alpha.
    Front,
    /// The samples are added, each dimmed by the alpha of those in front of it. `alpha` is the
    /// position of the channel that has that alpha.
    Over { alpha: usize },
}

/// What it takes to flatten the blocks of one part.
pub(super) struct Flattener<'a> {
    header: &'a Header,
    rules: Vec<Rule>,
    /// The channels that order the samples: Z, then ZBack, as far as the part has them.
    depths: Vec<usize>,
}

impl<'a> Flattener<'a> {
    /// Finds each channel's alpha.
    pub fn new(header: &'a Header) -> Self {
        let names = header.channel_names();
        let positions: HashMap<_, _> = names.iter().map(String::as_str).zip(0..).collect();
        let mut rules = Vec::new();
        for (name, channel) in names.iter().zip(&header.channels) {
            let (prefix, suffix) = split(name);
            let is_integer = channel.sample_type == SampleType::Uint;
            let is_id = [prefix, suffix]
                .map(content_of_layer)
                .contains(&Content::Ids);
            // A Z beside an X is part of a vector.
            let is_depth = DEPTH_NAMES.contains(&suffix) && find(&positions, prefix, "X").is_none();
            let is_front = is_integer || is_id || is_depth;
            rules.push(match alpha_of(name, &positions) {
                Some(alpha) if !is_front => Rule::Over { alpha },
                _ => Rule::Front,
            });
        }
        let depths = DEPTH_NAMES.iter().filter_map(|name| positions.get(name));
        Self {
            header,
            rules,
            depths: depths.copied().collect(),
        }
    }

    /// Whether these are uncompressed counts with room for a whole tile.
    ///
    /// A tile at the picture's edge has fewer pixels, but the OpenEXR library still writes its
    /// uncompressed table at full length. The counts come first, and the rest is padding.
    fn is_whole_tiles_table(&self, bytes: &[u8]) -> bool {
        self.header.tiles.is_some_and(|tiles| {
            let pixels = tiles.size.as_u64vec2().element_product();
            pixels.checked_mul(COUNT_BYTES as u64) == Some(bytes.len() as u64)
        })
    }

    /// Cumulative sample counts, restarting on each row.
    fn sample_ends(&self, compressed: Vec<u8>, area: Rect) -> Result<Vec<usize>> {
        let width = area.size.x as usize;
        let table = if self.is_whole_tiles_table(&compressed) {
            compressed
        } else {
            let rows = vec![(SampleType::Uint, width * COUNT_BYTES); area.size.y as usize];
            self.header.compression.decompress_runs(compressed, &rows)?
        };
        let mut ends = zeroed::<usize>(area.pixels())?;
        let mut fields = Fields(&table);
        for end in &mut ends {
            *end = fields.u32()? as usize;
        }
        if !ends.chunks(width).all(<[usize]>::is_sorted) {
            return Err(damaged("a deep pixel has a negative number of samples"));
        }
        Ok(ends)
    }

    /// The lines of the flat block with the same channels.
    pub fn flatten(&self, chunk: DeepChunk, area: Rect) -> Result<Vec<u8>> {
        let channels = &self.header.channels;
        let width = area.size.x as usize;
        let ends = self.sample_ends(chunk.compressed_counts, area)?;
        let mut runs = Vec::new();
        let mut byte_count = 0_usize;
        for row in ends.chunks(width) {
            for channel in channels {
                let length = row[width - 1] * channel.sample_type.byte_count();
                runs.push((channel.sample_type, length));
                byte_count = byte_count.saturating_add(length);
            }
        }
        if byte_count != chunk.sample_byte_count {
            return Err(damaged("a deep block's samples do not match their counts"));
        }
        let compression = self.header.compression;
        let samples = compression.decompress_runs(chunk.compressed_samples, &runs)?;
        let mut samples = Fields(&samples);

        let mut flat = zeroed(channel::block_byte_count(channels, area))?;
        let row_bytes = flat.len() / area.size.y as usize;
        let rows = ends.chunks(width).zip(runs.chunks(channels.len()));
        for ((ends, runs), out) in rows.zip(flat.chunks_mut(row_bytes)) {
            let mut lines = Vec::new();
            for &(sample_type, length) in runs {
                let bytes = samples.take(length)?;
                lines.push(DeepLine { sample_type, bytes });
            }
            self.flatten_row(ends, &lines, out)?;
        }
        Ok(flat)
    }

    /// By Z, then ZBack, then the order in the file.
    fn compare_depths(&self, lines: &[DeepLine<'_>], a: usize, b: usize) -> Ordering {
        for &channel in &self.depths {
            let depths = &lines[channel];
            let ordering = depths.value(a).total_cmp(&depths.value(b));
            if ordering.is_ne() {
                return ordering;
            }
        }
        a.cmp(&b)
    }

    fn flatten_row(
        &self,
        ends: &[usize],
        lines: &[DeepLine<'_>],
        mut out: &mut [u8],
    ) -> Result<()> {
        let mut order = zeroed::<usize>(ends[ends.len() - 1])?;
        for (position, sample) in order.iter_mut().enumerate() {
            *sample = position;
        }
        let pixels = || {
            [0].iter()
                .chain(ends)
                .zip(ends)
                .map(|(&start, &end)| start..end)
        };
        for pixel in pixels() {
            order[pixel].sort_unstable_by(|&a, &b| self.compare_depths(lines, a, b));
        }
        for (line, rule) in lines.iter().zip(&self.rules) {
            let sample_bytes = line.sample_type.byte_count();
            let (flat, rest) = out.split_at_mut(ends.len() * sample_bytes);
            out = rest;
            if let Rule::Over { alpha } = *rule {
                let composite = |pixel| line.composite(&lines[alpha], &order[pixel]);
                let mut values: Vec<_> = pixels().map(composite).collect();
                store_floats(&mut values, line.sample_type, flat);
                continue;
            }
            for (pixel, flat) in pixels().zip(flat.chunks_mut(sample_bytes)) {
                if let Some(&front) = order[pixel].first() {
                    flat.copy_from_slice(&line.bytes[front * sample_bytes..][..sample_bytes]);
                }
            }
        }
        Ok(())
    }
}

/// The position of a layer's channel.
fn find(positions: &HashMap<&str, usize>, prefix: &str, suffix: &str) -> Option<usize> {
    let name = format!("{prefix}.{suffix}");
    positions.get(name.trim_start_matches('.')).copied()
}

/// A channel's alpha, by OpenEXR's rule: AR for R before A, in its own layer before any around it.
fn alpha_of(name: &str, positions: &HashMap<&str, usize>) -> Option<usize> {
    let (mut prefix, suffix) = split(name);
    let candidates: &[&str] = match suffix {
        "R" | "AR" => &["AR", "A"],
        "G" | "AG" => &["AG", "A"],
        "B" | "AB" => &["AB", "A"],
        _ => &["A"],
    };
    loop {
        for alpha in candidates {
            if let Some(position) = find(positions, prefix, alpha) {
                return Some(position);
            }
        }
        if prefix.is_empty() {
            return None;
        }
        prefix = split(prefix).0;
    }
}

/// One channel's samples in one row.
struct DeepLine<'a> {
    sample_type: SampleType,
    bytes: &'a [u8],
}

impl DeepLine<'_> {
    fn value(&self, sample: usize) -> f32 {
        value(
            self.sample_type,
            &self.bytes[sample * self.sample_type.byte_count()..],
        )
    }

    /// These samples, the front one first, each over those behind it.
    fn composite(&self, alpha: &Self, samples: &[usize]) -> f32 {
        let mut sum = 0.0;
        let mut uncovered = 1.0;
        for &sample in samples {
            sum += uncovered * self.value(sample);
            uncovered *= 1.0 - alpha.value(sample);
            if uncovered <= 0.0 {
                break;
            }
        }
        sum
    }
}
