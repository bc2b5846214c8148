//! Reading one layer of a TIFF: finding its page, and what that says about its samples.

use super::channels::{Channels, Photometric, Selection, camera_raw, page_name};
use super::directory::{Chain, Directory};
use super::rows::FloatRows;
use super::samples;
use super::storage::{Number, Storage};
use super::tag::{self, subfile};
use crate::colour::{ColourModel, ColourTag, Encoding, Eotf, Origin, Primaries};
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::Decoded;
use crate::formats::exif;
use crate::formats::layers::find_layer;
use crate::formats::options::ReadOptions;
use crate::formats::rows::RowReader;
use crate::image::metadata::Layer;
use crate::image::orientation::Orientation;
use crate::image::raster::{Raster, Samples, to_rgba};
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};

/// The tags of text that are shown, and their names.
const TEXT_TAGS: [(u16, &str); 5] = [
    (tag::SOFTWARE, "Software"),
    (tag::IMAGE_DESCRIPTION, "ImageDescription"),
    (tag::ARTIST, "Artist"),
    (tag::COPYRIGHT, "Copyright"),
    (tag::DATE_TIME, "DateTime"),
];

/// A larger file is searched for a camera's settings only if it has an EXIF directory.
const LONGEST_SEARCH_FOR_EXIF: u64 = 256 << 20;

pub(super) fn read(mut file: ByteSource, options: &ReadOptions) -> Result<Decoded> {
    let input = &mut file;
    let mut metadata = FileMetadata::default();
    let pages = read_pages(input, &mut metadata.warnings)?;
    let (page, selection_index) = choose_layer(input, &pages, options, &mut metadata)?;
    let directory = &pages[page];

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
    if page == 0 && !raster.is_float() {
        add_camera_settings(input, directory, &mut raster)?;
    }
    finish(raster, &storage, &selection)
}

/// The first directory, and each later one that is a picture in its own right.
fn read_pages(input: &mut ByteSource, warnings: &mut Vec<String>) -> Result<Vec<Directory>> {
    let mut chain = Chain::start(input)?;
    let Some(first) = chain.next(input)? else {
        return Err(Error::invalid("the TIFF has no directory"));
    };
    // Raw files lead with a preview, and keep the sensor's data in a subdirectory.
    let is_preview =
        first.integer(input, tag::NEW_SUBFILE_TYPE)? == Some(subfile::REDUCED_RESOLUTION);
    if first.has(tag::DNG_VERSION) || (is_preview && first.has(tag::SUB_IFDS)) {
        return Err(camera_raw());
    }
    // A texture's other directories are its mips.
    let is_texture = first.has(tag::PIXAR_TEXTURE_FORMAT);
    let mut pages = vec![first];
    if !is_texture && let Err(error) = add_later_pages(input, &mut chain, &mut pages) {
        let count = pages.len();
        warnings.push(format!(
            "whatever follows page {count} is not read ({error})"
        ));
    }
    Ok(pages)
}

fn add_later_pages(
    input: &mut ByteSource,
    chain: &mut Chain,
    pages: &mut Vec<Directory>,
) -> Result<()> {
    while let Some(directory) = chain.next(input)? {
        let kind = directory
            .integer(input, tag::NEW_SUBFILE_TYPE)?
            .unwrap_or(0);
        let is_picture = kind & (subfile::REDUCED_RESOLUTION | subfile::MASK) == 0;
        if is_picture && directory.has(tag::IMAGE_WIDTH) {
            pages.push(directory);
        }
    }
    Ok(())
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

/// Adds the page's text and the shape of its pixels. A damaged tag is ignored.
fn describe(input: &mut ByteSource, directory: &Directory, metadata: &mut FileMetadata) {
    for (tag, name) in TEXT_TAGS {
        if directory.has(tag)
            && let Ok(bytes) = directory.bytes(input, tag)
        {
            let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
            metadata.add(name, String::from_utf8_lossy(text));
        }
    }
    if let Some([across]) = directory.rationals(input, tag::X_RESOLUTION)
        && let Some([down]) = directory.rationals(input, tag::Y_RESOLUTION)
    {
        metadata.set_pixel_aspect(down / across);
    }
}

fn add_camera_settings(
    input: &mut ByteSource,
    first: &Directory,
    raster: &mut Raster,
) -> Result<()> {
    if first.has(tag::EXIF_IFD) || input.length < LONGEST_SEARCH_FOR_EXIF {
        // EXIF offsets point anywhere in the file, so its reader needs all of it.
        let file = input.read_range(0, input.length)?;
        if let Some(exif) = exif::parse(file) {
            exif::describe(&exif, raster);
        }
    }
    Ok(())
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
