//! `hdrvis info`

use super::batch;
use super::console::{self, json_number};
use super::flags::LayerFlag;
use crate::analysis::summary::{ChannelSummary, Summary};
use crate::base::text::{printable, significant};
use crate::colour::luminance;
use crate::error::{Error, Result};
use crate::formats;
use crate::image::{Alpha, Image};
use glam::{DVec3, UVec2};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hdrvis info render.exr\n  hdrvis info sky.hdr --pixel 120,40 --json"
)]
pub(super) struct Arguments {
    /// Files or folders; `-` is stdin
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    layer: LayerFlag,
    /// Also print one pixel's values; 0,0 is the top left
    #[arg(long, value_name = "X,Y", value_parser = coordinates)]
    pixel: Option<UVec2>,
    /// Print JSON: an object for one file, an array for several or a folder
    #[arg(long)]
    json: bool,
}

fn coordinates(text: &str) -> Result<UVec2> {
    let parsed = text
        .split_once(',')
        .and_then(|(x, y)| Some(UVec2::new(x.trim().parse().ok()?, y.trim().parse().ok()?)));
    parsed.ok_or_else(|| Error::usage("expected a column and a row, such as 120,40"))
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let inputs = batch::expand(&self.inputs)?;
        if inputs.len() == 1 && inputs == self.inputs {
            let report = self.report(&inputs[0])?;
            return if self.json {
                console::print_json(&report.json())
            } else {
                console::print(report.text())
            };
        }
        let (mut reports, mut failures) = (Vec::new(), 0);
        for input in &inputs {
            match self.report(input) {
                Ok(report) if self.json => reports.push(report.json()),
                Ok(report) => console::print(report.text() + "\n")?,
                Err(error) => {
                    reports
                        .push(json!({ "file": input.to_string_lossy(), "error": error.cause() }));
                    console::note(error);
                    failures += 1;
                }
            }
        }
        if self.json {
            console::print_json(&reports.into())?;
        }
        if failures > 0 {
            Err(Error::invalid(format!(
                "{failures} of {} files could not be read",
                inputs.len()
            )))
        } else {
            Ok(())
        }
    }

    fn report<'a>(&self, path: &'a Path) -> Result<Report<'a>> {
        let image = formats::read(path, &self.layer.options())?;
        if let Some(at) = self.pixel.filter(|at| image.pixel(at.x, at.y).is_none()) {
            return Err(Error::invalid(format!(
                "the pixel {},{} is outside the picture, which is {}",
                at.x,
                at.y,
                image.size()
            ))
            .in_file(path));
        }
        Ok(Report {
            path,
            summary: Summary::of(&image, UVec2::ZERO, UVec2::MAX),
            pixel: self.pixel,
            image,
        })
    }
}

struct Report<'a> {
    path: &'a Path,
    image: Image,
    summary: Summary,
    pixel: Option<UVec2>,
}

