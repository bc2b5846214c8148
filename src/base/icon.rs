//! The program's icon. `packaging/icon.py` draws it.

/// Its width and height.
pub(crate) const SIDE: u32 = 256;

/// It as a file.
pub(crate) const PNG: &[u8] = include_bytes!("icon.png");

/// Its pixels, with straight alpha.
pub(crate) fn rgba() -> Option<Vec<u8>> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(PNG))
        .read_info()
        .ok()?;
    let mut rgba = vec![0; reader.output_buffer_size()?];
    reader.next_frame(&mut rgba).ok()?;
    Some(rgba)
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_a_square_of_rgba() {
        let samples = 4 * super::SIDE * super::SIDE;
        assert_eq!(super::rgba().unwrap().len(), samples as usize);
    }
}
