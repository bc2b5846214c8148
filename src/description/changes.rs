//! Correcting or removing what a change to the picture makes untrue.

use super::exif::{self, Context, Tag, Value};
use super::panorama;
use super::parts::Description;
use super::resolution::Resolution;
use super::xmp::{self, Namespace};
use crate::base::{Rect, Size};

/// The fields about how the pixels were stored. A writer sets those that its format wants.
const STORAGE: [Tag; 9] = [
    Tag::ColorSpace,
    Tag::ComponentsConfiguration,
    Tag::CompressedBitsPerPixel,
    Tag::Gamma,
    Tag::PixelXDimension,
    Tag::PixelYDimension,
    Tag::PrimaryChromaticities,
    Tag::RelatedSoundFile,
    Tag::WhitePoint,
];

/// More of them, which some programs copy into XMP's namespace for EXIF rather than that for TIFF.
const MISPLACED: [Tag; 8] = [
    Tag::Compression,
    Tag::ImageLength,
    Tag::ImageWidth,
    Tag::Orientation,
    Tag::ResolutionUnit,
    Tag::XResolution,
    Tag::YCbCrPositioning,
    Tag::YResolution,
];

/// The fields that count in pixels of the picture as the camera stored it.
const IN_PIXELS: [Tag; 5] = [
    Tag::FocalPlaneResolutionUnit,
    Tag::FocalPlaneXResolution,
    Tag::FocalPlaneYResolution,
    Tag::SubjectArea,
    Tag::SubjectLocation,
];

/// The fields that hold for one frame of a bracket, and never for their merge.
const OF_ONE_FRAME: [Tag; 7] = [
    Tag::BrightnessValue,
    Tag::ExposureBiasValue,
    Tag::ExposureMode,
    Tag::ExposureTime,
    Tag::ImageUniqueID,
    Tag::MakerNote,
    Tag::ShutterSpeedValue,
];

/// Those that hold for the merge if all frames agree on them.
const OF_ALL_FRAMES: [Tag; 9] = [
    Tag::ApertureValue,
    Tag::ExposureIndex,
    Tag::FNumber,
    Tag::Flash,
    Tag::GainControl,
    Tag::ISOSpeed,
    Tag::PhotographicSensitivity,
    Tag::RecommendedExposureIndex,
    Tag::StandardOutputSensitivity,
];

/// The properties of XMP's TIFF namespace that are not about storage.
const TIFF_TEXTS: [&str; 7] = [
    "Artist",
    "Copyright",
    "DateTime",
    "ImageDescription",
    "Make",
    "Model",
    "Software",
];

/// Other properties about the old file, rather than about its picture.
const OF_THE_FILE: [(Namespace, &str); 9] = [
    (xmp::BASIC, "Thumbnails"),
    (xmp::DUBLIN_CORE, "format"),
    (xmp::EXIF, "NativeDigest"),
    (xmp::MEDIA_MANAGEMENT, "InstanceID"),
    (xmp::NOTE, "HasExtendedXMP"),
    (xmp::PHOTOSHOP, "ColorMode"),
    (xmp::PHOTOSHOP, "ICCProfile"),
    (xmp::PHOTOSHOP, "LegacyIPTCDigest"),
    (xmp::PHOTOSHOP, "EmbeddedXMPDigest"),
];

/// The namespaces that describe a gain map, or list what follows a JPEG's picture.
const OF_GAIN_MAPS: [&str; 4] = [
    xmp::ULTRA_HDR,
    "http://ns.apple.com/HDRGainMap/1.0/",
    "http://ns.apple.com/pixeldatainfo/1.0/",
    "http://ns.google.com/photos/1.0/container/",
];

/// Those that hold further pictures, which no change to the main one reaches, and what they are.
const OF_FURTHER_PICTURES: [(&str, &str); 3] = [
    ("http://ns.google.com/photos/1.0/depthmap/", "a depth map"),
    ("http://ns.google.com/photos/dd/1.0/device/", "a depth map"),
    ("http://ns.google.com/photos/1.0/image/", "a second picture"),
];

