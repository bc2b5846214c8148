//! XMP: properties by their namespaces and names.
//!
//! The model is ours because Adobe's `xmp_toolkit` is C++, and `xmp-writer` cannot read.

mod element;
mod read;
mod write;

pub(crate) use element::Namespace;
pub(crate) use read::{MAX_PACKET_BYTES, parse_document};

use element::{Element, Name, RDF, XML};
use std::collections::HashSet;

const fn namespace(prefix: &'static str, uri: &'static str) -> Namespace {
    Namespace { prefix, uri }
}

pub(super) const BASIC: Namespace = namespace("xmp", "http://ns.adobe.com/xap/1.0/");
pub(super) const DUBLIN_CORE: Namespace = namespace("dc", "http://purl.org/dc/elements/1.1/");
pub(super) const EXIF: Namespace = namespace("exif", "http://ns.adobe.com/exif/1.0/");
pub(super) const EXIF_EXTENSION: Namespace = namespace("exifEX", "http://cipa.jp/exif/1.0/");
pub(super) const MEDIA_MANAGEMENT: Namespace =
    namespace("xmpMM", "http://ns.adobe.com/xap/1.0/mm/");
pub(super) const NOTE: Namespace = namespace("xmpNote", "http://ns.adobe.com/xmp/note/");
pub(super) const PHOTOSHOP: Namespace =
    namespace("photoshop", "http://ns.adobe.com/photoshop/1.0/");
pub(super) const TIFF: Namespace = namespace("tiff", "http://ns.adobe.com/tiff/1.0/");

/// Ultra HDR's `hdrgm`, which announces a gain map.
pub(crate) const ULTRA_HDR: &str = "http://ns.adobe.com/hdr-gain-map/1.0/";

/// A value that is shown is cut to so many characters. Some hold a whole picture.
const MOST_SHOWN: usize = 1000;

/// A picture's properties, each once.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Xmp(Vec<Element>);

impl Xmp {
    /// The properties of a packet. `None` if it is damaged.
    pub fn parse(packet: &[u8]) -> Option<Self> {
        let mut xmp = Self::default();
        xmp.extend(Self(read::properties(packet)?));
        Some(xmp)
    }

    /// The packet of the properties. `None` if there are none.
    pub fn to_packet(&self) -> Option<String> {
        (!self.0.is_empty()).then(|| write::packet(&self.0))
    }

