//! A report as JSON. `docs/reference/commands/info.md` lists the keys, which never change.

use super::report::{Pixel, Report, widened};
use crate::base::Rect;
use crate::cli::console::json_number;
use crate::colour::luminance;
use crate::image::{FileMetadata, Sample};
use glam::DVec3;
use serde_json::{Map, Value, json};

pub(super) fn of(report: &Report<'_>) -> Value {
    let spec = &report.spec;
    let metadata = &spec.metadata;
    let layers = metadata
        .layers
        .iter()
        .map(|layer| json!({ "name": layer.name, "channels": layer.channels }));
    let mut object = json!({
        "file": report.path.to_string_lossy(),
        "format": metadata.format,
        "width": spec.size.width(),
        "height": spec.size.height(),
        "alpha": spec.alpha.to_string(),
        "layer": metadata.layers.get(metadata.shown_layer).map(|layer| &layer.name),
        "layers": layers.collect::<Value>(),
        "colour_space": spec.colour.name,
        "colour_source": spec.colour.origin.to_string(),
        "pixel_aspect": metadata.pixel_aspect.unwrap_or(1.0),
        "warnings": metadata.warnings,
        "metadata": attributes(metadata),
        "dynamic_range_stops": report.summary.dynamic_range(),
    });
    if let Some(windows) = metadata.windows {
        object["data_window"] = rectangle(windows.data);
    }
    for (name, values) in report.figures() {
        object[name] = numbers(&values);
        if let Some(original) = report.original(&values) {
            object["original"][name] = numbers(&original);
        }
    }
    for (name, count) in report.counts() {
        object[name] = count.into();
    }
    if let Some(picked) = &report.pixel {
        object["pixel"] = pixel(report, picked);
    }
    object
}

fn numbers(values: &[f64]) -> Value {
    values.iter().copied().map(json_number).collect()
}

fn rectangle(Rect { corner, size }: Rect) -> Value {
    json!({ "x": corner.x, "y": corner.y, "width": size.x, "height": size.y })
}

/// The values of a repeated name become the lines of one text.
fn attributes(metadata: &FileMetadata) -> Map<String, Value> {
    let mut attributes = Map::new();
    for (name, value) in metadata.entries() {
        match attributes.get_mut(&name) {
            Some(Value::String(earlier)) => earlier.extend(["\n", &value]),
            _ => drop(attributes.insert(name, value.into())),
        }
    }
    attributes
}

fn pixel(report: &Report<'_>, pixel: &Pixel) -> Value {
    let Pixel {
        position,
        values,
        stored,
    } = pixel;
    let stored = stored.iter().map(|&sample| match sample {
        Sample::Integer(value) => value.into(),
        Sample::Float(value) => json_number(widened(value)),
    });
    let mut object = json!({
        "x": position.x,
        "y": position.y,
        "values": numbers(values),
        "luminance": json_number(luminance(DVec3::from_slice(values))),
        "stored": stored.collect::<Value>(),
    });
    if let Some(original) = report.original(values) {
        object["original"] = numbers(&original);
    }
    object
}
