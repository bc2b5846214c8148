//! Deciding what becomes of each part and channel in a copy, before any pixel is read.

use super::catalogue::{self, MULTI_VIEW};
use super::channel::Channel;
use super::compression::Compression;
use super::edits::{Edits, Reshape};
use super::header::Header;
use super::layout::LevelMode;
use super::write::sample_type_of;
use super::{description, tags};
use crate::base::Size;
use crate::colour::{ColourModel, ColourTag, Encoding, InputSpace, Primaries};
use crate::error::Result;
use crate::formats::contents::SampleType;
use crate::formats::layers::{ALPHA_SLOT, Group, Model, split};
use crate::formats::options::{ExrCompression, WriteOptions};
use crate::image::Content;
use glam::IVec2;

/// Attributes that describe deep samples.
const DEEP_ATTRIBUTES: [&str; 3] = ["version", "maxSamplesPerPixel", "deepImageState"];
/// A thumbnail, which would no longer show the picture once that changes.
const PREVIEW: &str = "preview";
const RGB_NAMES: [&str; 4] = ["R", "G", "B", "A"];

/// One channel of a copy.
pub(super) struct ChannelPlan {
    /// Its position in the source's part.
    pub source: usize,
    pub written: Channel,
    /// The alpha of a colour layer counts as colour.
    pub content: Content,
    /// Whether it is an amount of light, which exposure multiplies.
    pub is_light: bool,
}

/// A colour layer of a copy.
pub(super) struct ColourLayer {
    /// The source's channels for R, G, B and alpha.
    pub slots: [Option<usize>; 4],
    /// Whether Y, RY and BY become R, G and B.
    pub becomes_rgb: bool,
}

/// One part of a copy.
pub(super) struct PartPlan {
    /// Its position in the source.
    pub source: usize,
    pub header: Header,
    /// In the order of the header's.
    pub channels: Vec<ChannelPlan>,
    pub colour_layers: Vec<ColourLayer>,
    /// What the source's colour is in.
    pub colour: ColourTag,
    /// Whether the curve of `colour` is applied, and any matrix after it.
    pub is_linearised: bool,
    /// What the colour layers are brought to.
    pub primaries: Option<Primaries>,
}

/// The parts of the copy of a file with these headers.
pub(super) fn parts(
    headers: &[Header],
    edits: &Edits<'_>,
    options: &WriteOptions,
) -> Result<Vec<PartPlan>> {
    let planner = Planner {
        headers,
        edits,
        options,
    };
    if edits.layer.is_some() {
        let (groups, chosen) = catalogue::choose(headers, edits.layer)?;
        return Ok(vec![
            planner.layer_alone(&with_fourth_component(&groups, chosen))?,
        ]);
    }
    let groups = catalogue::groups(headers);
    let by_part = groups.chunk_by(|a, b| a.part == b.part);
    by_part.map(|groups| planner.part(groups)).collect()
}

/// A layer, followed by the `W` beside it if it is a vector. That is shown as a layer of its own.
fn with_fourth_component(groups: &[Group], chosen: usize) -> Vec<Group> {
    let layer = &groups[chosen];
    let mut wanted = vec![layer.clone()];
    if let [x, _, _] = layer.layer.channels.as_slice()
        && layer.content != Content::Colour
    {
        let w = sibling_name(x, "W");
        let is_w = |group: &&Group| {
            group.part == layer.part
                && matches!(group.layer.channels.as_slice(), [only] if only.as_bytes() == w)
        };
        wanted.extend(groups.iter().find(is_w).cloned());
    }
    wanted
}

struct Planner<'a> {
    headers: &'a [Header],
    edits: &'a Edits<'a>,
    options: &'a WriteOptions,
}

