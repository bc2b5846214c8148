//! Writing ZIP. The `exr` crate's Deflate level is fixed, and takes most of a whole conversion's
//! time for a few percent of size.

const DEFLATE_LEVEL: u8 = 1;
/// What is added to each difference.
const BIAS: u8 = 128;

/// Deflates the even bytes and then the odd ones, each as its difference from the one before.
pub(super) fn compress(lines: &[u8]) -> Vec<u8> {
    let (pairs, _) = lines.as_chunks::<2>();
    let even = pairs.iter().map(|pair| pair[0]);
    let odd = pairs.iter().map(|pair| pair[1]);
    let mut bytes: Vec<_> = even.chain(odd).collect();
    let mut previous = BIAS;
    for byte in &mut bytes {
        let difference = byte.wrapping_sub(previous).wrapping_add(BIAS);
        previous = *byte;
        *byte = difference;
    }
    miniz_oxide::deflate::compress_to_vec_zlib(&bytes, DEFLATE_LEVEL)
}
