//! The library's items as of dff7f78. Most of this file is checked by the compiler.

use super::bounds::*;
use hdrvis::*;
use std::fmt::Debug;
use std::path::Path;

#[test]
fn types_keep_their_traits() {
    fn is_error<T: std::error::Error>() {}
    fn is_clone<T: Clone>() {}
    fn is_copy_with_default<T: Copy + Default + Send + Sync + Debug>() {}
    fn is_eq<T: Eq>() {}

    is_data::<Image>();
    is_data::<DisplayImage>();
    is_data::<Histograms>();
    is_data::<Error>();
    is_data::<SaveOptions>();
    is_error::<Error>();
    is_shared::<Engine>();
    is_shared::<Gpu>();
    is_shared::<GpuImage>();
    is_shared::<Compositor>();
    is_clone::<Engine>();
    is_clone::<Gpu>();
    is_value::<Look>();
    is_value::<Levels>();
    is_value::<Size>();
    is_value::<Saved>();
    is_value::<Difference>();
    is_value::<ErrorKind>();
    is_copy_with_default::<Look>();
    is_copy_with_default::<Levels>();
    is_copy_with_default::<SaveOptions>();
    is_copy_with_default::<Saved>();
    is_copy_with_default::<Difference>();
    is_eq::<Levels>();
    is_eq::<Saved>();
    is_eq::<Histograms>();
    is_eq::<ErrorKind>();
    is_key::<Size>();
    assert_eq!(Backend::default(), Backend::Auto);
    assert_eq!(ExrCompression::default(), ExrCompression::Zip);
}

#[test]
fn choices_keep_their_names_and_numbers() {
    assert_variants!(Alpha: None "none", Straight "straight", Premultiplied "premultiplied");
    assert_variants!(Backend: Auto "auto", Gpu "gpu", Cpu "cpu", Reference "reference");
    assert_variants!(Channel: Rgb "rgb", Red "red", Green "green", Blue "blue", Alpha "alpha",
        Luminance "luminance", Signed "signed");
    assert_variants!(Depth: Eight "8", Sixteen "16", ThirtyTwo "32");
    assert_variants!(ErrorMap: Signed "signed", Absolute "absolute", Squared "squared",
        Relative "relative");
    assert_variants!(ExrCompression: None "none", Rle "rle", Zips "zips", Zip "zip", Piz "piz",
        Pxr24 "pxr24", B44 "b44", B44a "b44a");
    assert_variants!(Format: Exr "exr", Radiance "hdr", Hdf "hdf", Pfm "pfm", Tiff "tiff",
        Png "png", Jpeg "jpeg", Bmp "bmp", Ppm "ppm");
    assert_variants!(Operator: Aces "aces", Agx "agx", Neutral "neutral", Clamp "clamp",
        Reinhard "reinhard", Uncharted2 "uncharted2", Photographic "photographic", Drago "drago",
        Local "local", FalseColor "false-color");
    assert_variants!(Quantize: Truncate "truncate", Round "round", Dither "dither");
    assert_variants!(Transfer: Power "power", Srgb "srgb", Drago "drago");
}

#[test]
fn numbers_keep_their_ranges_and_defaults() {
    assert_number!(Stops, -100.0..=100.0, 0.0);
    assert_number!(Gamma, 0.1..=10.0, 2.2);
    assert_number!(Bias, 0.01..=1.0, 0.85);
    assert_number!(DisplayMax, 1.0..=10000.0, 100.0);
    assert_number!(Key, 0.001..=10.0, 0.18);
    assert_number!(WhitePoint, 0.01..=1e9, 4.0);
    assert_number!(Strength, 0.0..=1.0, 0.5);
    assert_number!(Quality, 1.0..=100.0, 90.0);
    assert_eq!(Size::MAX_PIXELS, 1_u64 << 30);
    assert_eq!(Size::MAX_SIDE, 1_u32 << 20);
}

