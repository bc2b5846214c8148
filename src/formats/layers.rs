//! Grouping named channels into layers, and choosing the one to show.

use super::layer_names;
use crate::error::{Error, Result};
use crate::image::Content;
use crate::image::metadata::Layer;
use std::collections::{HashMap, HashSet};

/// The slot of a [`Group`] that holds alpha.
pub(crate) const ALPHA_SLOT: usize = 3;

/// How a layer's channels make a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Rgb,
    /// Y, RY and BY.
    LuminanceChroma,
    /// Data such as normals, shown as if it were colour.
    Vector,
    Grey,
}

/// The channels of one part of a file.
pub(crate) struct Part {
    /// Empty in a file of one part.
    pub name: String,
    pub channels: Vec<String>,
}

/// A layer, and where its channels are.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub layer: Layer,
    pub part: usize,
    pub model: Model,
    /// The part's channels that feed R, G, B and alpha.
    pub slots: [Option<usize>; 4],
    /// What the names say that it holds.
    pub content: Content,
    rank: Rank,
}

impl Group {
    /// The positions of its channels in the part, in the order of `layer.channels`.
    pub fn channels(&self) -> Vec<usize> {
        distinct(self.slots)
    }

    /// Each of [`Self::channels`] after the first slot that it feeds.
    pub fn slots_and_channels(&self) -> Vec<(usize, usize)> {
        let slots = self.slots.into_iter().enumerate();
        let mut pairs: Vec<_> = slots
            .filter_map(|(slot, channel)| Some((slot, channel?)))
            .collect();
        pairs.dedup_by_key(|(_, channel)| *channel);
        pairs
    }
}

/// How likely a layer is the picture that a user expects. The first is the most likely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Unprefixed,
    Beauty,
    Colour,
    Luminance,
    AuxiliaryColour,
    Other,
}

/// The channel names of a model. Two of the three make a layer.
struct Pattern {
    model: Model,
    /// The layer's name where its prefix gives it none.
    letters: &'static str,
    channels: [&'static [&'static str]; 3],
}

const PATTERNS: [Pattern; 4] = [
    Pattern {
        model: Model::Rgb,
        letters: "RGB",
        channels: [&["r", "red"], &["g", "green"], &["b", "blue"]],
    },
    Pattern {
        model: Model::LuminanceChroma,
        letters: "YC",
        channels: [&["y"], &["ry"], &["by"]],
    },
    Pattern {
        model: Model::Vector,
        letters: "XYZ",
        channels: [&["x"], &["y"], &["z"]],
    },
    Pattern {
        model: Model::Vector,
        letters: "UV",
        channels: [&["u"], &["v"], &["w"]],
    },
];

/// A channel's name before and after its last dot.
pub(crate) fn split(channel: &str) -> (&str, &str) {
    channel.rsplit_once('.').unwrap_or(("", channel))
}

fn distinct(slots: [Option<usize>; 4]) -> Vec<usize> {
    let mut channels: Vec<_> = slots.into_iter().flatten().collect();
    channels.dedup();
    channels
}

fn rank(model: Model, prefix: &str, name: &str) -> Rank {
    match model {
        Model::Grey if name.eq_ignore_ascii_case("y") => Rank::Luminance,
        Model::Vector | Model::Grey => Rank::Other,
        Model::Rgb | Model::LuminanceChroma => {
            let is_auxiliary = layer_names::is_auxiliary(name);
            if prefix.is_empty() && !is_auxiliary {
                Rank::Unprefixed
            } else if layer_names::is_beauty(name) {
                Rank::Beauty
            } else if is_auxiliary {
                Rank::AuxiliaryColour
            } else {
                Rank::Colour
            }
        }
    }
}

/// Makes the groups of one part.
struct Grouper<'a> {
    part: &'a Part,
    index: usize,
}

