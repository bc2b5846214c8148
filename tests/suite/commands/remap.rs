//! `remap` and `relight`.

use crate::support::*;
use hdrvis::{Alpha, Image};
use std::path::Path;

/// The column and row of each face in a cube layout. The last face is in the last row.
type Faces = [(u32, u32); 6];

const CROSS: Faces = [(1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (1, 3)];
const STRIP: Faces = [(0, 0), (0, 1), (0, 2), (0, 3), (0, 4), (0, 5)];

#[test]
fn layouts_are_found_and_faces_round_trip() {
    let folder = Folder::with_picture(128, 64);
    folder.succeed("remap in.hdr --to cube -o cube.exr");
    let info = folder.succeed("info cube.exr --json").json();
    assert_eq!(info["metadata"]["envmap"], "Cube");

    folder.succeed("remap cube.exr --to cross -o cross.pfm");
    folder.succeed("remap cross.pfm --to faces -o sky.pfm");
    let inputs = [
        "sky_{face}.pfm",
        "sky.pfm --from faces",
        "sky_back.pfm sky_down.pfm sky_front.pfm sky_left.pfm sky_right.pfm sky_up.pfm",
    ];
    check_each(inputs, |input| {
        folder.succeed(&format!("remap {input} --to cross -o again.pfm"));
        folder.succeed("diff cross.pfm again.pfm --metric relative-mse --fail-above 1e-9");
    });
    folder
        .run("remap sky_up.pfm --to latlong -o a.exr")
        .expect(1, &["sky_up.pfm", "angular", "mirror-ball"]);
}

#[test]
fn relighting_nothing_is_a_perspective_view() {
    let folder = Folder::with_picture(128, 64);
    folder.succeed("relight in.hdr --objects none --size 64x36 --pitch 0 --fov 80 -o empty.pfm");
    folder.succeed("remap in.hdr --to perspective --size 64x36 --fov 80 -o plain.pfm");
    assert!(folder.read("empty.pfm") == folder.read("plain.pfm"));
}

#[test]
fn alpha_is_kept_where_the_output_holds_it() {
    let folder = Folder::new();
    let image = with_alpha(&photograph(64, 32), Alpha::Straight, |_| 0.5);
    folder.save("in.tif", &image);
    folder.succeed("remap in.tif --to perspective --size 8x8 -o out.tif");
    let remapped = folder.load("out.tif");
    assert_eq!(remapped.alpha(), Alpha::Straight);

    folder.save("opaque.tif", &photograph(64, 32));
    folder.succeed("remap opaque.tif --to perspective --size 8x8 -o opaque.pfm");
    for (actual, opaque) in remapped.pixels().zip(folder.load("opaque.pfm").pixels()) {
        assert!((actual[1] / opaque[1] - 1.0).abs() < 1e-4, "{actual:?}");
        assert!((actual[3] - 0.5).abs() < 1e-4, "{actual:?}");
    }
}

#[test]
fn a_wide_colour_keeps_its_meaning() {
    let folder = Folder::new();
    let green = Image::from_fn(size(16, 8), |_, _| [0.0, 1.0, 0.0]).unwrap();
    folder.save("in.pfm", &green);
    let green_of_rec_2020 = [-0.5876, 1.1329, -0.1006];
    let commands = ["remap --to latlong", "relight --size 4x4 --objects none"];
    check_each(commands, |command| {
        folder.succeed(&format!(
            "{command} in.pfm --input-space rec2020 -o out.pfm"
        ));
        let pixel = folder.load("out.pfm").pixel(1, 1).unwrap();
        for (actual, expected) in pixel.iter().zip(green_of_rec_2020) {
            assert!((actual - expected).abs() < 1e-3, "{pixel:?}");
        }
    });
}

/// Pearson's correlation coefficient.
fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let deviations = |values: &[f64]| -> Vec<f64> {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter().map(|value| value - mean).collect()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let a = deviations(a);
    let b = deviations(b);
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

/// The logarithms of one face's samples.
fn log_samples(image: &Image, (column, row): (u32, u32), side: u32) -> Vec<f64> {
    /// Gives black a logarithm.
    const OFFSET: f64 = 0.001;

    let mut samples = Vec::new();
    for y in 0..side {
        for x in 0..side {
            let [r, g, b, _] = image.pixel(column * side + x, row * side + y).unwrap();
            samples.extend([r, g, b].map(|value| (f64::from(value) + OFFSET).ln()));
        }
    }
    samples
}

/// Asserts that each face of a remapped source correlates at least this well with `expected`'s.
fn assert_faces_match(source: &Path, flags: &str, expected: &Path, faces: Faces, least: f64) {
    let expected = Image::load(expected).unwrap();
    let folder = Folder::new();
    let arguments = format!("remap -o out.pfm {flags} --size {}", expected.size());
    Outcome::of(folder.command("hdrvis", &arguments).arg(source)).expect(0, &[]);
    let actual = folder.load("out.pfm");

    let (_, last_row) = faces[5];
    let side = expected.size().height() / (last_row + 1);
    check_each(faces, |face| {
        let found = correlation(
            &log_samples(&actual, face, side),
            &log_samples(&expected, face, side),
        );
        println!("{} face {face:?}: {found:.4}", source.display());
        assert!(found >= least, "the correlation is {found}");
    });
}

const PROBE_TO_CROSS: &str = "--from angular --to cross";

#[test]
fn a_cross_by_way_of_a_probe_matches_one_made_directly() {
    let folder = Folder::with_picture(256, 128);
    folder.succeed("remap in.hdr --to angular --size 512x512 -o probe.hdr");
    folder.succeed("remap in.hdr --to cross -o cross.hdr");
    let probe = folder.join("probe.hdr");
    let cross = folder.join("cross.hdr");
    assert_faces_match(&probe, PROBE_TO_CROSS, &cross, CROSS, 0.98);
}

#[test]
#[ignore = "needs HDRVIS_CORPUS"]
fn remapped_public_maps_match_their_other_layout() {
    let root = public_corpus();
    let probe = root.join("radiance/debevec_grace_probe.hdr");
    let cross = root.join("radiance/debevec_grace_cross.hdr");
    let mut cases = vec![(probe, PROBE_TO_CROSS, cross, CROSS, 0.99)];
    for (name, least) in [("KernerEnv", 0.99), ("Orientation", 0.9)] {
        let latlong = root.join(format!("exr/MultiResolution/{name}LatLong.exr"));
        let cube = root.join(format!("exr/MultiResolution/{name}Cube.exr"));
        cases.push((latlong, "--to cube", cube, STRIP, least));
    }
    check_each(cases, |(source, flags, expected, faces, least)| {
        assert_faces_match(&source, flags, &expected, faces, least);
    });
}

#[test]
fn strips_crosses_and_faces_of_other_tools_are_read() {
    let folder = Folder::new();
    // The light 1 + 0.9 d, whose seams are plain to see.
    let sky = Image::from_fn(size(64, 32), |x, y| {
        let longitude = (x as f32 + 0.5) / 32.0 * std::f32::consts::PI;
        let (across, up) = ((y as f32 + 0.5) / 32.0 * std::f32::consts::PI).sin_cos();
        [longitude.sin() * across, up, longitude.cos() * across].map(|d| 1.0 + 0.9 * d)
    });
    folder.save("in.pfm", &sky.unwrap());
    folder.succeed("remap in.pfm --to cross -o cross.pfm");
    for layout in ["strip", "horizontal-strip", "cross-back-upright", "faces"] {
        folder.succeed(&format!("remap cross.pfm --to {layout} -o {layout}.pfm"));
    }
    let names = ["right", "left", "up", "down", "front", "back"];
    for (name, short) in names.iter().zip(["px", "nx", "py", "ny", "pz", "nz"]) {
        let face = folder.read(&format!("faces_{name}.pfm"));
        folder.write(format!("{short}.pfm"), face);
    }
    let inputs = [
        "strip.pfm --from strip",
        "horizontal-strip.pfm",
        "cross-back-upright.pfm",
        "nx.pfm ny.pfm nz.pfm px.pfm py.pfm pz.pfm",
        "{face}.pfm",
    ];
    check_each(inputs, |input| {
        folder.succeed(&format!("remap {input} --to cross -o again.pfm"));
        folder.succeed("diff cross.pfm again.pfm --metric relative-mse --fail-above 1e-9");
    });
    folder
        .run("remap strip.pfm --to cross -o again.pfm")
        .expect(0, &["note", "read as cube", "--from strip"]);
}