#[test]
fn functions_and_fields_keep_their_signatures() {
    type View = wgpu::TextureView;
    type FilePath = &'static Path;
    type Colour = fn(u32, u32) -> [f32; 3];

    let _: fn(u32, u32) -> Result<Size> = Size::new;
    let _: [fn(Size) -> u32; 2] = [Size::width, Size::height];
    let _: fn(Size) -> usize = Size::pixels;

    let _: fn(Size, Colour) -> Result<Image> = Image::from_fn;
    let _: fn(Size, Alpha, &[[f32; 4]]) -> Result<Image> = Image::from_rgba;
    let _: fn(Vec<u8>) -> Result<Image> = Image::from_bytes;
    let _: fn(FilePath) -> Result<Image> = Image::load;
    let _: fn(FilePath, &str) -> Result<Image> = Image::load_layer;
    let _: fn(&Image) -> Size = Image::size;
    let _: fn(&Image) -> Alpha = Image::alpha;
    let _: fn(&Image, u32, u32) -> Option<[f32; 4]> = Image::pixel;
    let _: fn(&Image) -> Option<[f32; 4]> = |image| image.pixels().next();
    let _: fn(&Image) -> Option<&str> = |image| image.layers().next();
    let _: fn(&Image, FilePath) -> Result<Saved> = Image::save;
    let _: fn(&Image, FilePath, SaveOptions) -> Result<Saved> = Image::save_with;
    let _: fn(FilePath) -> Option<Format> = Format::from_path;

    let _: fn(&Image) -> Look = Look::for_image;
    let _: fn(Look, Operator) -> Look = Look::with_operator;
    let _: fn(FilePath) -> Result<Look> = Look::load;
    let _: fn(u8, u8) -> Result<Levels> = Levels::new;
    let _: [fn(Levels) -> u8; 2] = [Levels::black, Levels::white];

    let _: fn(Backend) -> Result<Engine> = Engine::new;
    let _: fn(Gpu) -> Engine = Engine::from;
    let _: fn(&Engine, &Image, &Look) -> Result<DisplayImage> = Engine::tone_map;
    let _: fn(&Engine, &Image, &Look) -> Result<DisplayImage> = Engine::overlay;
    let _: fn(&Engine, &Image, &Image, ErrorMap) -> Result<Image> = Engine::error_map;
    let _: fn(&DisplayImage) -> Size = DisplayImage::size;
    let _: fn(&DisplayImage) -> &[[u8; 4]] = DisplayImage::pixels;
    let _: fn(&DisplayImage) -> &Histograms = DisplayImage::histograms;
    let _: fn(&DisplayImage, FilePath) -> Result<()> = DisplayImage::save;
    let _: fn(&DisplayImage, FilePath, SaveOptions) -> Result<()> = DisplayImage::save_with;
    let _: fn(&Histograms) -> [[u32; 256]; 2] = |both| [both.original, both.adjusted];
    let _: fn(&Image, &Image) -> Result<Difference> = Difference::between;
    let _: fn(&Difference) -> f64 = Difference::psnr;

    let _: fn() -> Result<Gpu> = Gpu::new;
    let _: fn(wgpu::Device, wgpu::Queue) -> Gpu = Gpu::from_device;
    let _: fn(Gpu, u64) -> Gpu = Gpu::with_band_bytes;
    let _: fn(&Gpu) -> bool = Gpu::is_software;
    let _: fn(&Gpu, &Image) -> Result<GpuImage> = Gpu::upload;
    let _: fn(&GpuImage) -> Size = GpuImage::size;
    let _: fn(&Gpu, wgpu::TextureFormat) -> Result<Compositor> = Compositor::new;
    let _: fn(&mut Compositor, &GpuImage, &Look, &View) -> Result<()> = Compositor::draw;
    let _: fn(&mut Compositor, &GpuImage, &Look, &View) -> Result<bool> =
        Compositor::draw_with_histograms;
    let _: fn(&str, Image, &Look) -> Result<()> = show;

    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(&Error) -> Option<&Path> = Error::path;
    let _: fn(&Error) -> &str = Error::cause;
    let _: fn(std::io::Error) -> Error = Error::from;
    let _: fn(std::io::ErrorKind) -> ErrorKind = ErrorKind::Io;
    let _ = [ErrorKind::Invalid, ErrorKind::Unsupported, ErrorKind::Limit];
    let _ = [ErrorKind::Usage, ErrorKind::Gpu];

    let difference = Difference::default();
    let _: [f64; 2] = [difference.max_abs_error, difference.mean_abs_error];
    let _: [f64; 2] = [difference.rmse, difference.relative_mse];
    let _: [u64; 2] = [difference.non_finite_a, difference.non_finite_b];
    let _: [u64; 2] = [difference.non_finite_mismatches, Saved::default().clamped];
}

/// Generic parameters cannot be named in a function pointer, so this passes any type they allow.
#[allow(dead_code, reason = "compiling is the test")]
fn generic_parameters_stay_as_wide(
    path: impl AsRef<Path> + Copy,
    bytes: impl Into<Vec<u8>>,
    colour: impl Fn(u32, u32) -> [f32; 3] + Sync,
    display: &DisplayImage,
) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let image = Image::from_fn(display.size(), colour)?;
    Image::from_bytes(bytes)?;
    Image::load(path)?;
    Image::load_layer(path, "")?;
    Look::load(path)?;
    Format::from_path(path);
    image.save(path)?;
    image.save_with(path, SaveOptions::default())?;
    display.save(path)?;
    display.save_with(path, SaveOptions::default())?;
    // The auto traits of an `impl Trait` are part of its signature too.
    fn is_shared_value(_: impl Send + Sync) {}
    is_shared_value(image.pixels());
    is_shared_value(image.layers());
    Ok(())
}

#[test]
fn options_and_looks_keep_their_fields_and_defaults() {
    let options = SaveOptions::default();
    assert_eq!(options.format, None::<Format>);
    assert_eq!(options.depth, None::<Depth>);
    assert_eq!(options.quality, Quality::default());
    assert_eq!(options.compression, ExrCompression::Zip);
    assert!(!options.xyze);

    let look = Look::default();
    assert_eq!(look.exposure, Stops::default());
    assert_eq!(look.operator, Operator::Aces);
    assert_eq!(look.transfer, Transfer::Power);
    assert_eq!(look.gamma, Gamma::default());
    assert_eq!(look.quantize, Quantize::Truncate);
    assert_eq!(look.levels, Levels::new(0, 255).unwrap());
    assert_eq!(look.channel, Channel::Rgb);
    assert_eq!(look.bias, Bias::default());
    assert_eq!(look.display_max, DisplayMax::default());
    assert_eq!(look.key, Key::default());
    assert_eq!(look.white_point, None::<WhitePoint>);
    assert_eq!(look.strength, Strength::default());
}