impl Grouper<'_> {
    /// Puts the part's name in front, unless the name already has it.
    fn qualified(&self, name: &str) -> String {
        let part = self.part.name.as_str();
        if name.is_empty() {
            part.to_owned()
        } else if name.starts_with(part) {
            name.to_owned()
        } else {
            format!("{part}.{name}")
        }
    }

    fn group(&self, model: Model, name: String, prefix: &str, slots: [Option<usize>; 4]) -> Group {
        let channel_name = |channel: usize| self.part.channels[channel].clone();
        let channels: Vec<_> = distinct(slots).into_iter().map(channel_name).collect();
        let by_layer = layer_names::content_of_layer(&self.qualified(prefix));
        let by_channels = match model {
            Model::Rgb | Model::LuminanceChroma => Content::Colour,
            Model::Vector => Content::Data,
            Model::Grey => layer_names::content_of_channel(split(&channels[0]).1),
        };
        Group {
            rank: rank(model, prefix, &name),
            content: by_layer.max(by_channels),
            layer: Layer { name, channels },
            part: self.index,
            model,
            slots,
        }
    }

    fn grey(&self, channel: usize, alpha: Option<usize>) -> Group {
        let name = &self.part.channels[channel];
        let slots = [Some(channel), Some(channel), Some(channel), alpha];
        self.group(Model::Grey, self.qualified(name), split(name).0, slots)
    }

    /// The first of these channels whose name ends in one of the suffixes.
    fn find(&self, channels: &[usize], suffixes: &[&str]) -> Option<usize> {
        channels.iter().copied().find(|&channel| {
            let (_, suffix) = split(&self.part.channels[channel]);
            suffixes
                .iter()
                .any(|name| suffix.eq_ignore_ascii_case(name))
        })
    }

    /// The layers among channels that share a prefix.
    fn groups_with_prefix(&self, prefix: &str, mut free: Vec<usize>) -> Vec<Group> {
        let mut groups = Vec::new();
        let mut alpha = self.find(&free, &["a", "alpha"]);
        for pattern in PATTERNS {
            let [r, g, b] = pattern.channels.map(|names| self.find(&free, names));
            let found = [r, g, b].iter().flatten().count();
            // Y and Z are more likely luminance and depth than two thirds of a vector.
            if found < 2 || (pattern.model != Model::Rgb && r.is_none()) {
                continue;
            }
            let mut slots = [r, g, b, None];
            if pattern.model != Model::Vector {
                slots[ALPHA_SLOT] = alpha.take();
            }
            let mut name = self.qualified(prefix);
            if name.is_empty() || !groups.is_empty() {
                let lettered = format!("{prefix}.{}", pattern.letters);
                name = self.qualified(lettered.trim_start_matches('.'));
            }
            groups.push(self.group(pattern.model, name, prefix, slots));
            free.retain(|&channel| !slots.contains(&Some(channel)));
        }
        let luminance = self.find(&free, &["y"]);
        for channel in free {
            if Some(channel) == luminance {
                groups.push(self.grey(channel, alpha));
            } else if Some(channel) != alpha || luminance.is_none() {
                groups.push(self.grey(channel, None));
            }
        }
        groups
    }

    fn groups(&self) -> Vec<Group> {
        let mut by_prefix = HashMap::<&str, Vec<usize>>::new();
        for (channel, name) in self.part.channels.iter().enumerate() {
            by_prefix.entry(split(name).0).or_default().push(channel);
        }
        let mut by_prefix: Vec<_> = by_prefix.into_iter().collect();
        by_prefix.sort_by_key(|(_, channels)| channels[0]);
        let mut groups = Vec::new();
        for (prefix, channels) in by_prefix {
            groups.extend(self.groups_with_prefix(prefix, channels));
        }
        groups
    }
}

/// Every layer, in the file's order, each with a name of its own.
pub(crate) fn groups(parts: &[Part]) -> Vec<Group> {
    let mut groups = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        groups.extend(Grouper { part, index }.groups());
    }
    let mut taken = HashSet::new();
    for (number, group) in groups.iter_mut().enumerate() {
        if !taken.insert(group.layer.name.clone()) {
            group.layer.name += &format!("#{number}");
        }
    }
    groups
}