/// The shortest decimal that gives the same f32, without the digits that widening would add.
fn widened(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

impl Report<'_> {
    fn channels(&self) -> &[ChannelSummary] {
        &self.summary.channels[..if self.image.alpha() == Alpha::None {
            3
        } else {
            4
        }]
    }

    /// Minimum, mean and maximum, each for all channels.
    fn figures(&self) -> [(&'static str, Vec<f64>); 3] {
        let figure = |index: usize| {
            self.channels()
                .iter()
                .map(|channel| widened(channel.min_mean_max()[index] as f32))
                .collect()
        };
        [("min", figure(0)), ("mean", figure(1)), ("max", figure(2))]
    }

    fn counts(&self) -> [(&'static str, u64); 3] {
        let sum = |count: fn(&ChannelSummary) -> u64| self.channels().iter().map(count).sum();
        [
            ("nan", sum(|channel| channel.nan)),
            ("infinite", sum(|channel| channel.infinite)),
            ("negative", sum(|channel| channel.negative)),
        ]
    }

    fn pixel_values(&self, at: UVec2) -> Vec<f64> {
        self.image
            .at(at.x, at.y)
            .to_array()
            .into_iter()
            .take(self.channels().len())
            .map(widened)
            .collect()
    }

    /// What the stored values were before a Radiance file's EXPOSURE and COLORCORR.
    fn original(&self, stored: &[f64]) -> Option<Vec<f64>> {
        let variables = self.image.spec.metadata.radiance.as_ref()?;
        let factors = DVec3::from(variables.colour_correction.unwrap_or([1.0; 3]))
            * variables.exposure.unwrap_or(1.0);
        (variables.exposure.is_some() || variables.colour_correction.is_some())
            .then(|| (DVec3::from_slice(stored) / factors).to_array().to_vec())
    }

    fn json(&self) -> Value {
        let (size, metadata) = (self.image.size(), &self.image.spec.metadata);
        let numbers = |values: &[f64]| values.iter().copied().map(json_number).collect::<Value>();
        let mut attributes = serde_json::Map::new();
        for (name, value) in metadata.entries() {
            let joined = attributes
                .get(&name)
                .and_then(Value::as_str)
                .map_or(value.clone(), |earlier| format!("{earlier}\n{value}"));
            attributes.insert(name, joined.into());
        }
        let mut report = json!({
            "file": self.path.to_string_lossy(),
            "format": metadata.format,
            "width": size.width(),
            "height": size.height(),
            "alpha": self.image.alpha().to_string(),
            "layer": metadata.layers.get(metadata.shown_layer).map(|layer| &layer.name),
            "layers": metadata.layers.iter().map(|layer| json!({ "name": layer.name, "channels": layer.channels })).collect::<Value>(),
            "metadata": attributes,
            "dynamic_range_stops": self.summary.dynamic_range(),
        });
        for (name, values) in self.figures() {
            report[name] = numbers(&values);
            self.original(&values)
                .inspect(|original| report["original"][name] = numbers(original));
        }
        self.counts()
            .into_iter()
            .for_each(|(name, count)| report[name] = count.into());
        if let Some(at) = self.pixel {
            let values = self.pixel_values(at);
            report["pixel"] = json!({ "x": at.x, "y": at.y, "values": numbers(&values), "luminance": json_number(luminance(DVec3::from_slice(&values))) });
            self.original(&values)
                .inspect(|original| report["pixel"]["original"] = numbers(original));
        }
        report
    }

    fn text(&self) -> String {
        let metadata = &self.image.spec.metadata;
        let columns = |values: &[f64]| {
            values
                .iter()
                .map(|&value| format!("{:<13}", significant(value, 6)))
                .collect::<String>()
        };
        let mut rows = vec![
            ("format".to_owned(), metadata.format.clone()),
            ("size".into(), self.image.size().to_string()),
            ("alpha".into(), self.image.alpha().to_string()),
        ];
        for (index, layer) in metadata.layers.iter().enumerate() {
            let shown = if index == metadata.shown_layer && metadata.layers.len() > 1 {
                "  (measured below)"
            } else {
                ""
            };
            rows.push((
                "layer".into(),
                format!("{}: {}{shown}", layer.name, layer.channels.join(" ")),
            ));
        }
        let pixel = self
            .pixel
            .map(|at| (format!("pixel {},{}", at.x, at.y), self.pixel_values(at)));
        let figures: Vec<_> = self
            .figures()
            .into_iter()
            .map(|(name, values)| (name.to_owned(), values))
            .chain(pixel)
            .collect();
        rows.push((
            String::new(),
            "RGBA"
                .chars()
                .take(self.channels().len())
                .map(|letter| format!("{letter:<13}"))
                .collect(),
        ));
        rows.extend(
            figures
                .iter()
                .map(|(name, values)| (name.clone(), columns(values))),
        );
        rows.extend(figures.iter().filter_map(|(name, values)| {
            Some((format!("original {name}"), columns(&self.original(values)?)))
        }));
        rows.push((
            "dynamic range".into(),
            format!("{:.1} stops", self.summary.dynamic_range()),
        ));
        let [(_, nan), (_, infinite), (_, negative)] = self.counts();
        rows.push((
            "odd values".into(),
            format!("{nan} NaN, {infinite} infinite, {negative} negative"),
        ));
        rows.extend(metadata.entries());
        let lines = rows.iter().map(|(name, value)| {
            printable(format!("  {name:<20} {}", value.replace('\t', "  ")).trim_end())
        });
        std::iter::once(printable(&self.path.to_string_lossy()))
            .chain(lines)
            .collect::<Vec<_>>()
            .join("\n")
    }
}
