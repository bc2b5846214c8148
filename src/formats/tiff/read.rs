//! Reading one layer of a TIFF: finding its page, and what that says about its samples.

use super::channels::{Channels, Photometric, Selection, page_name};
use super::pages::Pages;
use super::rows::FloatRows;
use super::samples;
use super::storage::{Number, Storage};
use super::tag;
use crate::colour::{ColourModel, ColourTag, Encoding, Eotf, Origin, Primaries};
use crate::error::Result;
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::Decoded;
use crate::formats::exif;
use crate::formats::ifd::Directory;
use crate::formats::layers::find_layer;
use crate::formats::options::ReadOptions;
use crate::formats::rows::RowReader;
use crate::image::metadata::{Layer, RadianceVariables};
use crate::image::orientation::Orientation;
use crate::image::raster::{Raster, Samples, to_rgba};
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};

pub(super) fn read(mut file: ByteSource, options: &ReadOptions) -> Result<Decoded> {
    let input = &mut file;
    let mut metadata = FileMetadata::default();
    let pages = Pages::read(input, &mut metadata.warnings)?;
    let (page, selection_index) = choose_layer(input, &pages.directories, options, &mut metadata)?;
    let directory = &pages.directories[page];

    let channels = Channels::read(directory, input)?;
    let selection = channels.selections(page + 1).swap_remove(selection_index);
    let storage = Storage::read(directory, input, &channels)?;
    let colour = colour_tag(
        input,
        directory,
        &storage,
        &selection,
        &mut metadata.warnings,
    );
    if let Some(preview) = &pages.preview {
        exif::read_directory(input, preview, metadata.description_mut());
    }
    describe(input, directory, &mut metadata);
    let orientation = directory.integer(input, tag::ORIENTATION)?.unwrap_or(1);
    let orientation = Orientation::from_tag(orientation as u32);

    let is_plain = storage.number == Number::Float
        && matches!(selection.photometric, Photometric::Rgb | Photometric::Grey)
        && orientation == Orientation::default();
    if is_plain && let Some(spec) = linear_spec(&storage, &selection, &colour, &metadata) {
        let name = file.name.clone();
        let rows = FloatRows {
            input: file.into(),
            storage,
            wanted: selection.samples,
            pixel_format: spec.pixel_format,
        };
        return Ok(Decoded::Rows(RowReader::of_blocks(spec, name, rows)));
    }

    let mut raster = samples::read(input, directory, &storage, &selection)?;
    raster.colour = colour;
    raster.metadata = metadata;
    raster.make_upright(orientation)?;
    exif::note_camera(&mut raster);
    finish(raster, &storage, &selection)
}

/// Lists every page's layers in the metadata. Gives the index of the wanted one's page, and its
/// index among that page's selections.
fn choose_layer(
    input: &mut ByteSource,
    pages: &[Directory],
    options: &ReadOptions,
    metadata: &mut FileMetadata,
) -> Result<(usize, usize)> {
    let mut page_and_layer = Vec::new();
    for (page, directory) in pages.iter().enumerate() {
        let Ok(channels) = Channels::read(directory, input) else {
            // It is still listed, and choosing it gives the reason.
            metadata.layers.push(Layer {
                name: page_name(page + 1),
                channels: Vec::new(),
            });
            page_and_layer.push((page, 0));
            continue;
        };
        for (index, selection) in channels.selections(page + 1).into_iter().enumerate() {
            metadata.layers.push(selection.layer);
            page_and_layer.push((page, index));
        }
    }
    if let Some(wanted) = options.wanted_layer() {
        let names = metadata.layers.iter().map(|layer| layer.name.as_str());
        metadata.shown_layer = find_layer(names, wanted)?;
    }
    Ok(page_and_layer[metadata.shown_layer])
}