/// The layers and the index of the one to show. A single channel asked for by name joins them.
pub(crate) fn choose(parts: &[Part], wanted: Option<&str>) -> Result<(Vec<Group>, usize)> {
    let mut groups = groups(parts);
    let Some(wanted) = wanted else {
        let best = (0..groups.len()).min_by_key(|&index| groups[index].rank);
        let best = best.ok_or_else(|| Error::invalid("the picture has no channels"))?;
        return Ok((groups, best));
    };
    let names = groups.iter().map(|group| group.layer.name.as_str());
    let shown = match find_layer(names, wanted) {
        Ok(index) => index,
        Err(error) => {
            let single = single_channel(parts, &groups, wanted).ok_or(error)?;
            groups.push(single);
            groups.len() - 1
        }
    };
    Ok((groups, shown))
}

/// The channel of this name, as a layer of its own.
fn single_channel(parts: &[Part], groups: &[Group], wanted: &str) -> Option<Group> {
    for (index, part) in parts.iter().enumerate() {
        let grouper = Grouper { part, index };
        let is_wanted = |name: &String| name == wanted || grouper.qualified(name) == wanted;
        let Some(channel) = part.channels.iter().position(is_wanted) else {
            continue;
        };
        let mut single = grouper.grey(channel, None);
        // The Y of a vector is no luminance.
        for group in groups {
            if group.part == index && group.slots.contains(&Some(channel)) {
                single.content = single.content.max(group.content);
            }
        }
        return Some(single);
    }
    None
}

/// The position of a layer's name: an exact match, else one in another letter case.
pub(crate) fn find_layer<'a>(names: impl Iterator<Item = &'a str>, wanted: &str) -> Result<usize> {
    let names: Vec<_> = names.collect();
    let exact = names.iter().position(|name| *name == wanted);
    let in_any_case = names
        .iter()
        .position(|name| name.eq_ignore_ascii_case(wanted));
    exact.or(in_any_case).ok_or_else(|| {
        let names = names.join(", ");
        Error::invalid(format!("no layer '{wanted}'; the layers are: {names}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(channels: &str, wanted: Option<&str>) -> Result<String> {
        let parts = [Part {
            name: String::new(),
            channels: channels.split(' ').map(String::from).collect(),
        }];
        choose(&parts, wanted).map(|(groups, index)| groups[index].layer.channels.join(" "))
    }

    #[test]
    fn the_default_is_the_layer_a_user_expects() {
        for (channels, expected) in [
            ("A B G R Z N.X N.Y", "R G B A"),
            (
                "V.AO.B V.AO.G V.AO.R V.Combined.B V.Combined.G V.Combined.R",
                "V.Combined.R V.Combined.G V.Combined.B",
            ),
            (
                "Depth.V diffuse.blue diffuse.green diffuse.red",
                "diffuse.red diffuse.green diffuse.blue",
            ),
            (
                "ActorMask.G ActorMask.R FinalImage.G FinalImage.R",
                "FinalImage.R FinalImage.G",
            ),
            (".B .G .R", ".R .G .B"),
            ("b g r", "r g b"),
            ("A Y Z", "Y A"),
            ("BY RY Y", "Y RY BY"),
            ("X Y Z", "X Y Z"),
            ("U V", "U V"),
            ("G Z", "G"),
            ("mask", "mask"),
        ] {
            assert_eq!(shown(channels, None).unwrap(), expected);
        }
    }

    #[test]
    fn a_name_picks_a_layer_or_channel_and_a_wrong_one_lists_them() {
        assert_eq!(shown("B G N.X N.Y R", Some("n")).unwrap(), "N.X N.Y");
        assert_eq!(shown("B G N.X N.Y R", Some("N.Y")).unwrap(), "N.Y");
        assert_eq!(
            shown("B G N.X N.Y R", Some("no")).unwrap_err().to_string(),
            "no layer 'no'; the layers are: RGB, N"
        );
    }
}
