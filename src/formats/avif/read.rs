//! Reading an AVIF file: its picture, with the alpha, gain map and description that belong to it.

use super::container::{Container, Item};
use super::framing::{Framing, Region};
use super::mosaic::Grid;
use super::properties::{Auxiliary, Properties};
use super::sequence_header::{ColourCodes, UNSPECIFIED};
use super::ycbcr;
use crate::base::Size;
use crate::colour::gain_map::GainMapParameters;
use crate::colour::{Cicp, ColourTag};
use crate::description::Description;
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::Decoded;
use crate::formats::exif;
use crate::formats::isobmff::exif_payload;
use crate::formats::messages::{FIRST_FRAME_ONLY, unread_gain_map, unused_gain_map};
use crate::formats::options::ReadOptions;
use crate::image::Alpha;
use crate::image::orientation::Orientation;
use crate::image::raster::{GainMap, Raster};
use std::collections::HashMap;

pub(super) fn read(mut input: ByteSource, _: &ReadOptions) -> Result<Decoded> {
    let file = input.read_range(0, input.length)?;
    let container = Container::parse(&file)?;
    let (item, tone_map) = base_and_tone_map(&container)?;
    let (mut raster, view) = read_base(&container, item)?;

    if let Some(tone_map) = tone_map {
        match read_gain_map(&container, tone_map, &view) {
            Ok(gain_map) => raster.gain_map = Some(Box::new(gain_map)),
            Err(cause) => raster.metadata.warnings.push(unread_gain_map(cause)?),
        }
    } else if auxiliaries(&container, Auxiliary::AppleGainMap).contains_key(&item.id) {
        let cause = Error::unsupported("it is Apple's kind, which is read only in a JPEG");
        raster.metadata.warnings.push(unused_gain_map(&cause));
    }
    if container.is_animated {
        raster.metadata.warnings.push(FIRST_FRAME_ONLY.to_owned());
    }
    describe(&container, item, raster.metadata.description_mut());
    // The item has its own orientation, which overrides EXIF's.
    exif::note_camera(&mut raster);
    let orientation = view.orientation;
    if orientation != Orientation::default() {
        let description = raster.metadata.description_mut();
        description.turn(orientation.transposed);
    }
    Ok(Decoded::Raster(raster))
}

/// Takes in the items that describe a picture.
fn describe(container: &Container<'_>, picture: &Item<'_>, description: &mut Description) {
    let items = container.items();
    for item in items.filter(|item| item.refers_to(b"cdsc", picture.id)) {
        let data = container.data(item).unwrap_or_default();
        match &item.kind {
            b"Exif" => exif::read(exif_payload(&data).unwrap_or_default(), description),
            // XMP is the only type of content that is in use.
            b"mime" => description.add_xmp(&data),
            kind => description.add_unread(format!("a {} item", kind.escape_ascii())),
        }
    }
}

/// The picture, and the `tmap` item that joins it to a gain map. Either may be the primary item.
fn base_and_tone_map<'a>(
    container: &'a Container<'a>,
) -> Result<(&'a Item<'a>, Option<&'a Item<'a>>)> {
    let base_of = |item: &Item<'_>| match &item.kind {
        b"tmap" => item.targets(b"dimg").next(),
        _ => None,
    };
    let primary = container.primary()?;
    if let Some(base) = base_of(primary) {
        return Ok((container.item(base)?, Some(primary)));
    }
    let mut items = container.items();
    Ok((
        primary,
        items.find(|item| base_of(item) == Some(primary.id)),
    ))
}

/// The auxiliary pictures of one kind, by the ID of the item that each belongs to.
fn auxiliaries<'a>(container: &'a Container<'a>, kind: Auxiliary) -> HashMap<u32, &'a Item<'a>> {
    let mut owners = HashMap::new();
    for item in container.items() {
        if Auxiliary::of(item) == Some(kind) {
            owners.extend(item.targets(b"auxl").map(|owner| (owner, item)));
        }
    }
    owners
}

/// What is shown of the stored base picture.
struct View {
    stored_size: Size,
    region: Region,
    orientation: Orientation,
}

