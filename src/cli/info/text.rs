//! A report as a table for people.

use super::report::Report;
use crate::base::text::{printable, significant};
use crate::formats::Format;
use glam::UVec2;
use std::fmt::Display;

/// A longer name of metadata does not push the other values to the right.
const LONGEST_ALIGNED_NAME: usize = 36;

/// Lines of a name and a value.
struct Table(String);

impl Table {
    fn add(&mut self, name: impl Display, value: impl Display) {
        let name = name.to_string();
        let line = format!("  {name:<20} {value}").replace('\t', "  ");
        self.0.push('\n');
        self.0 += &printable(line.trim_end());
    }

    fn add_numbers(&mut self, name: impl Display, values: &[f64]) {
        self.add(
            name,
            columns(values.iter().map(|&value| significant(value, 6))),
        );
    }
}

fn columns(cells: impl Iterator<Item = impl Display>) -> String {
    cells.map(|cell| format!("{cell:<13}")).collect()
}

pub(super) fn of(report: &Report<'_>) -> String {
    let mut table = Table(printable(&report.path.to_string_lossy()));
    add_description(&mut table, report);
    add_figures(&mut table, report);
    let entries: Vec<_> = report.spec.metadata.entries().collect();
    let lengths = entries.iter().map(|(name, _)| name.chars().count());
    let width = lengths
        .filter(|&length| length <= LONGEST_ALIGNED_NAME)
        .max();
    for (name, value) in entries {
        table.add(format!("{name:0$}", width.unwrap_or(0)), value);
    }
    table.0
}

fn add_description(table: &mut Table, report: &Report<'_>) {
    let spec = &report.spec;
    let metadata = &spec.metadata;
    table.add("format", &metadata.format);
    table.add("size", spec.size);
    if let Some(windows) = metadata.windows {
        table.add("data window", windows.data);
    }
    if let Some(aspect) = metadata.pixel_aspect {
        table.add("pixel aspect", significant(aspect, 5));
    }
    table.add("colour space", &spec.colour);
    table.add("alpha", spec.alpha);
    let is_texture = metadata.format.parse().is_ok_and(Format::is_texture);
    let mut last_mip = None;
    for (index, layer) in metadata.layers.iter().enumerate() {
        // Each face has every mip, so those get one line for all.
        if is_texture && let Some((_, mip)) = layer.name.split_once(".mip") {
            last_mip = Some(mip);
            if index != metadata.shown_layer {
                continue;
            }
        }
        let is_marked = index == metadata.shown_layer && metadata.layers.len() > 1;
        let mark = if is_marked { "  (measured below)" } else { "" };
        table.add(
            "layer",
            format!("{}: {}{mark}", layer.name, layer.channels.join(" ")),
        );
    }
    if let Some(last) = last_mip {
        table.add("mips", format!("add .mip1 to .mip{last} to a layer's name"));
    }
}

fn add_figures(table: &mut Table, report: &Report<'_>) {
    let mut figures = report
        .figures()
        .map(|(name, values)| (name.to_owned(), values))
        .to_vec();
    if let Some(pixel) = &report.pixel {
        let UVec2 { x, y } = pixel.position;
        figures.push((format!("pixel {x},{y}"), pixel.values.clone()));
    }
    table.add("", columns("RGBA".chars().take(report.channels().len())));
    for (name, values) in &figures {
        table.add_numbers(name, values);
    }
    for (name, values) in &figures {
        if let Some(original) = report.original(values) {
            table.add_numbers(format!("original {name}"), &original);
        }
    }
    if let Some(pixel) = &report.pixel {
        let UVec2 { x, y } = pixel.position;
        let names = report.spec.metadata.shown_channels();
        let named: Vec<_> = names
            .iter()
            .zip(&pixel.stored)
            .map(|(name, sample)| format!("{name} {sample}"))
            .collect();
        table.add(format!("stored {x},{y}"), named.join(", "));
    }
    table.add(
        "dynamic range",
        format!("{:.1} stops", report.summary.dynamic_range()),
    );
    let [(_, nan), (_, infinite), (_, negative)] = report.counts();
    table.add(
        "odd values",
        format!("{nan} NaN, {infinite} infinite, {negative} negative"),
    );
}