/// Those that mark rectangles in the picture, such as faces.
const OF_REGIONS: [&str; 2] = [
    "http://www.metadataworkinggroup.com/schemas/regions/",
    "http://ns.microsoft.com/photo/1.2/",
];

impl Description {
    /// For a new file: it is upright, and has its own size, colour tags and thumbnail, or none.
    pub fn leave_old_file(&mut self) {
        self.remove_fields(&STORAGE);
        self.remove_copies(&MISPLACED);
        self.exif.retain(|tag| tag.context() != Context::Interop);
        if self.exif.get(Tag::Orientation).is_some() {
            self.exif.set(Tag::Orientation, Value::shorts(&[1]));
        }
        for (namespace, name) in OF_THE_FILE {
            self.xmp.remove(namespace, name);
        }
        let is_of_video =
            |name: &str| name.starts_with("MotionPhoto") || name.starts_with("MicroVideo");
        if self.xmp.has_any(is_of_video) {
            self.add_unread("a video");
        }
        self.xmp.retain(|uri, name| {
            let is_storage = uri == xmp::TIFF.uri && !TIFF_TEXTS.contains(&name);
            !is_storage && !is_of_video(name) && !OF_GAIN_MAPS.contains(&uri)
        });
        for (uri, what) in OF_FURTHER_PICTURES {
            if self.xmp.uses(uri) {
                self.xmp.retain(|other, _| other != uri);
                self.add_unread(what);
            }
        }
    }

    /// For the picture turned or mirrored. `is_transposed` says that its rows became columns.
    pub fn turn(&mut self, is_transposed: bool) {
        self.remove_positions();
        if is_transposed {
            self.resolution = self.resolution.map(Resolution::transposed);
        }
    }

    /// For a part of a picture of this size.
    pub fn crop(&mut self, size: Size, part: Rect) {
        self.remove_positions();
        panorama::crop(&mut self.xmp, size, part);
    }

    /// For the picture at another size. It keeps its resolution, and so prints at another size.
    pub fn resize(&mut self, size: Size) {
        self.remove_fields(&IN_PIXELS);
        panorama::resize(&mut self.xmp, size);
    }

    /// For another layout or view of a panorama. `latlong` is its size, if it is a whole latlong.
    pub fn reproject(&mut self, latlong: Option<Size>) {
        self.remove_positions();
        panorama::reproject(&mut self.xmp, latlong);
    }

    /// For the merge of a bracket, whose reference frame this describes.
    pub fn merge<'a>(&mut self, frames: impl Iterator<Item = &'a Self>) {
        self.remove_fields(&OF_ONE_FRAME);
        for frame in frames {
            for tag in OF_ALL_FRAMES {
                if frame.exif.get(tag) != self.exif.get(tag) {
                    self.remove_fields(&[tag]);
                }
            }
        }
    }

    fn remove_positions(&mut self) {
        self.remove_fields(&IN_PIXELS);
        self.xmp.retain(|uri, _| !OF_REGIONS.contains(&uri));
    }

    /// Removes fields of EXIF, and the copies that XMP has of them.
    fn remove_fields(&mut self, tags: &[Tag]) {
        self.exif.retain(|tag| !tags.contains(&tag));
        self.remove_copies(tags);
    }

    fn remove_copies(&mut self, tags: &[Tag]) {
        let mut names: Vec<_> = tags.iter().copied().filter_map(exif::name_of).collect();
        if tags.contains(&Tag::PhotographicSensitivity) {
            names.push("ISOSpeedRatings".to_owned());
        }
        let namespaces = [xmp::EXIF.uri, xmp::EXIF_EXTENSION.uri];
        self.xmp.retain(|uri, name| {
            !namespaces.contains(&uri) || !names.iter().any(|removed| removed == name)
        });
    }
}
