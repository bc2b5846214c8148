//! Straight alpha on the way to a format that has none.

use crate::support::{Folder, check_each, codes, cpu_engine, photograph, size, with_alpha};
use hdrvis::{Alpha, Image};

#[test]
fn a_format_without_alpha_gets_the_picture_over_black() {
    // Large enough for the fast path.
    let magenta = Image::from_fn(size(96, 96), |_, _| [1.0, 0.0, 1.0]).unwrap();
    let fading = with_alpha(&magenta, Alpha::Straight, |x| {
        [0.0, 0.2, 1.0][x as usize / 32]
    });
    let toned = cpu_engine()
        .tone_map(&fading, &crate::support::look("operator = 'clamp'"))
        .unwrap();
    let folder = Folder::new();
    toned.save(folder.join("in.png")).unwrap();
    toned.save(folder.join("library.ppm")).unwrap();

    let outputs = [
        "a.jpg",
        "a.ppm",
        "b.ppm --backend gpu",
        "c.ppm --backend reference",
        "a.hdr",
        "a.hdf",
    ];
    for output in outputs {
        folder.succeed(&format!("convert in.png -o {output}"));
    }
    let names = outputs.map(|output| output.split(' ').next().unwrap());
    check_each(names.into_iter().chain(["library.ppm"]), |name| {
        let image = folder.load(name);
        for (x, expected) in [(16, 0.0), (48, 0.2), (80, 1.0)] {
            super::assert_close(
                image.pixel(x, 48).unwrap(),
                [expected, 0.0, expected],
                0.012,
            );
        }
    });

    // With alpha, the colour under it stays.
    folder.succeed("convert in.png -o out.png");
    let kept = folder.load("out.png");
    assert_eq!(codes(&kept)[0], [255, 0, 255, 0]);
}

#[test]
fn alpha_is_shown_through_no_curve() {
    let matte = with_alpha(&photograph(96, 96), Alpha::Premultiplied, |x| {
        [0.25, 0.5, 0.9, 1.0][x as usize % 4]
    });
    let folder = Folder::new();
    folder.save("in.exr", &matte);
    let looks = [
        "",
        "--operator agx --gamma 3",
        "--backend gpu",
        "--backend reference",
    ];
    check_each(looks, |flags| {
        folder.succeed(&format!(
            "convert in.exr -o out.png --channel alpha {flags}"
        ));
        let row = codes(&folder.load("out.png"));
        assert_eq!([0, 1, 2, 3].map(|x| row[x][1]), [64, 128, 229, 255]);
    });
}
