//! What the name of a layer or channel says about its content, as renderers use such names.

use crate::image::Content;

const ID_WORDS: &str = "id index indices";
const DATA_WORDS: &str = "alpha backward coverage depth disparity distance flow forward mask \
    matte mist motion motionvector mv normal nrm pos position pref st tangent uv uvw vector \
    velocity velocities";
/// These say little by themselves, so they count only as a name's first word: `N_world`.
const DATA_LETTERS: &str = "n nc ng nn ns nw nworld p pc po pw pworld pz z";
/// What is written in front of a data word without a space: `worldnormal`, `objectid`.
const QUALIFIERS: &str = "asset cam camera geo geometric instance mat material mesh obj object \
    particle prim ref scene screen shading view world z";
/// These mark a picture whatever else the name says: `motion_blur`, `depth_of_field`.
const PICTURE_WORDS: &str = "beauty blur combined field painting";
/// The names of a colour's channel when it stands alone.
const COLOUR_CHANNELS: &str = "b blue g gray green grey l luma luminance r red y";
const VIEWS: &str = "center centre left right";

const BEAUTY_NAMES: &str = "beauty ci color colour combined finalimage image rgb rgba";
const AUXILIARY_NAMES: &str = "albedo depth n normal normals p position z";

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ')
        .any(|known| known.eq_ignore_ascii_case(word))
}

/// A name's words in lower case. They end at anything but a letter, and before a new capital.
fn words(name: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut previous = ' ';
    for letter in name.chars() {
        let is_new_capital = letter.is_uppercase() && previous.is_lowercase();
        if letter.is_alphabetic() {
            match words.last_mut() {
                Some(word) if previous.is_alphabetic() && !is_new_capital => word.push(letter),
                _ => words.push(letter.into()),
            }
        }
        previous = letter;
    }
    words.iter().map(|word| word.to_lowercase()).collect()
}

/// Whether a word is in a list, perhaps in the plural or after a qualifier.
fn is_form_of(word: &str, list: &str) -> bool {
    let unqualified = QUALIFIERS
        .split(' ')
        .filter_map(|qualifier| word.strip_prefix(qualifier));
    unqualified.chain([word]).any(|stem| {
        let singular = stem.strip_suffix('s').unwrap_or(stem);
        is_among(stem, list) || is_among(singular, list)
    })
}

/// What a layer holds, going by its name.
///
/// Only the last of the dotted pieces counts, apart from a view. Those before it name a scene or a
/// render layer, which may be called anything.
pub(crate) fn content_of_layer(name: &str) -> Content {
    let mut pieces = name.rsplit('.');
    let Some(piece) = pieces.find(|piece| !is_among(piece, VIEWS)) else {
        return Content::Colour;
    };
    let words = words(piece);
    let has = |list| words.iter().any(|word| is_form_of(word, list));
    let starts_with_letter = words
        .first()
        .is_some_and(|word| is_among(word, DATA_LETTERS));
    if has(PICTURE_WORDS) {
        Content::Colour
    } else if has(ID_WORDS) || piece.to_ascii_lowercase().contains("crypto") {
        Content::Ids
    } else if has(DATA_WORDS) || starts_with_letter {
        Content::Data
    } else {
        Content::Colour
    }
}

/// What a channel holds that belongs to no colour or vector, going by the end of its name.
pub(crate) fn content_of_channel(suffix: &str) -> Content {
    if is_among(suffix, COLOUR_CHANNELS) {
        Content::Colour
    } else {
        content_of_layer(suffix).max(Content::Data)
    }
}

fn has_piece(name: &str, list: &str) -> bool {
    name.split(['.', '_']).any(|piece| is_among(piece, list))
}

/// Whether the name is one that renderers give to the finished picture.
pub(crate) fn is_beauty(name: &str) -> bool {
    has_piece(name, BEAUTY_NAMES)
}

/// Whether a layer of this name should be shown only where there is no other.
pub(crate) fn is_auxiliary(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    lower.contains("crypto") || lower.contains("mask") || has_piece(name, AUXILIARY_NAMES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renderers_names_are_told_apart() {
        let cases = [
            (
                Content::Colour,
                ",RGB,diffuse,albedo,Mask_Layer.Combined,depth_test.Diffuse Color,composition,\
                 motion_blur,DepthOfField,light_n,rgba.left,normalized,liquid,specular_indirect",
            ),
            (
                Content::Data,
                "normal,Normals,N,N_world,P,Pref,WorldNormal,worldposition,zdepth,normal.left,\
                 ViewLayer.Denoising Normal,motionvector,ViewLayer.Vector,ActorMask,depth_left,uv",
            ),
            (
                Content::Ids,
                "id,objectid,ObjectID,material_id,ViewLayer.IndexOB,uCryptoAsset00,crypto_object01",
            ),
        ];
        let mut wrong = Vec::new();
        for (expected, names) in cases {
            for name in names.split(',') {
                if content_of_layer(name) != expected {
                    wrong.push((name, content_of_layer(name)));
                }
            }
        }
        assert_eq!(wrong, []);
    }
}
