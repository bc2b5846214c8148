//! From properties to an XMP packet.

use super::element::{Element, Name, RDF, XML};
use std::collections::{BTreeMap, BTreeSet};

/// The specification fixes this ID, by which a program finds a packet in any file.
const START: &str = "<?xpacket begin=\"\u{feff}\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>\n\
                     <x:xmpmeta xmlns:x=\"adobe:ns:meta/\" x:xmptk=\"hdrvis\">\n";
const END: &str = "</x:xmpmeta>\n<?xpacket end=\"w\"?>";

/// A packet that is being written.
struct Packet<'a> {
    text: String,
    /// By their namespaces. Two packets that were joined may have had one prefix for two.
    prefixes: BTreeMap<&'a str, String>,
}

/// The packet of some properties, with the simple ones as attributes.
pub(super) fn packet(properties: &[Element]) -> String {
    let mut packet = Packet {
        text: format!(
            "{START}<rdf:RDF xmlns:rdf=\"{}\">\n<rdf:Description rdf:about=\"\"",
            RDF.uri
        ),
        prefixes: prefixes(properties),
    };
    for (uri, prefix) in &packet.prefixes {
        if ![RDF.uri, XML.uri].contains(uri) {
            packet.text += &format!("\n xmlns:{prefix}=\"{}\"", escaped(uri));
        }
    }
    let is_simple =
        |property: &&Element| property.attributes.is_empty() && property.children.is_empty();
    let (simple, structured): (Vec<_>, Vec<_>) = properties.iter().partition(is_simple);
    for property in simple {
        packet.text += "\n";
        packet.add_attribute(&property.name, &property.text);
    }
    packet.text += ">\n";
    for property in structured {
        packet.add_element(property);
        packet.text += "\n";
    }
    packet.text + "</rdf:Description>\n</rdf:RDF>\n" + END
}

/// A prefix of its own for each namespace.
fn prefixes(properties: &[Element]) -> BTreeMap<&str, String> {
    let mut prefixes = BTreeMap::from([RDF, XML].map(|known| (known.uri, known.prefix.into())));
    let mut taken: BTreeSet<String> = prefixes.values().cloned().collect();
    for property in properties {
        property.visit_names(&mut |name| {
            if name.uri.is_empty() || prefixes.contains_key(name.uri.as_str()) {
                return;
            }
            let mut prefix = name.prefix.clone();
            while !taken.insert(prefix.clone()) {
                prefix += &taken.len().to_string();
            }
            prefixes.insert(&name.uri, prefix);
        });
    }
    prefixes
}

impl Packet<'_> {
    fn qualified(&self, name: &Name) -> String {
        match self.prefixes.get(name.uri.as_str()) {
            Some(prefix) => format!("{prefix}:{}", name.local),
            None => name.local.clone(),
        }
    }

    fn add_attribute(&mut self, name: &Name, value: &str) {
        self.text += &format!(" {}=\"{}\"", self.qualified(name), escaped(value));
    }

    fn add_element(&mut self, element: &Element) {
        let name = self.qualified(&element.name);
        self.text += &format!("<{name}");
        for (name, value) in &element.attributes {
            self.add_attribute(name, value);
        }
        if element.text.is_empty() && element.children.is_empty() {
            self.text += "/>";
            return;
        }
        self.text += &format!(">{}", escaped(&element.text));
        for child in &element.children {
            self.add_element(child);
        }
        self.text += &format!("</{name}>");
    }
}

/// Text that stays text in an element or an attribute. What XML cannot hold at all is left out.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' | '\r' => escaped += &format!("&#x{:X};", u32::from(character)),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => {}
            _ => escaped.push(character),
        }
    }
    escaped
}
