//! The XMP of gain maps: reading single properties, and Ultra HDR's `hdrgm` in both directions.
//!
//! `roxmltree` parses the XML. Only a few named properties are looked up, which needs no RDF model.

use crate::colour::gain_map::GainMapParameters;
use crate::description::xmp::{ULTRA_HDR, parse_document};
use crate::error::{Error, Result};
use crate::formats::registry::jpeg::segments::{Segments, XMP, marker};
use glam::Vec3;

/// Ultra HDR's offsets unless it names others.
const DEFAULT_OFFSET: f32 = 1.0 / 64.0;

/// The XMP packets of one JPEG, as text.
pub(super) struct Xmp(Vec<String>);

impl Xmp {
    pub fn of(segments: &Segments<'_>) -> Self {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self(segments.payloads(marker::APP1, XMP).map(text).collect())
    }

    /// Whether some text occurs in it, whether or not it is sound XML.
    pub fn mentions(&self, text: &str) -> bool {
        self.0.iter().any(|packet| packet.contains(text))
    }

    /// A property's values: one, or those of its list. Empty if it is not there.
    ///
    /// XMP lets a writer make a property an attribute or an element.
    pub fn values(&self, namespace: &str, name: &str) -> Vec<String> {
        for document in self.0.iter().filter_map(|packet| parse_document(packet)) {
            for node in document.descendants() {
                if let Some(value) = node.attribute((namespace, name)) {
                    return vec![value.trim().to_owned()];
                }
                if node.has_tag_name((namespace, name)) {
                    let texts = node
                        .descendants()
                        .filter(|inner| inner.is_text())
                        .filter_map(|text| text.text());
                    return texts
                        .flat_map(str::split_whitespace)
                        .map(str::to_owned)
                        .collect();
                }
            }
        }
        Vec::new()
    }

    /// A property of one number, or of one for each channel.
    pub fn numbers(&self, namespace: &str, name: &str) -> Result<Option<Vec3>> {
        let values = self.values(namespace, name);
        let numbers: Result<Vec<f32>, _> = values.iter().map(|value| value.parse()).collect();
        match numbers.as_deref() {
            Ok([]) => Ok(None),
            Ok(&[all]) => Ok(Some(Vec3::splat(all))),
            Ok(&[red, green, blue]) => Ok(Some(Vec3::new(red, green, blue))),
            _ => Err(Error::invalid(format!(
                "its {name} is not one number or three"
            ))),
        }
    }

    /// The parameters that the gain map's own `hdrgm` properties give.
    pub fn ultra_hdr_parameters(&self) -> Result<GainMapParameters> {
        let optional = |name, default| {
            Ok::<_, Error>(
                self.numbers(ULTRA_HDR, name)?
                    .unwrap_or(Vec3::splat(default)),
            )
        };
        let Some(max_stops) = self.numbers(ULTRA_HDR, "GainMapMax")? else {
            return Err(Error::invalid("its XMP is damaged or has no GainMapMax"));
        };
        let parameters = GainMapParameters {
            min_stops: optional("GainMapMin", 0.0)?,
            max_stops,
            gamma: optional("Gamma", 1.0)?,
            base_offset: optional("OffsetSDR", DEFAULT_OFFSET)?,
            alternate_offset: optional("OffsetHDR", DEFAULT_OFFSET)?,
            base_headroom_stops: optional("HDRCapacityMin", 0.0)?.x,
            alternate_headroom_stops: optional("HDRCapacityMax", max_stops.max_element())?.x,
            uses_base_primaries: true,
        };
        let base_is_hdr = self
            .values(ULTRA_HDR, "BaseRenditionIsHDR")
            .concat()
            .eq_ignore_ascii_case("true");
        if base_is_hdr {
            parameters.checked().map(GainMapParameters::reversed)
        } else {
            parameters.checked()
        }
    }
}

fn packet(description: &str) -> String {
    format!(
        r#"<x:xmpmeta xmlns:x="adobe:ns:meta/" x:xmptk="hdrvis">
 <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <rdf:Description rdf:about=""
   xmlns:hdrgm="{ULTRA_HDR}"
   hdrgm:Version="1.0"
   {description}
  </rdf:Description>
 </rdf:RDF>
</x:xmpmeta>"#
    )
}

/// The base picture's packet, which says that a gain map of this many bytes follows.
pub(super) fn base_packet(map_bytes: usize) -> String {
    packet(&format!(
        r#"xmlns:Container="http://ns.google.com/photos/1.0/container/"
   xmlns:Item="http://ns.google.com/photos/1.0/container/item/">
   <Container:Directory>
    <rdf:Seq>
     <rdf:li rdf:parseType="Resource">
      <Container:Item Item:Semantic="Primary" Item:Mime="image/jpeg"/>
     </rdf:li>
     <rdf:li rdf:parseType="Resource">
      <Container:Item Item:Semantic="GainMap" Item:Mime="image/jpeg" Item:Length="{map_bytes}"/>
     </rdf:li>
    </rdf:Seq>
   </Container:Directory>"#
    ))
}

/// The gain map's packet, for an SDR base and channels that share the red one's values.
pub(super) fn map_packet(parameters: &GainMapParameters) -> String {
    let properties = [
        ("GainMapMin", parameters.min_stops.x),
        ("GainMapMax", parameters.max_stops.x),
        ("Gamma", parameters.gamma.x),
        ("OffsetSDR", parameters.base_offset.x),
        ("OffsetHDR", parameters.alternate_offset.x),
        ("HDRCapacityMin", parameters.base_headroom_stops),
        ("HDRCapacityMax", parameters.alternate_headroom_stops),
    ];
    let lines = properties.map(|(name, value)| format!("hdrgm:{name}=\"{value:.8}\"\n   "));
    packet(&format!(
        r#"{}hdrgm:BaseRenditionIsHDR="False">"#,
        lines.concat()
    ))
}
