//! The parts of a description.

use super::exif::{Exif, Tag};
use super::panorama;
use super::resolution::Resolution;
use super::xmp::{self, DUBLIN_CORE, Xmp};
use crate::base::Size;

/// Who made a picture, when, where and with what.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Description {
    pub exif: Exif,
    pub xmp: Xmp,
    pub resolution: Option<Resolution>,
    /// Keywords and their text, as PNG has them. A JPEG's comment is [`Description::COMMENT`].
    pub texts: Vec<(String, String)>,
    /// The lines of a Radiance header that say nothing about its pixels, as the file has them.
    pub header_lines: Vec<Vec<u8>>,
    /// The names of what else the file holds. Nothing of it is ever written.
    pub unread: Vec<String>,
}

/// A new artist and copyright notice. `None` leaves one as it is, and an empty text removes it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Credits<'a> {
    pub artist: Option<&'a str>,
    pub copyright: Option<&'a str>,
}

impl Description {
    /// PNG's keyword for a comment.
    pub const COMMENT: &str = "Comment";

    /// What a format keeps that has no room for any of it.
    pub fn nothing(&self) -> Self {
        Self::default()
    }

    /// What a format keeps that has room for EXIF, XMP and a resolution of any size.
    pub fn standard_parts(&self) -> Self {
        Self {
            exif: self.exif.clone(),
            xmp: self.xmp.clone(),
            resolution: self.resolution,
            ..Self::default()
        }
    }

    /// Notes something that the file holds and that is not read.
    pub fn add_unread(&mut self, name: impl Into<String>) {
        /// A damaged file may seem to hold any number.
        const MOST: usize = 1024;

        let name = name.into();
        if self.unread.len() < MOST && !self.unread.contains(&name) {
            self.unread.push(name);
        }
    }

    /// Takes in an XMP packet. A damaged one is noted as unread.
    pub fn add_xmp(&mut self, packet: &[u8]) {
        match Xmp::parse(packet) {
            Some(xmp) => self.xmp.extend(xmp),
            None => self.add_unread("damaged XMP"),
        }
    }

    /// Gives the credits wherever a program may look for them.
    pub fn set_credits(&mut self, credits: Credits<'_>) {
        if let Some(name) = credits.artist {
            self.exif.set_text(Tag::Artist, name);
            self.xmp.remove(xmp::TIFF, "Artist");
            self.xmp.set_sequence(DUBLIN_CORE, "creator", name);
            self.texts.retain(|(keyword, _)| keyword != "Author");
        }
        if let Some(notice) = credits.copyright {
            self.exif.set_text(Tag::Copyright, notice);
            self.xmp.remove(xmp::TIFF, "Copyright");
            self.xmp.set_translatable(DUBLIN_CORE, "rights", notice);
            self.texts.retain(|(keyword, _)| keyword != "Copyright");
        }
    }

    /// Whether a picture of this size is said to be only a part of a panorama.
    pub fn is_partial_panorama(&self, size: Size) -> bool {
        panorama::is_partial(&self.xmp, size)
    }

    /// Names and values for people to read. They are text from the file.
    ///
    /// Texts and header lines are not among them, since their readers list those as attributes.
    pub fn entries(&self) -> Vec<(String, String)> {
        let mut entries = Vec::new();
        if let Some(resolution) = self.resolution {
            entries.push(("Resolution".to_owned(), resolution.to_string()));
        }
        entries.extend(self.exif.entries());
        entries.extend(self.xmp.entries());
        entries
    }
}