impl Planner<'_> {
    /// What a part's colour is in: the user's choice, or else what the file says.
    fn colour(&self, part: usize) -> ColourTag {
        let stated = tags::colour(self.headers, part, &mut Vec::new());
        // Beside parts of colour, a choice for the whole file is not meant for a part of data.
        let has_colour = |header: &Header| !tags::says_data(&header.attributes);
        let stays_data = matches!(stated, ColourTag::Data(_))
            && self.edits.layer.is_none()
            && self.headers.iter().any(has_colour);
        match self.edits.input_space {
            Some(space) if !stays_data => ColourTag::chosen(space, true),
            _ => stated,
        }
    }

    /// A part with these layers, which are all of one part of the source.
    fn part(&self, groups: &[Group]) -> Result<PartPlan> {
        let source = groups[0].part;
        let colour = self.colour(source);
        let decoding = colour.decoding(ColourModel::Rgb, true, &mut Vec::new());
        let needs_linear = self.edits.input_space.is_some()
            || self.edits.gain.is_some()
            || self.edits.primaries.is_some()
            || self.edits.reshape.is_some_and(Reshape::mixes_pixels);
        let primaries = self.edits.primaries;
        let has_matrix = primaries.is_some_and(|new| decoding.space.matrix_to(new).is_some());
        let mut plan = PartPlan {
            source,
            header: self.headers[source].clone(),
            channels: Vec::new(),
            colour_layers: Vec::new(),
            is_linearised: has_matrix || (needs_linear && !decoding.is_identity()),
            primaries,
            colour,
        };
        for group in groups {
            self.add_layer(&mut plan, group);
        }
        plan.list_channels();
        self.retag(&mut plan);

        let header = &mut plan.header;
        let is_subsampled = header.channels.iter().any(Channel::is_subsampled);
        header.compression = Compression::Written(match self.options.compression {
            // The `exr` crate's PXR24 writer miscounts such channels.
            ExrCompression::Pxr24 if is_subsampled => ExrCompression::Zip,
            asked => asked,
        });
        if header.is_deep {
            header.is_deep = false;
            for name in DEEP_ATTRIBUTES {
                header.attributes.remove(name);
            }
        }
        if let Some(gain) = self.edits.gain
            && !plan.colour_layers.is_empty()
        {
            tags::record_exposure(&mut header.attributes, gain);
            header.attributes.remove(PREVIEW);
        }
        if let Some(reshape) = self.edits.reshape {
            reshape_header(header, reshape)?;
        }
        if let Some(scope) = self.edits.metadata {
            description::restrict(&mut header.attributes, scope);
        }
        description::set_credits(&mut header.attributes, self.edits.credits);
        Ok(plan)
    }

    fn add_layer(&self, plan: &mut PartPlan, group: &Group) {
        let source = &self.headers[plan.source];
        let mut content = group.content;
        if matches!(plan.colour, ColourTag::Data(_)) {
            content = content.max(Content::Data);
        }
        let has_every_pixel = plan.is_linearised || self.edits.reshape.is_some();
        let becomes_rgb =
            content == Content::Colour && has_every_pixel && can_be_rgb(group, source);
        for (slot, index) in group.slots_and_channels() {
            let mut written = source.channels[index].clone();
            let content = match written.sample_type {
                SampleType::Uint => Content::Ids,
                _ => content,
            };
            if let Some(depth) = self.options.depth
                && content == Content::Colour
            {
                written.sample_type = sample_type_of(depth);
            }
            if has_every_pixel {
                written.sampling = IVec2::ONE;
            }
            if becomes_rgb && slot != ALPHA_SLOT {
                written.name = sibling_name(&group.layer.channels[0], RGB_NAMES[slot]);
                written.is_perceptually_linear = false;
            }
            // RY and BY are ratios to luminance.
            let is_chroma = group.model == Model::LuminanceChroma && slot > 0 && !becomes_rgb;
            plan.channels.push(ChannelPlan {
                source: index,
                written,
                content,
                is_light: content.is_light() && slot != ALPHA_SLOT && !is_chroma,
            });
        }
        if content == Content::Colour {
            plan.colour_layers.push(ColourLayer {
                slots: group.slots,
                becomes_rgb,
            });
        }
    }

    /// Makes the attributes say what the copy's numbers mean.
    fn retag(&self, plan: &mut PartPlan) {
        let attributes = &mut plan.header.attributes;
        let of_input = |space: InputSpace| space.encoding(true).unwrap_or(Encoding::LINEAR_REC_709);
        let of_input = self
            .edits
            .input_space
            .map(|space| of_input(space).primaries);
        let Some(primaries) = self.edits.primaries.or(of_input) else {
            if plan.is_linearised || self.edits.layer.is_some() {
                tags::inherit_colour(attributes, &self.headers[0].attributes);
            }
            if plan.is_linearised {
                tags::remove_curve(attributes);
            }
            return;
        };
        // All parts must have the same chromaticities, even those of data.
        tags::set_primaries(attributes, primaries);
        if matches!(plan.colour, ColourTag::Data(_)) {
            tags::set_data(attributes);
        }
    }

    /// A file's only part, with one layer.
    ///
    /// Colour gets the plain names that every program looks for. Data keeps its own, which say
    /// what it is.
    fn layer_alone(&self, groups: &[Group]) -> Result<PartPlan> {
        let group = &groups[0];
        let mut plan = self.part(groups)?;
        if let Some(layer) = plan.colour_layers.first() {
            let names = match group.model {
                Model::Grey => ["Y", "Y", "Y", "A"],
                Model::LuminanceChroma if !layer.becomes_rgb => ["Y", "RY", "BY", "A"],
                _ => RGB_NAMES,
            };
            for (slot, source) in group.slots_and_channels() {
                for channel in &mut plan.channels {
                    if channel.source == source {
                        channel.written.name = names[slot].into();
                    }
                }
            }
            plan.list_channels();
        }

        let attributes = &mut plan.header.attributes;
        let views = attributes.texts(MULTI_VIEW);
        if let Some(first) = views.first() {
            let (_, innermost) = split(split(&group.layer.channels[0]).0);
            let view = views.iter().find(|view| *view == innermost);
            attributes.remove(MULTI_VIEW);
            attributes.set("view", "string", view.unwrap_or(first).as_str());
        }
        attributes.remove(PREVIEW);

        // Out of its context, a name may say something else.
        let alone = catalogue::groups(std::slice::from_ref(&plan.header));
        let looks_like_colour = alone.iter().any(|group| group.content == Content::Colour);
        match (group.content, looks_like_colour) {
            (Content::Colour, false) => plan.header.attributes.remove("name"),
            (Content::Data | Content::Ids, true) => tags::set_data(&mut plan.header.attributes),
            _ => {}
        }
        Ok(plan)
    }
}

