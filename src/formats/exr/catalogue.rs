//! A file's layers, with all that its headers say about their content.

use super::bytes::text;
use super::header::Header;
use super::tags;
use crate::error::Result;
use crate::formats::contents::{LayerInfo, SampleType};
use crate::formats::layer_names::content_of_layer;
use crate::formats::layers::{self, ALPHA_SLOT, Group, Part, split};
use crate::image::Content;

pub(super) const MULTI_VIEW: &str = "multiView";

fn parts(headers: &[Header]) -> Vec<Part> {
    let part = |header: &Header| Part {
        name: if headers.len() > 1 {
            header.name()
        } else {
            String::new()
        },
        channels: header.channel_names(),
    };
    headers.iter().map(part).collect()
}

/// The names that Cryptomatte's attributes give to its layers, before their numbers.
fn cryptomatte_names(header: &Header) -> Vec<String> {
    let mut names = Vec::new();
    for attribute in &header.attributes.0 {
        if attribute.name.starts_with(b"cryptomatte/") && attribute.name.ends_with(b"/name") {
            names.push(text(&attribute.bytes));
        }
    }
    names
}

/// Adds what sample types and attributes say to what the channels' names said.
fn refine(groups: &mut [Group], headers: &[Header]) {
    let cryptomattes: Vec<_> = headers.iter().flat_map(cryptomatte_names).collect();
    for group in groups {
        let header = &headers[group.part];
        let mut values = group.slots[..ALPHA_SLOT].iter().flatten();
        let is_uint = values.any(|&index| header.channels[index].sample_type == SampleType::Uint);
        let (prefix, _) = split(&group.layer.channels[0]);
        let unnumbered = prefix.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let is_cryptomatte =
            unnumbered != prefix && cryptomattes.iter().any(|name| name == unnumbered);
        if is_uint || is_cryptomatte {
            group.content = Content::Ids;
        }
        // The name of a file's only part is not in its layers' names, but still describes them.
        if prefix.is_empty() {
            group.content = group.content.max(content_of_layer(&header.name()));
        }
    }
}

/// Every layer.
pub(super) fn groups(headers: &[Header]) -> Vec<Group> {
    let mut groups = layers::groups(&parts(headers));
    refine(&mut groups, headers);
    groups
}

/// The layers and the index of the wanted one, which may also be a view or a single channel.
pub(super) fn choose(headers: &[Header], mut wanted: Option<&str>) -> Result<(Vec<Group>, usize)> {
    // In a multi-view file of one part, the first view's channels have no prefix.
    let views = headers[0].attributes.texts(MULTI_VIEW);
    if wanted == views.first().map(String::as_str) {
        wanted = None;
    }
    let (mut groups, shown) = layers::choose(&parts(headers), wanted)?;
    refine(&mut groups, headers);
    Ok((groups, shown))
}

/// A layer as the library lists it.
pub(super) fn describe(group: &Group, headers: &[Header]) -> LayerInfo {
    let header = &headers[group.part];
    let sample_type = |channel: usize| header.channels[channel].sample_type;
    LayerInfo {
        name: group.layer.name.clone(),
        channels: group.layer.channels.clone(),
        sample_types: group.channels().into_iter().map(sample_type).collect(),
        is_data: group.content != Content::Colour || tags::says_data(&header.attributes),
    }
}
