//! What a file says about its picture.

use crate::base::text::listed;
use crate::base::{Rect, Size, choices};
use crate::description::Description;
use std::sync::Arc;

choices! {
    /// What the fourth value of a pixel means.
    pub enum Alpha {
        None "none" "The picture is opaque.",
        Straight "straight" "Colour is independent of alpha, as in PNG.",
        Premultiplied "premultiplied" "Colour is the light that the pixel adds, as in OpenEXR.",
    }
}

choices! {
    /// Bits in a sample of a file.
    pub enum Depth {
        Eight "8" "8-bit integer",
        Sixteen "16" "16-bit integer; half float in OpenEXR",
        ThirtyTwo "32" "32-bit float",
    }
}

/// Channels of a file that are shown together.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layer {
    pub name: String,
    pub channels: Vec<String>,
}

/// OpenEXR's `envmap` attribute. Such maps have their outer samples on the edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EnvironmentTag {
    LatLong,
    Cube,
}

/// The faces +X, -X, +Y, -Y, +Z and -Z of an OpenGL, Vulkan or Direct3D cube map.
pub(crate) const FACE_NAMES: [&str; 6] = ["right", "left", "up", "down", "front", "back"];

/// How much of a texture's cube map a picture is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "textures"), allow(dead_code))]
pub(crate) enum CubePart {
    /// One face. `ReadOptions::joins_faces` gives all six.
    Face,
    /// The six faces from top to bottom, in the order of [`FACE_NAMES`].
    Strip,
}

/// The variables of a Radiance header. They describe the pixels and never change them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct RadianceVariables {
    /// The file held XYZE, whose unit is the cd/m² rather than RGBE's W/sr/m².
    pub is_photometric: bool,
    pub exposure: Option<f64>,
    pub colour_correction: Option<[f64; 3]>,
    pub pixel_aspect: Option<f64>,
    pub primaries: Option<String>,
    pub view: Option<String>,
}

impl RadianceVariables {
    /// Radiance's lumens for a watt of white light.
    const EFFICACY: f64 = 179.0;

    /// The cd/m² of a luminance of 1 in either unit, before any EXPOSURE.
    fn unit_nits(is_photometric: bool) -> f64 {
        if is_photometric { 1.0 } else { Self::EFFICACY }
    }

    /// The cd/m² of a stored luminance of 1.
    pub fn nits_per_unit(&self) -> f64 {
        Self::unit_nits(self.is_photometric) / self.exposure.unwrap_or(1.0)
    }

    /// For RGBE in which a luminance of 1 is so many cd/m².
    pub fn of_scale(nits_per_unit: f64) -> Self {
        // The quotient may be a last bit away from the EXPOSURE that the scale came from.
        let exposure = format!("{:.12e}", Self::EFFICACY / nits_per_unit).parse();
        Self {
            exposure: exposure.ok().filter(|&factor| factor != 1.0),
            ..Self::default()
        }
    }

    /// For the same stored values in a file of either unit.
    ///
    /// EXPOSURE takes up the difference, as in `ra_xyze`.
    pub fn in_unit(&self, is_photometric: bool) -> Self {
        let mut variables = self.clone();
        if is_photometric != self.is_photometric {
            variables.is_photometric = is_photometric;
            variables.exposure = Some(Self::unit_nits(is_photometric) / self.nits_per_unit());
        }
        variables
    }

    /// The variables as a header spells them.
    pub fn entries(&self) -> Vec<(&'static str, String)> {
        let mut entries = Vec::new();
        if let Some(exposure) = self.exposure {
            entries.push(("EXPOSURE", exposure.to_string()));
        }
        if let Some([r, g, b]) = self.colour_correction {
            entries.push(("COLORCORR", format!("{r} {g} {b}")));
        }
        if let Some(primaries) = &self.primaries {
            entries.push(("PRIMARIES", primaries.clone()));
        }
        if let Some(aspect) = self.pixel_aspect {
            entries.push(("PIXASPECT", aspect.to_string()));
        }
        if let Some(view) = &self.view {
            entries.push(("VIEW", view.clone()));
        }
        entries
    }
}

/// OpenEXR's two windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Windows {
    /// The part that is meant to be seen.
    pub display: Rect,
    /// The part that has pixels. What it has beyond the display window is overscan.
    pub data: Rect,
}

impl Windows {
    /// For a picture with no overscan. `None` if it has pixels everywhere.
    pub fn within(size: Size, data: Rect) -> Option<Self> {
        let display = Rect::from(size);
        (data != display).then_some(Self { display, data })
    }
}

