//! Which parts of a description are passed on.

use super::exif::{self, Context, Tag};
use super::parts::Description;
use crate::base::choices;

choices! {
    /// How much of the input's metadata a written file gets.
    #[derive(Default)]
    pub enum MetadataScope {
        #[default] Public "public" "All but the location, serial numbers and the maker's own note",
        All "all" "Those too",
        None "none" "Only what the pixels depend on, such as their colour space",
    }
}

/// Whether a field of this name, in any format, says where the picture was taken.
pub(crate) fn is_location(name: &str) -> bool {
    /// These mean a place only as the whole name: the creator's address has a city too.
    const NAMES: [&str; 8] = [
        "city",
        "country",
        "countrycode",
        "countryname",
        "coverage",
        "latlong",
        "provincestate",
        "state",
    ];
    /// These do anywhere in it. DJI's drones misspell longitude.
    const PARTS: [&str; 6] = [
        "altitude",
        "latitude",
        "locality",
        "location",
        "longitude",
        "longtitude",
    ];
    /// But these are in the picture, or nowhere.
    const OTHER_LOCATIONS: [&str; 4] = ["allocation", "chroma", "focus", "subjectlocation"];
    const ABBREVIATIONS: [&str; 3] = ["Lat", "Lng", "Lon"];

    let lower_case = name.to_ascii_lowercase();
    let unqualified = lower_case.rsplit([':', '/']).next().unwrap_or_default();
    let has_any = |parts: &[&str]| parts.iter().any(|part| lower_case.contains(part));
    let is_coordinate = |end: &&str| name.ends_with(end) || unqualified.eq_ignore_ascii_case(end);
    lower_case.starts_with("gps:")
        || unqualified.starts_with("gps")
        || NAMES.contains(&unqualified)
        || (has_any(&PARTS) && !has_any(&OTHER_LOCATIONS))
        || ABBREVIATIONS.iter().any(is_coordinate)
}

/// Whether a field of this name, in any format, tells one camera or lens from others of its model.
pub(crate) fn is_serial_number(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    // Some programs copy the maker's note into XMP.
    let ends = ["makernote", "camerauuid", "droneid"];
    name.contains("serial") || ends.iter().any(|end| name.ends_with(end))
}

/// The name of the variable that a line of a Radiance header sets, if it sets one.
fn variable_of(line: &[u8]) -> String {
    let text = String::from_utf8_lossy(line);
    let (name, _) = text.split_once('=').unwrap_or_default();
    name.trim().to_owned()
}

impl Description {
    /// Whether it says where the picture was taken.
    pub fn has_location(&self) -> bool {
        // A camera with no fix writes the other GPS fields all the same.
        let coordinates = [Tag::GPSLatitude, Tag::GPSLongitude, Tag::GPSDestLatitude];
        let mut variables = self.header_lines.iter().map(|line| variable_of(line));
        coordinates.iter().any(|&tag| self.exif.get(tag).is_some())
            || self
                .xmp
                .has_any(|name| is_location(name) && name != "GPSVersionID")
            || self.texts.iter().any(|(keyword, _)| is_location(keyword))
            || self.unread.iter().any(|name| is_location(name))
            || variables.any(|name| is_location(&name))
    }

    /// Leaves out what a scope does not take in.
    pub fn restrict(&mut self, scope: MetadataScope) {
        match scope {
            MetadataScope::All => {}
            MetadataScope::Public => self.remove_private(),
            MetadataScope::None => *self = Self::default(),
        }
    }

    fn remove_private(&mut self) {
        let is_public = |name: &str| !is_location(name) && !is_serial_number(name);
        // A maker's note has serial numbers, and nobody can say what an unknown field has.
        self.exif.retain(|tag| {
            tag.context() != Context::Gps
                && tag != Tag::MakerNote
                && exif::name_of(tag).is_some_and(|name| is_public(&name))
        });
        self.xmp.retain_at_any_depth(is_public);
        self.texts.retain(|(keyword, _)| is_public(keyword));
        self.unread.retain(|name| is_public(name));
        self.header_lines
            .retain(|line| is_public(&variable_of(line)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_location_is_known_by_its_name_in_any_format() {
        let places = [
            "GPS:MapDatum",
            "LATLONG",
            "LRFTargetLat",
            "shotLocation",
            "Sublocation",
            "verbatimLocality",
            "coverage",
            "nuke/exif/0/Location",
            "quicktime/com.apple.quicktime.location.ISO6709",
        ];
        let others = [
            "SubjectLocation",
            "CiAdrCity",
            "deepImageState",
            "isFlat",
            "allocationVars",
        ];
        assert_eq!(places.map(is_location), [true; 9]);
        assert_eq!(others.map(is_location), [false; 5]);
    }
}