    /// Adds the properties that it does not have yet.
    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
        let mut seen = HashSet::new();
        self.0
            .retain(|Element { name, .. }| seen.insert((name.uri.clone(), name.local.clone())));
    }

    /// Whether some property is in this namespace.
    pub fn uses(&self, uri: &str) -> bool {
        self.0.iter().any(|property| property.name.uri == uri)
    }

    /// Whether the local name of a property, or of any field within one, passes a test.
    pub(super) fn has_any(&self, test: impl Fn(&str) -> bool) -> bool {
        let mut is_found = false;
        for property in &self.0 {
            property.visit_names(&mut |name| is_found |= test(&name.local));
        }
        is_found
    }

    /// The text of a simple property.
    pub(super) fn text(&self, namespace: Namespace, local: &str) -> Option<&str> {
        let mut properties = self.0.iter();
        let property = properties.find(|property| property.name.is(namespace, local))?;
        Some(&property.text)
    }

    /// Adds or replaces a simple property.
    pub(super) fn set_text(&mut self, namespace: Namespace, local: &str, text: &str) {
        self.remove(namespace, local);
        let name = Name::new(namespace, local);
        self.0.push(Element::with_text(name, text));
    }

    /// Makes a property an ordered list of one text. An empty text removes it.
    pub(super) fn set_sequence(&mut self, namespace: Namespace, local: &str, text: &str) {
        let item = Element::with_text(Name::new(RDF, "li"), text);
        self.set_list(namespace, local, "Seq", item);
    }

    /// Makes a property one text for all languages. An empty text removes it.
    pub(super) fn set_translatable(&mut self, namespace: Namespace, local: &str, text: &str) {
        let mut item = Element::with_text(Name::new(RDF, "li"), text);
        item.attributes = vec![(Name::new(XML, "lang"), "x-default".to_owned())];
        self.set_list(namespace, local, "Alt", item);
    }

    fn set_list(&mut self, namespace: Namespace, local: &str, kind: &str, item: Element) {
        self.remove(namespace, local);
        if !item.text.is_empty() {
            let list = Element::around(Name::new(RDF, kind), item);
            let name = Name::new(namespace, local);
            self.0.push(Element::around(name, list));
        }
    }

    /// Removes a property, if it is there.
    pub(super) fn remove(&mut self, namespace: Namespace, local: &str) {
        self.0
            .retain(|property| !property.name.is(namespace, local));
    }

    /// Keeps only the properties whose namespace and local name pass a test.
    pub(super) fn retain(&mut self, is_kept: impl Fn(&str, &str) -> bool) {
        self.0
            .retain(|property| is_kept(&property.name.uri, &property.name.local));
    }

    /// Keeps only the properties, and the fields within them, whose local names pass a test.
    pub(super) fn retain_at_any_depth(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.retain(|_, local| is_kept(local));
        for property in &mut self.0 {
            property.retain(&is_kept);
        }
    }

    /// Removes the largest properties until the packet has no more than so many bytes.
    pub fn shrink_to(&mut self, most_bytes: usize) {
        let bytes_of = |properties: &[Element]| write::packet(properties).len();
        if bytes_of(&self.0) <= most_bytes {
            return;
        }
        self.0
            .sort_by_cached_key(|property| bytes_of(std::slice::from_ref(property)));
        let counts: Vec<_> = (1..=self.0.len()).collect();
        let kept = counts.partition_point(|&count| bytes_of(&self.0[..count]) <= most_bytes);
        self.0.truncate(kept);
    }

    /// The names of the properties, such as `dc:creator`.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|property| property.name.to_string())
    }

    /// Names and values for people to read.
    pub(super) fn entries(&self) -> impl Iterator<Item = (String, String)> {
        let values = self.0.iter().map(|property| {
            let text = property.readable();
            match text.char_indices().nth(MOST_SHOWN) {
                Some((end, _)) => format!("{}… ({} bytes)", &text[..end], text.len()),
                None => text,
            }
        });
        self.names().zip(values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packet(descriptions: &str) -> Vec<u8> {
        format!(
            r#"<rdf:RDF xmlns:rdf="{}">{descriptions}</rdf:RDF>"#,
            RDF.uri
        )
        .into()
    }

    fn entries(xmp: &Xmp) -> Vec<String> {
        let entries = xmp.entries();
        entries
            .map(|(name, text)| format!("{name}={text}"))
            .collect()
    }

    #[test]
    fn lists_structures_and_awkward_text_survive_a_packet() {
        let xmp = Xmp::parse(&packet(
            r#"<rdf:Description xmlns:a="urn:a" a:plain="x &lt;&amp;&quot;&#xA;é">
                 <a:list><rdf:Bag><rdf:li>one</rdf:li><rdf:li xml:lang="de">zwei</rdf:li></rdf:Bag></a:list>
                 <a:structure rdf:parseType="Resource"><a:field>7</a:field></a:structure>
               </rdf:Description>
               <rdf:Description xmlns:a="urn:other" a:plain="the same prefix"/>"#,
        ));
        let again = Xmp::parse(xmp.unwrap().to_packet().unwrap().as_bytes()).unwrap();
        let expected = [
            "a:plain=x <&\"\né",
            "a3:plain=the same prefix",
            "a:list=one; zwei",
            "a:structure=field 7",
        ];
        assert_eq!(entries(&again), expected);
    }

    #[test]
    fn a_packet_that_would_overflow_the_stack_is_damaged() {
        for opening in [
            "<a>",
            "<a b='/>'>",
            "<a><!-- </a> -->",
            "<a><![CDATA[</a>]]>",
        ] {
            let nested = opening.repeat(100_000) + &"</a>".repeat(100_000);
            assert_eq!(Xmp::parse(&packet(&nested)), None, "{opening}");
        }
    }

    #[test]
    fn the_largest_properties_go_first() {
        let mut xmp = Xmp::default();
        xmp.set_text(BASIC, "History", &"x".repeat(5000));
        xmp.set_sequence(DUBLIN_CORE, "creator", "Somebody");
        xmp.shrink_to(1000);
        assert_eq!(entries(&xmp), ["dc:creator=Somebody"]);
    }
}