/// What a file says about its picture, apart from its size and colour.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileMetadata {
    /// The format's name, as `--format` spells it. Empty for a picture that came from no file.
    pub format: String,
    /// Set where the file held display-encoded integers.
    pub display_depth: Option<Depth>,
    pub layers: Vec<Layer>,
    /// Which of `layers` the pixels are.
    pub shown_layer: usize,
    /// The layer was asked for by name, so the others are not missed.
    pub is_layer_chosen: bool,
    /// The pixels are IDs, which mean nothing once they are averaged.
    pub holds_ids: bool,
    /// The file has the pixels as whole numbers, though they are held as floats.
    pub holds_integers: bool,
    pub radiance: Option<RadianceVariables>,
    /// The cd/m² of a 1, as OpenEXR's `whiteLuminance` or JPEG XL's intensity target gives it.
    pub white_nits: Option<f64>,
    pub environment: Option<EnvironmentTag>,
    pub cube_part: Option<CubePart>,
    /// A pixel's width over its height, unless it is square.
    pub pixel_aspect: Option<f64>,
    /// Set where the two windows differ, in the pixels of the picture as it was read.
    pub windows: Option<Windows>,
    /// What the file says that was not honoured, one line each.
    pub warnings: Vec<String>,
    /// The layer has deep samples in the file, and the pixels are flattened from them.
    pub is_deep: bool,
    /// The layer has smaller levels in the file, which are not listed as layers.
    pub has_mips: bool,
    /// So many of a texture's `layers` are in each of its mips. It is 0 for other files, and for a
    /// volume, whose mips are not those of one slice.
    pub layers_in_mip: usize,
    /// What a conversion passes on. It is shared, since it may be large.
    pub description: Arc<Description>,
    /// What else there is to show, as the file's own text. It is not yet safe to print.
    pub attributes: Vec<(String, String)>,
}

impl FileMetadata {
    /// For a format with one layer, whose channels are named by the letters of `channels`.
    pub fn with_channels(channels: &str) -> Self {
        let name = channels.strip_suffix('A').unwrap_or(channels).to_owned();
        Self {
            layers: vec![Layer {
                name,
                channels: channels.chars().map(String::from).collect(),
            }],
            ..Self::default()
        }
    }

    /// For grey, grey with alpha, RGB or RGBA.
    pub fn with_channel_count(count: usize) -> Self {
        Self::with_channels(["Y", "YA", "RGB", "RGBA"][count.clamp(1, 4) - 1])
    }

    /// Whether the pixels are, or take in, one of `layers`. A cube's faces are listed together.
    pub fn shows_layer(&self, index: usize) -> bool {
        match self.cube_part {
            Some(CubePart::Strip) => {
                index / FACE_NAMES.len() == self.shown_layer / FACE_NAMES.len()
            }
            Some(CubePart::Face) | None => index == self.shown_layer,
        }
    }

    /// The channels of the layer that the pixels are.
    pub fn shown_channels(&self) -> &[String] {
        self.layers
            .get(self.shown_layer)
            .map_or(&[], |layer| &layer.channels)
    }

    /// Records a pixel's width over its height. One that is square or makes no sense is not kept.
    pub fn set_pixel_aspect(&mut self, aspect: f64) {
        // Resolutions are rounded to whole dots, so square pixels may be a little off.
        let is_square = (aspect - 1.0).abs() < 0.002;
        self.pixel_aspect = ((0.01..=100.0).contains(&aspect) && !is_square).then_some(aspect);
    }

    /// Adds an attribute.
    pub fn add(&mut self, name: impl Into<String>, value: impl ToString) {
        self.attributes.push((name.into(), value.to_string()));
    }

    /// Adds a keyword and its text, which is shown and passed on.
    pub fn add_text(&mut self, keyword: &str, text: &str) {
        if !text.is_empty() {
            self.add(keyword, text);
            let texts = &mut self.description_mut().texts;
            texts.push((keyword.to_owned(), text.replace('\0', " ")));
        }
    }

    /// The description, to be changed.
    pub fn description_mut(&mut self) -> &mut Description {
        Arc::make_mut(&mut self.description)
    }

    /// The cd/m² of a luminance of 1, if the file says.
    pub fn nits_per_unit(&self) -> Option<f64> {
        let of_radiance = self.radiance.as_ref().map(RadianceVariables::nits_per_unit);
        self.white_nits.or(of_radiance)
    }

    /// The same, unless it is only what any Radiance file has, calibrated or not.
    pub fn chosen_nits_per_unit(&self) -> Option<f64> {
        let plain = RadianceVariables::default().nits_per_unit();
        let of_radiance = self.nits_per_unit().filter(|&nits| nits != plain);
        self.white_nits.or(of_radiance)
    }

    /// Records that the pixels were multiplied, so that their luminance stays known.
    pub fn record_gain(&mut self, factor: f64) {
        if let Some(variables) = &mut self.radiance {
            variables.exposure = Some(variables.exposure.unwrap_or(1.0) * factor);
        }
        self.white_nits = self.white_nits.map(|nits| nits / factor);
    }

    /// Every name and value, for showing.
    pub fn entries(&self) -> impl Iterator<Item = (String, String)> {
        let variables = self.radiance.iter().flat_map(RadianceVariables::entries);
        let mut described = self.description.entries();
        described.retain(|entry| !self.attributes.contains(entry));
        let unread = self.description.unread.iter();
        let unlisted: Vec<_> = unread
            .filter(|name| self.attribute(name).is_none())
            .collect();
        if !unlisted.is_empty() {
            described.push(("not read".to_owned(), listed(unlisted, "and")));
        }
        variables
            .map(|(name, value)| (name.to_owned(), value))
            .chain(self.attributes.iter().cloned())
            .chain(described)
    }

    /// The first attribute of this name.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.as_str())
    }
}
