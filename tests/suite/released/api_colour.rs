//! The library's items that came with colour management, HDR output, documents and geometry.

use super::bounds::*;
use hdrvis::*;
use std::path::Path;

type FilePath = &'static Path;

#[test]
fn types_keep_their_traits() {
    fn is_clone<T: Clone>() {}

    is_data::<Pipeline>();
    is_data::<Lut>();
    is_data::<Rendered>();
    is_data::<LayerInfo>();
    is_data::<Attribute>();
    is_data::<AttributeValue>();
    is_data::<ChannelValues>();
    is_shared::<Document>();
    is_clone::<Document>();
    is_value::<Crop>();
    is_value::<Resize>();
    is_value::<Sample>();
    is_value::<Signal>();
    assert_eq!(Pipeline::default(), Pipeline::from(Look::default()));
}

#[test]
fn choices_keep_their_names_and_numbers() {
    assert_variants!(InputSpace: Srgb "srgb", Linear "linear", P3 "p3", Rec2020 "rec2020",
        AcesCg "acescg", Aces2065 "aces2065", Pq "pq", Hlg "hlg", Data "data");
    assert_variants!(LutInput: Display "display", Linear "linear", AcesCct "acescct");
    assert_variants!(Output: Srgb8 "srgb8", Srgb16 "srgb16", Pq16 "pq16", Linear "linear");
    assert_variants!(SampleType: Uint "uint", Half "half", Float "float");
    assert_variants!(Texel: Rgba16f "rgba16f", Rgba32f "rgba32f", Rgb9e5 "rgb9e5", Bc6h "bc6h");
    let operators = [Operator::Graded, Operator::Aces2];
    assert_eq!(operators.map(|operator| operator as u8), [10, 11]);
    let compressions = [ExrCompression::Dwaa, ExrCompression::Dwab];
    assert_eq!(compressions.map(|compression| compression as u8), [8, 9]);
    let formats = [
        Format::WebP,
        Format::JpegXl,
        Format::Avif,
        Format::Dds,
        Format::Ktx2,
    ];
    assert_eq!(formats.map(|format| format as u8), [9, 10, 11, 12, 13]);
}

#[test]
fn numbers_keep_their_ranges_and_defaults() {
    assert_number!(Headroom, 1.0..=1000.0, 1.0);
    assert_number!(Peak, 203.0..=10000.0, 1000.0);
    assert_number!(SdrWhite, 10.0..=2000.0, 203.0);
    assert_number!(Percent, 0.001..=100_000.0, 100.0);
}

#[test]
fn pipelines_keep_their_signatures() {
    type View = wgpu::TextureView;

    let _: fn(FilePath) -> Result<Lut> = Lut::load;
    let _: fn(&Lut) -> &Path = Lut::path;
    let _: fn(FilePath) -> Result<Pipeline> = Pipeline::load;
    let _: fn(&Engine, &Image, &Pipeline) -> Result<Rendered> = Engine::render;
    let _: fn(&Engine, &Image, &Pipeline, FilePath, SaveOptions) -> Result<()> = Engine::export;
    let _: fn(&DisplayImage) -> Backend = DisplayImage::computed_by;
    let _: fn(&Rendered) -> Size = Rendered::size;
    let _: fn(&Rendered) -> Output = Rendered::output;
    let _: fn(&Rendered) -> &[u8] = Rendered::bytes;
    let _ = |rendered: &Rendered| -> Option<[f32; 4]> { rendered.pixels().next() };
    let _: fn(&Gpu, wgpu::TextureFormat, Signal) -> Result<Compositor> = Compositor::with_signal;
    let _: fn(&mut Compositor, SdrWhite) = Compositor::set_sdr_white;
    let _: fn(&mut Compositor, &GpuImage, &Pipeline, &View) -> Result<()> =
        Compositor::draw_pipeline;
    let _ = [Signal::Srgb, Signal::DisplayP3, Signal::Linear];
    let _: [fn(SdrWhite) -> Signal; 2] = [Signal::ScRgb, Signal::Pq];

    let hdr = Pipeline::hdr(Look::default(), Peak::default());
    let _: (Look, &Option<Lut>, LutInput, Headroom) =
        (hdr.look, &hdr.lut, hdr.lut_input, hdr.headroom);
    assert!(hdr.output.is_hdr());
    assert!(!hdr.sdr().output.is_hdr());
}

#[test]
fn documents_and_geometry_keep_their_signatures() {
    let _: fn(FilePath, InputSpace) -> Result<Image> = Image::load_as;
    let _: fn(&Image) -> &str = Image::colour_space;
    let _ = |image: &Image| image.warnings().chain(image.layers()).map(str::len).count();
    let _: fn(&Image, Crop) -> Result<Image> = Image::crop;
    let _: fn(&Image, Resize) -> Result<Image> = Image::resize;
    let _: fn(&Error) -> bool = Error::is_out_of_memory;

    let _: fn(FilePath) -> Result<Document> = Document::open;
    let _: fn(Vec<u8>) -> Result<Document> = Document::from_bytes;
    let _: fn(&Document) -> Format = Document::format;
    let _: fn(&Document) -> Result<Vec<LayerInfo>> = Document::layers;
    let _: fn(&Document, &str) -> Result<Image> = Document::read_layer;
    let _: fn(&Document, &str) -> Result<Vec<ChannelValues>> = Document::read_channels;
    let _: fn(&Document, &str) -> Result<Vec<Attribute>> = Document::attributes;
    let _: fn(&Document, FilePath) -> Result<Saved> = Document::save;
    let _: fn(&Document, FilePath, SaveOptions) -> Result<Saved> = Document::save_with;
    let _: fn(&Document, Crop) -> Result<Document> = Document::crop;
    let _: fn(&Document, Resize) -> Result<Document> = Document::resize;
    let _ = |layer: LayerInfo| -> (String, Vec<String>, Vec<SampleType>, bool) {
        (
            layer.name,
            layer.channels,
            layer.sample_types,
            layer.is_data,
        )
    };
    let _ = |attribute: Attribute| -> (String, String, AttributeValue) {
        (attribute.name, attribute.type_name, attribute.value)
    };
    let _ = |options: SaveOptions| -> (Option<Texel>, [bool; 3]) {
        (
            options.texel,
            [options.mips, options.cube_map, options.zstd],
        )
    };
    let _: u64 = Saved::default().zeroed;
    let _: fn(Format) -> &'static str = Format::title;
    let _: fn(Format) -> &'static [&'static str] = Format::extensions;
    let _: fn(Format) -> bool = Format::is_written;

    let size = Size::new(4, 2).unwrap();
    let crop = Crop::new(1, 2, size);
    assert_eq!((crop.corner(), crop.size()), ([1, 2], size));
    let whole = Resize::Scale(Percent::default());
    for resize in [
        Resize::Fit(size),
        Resize::Width(4),
        Resize::Height(2),
        whole,
    ] {
        assert_eq!(resize.applied_to(size).unwrap(), size);
    }
}
