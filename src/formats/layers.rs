//! Grouping named channels into layers, and choosing the one to show.

use crate::error::{Error, Result};
use crate::image::metadata::Layer;
use std::collections::{HashMap, HashSet};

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

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub layer: Layer,
    pub part: usize,
    pub model: Model,
    /// The part's channels that feed R, G, B and alpha.
    pub slots: [Option<usize>; 4],
    /// The lowest is shown by default.
    rank: u8,
}

/// The channel names of each model. Two of the three make a layer.
const MODELS: [(Model, &str, [&[&str]; 3]); 4] = [
    (
        Model::Rgb,
        "RGB",
        [&["r", "red"], &["g", "green"], &["b", "blue"]],
    ),
    (Model::LuminanceChroma, "YC", [&["y"], &["ry"], &["by"]]),
    (Model::Vector, "XYZ", [&["x"], &["y"], &["z"]]),
    (Model::Vector, "UV", [&["u"], &["v"], &["w"]]),
];

fn split(channel: &str) -> (&str, &str) {
    channel.rsplit_once('.').unwrap_or(("", channel))
}

/// Puts the part's name in front, unless the channel's name already has it.
fn qualified(part: &Part, name: &str) -> String {
    match (part.name.as_str(), name) {
        (part, "") => part.to_owned(),
        (part, name) if part.is_empty() || name.starts_with(part) => name.to_owned(),
        (part, name) => format!("{part}.{name}"),
    }
}

fn rank(model: Model, prefix: &str, name: &str) -> u8 {
    let says = |words: &[&str]| {
        name.split(['.', '_'])
            .any(|piece| words.iter().any(|word| piece.eq_ignore_ascii_case(word)))
    };
    let is_data = ["crypto", "mask"]
        .iter()
        .any(|word| name.to_ascii_lowercase().contains(word))
        || says(&[
            "normal", "normals", "n", "p", "position", "depth", "z", "albedo",
        ]);
    match model {
        Model::Rgb | Model::LuminanceChroma if prefix.is_empty() && !is_data => 0,
        Model::Rgb | Model::LuminanceChroma
            if says(&[
                "combined",
                "color",
                "colour",
                "beauty",
                "rgb",
                "rgba",
                "image",
                "finalimage",
                "ci",
            ]) =>
        {
            1
        }
        Model::Rgb | Model::LuminanceChroma if !is_data => 2,
        Model::Grey if name.eq_ignore_ascii_case("y") => 3,
        Model::Rgb | Model::LuminanceChroma => 4,
        Model::Vector | Model::Grey => 5,
    }
}

fn group(
    parts: &[Part],
    part: usize,
    model: Model,
    name: String,
    prefix: &str,
    slots: [Option<usize>; 4],
) -> Group {
    let mut channels: Vec<_> = slots
        .iter()
        .flatten()
        .map(|&index| parts[part].channels[index].clone())
        .collect();
    channels.dedup();
    Group {
        rank: rank(model, prefix, &name),
        layer: Layer { name, channels },
        part,
        model,
        slots,
    }
}

fn grey(parts: &[Part], part: usize, channel: usize, alpha: Option<usize>) -> Group {
    let name = qualified(&parts[part], &parts[part].channels[channel]);
    group(
        parts,
        part,
        Model::Grey,
        name,
        "",
        [Some(channel), Some(channel), Some(channel), alpha],
    )
}

/// The layers among channels that share a prefix.
fn groups_with_prefix(
    parts: &[Part],
    part: usize,
    prefix: &str,
    mut free: Vec<usize>,
) -> Vec<Group> {
    let channels = &parts[part].channels;
    let find = |free: &[usize], names: &[&str]| {
        free.iter().copied().find(|&index| {
            names
                .iter()
                .any(|name| split(&channels[index]).1.eq_ignore_ascii_case(name))
        })
    };
    let mut groups = Vec::new();
    let mut alpha = find(&free, &["a", "alpha"]);
    for (model, letters, names) in MODELS {
        let [r, g, b] = names.map(|names| find(&free, names));
        // Y and Z are more likely luminance and depth than two thirds of a vector.
        if [r, g, b].iter().flatten().count() >= 2 && (model == Model::Rgb || r.is_some()) {
            let slots = [r, g, b, alpha.take_if(|_| model != Model::Vector)];
            let name = Some(qualified(&parts[part], prefix))
                .filter(|name| groups.is_empty() && !name.is_empty());
            let name = name.unwrap_or_else(|| {
                qualified(
                    &parts[part],
                    format!("{prefix}.{letters}").trim_start_matches('.'),
                )
            });
            groups.push(group(parts, part, model, name, prefix, slots));
            free.retain(|&index| !slots.contains(&Some(index)));
        }
    }
    let luminance = find(&free, &["y"]);
    for index in free
        .into_iter()
        .filter(|&index| luminance.is_none() || Some(index) != alpha)
    {
        groups.push(grey(
            parts,
            part,
            index,
            alpha.filter(|_| Some(index) == luminance),
        ));
    }
    groups
}

/// Every layer, in the file's order, each with a name of its own.
pub(crate) fn groups(parts: &[Part]) -> Vec<Group> {
    let mut groups = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let mut by_prefix = HashMap::<&str, Vec<usize>>::new();
        for (channel, name) in part.channels.iter().enumerate() {
            by_prefix.entry(split(name).0).or_default().push(channel);
        }
        let mut by_prefix: Vec<_> = by_prefix.into_iter().collect();
        by_prefix.sort_by_key(|(_, channels)| channels[0]);
        groups.extend(
            by_prefix
                .into_iter()
                .flat_map(|(prefix, channels)| groups_with_prefix(parts, index, prefix, channels)),
        );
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
        return Ok((
            groups,
            best.ok_or_else(|| Error::invalid("the picture has no channels"))?,
        ));
    };
    let index = find_layer(groups.iter().map(|group| group.layer.name.as_str()), wanted).or_else(
        |error| {
            let found = parts.iter().enumerate().find_map(|(index, part)| {
                Some((
                    index,
                    part.channels
                        .iter()
                        .position(|name| name == wanted || qualified(part, name) == wanted)?,
                ))
            });
            let (part, channel) = found.ok_or(error)?;
            groups.push(grey(parts, part, channel, None));
            Ok::<_, Error>(groups.len() - 1)
        },
    )?;
    Ok((groups, index))
}

/// The position of a layer's name: an exact match, else one in another letter case.
pub(crate) fn find_layer<'a>(names: impl Iterator<Item = &'a str>, wanted: &str) -> Result<usize> {
    let names: Vec<_> = names.collect();
    let exact = names.iter().position(|name| *name == wanted);
    let in_any_case = names
        .iter()
        .position(|name| name.eq_ignore_ascii_case(wanted));
    exact.or(in_any_case).ok_or_else(|| {
        Error::invalid(format!(
            "no layer '{wanted}'; the layers are: {}",
            names.join(", ")
        ))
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
