//! What a conversion says about what it does not keep.

use super::files::*;
use crate::support::*;

#[test]
fn one_line_names_all_that_is_dropped() {
    let folder = Folder::with_picture(40, 24);
    folder.write("render.exr", render().file());
    folder.write("deep.exr", deep().file());
    let green = Part::new(2, 2)
        .acescg()
        .flat("R G B", Kind::Half, &[0.0, 1.0, 0.0]);
    folder.write("green.exr", green.file());
    folder.oiiotool("in.hdr -d half --tile 16 16 -otex mips.exr");
    folder.oiiotool("in.hdr in.hdr --siappend -o pages.tif");
    let gain_map = in_repository("tests/fixtures/photo_formats/gain_map.jxl");
    folder.write("gain_map.jxl", std::fs::read(gain_map).unwrap());
    let cases: [(_, &[_]); 11] = [
        (
            "render.exr -o out.jpg",
            &["Z", "crypto00", "overscan", "pixel aspect", "alpha"],
        ),
        (
            "render.exr -o out.pfm --layer Z",
            &["overscan", "pixel aspect"],
        ),
        ("render.exr -o out.png --resize 50%", &["overscan"]),
        ("render.exr -o out.png --encode rgbm", &["layers", "alpha"]),
        (
            "render.exr -o out.exr --compression pxr24",
            &["exact values", "Z"],
        ),
        ("deep.exr -o out.exr", &["deep", "flattened"]),
        ("deep.exr -o out.png", &["deep", "flattened"]),
        ("green.exr -o out.hdr", &["4 pixels", "negative"]),
        ("mips.exr -o out.exr --crop 8x8+0+0", &["mip levels"]),
        ("pages.tif -o out.exr", &["page"]),
        ("gain_map.jxl -o out.png", &["gain map"]),
    ];
    check_each(cases, |(arguments, words)| {
        let outcome = folder.run(&format!("convert {arguments}")).expect(0, words);
        assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
    });
}

#[test]
fn nothing_is_said_where_nothing_is_lost() {
    let folder = Folder::with_picture(8, 8);
    let colour = || Part::new(4, 4).varied("R G B", Kind::Half);
    folder.write("opaque.exr", colour().flat("A", Kind::Half, &[1.0]).file());
    folder.write("alpha.exr", colour().varied("A", Kind::Half).file());
    folder.write("layers.exr", colour().varied("Z", Kind::Half).file());
    folder.write(
        "wide.exr",
        colour()
            .attribute("pixelAspectRatio", "float", floats(&[2.0]))
            .file(),
    );
    folder.write("overscan.exr", colour().data_window([-1, -1, 4, 4]).file());
    folder.write("region.exr", colour().data_window([1, 1, 2, 2]).file());
    let cases = [
        "in.hdr -o out.png",
        "in.hdr -o out.exr",
        "opaque.exr -o out.jpg",
        "alpha.exr -o out.png --keep-alpha",
        "alpha.exr -o out.tif",
        "layers.exr -o out.hdr --layer RGB",
        "wide.exr -o out.hdr",
        "overscan.exr -o out.png --crop 2x2+1+1",
        "region.exr -o out.png",
    ];
    check_each(cases, |arguments| {
        assert_eq!(folder.succeed(&format!("convert {arguments}")).stderr, "");
    });
}