impl PartPlan {
    /// Puts the channels in the file's order, and into the header.
    fn list_channels(&mut self) {
        self.channels
            .sort_by(|a, b| a.written.name.cmp(&b.written.name));
        let written = self.channels.iter().map(|channel| channel.written.clone());
        self.header.channels = written.collect();
    }
}

/// A channel's name with another end.
fn sibling_name(name: &str, suffix: &str) -> Vec<u8> {
    let (_, own_suffix) = split(name);
    let stem = &name[..name.len() - own_suffix.len()];
    format!("{stem}{suffix}").into()
}

/// Whether a layer has Y, RY and BY, and the names R, G and B are free beside them.
fn can_be_rgb(group: &Group, header: &Header) -> bool {
    let is_free = |suffix: &&str| {
        let name = sibling_name(&group.layer.channels[0], suffix);
        header.channels.iter().all(|channel| channel.name != name)
    };
    group.model == Model::LuminanceChroma
        && group.slots[..ALPHA_SLOT].iter().all(Option::is_some)
        && RGB_NAMES[..ALPHA_SLOT].iter().all(is_free)
}

fn reshape_header(header: &mut Header, reshape: &dyn Reshape) -> Result<()> {
    let windows = reshape.windows(header.windows())?;
    let size = Size::new(header.display_window.size.x, header.display_window.size.y)?;
    let mut outcome = Ok(());
    description::edit_embedded(&mut header.attributes, |description| {
        outcome = reshape.describe(description, size);
    });
    outcome?;
    header.display_window = windows.display;
    header.data_window = windows.data;
    if let Some(tiles) = &mut header.tiles {
        tiles.level_mode = LevelMode::One;
    }
    header.attributes.remove(PREVIEW);
    if reshape.cuts() {
        header.attributes.remove(tags::ENVIRONMENT_MAP);
    }
    Ok(())
}
