//! The library's items for FLIP.

use super::bounds::*;
use hdrvis::*;

#[test]
fn they_keep_their_signatures_and_ranges() {
    is_shared::<Flip>();
    assert_number!(PixelsPerDegree, 1.0..=1000.0, 67.0);
    let _: fn(&Engine, &Image, &Image, PixelsPerDegree) -> Result<Flip> = Engine::flip;
    let _: fn(&Flip) -> f64 = Flip::mean;
    let _: fn(&Flip) -> &[f32] = Flip::errors;
    let _: fn(&Flip) -> bool = Flip::is_hdr;
    let _: fn(&Flip) -> Result<Image> = Flip::to_image;
    let _: fn(&Flip) -> Result<Image> = Flip::to_magma;
}
