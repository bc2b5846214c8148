//! Cube maps in one DDS or KTX2 file, through `remap` and `relight`.

use crate::support::*;
use hdrvis::Image;
use std::f32::consts::PI;

const FACES: [&str; 6] = ["right", "left", "up", "down", "front", "back"];
const SIDE: u32 = 16;

/// A colour that tells a direction in a graphics API's axes: +X right, +Y up and +Z forward.
fn colour_of(direction: [f32; 3]) -> [f32; 3] {
    let length = direction.iter().map(|part| part * part).sum::<f32>().sqrt();
    direction.map(|part| 1.0 + part / length)
}

/// A folder with `sky.exr`, a latitude-longitude map of [`colour_of`].
fn folder_with_sky() -> Folder {
    let colour = |x: u32, y: u32| {
        let longitude = ((x as f32 + 0.5) / 64.0 - 1.0) * PI;
        let latitude = (0.5 - (y as f32 + 0.5) / 64.0) * PI;
        let across = latitude.cos();
        colour_of([
            across * longitude.sin(),
            latitude.sin(),
            across * longitude.cos(),
        ])
    };
    let folder = Folder::new();
    folder.save("sky.exr", &Image::from_fn(size(128, 64), colour).unwrap());
    folder
}

/// The direction of a texel, by the table "Cube map face selection" of the Vulkan specification.
fn direction_of(index: u32) -> [f32; 3] {
    let coordinate = |texel: u32| 2.0 * (texel as f32 + 0.5) / SIDE as f32 - 1.0;
    let s = coordinate(index % SIDE);
    let t = coordinate(index / SIDE % SIDE);
    let faces = [
        [1.0, -t, -s],
        [-1.0, -t, s],
        [s, 1.0, t],
        [s, -1.0, -t],
        [s, -t, 1.0],
        [-s, -t, -1.0],
    ];
    faces[(index / (SIDE * SIDE)) as usize]
}

#[track_caller]
fn assert_close(pixel: &[f32], wanted: &[f32], tolerance: f32) {
    let mut pairs = pixel.iter().zip(wanted);
    let is_close = pairs.all(|(value, wanted)| (value - wanted).abs() < tolerance);
    assert!(is_close, "{pixel:?} is not {wanted:?}");
}

#[test]
fn the_bytes_of_a_cube_map_are_in_a_graphics_apis_order_and_orientation() {
    // For each format, where its header says that there are six faces.
    let cases = [("sky.ktx2", 36, 6), ("sky.dds", 136, 4)];
    check_each(cases, |(name, offset, value)| {
        let folder = folder_with_sky();
        let flags = format!("--to faces --size {SIDE}x{SIDE} --texel rgba32f");
        folder.succeed(&format!("remap sky.exr {flags} -o {name}"));
        assert_eq!(folder.names().len(), 2);
        let bytes = folder.read(name);
        assert_eq!(bytes[offset], value);
        let texels = bytes.as_rchunks::<16>().1;
        let texels = &texels[texels.len() - (6 * SIDE * SIDE) as usize..];
        for (index, texel) in (0..).zip(texels) {
            let words = texel.as_chunks().0.iter();
            let pixel: Vec<_> = words.map(|&word| f32::from_le_bytes(word)).collect();
            assert_close(&pixel, &colour_of(direction_of(index)), 0.02);
        }
    });
}

#[test]
fn a_cube_map_is_an_environment_at_any_mip() {
    let cases = [
        ("sky.ktx2", "", 128),
        ("sky.dds", "--from faces", 128),
        ("sky.ktx2", "--layer up.mip1", 64),
        ("sky.dds", "--layer back.mip1", 64),
    ];
    check_each(cases, |(name, flags, width)| {
        let folder = folder_with_sky();
        folder.succeed(&format!("remap sky.exr --to faces --mips -o {name}"));
        folder.succeed(&format!("remap {name} {flags} --to latlong -o back.exr"));
        let resize = format!("--size {width}x{}", width / 2);
        folder.succeed(&format!(
            "remap sky.exr --to latlong {resize} -o wanted.exr"
        ));
        let back = folder.load("back.exr");
        assert_eq!(back.size(), size(width, width / 2));
        for (pixel, wanted) in back.pixels().zip(folder.load("wanted.exr").pixels()) {
            assert_close(&pixel, &wanted, 0.04);
        }
    });
}

#[test]
fn a_cube_map_lights_the_scene_as_its_six_files_do() {
    let folder = folder_with_sky();
    let flags = "--to faces --size 6x6 --texel rgb9e5";
    folder.succeed(&format!("remap sky.exr {flags} -o cube.ktx2"));
    folder.succeed(&format!("remap sky.exr {flags} -o {{face}}.ktx2"));
    for face in FACES {
        let of_cube = Image::load_layer(folder.join("cube.ktx2"), face).unwrap();
        let alone = folder.load(&format!("{face}.ktx2"));
        assert!(of_cube.pixels().eq(alone.pixels()), "{face}");
    }
    folder.succeed("relight cube.ktx2 --size 16x8 -o cube.pfm");
    folder.succeed("relight {face}.ktx2 --size 16x8 -o files.pfm");
    assert_eq!(folder.read("cube.pfm"), folder.read("files.pfm"));
    folder
        .run("remap cube.ktx2 --from angular --to latlong -o a.exr")
        .expect(2, &["cube.ktx2", "cube map"]);
}

#[test]
fn convert_keeps_a_cube_map_whole_unless_a_face_is_picked() {
    let folder = folder_with_sky();
    folder.succeed("remap sky.exr --to faces --size 8x8 -o a.ktx2");
    let outcome = folder.succeed("convert a.ktx2 -o b.dds --mips");
    assert_eq!(outcome.stderr, "");
    for face in FACES {
        let load = |name| Image::load_layer(folder.join(name), face).unwrap();
        assert!(load("a.ktx2").pixels().eq(load("b.dds").pixels()), "{face}");
    }
    let info = folder.succeed("info b.dds").text();
    assert!(
        info.contains(".mip1 to .mip3") && !info.contains("up.mip"),
        "{info}"
    );

    folder
        .run("convert b.dds -o c.ktx2 --resize 50%")
        .expect(0, &["dropped", "left"]);
    folder.succeed("convert b.dds --layer up -o d.ktx2");
    assert_eq!(folder.load("d.ktx2").layers().count(), 1);
}

#[test]
fn no_face_leaks_into_anothers_mips_or_blocks() {
    let strip = Image::from_fn(size(7, 42), |_, y| [(1 + y / 7) as f32; 3]).unwrap();
    let mut options = hdrvis::SaveOptions::default();
    options.cube_map = true;
    options.mips = true;
    options.texel = Some(hdrvis::Texel::Bc6h);
    check_each(["cube.dds", "cube.ktx2"], |name| {
        let folder = Folder::new();
        strip.save_with(folder.join(name), options).unwrap();
        for (number, face) in (1..).zip(FACES) {
            for mip in ["", ".mip1", ".mip2"] {
                let image = Image::load_layer(folder.join(name), &format!("{face}{mip}")).unwrap();
                for pixel in image.pixels() {
                    assert_close(&pixel, &[number as f32; 3], 0.02);
                }
            }
        }
    });
}
