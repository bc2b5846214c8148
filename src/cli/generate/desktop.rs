//! The files that tell a desktop which pictures we open. Their types come from the registry.

use crate::formats::Format;

/// The formats of which a file manager makes no preview by itself, by their usual extension.
const WITHOUT_PREVIEW: [&str; 5] = ["exr", "hdr", "pfm", "dds", "ktx2"];
/// Those that freedesktop.org's database of MIME types lacks.
const WITHOUT_MIME_TYPE: [&str; 2] = ["hdr", "pfm"];

fn having<'a>(extensions: &'a [&str]) -> impl Iterator<Item = Format> + 'a {
    let is_listed = |extension| extensions.contains(extension);
    let formats = Format::ALL.iter().copied();
    formats.filter(move |format| format.codec().extensions.iter().any(is_listed))
}

/// MIME types, as a desktop entry lists them.
fn type_list(formats: impl Iterator<Item = Format>) -> String {
    let types = formats.flat_map(|format| format.codec().mime_types);
    types.flat_map(|name| [name, ";"]).collect()
}

/// The Linux desktop entry.
pub(super) fn entry() -> String {
    let types = type_list(Format::ALL.iter().copied());
    include_str!("hdrvis.desktop").replace("{mime types}", &types)
}

/// The entry by which Linux file managers make previews.
pub(super) fn thumbnailer() -> String {
    let types = type_list(having(&WITHOUT_PREVIEW));
    include_str!("hdrvis.thumbnailer").replace("{mime types}", &types)
}

/// Additions to the database of MIME types.
pub(super) fn mime_types() -> String {
    let mut xml = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <mime-info xmlns=\"http://www.freedesktop.org/standards/shared-mime-info\">\n",
    );
    for format in having(&WITHOUT_MIME_TYPE) {
        let Some((name, aliases)) = format.codec().mime_types.split_first() else {
            continue;
        };
        xml += &format!("  <mime-type type=\"{name}\">\n");
        xml += &format!("    <comment>{} picture</comment>\n", format.title());
        xml += "    <generic-icon name=\"image-x-generic\"/>\n";
        for alias in aliases {
            xml += &format!("    <alias type=\"{alias}\"/>\n");
        }
        for extension in format.codec().extensions {
            xml += &format!("    <glob pattern=\"*.{extension}\"/>\n");
        }
        xml += "  </mime-type>\n";
    }
    xml + "</mime-info>\n"
}

/// The `Info.plist` of the macOS application that `packaging/macos.sh` makes.
pub(super) fn info_plist() -> String {
    let extensions = Format::ALL
        .iter()
        .flat_map(|format| format.codec().extensions);
    let lines: Vec<_> = extensions
        .map(|extension| format!("        <string>{extension}</string>"))
        .collect();
    include_str!("Info.plist")
        .replace("{version}", env!("CARGO_PKG_VERSION"))
        .replace("{extensions}", &lines.join("\n"))
}