/// What the samples mean: by the page's profile, else by its chromaticities.
fn colour_tag(
    input: &mut ByteSource,
    directory: &Directory,
    storage: &Storage,
    selection: &Selection,
    warnings: &mut Vec<String>,
) -> ColourTag {
    if selection.is_data {
        return ColourTag::Data(Origin::Tag("ExtraSamples"));
    }
    if selection.photometric.is_logarithmic() {
        return ColourTag::None;
    }
    match directory.bytes(input, tag::ICC_PROFILE) {
        Ok(profile) if profile.is_empty() => {}
        Ok(profile) => return ColourTag::Icc(profile),
        Err(error) => warnings.push(format!("the ICC profile is not used ({error})")),
    }
    if directory.has(tag::TRANSFER_FUNCTION) {
        warnings.push("the TransferFunction tag is not used".to_owned());
    }
    let eotf = match storage.number {
        Number::Float => Eotf::Linear,
        Number::Unsigned | Number::Signed => Eotf::Srgb,
    };
    if selection.photometric.model() == ColourModel::Rgb
        && let Some(primaries) = stated_primaries(input, directory)
    {
        let origin = Origin::Tag("PrimaryChromaticities");
        return ColourTag::Stated(Encoding::new(primaries, eotf), origin);
    }
    match storage.number {
        // These reach the raster as floats, which would be taken as linear.
        Number::Signed => ColourTag::Stated(Encoding::SRGB, Origin::Assumed),
        Number::Unsigned | Number::Float => ColourTag::None,
    }
}

fn stated_primaries(input: &mut ByteSource, directory: &Directory) -> Option<Primaries> {
    let [red_x, red_y, green_x, green_y, blue_x, blue_y] =
        directory.rationals(input, tag::PRIMARY_CHROMATICITIES)?;
    let white = directory.rationals(input, tag::WHITE_POINT)?;
    Some(Primaries([[red_x, red_y], [green_x, green_y], [blue_x, blue_y], white]).snapped())
}

/// Adds what a page says of its picture, its pixels' shape and their scale.
fn describe(input: &mut ByteSource, directory: &Directory, metadata: &mut FileMetadata) {
    exif::read_directory(input, directory, metadata.description_mut());
    if let Some([across]) = directory.rationals(input, tag::X_RESOLUTION)
        && let Some([down]) = directory.rationals(input, tag::Y_RESOLUTION)
    {
        metadata.set_pixel_aspect(down / across);
    }
    // This is where Radiance's own converter puts EXPOSURE.
    if let Some(factor) = directory.value(input, tag::STO_NITS)
        && let [nits @ 1e-30..=1e30] = factor.numbers()[..]
    {
        metadata.radiance = Some(RadianceVariables::of_scale(nits));
    }
}

/// The picture that a page's floats are as they stand; `None` if they still need a curve.
///
/// Half floats stay that size.
fn linear_spec(
    storage: &Storage,
    selection: &Selection,
    colour: &ColourTag,
    metadata: &FileMetadata,
) -> Option<ImageSpec> {
    let model = selection.photometric.model();
    let mut metadata = metadata.clone();
    let decoding = colour.decoding(model, true, &mut metadata.warnings);
    let is_half = storage.number == Number::Float && storage.bits == 16;
    (decoding.is_identity() && !decoding.mixes_channels(model)).then_some(ImageSpec {
        size: storage.size,
        pixel_format: if is_half {
            PixelFormat::Half
        } else {
            PixelFormat::Float
        },
        alpha: selection.alpha,
        colour: decoding.space,
        metadata,
    })
}

/// Floats that are linear already become a picture at once.
fn finish(raster: Raster, storage: &Storage, selection: &Selection) -> Result<Decoded> {
    let Samples::F32(samples) = &raster.samples else {
        return Ok(Decoded::Raster(raster));
    };
    let Some(mut spec) = linear_spec(storage, selection, &raster.colour, &raster.metadata) else {
        return Ok(Decoded::Raster(raster));
    };
    spec.size = raster.size;
    let pixel = |x, y| {
        let first = raster.size.index(x, y) * raster.channels;
        to_rgba(&samples[first..][..raster.channels], 1.0).into()
    };
    Image::generate(spec, pixel).map(Decoded::Linear)
}
