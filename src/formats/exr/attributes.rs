//! An OpenEXR header as metadata.

use crate::colour::Primaries;
use crate::image::FileMetadata;
use crate::image::metadata::EnvironmentTag;
use exr::meta::attribute::{AttributeValue, Chromaticities, EnvironmentMap, Text};
use exr::meta::header::Header;

/// The crate reads text as Latin-1, but writers store UTF-8.
pub(super) fn text(text: &Text) -> String {
    String::from_utf8_lossy(text.bytes()).into_owned()
}

pub(super) fn primaries(c: Chromaticities) -> Primaries {
    Primaries([c.red, c.green, c.blue, c.white].map(|xy| [xy.0.into(), xy.1.into()]))
}

pub(super) fn metadata(header: &Header) -> FileMetadata {
    let describe = |(name, value): (&[u8], _)| {
        Some((
            String::from_utf8_lossy(name).into_owned(),
            value_text(&value)?,
        ))
    };
    let mut attributes: Vec<_> = header.all_named_attributes().filter_map(describe).collect();
    attributes.sort();
    let environment = header.own_attributes.environment_map.map(|map| match map {
        EnvironmentMap::LatitudeLongitude => EnvironmentTag::LatLong,
        EnvironmentMap::Cube => EnvironmentTag::Cube,
    });
    FileMetadata {
        attributes,
        environment,
        ..FileMetadata::default()
    }
}

fn value_text(value: &AttributeValue) -> Option<String> {
    use AttributeValue as Value;
    Some(match value {
        Value::ChannelList(_) | Value::Preview(_) | Value::BlockType(_) => return None,
        Value::Text(value) => text(value),
        Value::TextVector(values) => values.iter().map(text).collect::<Vec<_>>().join(", "),
        Value::F64(value) => value.to_string(),
        Value::F32(value) => value.to_string(),
        Value::I32(value) => value.to_string(),
        Value::Rational((numerator, denominator)) => format!("{numerator}/{denominator}"),
        Value::IntVec2(v) => format!("{} {}", v.0, v.1),
        Value::FloatVec2(v) => format!("{} {}", v.0, v.1),
        Value::IntegerBounds(b) => format!(
            "{}x{} at {},{}",
            b.size.0, b.size.1, b.position.0, b.position.1
        ),
        Value::Chromaticities(c) => [c.red, c.green, c.blue, c.white]
            .map(|xy| format!("{} {}", xy.0, xy.1))
            .join(", "),
        Value::Compression(compression) => compression
            .to_string()
            .trim_end_matches(" compression")
            .to_owned(),
        Value::LineOrder(order) => format!("{order:?}"),
        Value::EnvironmentMap(map) => format!("{map:?}"),
        Value::Matrix3x3(matrix) => format!("{matrix:?}"),
        Value::Matrix4x4(matrix) => format!("{matrix:?}"),
        Value::TileDescription(tiles) => format!(
            "{}x{}, {:?}",
            tiles.tile_size.0, tiles.tile_size.1, tiles.level_mode
        ),
        Value::Bytes { bytes, .. } | Value::Custom { bytes, .. } => {
            format!("{} bytes", bytes.len())
        }
        other => format!("{other:?}"),
    })
}
