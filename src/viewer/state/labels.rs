//! Telling names apart: by their folders where they are the same, and when they are cut short.

use super::entry::Entry;
use crate::base::text::printable;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

/// Gives each entry its label: its name or, among namesakes, its path from where theirs part.
pub(super) fn relabel(entries: &mut [Entry]) {
    let mut namesakes = HashMap::<String, Vec<usize>>::new();
    for (index, entry) in entries.iter_mut().enumerate() {
        entry.label.clone_from(&entry.name);
        if entry.file().is_some() {
            namesakes.entry(entry.name.clone()).or_default().push(index);
        }
    }
    for indices in namesakes.values().filter(|indices| indices.len() > 1) {
        let files = || indices.iter().filter_map(|&index| entries[index].file());
        let mut ancestors = files().take(1).flat_map(Path::ancestors);
        let shared = ancestors.find(|folder| files().all(|file| file.starts_with(folder)));
        let shared = shared.map(Path::to_owned).unwrap_or_default();
        for &index in indices {
            if let Some(Ok(rest)) = entries[index].file().map(|file| file.strip_prefix(&shared)) {
                entries[index].label = printable(&rest.to_string_lossy());
            }
        }
    }
}

/// The characters of `name` that set it apart from the most similar of `others`, with the rest of
/// the word or number that they are in.
fn differing_part(name: &[char], others: &[&str]) -> Range<usize> {
    let against = |other: &&str| {
        let other: Vec<char> = other.chars().collect();
        let same = |(a, b): &(&char, &char)| a == b;
        let start = name.iter().zip(&other).take_while(same).count();
        let ends = name[start..].iter().rev().zip(other[start..].iter().rev());
        start..name.len() - ends.take_while(same).count()
    };
    let Some(mut part) = others.iter().map(against).min_by_key(Range::len) else {
        return 0..0;
    };
    if part.len() > name.len() / 2 {
        // The names are not alike, so any part tells them apart.
        return 0..0;
    }
    let is_one_word = |a: char, b: char| {
        (a.is_ascii_digit() && b.is_ascii_digit())
            || (a.is_ascii_alphabetic() && b.is_ascii_alphabetic())
    };
    let is_within_word =
        |at: usize| at > 0 && at < name.len() && is_one_word(name[at - 1], name[at]);
    let first = part.clone();
    while is_within_word(part.start) && first.start - part.start < 4 {
        part.start -= 1;
    }
    while is_within_word(part.end) && part.end - first.end < 4 {
        part.end += 1;
    }
    part
}

/// A name with all but `kept` characters left out, and an ellipsis in each gap.
///
/// What sets it apart from `neighbours` is kept first, and then its end and its start.
pub(crate) fn shortened(name: &str, neighbours: &[&str], kept: usize) -> String {
    let name: Vec<char> = name.chars().collect();
    let from_both_ends = |part: Range<usize>| {
        (0..part.len()).map(move |turn| match turn % 2 {
            0 => part.end - 1 - turn / 2,
            _ => part.start + turn / 2,
        })
    };
    let mut is_kept = vec![false; name.len()];
    let mut room = kept;
    for index in
        from_both_ends(differing_part(&name, neighbours)).chain(from_both_ends(0..name.len()))
    {
        if room > 0 && !is_kept[index] {
            is_kept[index] = true;
            room -= 1;
        }
    }
    let mut text = String::new();
    for (letter, is_kept) in name.into_iter().zip(is_kept) {
        if is_kept {
            text.push(letter);
        } else if !text.ends_with('…') {
            text.push('…');
        }
    }
    text
}

/// A name with its Arabic or Hebrew words in the order in which they are seen.
///
/// egui turns each such word round, but lays the words out from left to right.
pub(crate) fn in_visual_order(name: &str) -> String {
    let is_right_to_left = |letter: &char| matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}');
    let letters: Vec<char> = name.chars().collect();
    let mut runs: Vec<_> = letters
        .chunk_by(|a, b| is_right_to_left(a) == is_right_to_left(b))
        .collect();
    let has_latin = |run: &&[char]| run.iter().any(char::is_ascii_alphabetic);
    for phrase in runs.split_mut(has_latin) {
        let is_word = |run: &&[char]| is_right_to_left(&run[0]);
        if let (Some(first), Some(last)) = (
            phrase.iter().position(is_word),
            phrase.iter().rposition(is_word),
        ) {
            phrase[first..=last].reverse();
        }
    }
    runs.concat().into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_that_run_from_the_right_change_places() {
        let [first, second] = ["غروب", "الشمس"];
        let seen = in_visual_order(&format!("a {first} {second}_01.exr"));
        assert_eq!(seen, format!("a {second} {first}_01.exr"));
    }

    #[test]
    fn a_short_name_keeps_what_differs() {
        let cases = [
            (
                "kitchen_beauty.0012.exr",
                "kitchen_beauty.0013.exr",
                "kitc…0012.exr",
            ),
            (
                "shot_0012_denoised_final.exr",
                "shot_0013_denoised_final.exr",
                "shot…0012….exr",
            ),
            (
                "runA/renders/beauty.exr",
                "runB/renders/beauty.exr",
                "runA/r…ty.exr",
            ),
            ("a_picture_of_a_lake.exr", "sky.hdr", "a_pict…ke.exr"),
            ("夕日.exr", "夕日.exr", "夕日.exr"),
        ];
        for (name, neighbour, expected) in cases {
            assert_eq!(shortened(name, &[neighbour], 12), expected);
        }
    }
}
