//! Showing numbers that are no light: depth, vectors and IDs.
//!
//! They become an ordinary SDR picture, which then goes through a look like any other.

mod ids;
mod range;

pub use range::DataRange;

use crate::base::choices;
use crate::colour::{ColourSpace, ImageState, srgb_to_linear};
use crate::error::Result;
use crate::image::{Alpha, Image, ImageSpec, PixelFormat};
use glam::Vec4;
use ids::IdLayout;
use range::Extent;

choices! {
    /// How a layer's numbers become colours.
    #[derive(Default)]
    pub enum DataView {
        #[default] Auto "auto" "What suits a data layer; colour stays colour",
        Range "range" "From black to white over the finite values, without a far background",
        Signed "signed" "Zero is middle grey",
        Ids "ids" "Each ID has a colour of its own",
        Off "off" "As if the numbers were light",
    }
}

/// What someone chose about showing data.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DataLook {
    pub view: DataView,
    /// `None` measures the picture.
    pub range: Option<DataRange>,
}

/// A [`DataLook`] with nothing left to measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DataMapping {
    Range(DataRange),
    Ids,
}

impl From<DataMapping> for DataLook {
    fn from(mapping: DataMapping) -> Self {
        match mapping {
            DataMapping::Range(range) => Self {
                view: DataView::Range,
                range: Some(range),
            },
            DataMapping::Ids => Self {
                view: DataView::Ids,
                range: None,
            },
        }
    }
}

impl DataLook {
    /// Whether it changes a picture of this kind.
    pub fn applies_to(self, spec: &ImageSpec) -> bool {
        match self.view {
            DataView::Off => false,
            DataView::Auto => spec.colour.is_data,
            DataView::Range | DataView::Signed | DataView::Ids => true,
        }
    }

    /// Measures what was left open. The look must [apply](Self::applies_to) to the picture.
    pub fn mapping_for(self, image: &Image) -> DataMapping {
        let is_auto = self.view == DataView::Auto && self.range.is_none();
        if self.view == DataView::Ids || (is_auto && ids::are_in(&image.spec.metadata)) {
            return DataMapping::Ids;
        }
        DataMapping::Range(self.range.unwrap_or_else(|| {
            let extent = Extent::of(image);
            match self.view {
                DataView::Range => extent.spanned(),
                DataView::Signed => extent.signed(),
                _ => extent.suited_to(&image.spec),
            }
        }))
    }
}

impl DataMapping {
    /// The picture that shows the data.
    pub fn picture(self, image: &Image) -> Result<Image> {
        let mut spec = image.spec.clone();
        spec.pixel_format = PixelFormat::Float;
        // A fourth channel of data is no coverage.
        spec.alpha = Alpha::None;
        spec.colour = ColourSpace::default();
        spec.colour.state = ImageState::Sdr;
        spec.metadata.holds_ids = false;
        Image::generate(spec, self.pixels_of(image))
    }

    /// A function from a column and a row to that pixel of [`Self::picture`].
    pub fn pixels_of(self, image: &Image) -> impl Fn(u32, u32) -> Vec4 + Sync {
        let layout = IdLayout::of(&image.spec.metadata);
        move |x, y| {
            let encoded = match self {
                Self::Range(range) => image.at(x, y).truncate().map(|value| range.fraction(value)),
                Self::Ids => layout.colour_at(image, x, y),
            };
            // The sRGB transfer undoes this, so that codes are in proportion to the data.
            let light = |code: f32| srgb_to_linear(code.into()) as f32;
            if encoded.x == encoded.y && encoded.x == encoded.z {
                Vec4::splat(light(encoded.x)).with_w(1.0)
            } else {
                encoded.map(light).extend(1.0)
            }
        }
    }
}
