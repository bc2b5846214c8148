//! Recognising a cube's faces by the names of their files.

use crate::image::metadata::FACE_NAMES;
use std::path::{Path, PathBuf};

/// The spellings that tools write, each in the order of [`FACE_NAMES`].
pub(super) const SPELLINGS: [[&str; 6]; 13] = [
    FACE_NAMES,
    ["px", "nx", "py", "ny", "pz", "nz"],
    ["posx", "negx", "posy", "negy", "posz", "negz"],
    ["right", "left", "top", "bottom", "front", "back"],
    ["+x", "-x", "+y", "-y", "+z", "-z"],
    ["x+", "x-", "y+", "y-", "z+", "z-"],
    ["xp", "xn", "yp", "yn", "zp", "zn"],
    ["xp", "xm", "yp", "ym", "zp", "zm"],
    ["xpos", "xneg", "ypos", "yneg", "zpos", "zneg"],
    ["rt", "lf", "up", "dn", "ft", "bk"],
    ["r", "l", "u", "d", "f", "b"],
    ["right", "left", "up", "down", "forward", "backward"],
    ["x", "-x", "y", "-y", "z", "-z"],
];

/// Longer words for a sign, and what [`SPELLINGS`] has for them.
const SIGNS: [(&str, &str); 4] = [
    ("positive", "pos"),
    ("negative", "neg"),
    ("plus", "pos"),
    ("minus", "neg"),
];

/// Six paths in the order of [`FACE_NAMES`], if each one's name says which face it is.
pub(crate) fn ordered_by_name(paths: &[PathBuf; 6]) -> Option<[PathBuf; 6]> {
    let whole_names = paths.each_ref().map(|path| {
        let name = path.with_extension("");
        name.to_string_lossy().to_lowercase()
    });
    let by_difference = differing_parts(&whole_names).map(|part| face_named(&part));
    let by_ending = whole_names.each_ref().map(|name| {
        let ends_name = |face: &&str| name.ends_with(face);
        FACE_NAMES.iter().position(ends_name)
    });
    let by_word = paths.each_ref().map(|path| face_in_words(path));
    [by_difference, by_ending, by_word]
        .into_iter()
        .find_map(|faces| arranged(paths, faces))
}

/// `None` unless each face has a path.
fn arranged(paths: &[PathBuf; 6], faces: [Option<usize>; 6]) -> Option<[PathBuf; 6]> {
    let mut ordered = paths.clone();
    for (face, slot) in ordered.iter_mut().enumerate() {
        let index = faces.iter().position(|&found| found == Some(face))?;
        slot.clone_from(&paths[index]);
    }
    Some(ordered)
}

/// The names without the start and the end that all of them have.
fn differing_parts(names: &[String; 6]) -> [String; 6] {
    let mut parts = names.each_ref().map(String::as_str);
    while let Some(first) = parts[0].chars().next()
        && parts.iter().all(|part| part.starts_with(first))
    {
        parts = parts.map(|part| &part[first.len_utf8()..]);
    }
    while let Some(last) = parts[0].chars().next_back()
        && parts.iter().all(|part| part.ends_with(last))
    {
        parts = parts.map(|part| &part[..part.len() - last.len_utf8()]);
    }
    parts.map(str::to_owned)
}

/// The face of a name in lower case, such as `px`, `positive_x` or `3_-y`.
fn face_named(name: &str) -> Option<usize> {
    let mut name = name.replace(|c: char| c.is_ascii_digit() || "_ .".contains(c), "");
    for (long, short) in SIGNS {
        name = name.replace(long, short);
    }
    // A hyphen is a sign beside a lone axis, and otherwise joins words.
    if name.chars().filter(|c| c.is_alphabetic()).count() > 1 {
        name = name.replace('-', "");
    }
    let is_name = |spelling: &&str| *spelling == name;
    SPELLINGS
        .iter()
        .find_map(|spelling| spelling.iter().position(is_name))
}

/// The face that the last telling word of a file's name stands for.
fn face_in_words(path: &Path) -> Option<usize> {
    let mut spaced = String::new();
    let mut was_lower_case = false;
    for character in path.file_stem()?.to_string_lossy().chars() {
        if was_lower_case && character.is_uppercase() {
            spaced.push(' ');
        }
        was_lower_case = character.is_lowercase();
        spaced.extend(character.to_lowercase());
    }
    let words = spaced.rsplit(|c: char| !c.is_alphabetic());
    words.filter(|word| word.len() > 1).find_map(face_named)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_names_are_placed_from_any_order() {
        let cases = [
            "px nx py ny pz nz",
            "sky_posx sky_negx sky_posy sky_negy sky_posz sky_negz",
            "sky+X sky-X sky+Y sky-Y sky+Z sky-Z",
            "a-x+ a-x- a-y+ a-y- a-z+ a-z-",
            "SkyRight SkyLeft SkyTop SkyBottom SkyFront SkyBack",
            "top_right_2k top_left_2k top_top_2k top_bottom_2k top_front_2k top_back_2k",
            "positive-x negative-x positive-y negative-y positive-z negative-z",
            "pos_x neg_x pos_y neg_y pos_z neg_z",
            "5-px 4-nx 3-py 2-ny 1-pz 0-nz",
            "px/sky nx/sky py/sky ny/sky pz/sky nz/sky",
            "aright bleft cup ddown efront fback",
            "one_px two_nx three_py four_ny five_pz six_nz",
            "é_r é_l é_u é_d é_f é_b",
        ];
        for case in cases {
            let names = case.split(' ').map(|name| format!("{name}.hdr").into());
            let expected: [PathBuf; 6] = names.collect::<Vec<_>>().try_into().unwrap();
            let shuffled = [3, 0, 5, 1, 4, 2].map(|index| expected[index].clone());
            assert_eq!(ordered_by_name(&shuffled), Some(expected), "{case}");
        }
    }

    #[test]
    fn all_six_must_be_recognised() {
        for case in ["0 1 2 3 4 5", "px nx py ny pz other", "px px py ny pz nz"] {
            let names: Vec<_> = case.split(' ').map(PathBuf::from).collect();
            assert_eq!(ordered_by_name(&names.try_into().unwrap()), None, "{case}");
        }
    }
}
