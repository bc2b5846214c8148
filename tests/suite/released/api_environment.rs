//! The library's items for remapping and prefiltering.

use super::bounds::*;
use crate::support::{Folder, cpu_engine, size};
use hdrvis::*;
use std::path::Path;

type FilePath = &'static Path;

#[test]
fn types_keep_their_traits_names_and_ranges() {
    is_data::<Environment>();
    is_data::<Prefiltered>();
    is_data::<CubeMap>();
    is_value::<Camera>();
    is_value::<PrefilterOptions>();
    is_value::<FaceSize>();
    is_number::<FaceSize>();
    assert_variants!(Projection: LatLong "latlong", Angular "angular", MirrorBall "mirror-ball",
        Cross "cross", CrossBackUpright "cross-back-upright", HorizontalCross "horizontal-cross",
        Cube "cube", Strip "strip", HorizontalStrip "horizontal-strip", Faces "faces",
        Perspective "perspective", Fisheye "fisheye", Pincushion "pincushion", Swirl "swirl",
        Quad "quad");
    assert_number!(Degrees, -3600.0..=3600.0, 0.0);
    assert_number!(FieldOfView, 0.1..=360.0, 90.0);
    assert_number!(Coefficient, -100.0..=100.0, 0.0);
    assert_eq!(FaceSize::default().get(), 256);
    assert_eq!("4096x4096".parse::<FaceSize>().unwrap().get(), 4096);
}

#[test]
fn functions_and_fields_keep_their_signatures() {
    let _: fn(Image) -> Result<Environment> = Environment::new;
    let _: fn(Image, Projection) -> Result<Environment> = Environment::with_layout;
    let _: fn(FilePath) -> Result<Environment> = Environment::load;
    let _: fn([FilePath; 6]) -> Result<Environment> = Environment::load_faces;
    let _: fn(&Environment) -> &Image = Environment::image;
    let _: fn(&Environment) -> Projection = Environment::layout;
    let _: fn(Projection) -> bool = Projection::is_lens;
    let _: fn(Projection) -> Camera = Camera::new;
    let _: fn(&Engine, &Environment, Camera, Option<Size>) -> Result<Image> = Engine::remap;
    let _: fn(&Engine, &Environment, PrefilterOptions) -> Result<Prefiltered> = Engine::prefilter;
    let _: fn(&Engine) -> Result<Image> = Engine::brdf_table;
    let _: fn(u32) -> Result<FaceSize> = FaceSize::new;
    let _: fn(&CubeMap) -> &[Image] = CubeMap::mips;
    let _: fn(&CubeMap, FilePath) -> Result<Saved> = CubeMap::save;
    let _: fn(&CubeMap, FilePath, SaveOptions) -> Result<Saved> = CubeMap::save_with;

    let _ = |camera: Camera| -> (
        Projection,
        [Degrees; 3],
        Option<FieldOfView>,
        [Coefficient; 3],
    ) {
        (
            camera.projection,
            [camera.yaw, camera.pitch, camera.roll],
            camera.fov,
            [camera.k1, camera.k2, camera.amount],
        )
    };
    let _ = |options: PrefilterOptions| -> (FaceSize, [Degrees; 3], Stops) {
        let turn = [options.yaw, options.pitch, options.roll];
        (options.size, turn, options.exposure)
    };
    let _ = |all: Prefiltered| -> ([CubeMap; 2], [[f32; 3]; 9], Vec<String>) {
        ([all.specular, all.diffuse], all.harmonics, all.warnings)
    };
}

#[test]
fn remapped_faces_are_saved_and_loaded_as_a_cube_map() {
    let folder = Folder::new();
    let sky = Image::from_fn(size(64, 32), |_, y| [if y < 16 { 2.0 } else { 0.0 }; 3]).unwrap();
    assert!(Environment::with_layout(sky.clone(), Projection::Fisheye).is_err());
    let sky = Environment::new(sky).unwrap();
    let faces = cpu_engine().remap(&sky, Camera::new(Projection::Faces), Some(size(8, 8)));
    folder.save("sky.ktx2", &faces.unwrap());

    let loaded = Environment::load(folder.join("sky.ktx2")).unwrap();
    assert_eq!(loaded.layout(), Projection::Faces);
    assert_eq!(loaded.image().pixel(4, 20), Some([2.0, 2.0, 2.0, 1.0]));
}
