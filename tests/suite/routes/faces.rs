//! Six files are toned as their strip is.

use super::DARK_LUT;
use crate::support::*;
use hdrvis::Crop;

const FACES: [&str; 6] = ["right", "left", "up", "down", "front", "back"];

#[test]
fn each_face_has_the_codes_of_its_part_of_the_strip() {
    let folder = Folder::with_picture(256, 128);
    folder.write("dark.cube", DARK_LUT);
    let looks = [
        "--lut dark.cube --levels auto",
        "--exposure auto",
        "--operator photographic",
        "--operator drago",
    ];
    check_each(looks, |look| {
        check_each(["reference", "gpu"], |backend| {
            let command = format!("remap in.hdr --to faces --size 32x32 --backend {backend}");
            folder.succeed(&format!("{command} --texel rgba32f -o cube.ktx2"));
            folder.succeed(&format!("{command} {look} -o {{face}}.png"));
            let cube = hdrvis::Environment::load(folder.join("cube.ktx2")).unwrap();
            folder.save("strip.pfm", cube.image());
            folder.succeed(&format!(
                "convert strip.pfm {look} --backend {backend} -o strip.png"
            ));

            let strip = folder.load("strip.png");
            for (index, name) in (0..).zip(FACES) {
                let part = strip.crop(Crop::new(0, 32 * index, size(32, 32))).unwrap();
                assert!(
                    codes(&folder.load(&format!("{name}.png"))) == codes(&part),
                    "{name}"
                );
            }
        });
    });
}
