//! The library's items for merging.

use super::bounds::*;
use hdrvis::*;
use std::path::Path;

type FilePath = &'static Path;

#[test]
fn types_keep_their_traits_and_defaults() {
    is_data::<Bracket>();
    is_data::<BracketOptions>();
    is_data::<Frame>();
    is_data::<Response>();
    is_value::<MergeOptions>();
    assert_ne!(Response::Linear, Response::Srgb);

    let options = BracketOptions::default();
    assert!(options.align && !options.estimate_exposures);
    let options = MergeOptions::default();
    assert!(!options.deghost && !options.is_absolute);
}

#[test]
fn functions_and_fields_keep_their_signatures() {
    let _: fn(&[FilePath], &BracketOptions) -> Result<Bracket> = Bracket::load;
    let _: fn(&Bracket) -> &[Frame] = Bracket::frames;
    let _: fn(&Bracket) -> usize = Bracket::reference;
    let _: fn(&Bracket) -> Size = Bracket::size;
    let _: fn(&Bracket) -> Result<Response> = Bracket::response;
    let _: fn(&Frame) -> &Path = Frame::path;
    let _: fn(&Frame) -> f64 = Frame::seconds;
    let _: fn(&Frame) -> Option<f64> = Frame::suggested_seconds;
    let _: fn(&Frame) -> bool = Frame::is_estimated;
    let _: fn(&Frame) -> [f64; 2] = Frame::shift;
    let _: fn(&Frame) -> f64 = Frame::degrees;
    let _: fn(&Frame) -> Option<&str> = |frame| frame.warnings().next();
    let _: fn(FilePath) -> Result<Response> = Response::load;
    let _: fn(&Response, FilePath) -> Result<()> = Response::save;
    let _: fn(&Engine, Bracket, &Response, MergeOptions) -> Result<Image> = Engine::merge;

    let _ = |options: BracketOptions| -> (Option<Vec<f64>>, Option<InputSpace>, Option<Response>) {
        (options.seconds, options.input_space, options.response)
    };
}
