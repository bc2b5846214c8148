//! EXIF, XMP and the rest of what describes a picture. ExifTool writes the inputs and reads the outputs.

mod calibration;
mod carrying;
mod changes;
mod privacy;

use crate::documents::files::headers;
use crate::support::{Folder, Outcome};
use exr::meta::attribute::AttributeValue;
use std::collections::BTreeMap;

/// What a phone and an editor leave in a photograph, as ExifTool's arguments.
const TAGS: [&str; 16] = [
    "-Artist=Example Studio",
    "-Copyright=© 2026 Example Studio",
    "-Make=Maker",
    "-Model=Model One",
    "-LensModel=Lens 35",
    "-DateTimeOriginal=2026:03:04 05:06:07",
    "-ExposureTime=1/250",
    "-FNumber=2.8",
    "-ISO=200",
    "-XMP-dc:Title=Tom & <Jerry> à midi",
    "-XMP-dc:Subject=sky",
    "-XMP-dc:Subject=sea",
    "-XMP-xmp:Rating=4",
    "-XResolution=300",
    "-YResolution=300",
    "-ResolutionUnit=inches",
];

/// A file's tags as ExifTool shows them, under names such as `IFD0:Artist`.
#[derive(Debug)]
struct Tags(BTreeMap<String, String>);

impl Tags {
    fn of(folder: &Folder, name: &str) -> Self {
        let mut names = vec![name];
        if name.ends_with(".exr") {
            names.extend(extract_attributes(folder, name));
        }
        let mut exiftool = folder.command("exiftool", "-json -a -G1 --System:all --Composite:all");
        let reports = Outcome::of(exiftool.args(names)).expect(0, &[]).json();
        let mut tags = BTreeMap::new();
        for report in reports.as_array().unwrap() {
            for (name, value) in report.as_object().unwrap() {
                let text = value.as_str().map_or(value.to_string(), str::to_owned);
                tags.insert(name.clone(), text);
            }
        }
        Self(tags)
    }

    /// The values under a name, in any group.
    fn all(&self, name: &str) -> Vec<&str> {
        let matches = |key: &str| key == name || key.ends_with(&format!(":{name}"));
        let found = self.0.iter().filter(|(key, _)| matches(key));
        found.map(|(_, value)| value.as_str()).collect()
    }

    #[track_caller]
    fn assert_has(&self, name: &str, value: &str) {
        let values = self.all(name);
        let agree = !values.is_empty() && values.iter().all(|found| *found == value);
        assert!(agree, "{name} is {values:?}, and should be {value}");
    }

    #[track_caller]
    fn assert_lacks(&self, names: &[&str]) {
        for name in names {
            assert_eq!(self.all(name), [""; 0], "{name}");
        }
    }

    #[track_caller]
    fn assert_credited(&self) {
        self.assert_has("Artist", "Example Studio");
        self.assert_has("Copyright", "© 2026 Example Studio");
        self.assert_has("Model", "Model One");
        self.assert_has("DateTimeOriginal", "2026:03:04 05:06:07");
    }
}

/// Has ExifTool write these tags into a file.
fn tag(folder: &Folder, name: &str, tags: &[&str]) {
    let mut exiftool = folder.command("exiftool", "-q -m -overwrite_original");
    Outcome::of(exiftool.args(tags).arg(name)).expect(0, &[]);
}

/// A folder with a 64×32 `in.jpg` that has [`TAGS`] and more.
fn photograph_with(more: &[&str]) -> Folder {
    let folder = Folder::with_picture(64, 32);
    folder.succeed("convert in.hdr -o in.jpg");
    tag(&folder, "in.jpg", &[&TAGS, more].concat());
    folder
}

/// Puts an OpenEXR file's EXIF and XMP in files of their own, which any ExifTool can read.
fn extract_attributes(folder: &Folder, name: &str) -> Vec<&'static str> {
    let header = headers(&folder.read(name)).remove(0);
    let mut names = Vec::new();
    for (attribute, value) in &header.own_attributes.other {
        match value {
            // The blob starts with its length.
            AttributeValue::Custom { bytes, .. } if *attribute == *"exif" => {
                folder.write("attribute.exif", &bytes[4..]);
                names.push("attribute.exif");
            }
            AttributeValue::Text(packet) if *attribute == *"xmp" => {
                folder.write("attribute.xmp", packet.as_slice());
                names.push("attribute.xmp");
            }
            _ => {}
        }
    }
    names
}

#[track_caller]
fn assert_valid(folder: &Folder, name: &str) {
    /// ExifTool says these of any TIFF under Deflate, and of any with a location. An older one
    /// does not know the segment of ISO 21496-1.
    const ITS_OWN_LIMITS: [&str; 3] = [
        "Invalid value for IFD0 tag 0x0103 Compression",
        "Missing required TIFF GPS tag 0x001b GPSProcessingMethod",
        "[minor] Unknown APP2 segment",
    ];

    let report = folder.tool(
        "exiftool",
        &format!("-validate -warning -error -a -s3 {name}"),
    );
    let mut remarks = report.lines();
    assert!(remarks.next().is_some(), "there is no verdict");
    assert!(
        remarks.all(|remark| ITS_OWN_LIMITS.contains(&remark)),
        "{report}"
    );
}
