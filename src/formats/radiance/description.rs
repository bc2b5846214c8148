//! The lines of a header that say nothing about the pixels: notes, credits and history.

use crate::description::Description;
use crate::description::exif::{Tag, utf8_or_latin1};
use std::io::{self, Write};

/// The variables for what EXIF has fields for. Radiance's own programs pass them on unread.
const CREDITS: [(&str, Tag); 2] = [("ARTIST=", Tag::Artist), ("COPYRIGHT=", Tag::Copyright)];

/// Takes in a line, without its end.
pub(super) fn read(line: &[u8], description: &mut Description) {
    for (start, tag) in CREDITS {
        if let Some(text) = line.strip_prefix(start.as_bytes())
            && description.exif.get(tag).is_none()
        {
            return description.exif.set_text(tag, &utf8_or_latin1(text));
        }
    }
    description.header_lines.push(line.to_vec());
}

/// What a Radiance file keeps.
pub(super) fn keeps(description: &Description) -> Description {
    let mut kept = Description {
        exif: description.exif.clone(),
        header_lines: description.header_lines.clone(),
        ..Description::default()
    };
    kept.exif
        .retain(|tag| CREDITS.iter().any(|&(_, credit)| credit == tag));
    kept
}

/// Writes the lines of a description that [`keeps`] gave.
pub(super) fn write(description: &Description, out: &mut dyn Write) -> io::Result<()> {
    for (start, tag) in CREDITS {
        if let Some(text) = description.exif.text(tag) {
            writeln!(out, "{start}{}", text.replace(char::is_control, " "))?;
        }
    }
    for line in &description.header_lines {
        out.write_all(line)?;
        writeln!(out)?;
    }
    Ok(())
}