fn read_base<'a>(container: &'a Container<'a>, item: &'a Item<'a>) -> Result<(Raster, View)> {
    let grid = Grid::of(container, item)?;
    let properties = properties_of(item, &grid)?;
    let alpha_grid = alpha_grid(container, item, &grid)?;
    let colour = grid.decode(container)?;
    let alpha = match &alpha_grid {
        Some((grid, _)) => Some(grid.decode(container)?),
        None => None,
    };
    if alpha.as_ref().is_some_and(|it| it.size != colour.size) {
        return Err(Error::unsupported(
            "the alpha of this AVIF has another size than its colour",
        ));
    }

    let crop = properties.framing.region(colour.size);
    let view = View {
        stored_size: colour.size,
        region: crop.unwrap_or(Region::whole(colour.size)),
        orientation: properties.framing.orientation,
    };
    let codes = colour_codes(&properties, colour.format.codes);
    let mut raster = ycbcr::to_raster(&colour, alpha.as_ref(), codes, view.region)?;
    drop((colour, alpha));
    raster.colour = colour_tag(properties.profile, Some(codes));
    if let Some((_, alpha)) = alpha_grid {
        raster.alpha = alpha;
    }
    if crop.is_none() {
        let warning = "the crop does not lie within the picture, and is not applied";
        raster.metadata.warnings.push(warning.to_owned());
    }
    if let Some(aspect) = properties.pixel_aspect {
        raster.metadata.set_pixel_aspect(aspect);
    }
    if let Some([peak, mean]) = properties.light_levels
        && peak > 0
    {
        raster.metadata.add("MaxCLL", format!("{peak} cd/m²"));
        raster.metadata.add("MaxFALL", format!("{mean} cd/m²"));
    }
    raster.make_upright(view.orientation)?;
    Ok((raster, view))
}

/// An item's properties. Some writers give a grid's colour to its tiles alone.
fn properties_of<'a>(item: &Item<'a>, grid: &Grid<'a>) -> Result<Properties<'a>> {
    let mut properties = Properties::of(item)?;
    let of_tile = Properties::of(grid.tiles[0])?;
    properties.codes = properties.codes.or(of_tile.codes);
    properties.profile = properties.profile.or(of_tile.profile);
    Ok(properties)
}

/// A picture's alpha and what it means: one item for the whole, or one for each tile.
fn alpha_grid<'a>(
    container: &'a Container<'a>,
    item: &'a Item<'a>,
    grid: &Grid<'a>,
) -> Result<Option<(Grid<'a>, Alpha)>> {
    let meaning = |colour: &Item<'_>, alpha: &Item<'_>| {
        if colour.refers_to(b"prem", alpha.id) {
            Alpha::Premultiplied
        } else {
            Alpha::Straight
        }
    };
    let alphas = auxiliaries(container, Auxiliary::Alpha);
    if let Some(alpha) = alphas.get(&item.id) {
        return Ok(Some((Grid::of(container, alpha)?, meaning(item, alpha))));
    }
    let mut tiles = Vec::new();
    for tile in &grid.tiles {
        tiles.extend(alphas.get(&tile.id).copied());
    }
    if tiles.is_empty() {
        return Ok(None);
    }
    if tiles.len() != grid.tiles.len() {
        return Err(Error::invalid("damaged AVIF: only some tiles have alpha"));
    }
    let alpha = meaning(grid.tiles[0], tiles[0]);
    Ok(Some((grid.with_tiles(tiles), alpha)))
}

/// The container's codes override those of the AV1 stream.
fn colour_codes(properties: &Properties<'_>, of_stream: ColourCodes) -> ColourCodes {
    properties.codes.unwrap_or(of_stream).or(of_stream)
}

/// The tag for RGB in full range. A profile overrides the codes' primaries and transfer.
fn colour_tag(profile: Option<&[u8]>, codes: Option<ColourCodes>) -> ColourTag {
    match (profile, codes) {
        (Some(profile), _) => ColourTag::Icc(profile.to_vec()),
        (None, Some(codes)) if [codes.primaries, codes.transfer] != [UNSPECIFIED; 2] => {
            ColourTag::Cicp(Cicp {
                primaries: codes.primaries,
                transfer: codes.transfer,
                is_full_range: true,
            })
        }
        (None, _) => ColourTag::None,
    }
}

fn read_gain_map<'a>(
    container: &'a Container<'a>,
    tone_map: &'a Item<'a>,
    base: &View,
) -> Result<GainMap> {
    let parameters = match container.data(tone_map)?.split_first() {
        Some((0, metadata)) => GainMapParameters::from_iso_21496(metadata)?,
        Some((version, _)) => return Err(Error::unsupported(format!("it has version {version}"))),
        None => return Err(Error::invalid("it has no metadata")),
    };
    let Some(id) = tone_map.targets(b"dimg").nth(1) else {
        return Err(Error::invalid("it has no picture"));
    };
    let item = container.item(id)?;
    let grid = Grid::of(container, item)?;
    let properties = properties_of(item, &grid)?;
    let planes = grid.decode(container)?;

    // The map covers what the base does. Some writers repeat the base's framing on it, and some
    // leave that out.
    let region = base.region.rescaled(base.stored_size, planes.size)?;
    let orientation = if properties.framing == Framing::default() {
        base.orientation
    } else {
        properties.framing.orientation
    };
    let codes = colour_codes(&properties, planes.format.codes);
    let mut map = ycbcr::to_raster(&planes, None, codes, region)?;
    map.make_upright(orientation)?;
    let alternate = Properties::of(tone_map)?;
    Ok(GainMap {
        map,
        parameters,
        alternate: colour_tag(alternate.profile, alternate.codes),
    })
}
