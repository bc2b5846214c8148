//! What a plan goes by: the request, and the header of a layer.

use crate::convert::backend::Backend;
use crate::convert::conversion::Conversion;
use crate::formats::{Format, ReadOptions, RowAccess, Source, Target};
use crate::image::ImageSpec;
use crate::look::data::DataView;

/// What is known of a layer before its pixels are looked at.
#[derive(Clone, Copy)]
pub(in crate::convert) struct Header<'a> {
    pub spec: &'a ImageSpec,
    pub has_gain_map: bool,
    /// It is a texture, and its smaller mips come along.
    pub keeps_mips: bool,
    /// `None` if the picture is in memory already.
    pub rows: Option<RowAccess>,
}

impl<'a> From<Source<'a>> for Header<'a> {
    fn from(source: Source<'a>) -> Self {
        let (has_gain_map, rows) = match source {
            Source::Whole(image) => (image.sdr_rendition.is_some(), None),
            Source::Streamed(reader) => (false, Some(reader.access())),
        };
        Self {
            spec: source.spec(),
            has_gain_map,
            keeps_mips: false,
            rows,
        }
    }
}

/// What is asked for, with the file and the backend settled.
#[derive(Clone, Copy)]
pub(in crate::convert) struct Request<'a> {
    pub conversion: &'a Conversion,
    pub target: Target<'a>,
    /// The picture is cut into six faces, each for a file of its own.
    pub has_faces: bool,
    /// Never [`Backend::Auto`].
    pub backend: Backend,
}

impl Request<'_> {
    /// Whether more than one layer of a file of this format is written.
    ///
    /// That is all of OpenEXR, or a texture's mips.
    pub fn needs_document(&self, format: Format, options: &ReadOptions) -> bool {
        match (format, self.target.format) {
            _ if self.has_faces => false,
            (Format::Exr, Format::Exr) => true,
            (from, to) => from.is_texture() && to.is_texture() && self.takes_all_of(options),
        }
    }

    /// Whether no part of the file is picked, cropped or resized.
    fn takes_all_of(&self, options: &ReadOptions) -> bool {
        options.wanted_layer().is_none() && self.conversion.geometry().is_identity()
    }

    /// The user's choices for reading, with what this request needs besides.
    pub fn read_options(&self, mut options: ReadOptions) -> ReadOptions {
        let view = self.conversion.data_view;
        // Large IDs are exact only there.
        options.keeps_stored = matches!(view, Some(DataView::Auto | DataView::Ids));
        options.keeps_ids = self.conversion.view() == Some(DataView::Auto)
            && !self.conversion.is_linear(&self.target);
        // A cube map stays one.
        options.joins_faces =
            (self.has_faces || self.target.format.is_texture()) && self.takes_all_of(&options);
        options
    }
}
