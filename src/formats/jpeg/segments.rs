//! The marker segments that come before a JPEG's coded data.
//!
//! The list is ours because joining strips and adding a gain map need each segment's place in the
//! file, and because it must serve whichever of two decoders reads the pixels.

/// The second byte of each marker that matters here.
pub(super) mod marker {
    pub const BASELINE_FRAME: u8 = 0xc0;
    pub const EXTENDED_FRAME: u8 = 0xc1;
    pub const PROGRESSIVE_FRAME: u8 = 0xc2;
    pub const HUFFMAN_TABLES: u8 = 0xc4;
    pub const FIRST_RESTART: u8 = 0xd0;
    pub const START_OF_IMAGE: u8 = 0xd8;
    pub const END_OF_IMAGE: u8 = 0xd9;
    pub const START_OF_SCAN: u8 = 0xda;
    pub const RESTART_INTERVAL: u8 = 0xdd;
    /// JFIF.
    pub const APP0: u8 = 0xe0;
    /// EXIF and XMP.
    pub const APP1: u8 = 0xe1;
    /// ICC profiles, the multi-picture index and ISO 21496-1.
    pub const APP2: u8 = 0xe2;
    pub const COMMENT: u8 = 0xfe;

    /// Whether no segment follows a marker.
    pub fn stands_alone(marker: u8) -> bool {
        const TEMPORARY: u8 = 0x01;
        matches!(marker, TEMPORARY | FIRST_RESTART..=END_OF_IMAGE)
    }
}

// What the bodies of application segments start with.
pub(super) const JFIF: &[u8] = b"JFIF\0";
pub(super) const EXIF: &[u8] = b"Exif\0\0";
pub(super) const XMP: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
pub(super) const EXTENDED_XMP: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
pub(super) const ICC: &[u8] = b"ICC_PROFILE\0";
pub(super) const MULTI_PICTURE: &[u8] = b"MPF\0";
pub(super) const ISO_GAIN_MAP: &[u8] = b"urn:iso:std:iso:ts:21496:-1\0";

/// One segment of a file.
#[derive(Clone, Copy)]
pub(super) struct Segment<'a> {
    pub marker: u8,
    /// Where its marker starts in the file.
    pub start: usize,
    /// What follows the marker and the length.
    pub body: &'a [u8],
}

impl Segment<'_> {
    /// Where the next segment, or the coded data, starts.
    pub fn end(self) -> usize {
        self.start + 4 + self.body.len()
    }
}

/// A file's segments, up to and with the first scan's header. Damage ends the list early.
pub(super) struct Segments<'a>(Vec<Segment<'a>>);

impl<'a> Segments<'a> {
    pub fn of(file: &'a [u8]) -> Self {
        let mut segments = Vec::new();
        let mut start = 2;
        while let Some(&[first, marker, high, low]) =
            file.get(start..).and_then(<[u8]>::first_chunk)
        {
            // Some writers leave padding between segments.
            if first != 0xff || matches!(marker, 0 | 0xff) {
                start += 1;
                continue;
            }
            let end = start + 2 + usize::from(u16::from_be_bytes([high, low]));
            let Some(body) = file.get(start + 4..end) else {
                break;
            };
            segments.push(Segment {
                marker,
                start,
                body,
            });
            if marker == marker::START_OF_SCAN {
                break;
            }
            start = end;
        }
        Self(segments)
    }

    /// Every segment.
    pub fn iter(&self) -> impl Iterator<Item = Segment<'a>> {
        self.0.iter().copied()
    }

    /// What follows the signature in each application segment that has it.
    pub fn payloads(&self, marker: u8, signature: &[u8]) -> impl Iterator<Item = &'a [u8]> {
        let of_marker = self.iter().filter(move |segment| segment.marker == marker);
        of_marker.filter_map(move |segment| segment.body.strip_prefix(signature))
    }

    /// The first of [`Self::payloads`].
    pub fn payload(&self, marker: u8, signature: &[u8]) -> Option<&'a [u8]> {
        self.payloads(marker, signature).next()
    }
}

/// The bytes of a segment whose body is these parts, which are under 64 KiB together.
pub(super) fn segment(marker: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    let [high, low] = (body.len() as u16 + 2).to_be_bytes();
    [vec![0xff, marker, high, low], body].concat()
}
