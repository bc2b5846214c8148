//! From an XMP packet to its properties. `roxmltree` parses the XML.

use super::element::{Element, Name, RDF, XML};
use crate::base::text::decode_text;
use roxmltree::{Document, Node};

/// The parser goes into each element on the stack. XMP seldom nests more than ten deep.
const MAX_DEPTH: usize = 48;
/// The largest packet that is read. An editor's history can make one of several MiB.
pub(crate) const MAX_PACKET_BYTES: usize = 16 << 20;

/// The XML of a packet's text. `None` if it is damaged.
pub(crate) fn parse_document(text: &str) -> Option<Document<'_>> {
    // A packet may be padded with zeros.
    let text = text.trim_matches(|character: char| character == '\0' || character.is_whitespace());
    is_shallow(text).then(|| Document::parse(text).ok())?
}

/// Whether no element lies deeper than [`MAX_DEPTH`].
fn is_shallow(mut text: &str) -> bool {
    const SKIPPED: [(&str, &str); 3] = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];

    let mut depth = 0_usize;
    while let Some((_, tag)) = text.split_once('<') {
        if let Some((start, end)) = SKIPPED.iter().find(|(start, _)| tag.starts_with(start)) {
            (_, text) = tag[start.len()..].split_once(end).unwrap_or_default();
            continue;
        }
        let (inside, rest) = tag.split_at(end_of_tag(tag));
        if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.ends_with('/') {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return false;
        }
        text = rest;
    }
    true
}

/// The position of the first `>` that is in no attribute's value.
fn end_of_tag(tag: &str) -> usize {
    let mut open_quote = None;
    for (position, byte) in tag.bytes().enumerate() {
        match (open_quote, byte) {
            (None, b'>') => return position,
            (None, b'"' | b'\'') => open_quote = Some(byte),
            (Some(quote), _) if quote == byte => open_quote = None,
            _ => {}
        }
    }
    tag.len()
}

/// A packet's properties. `None` if it is damaged.
pub(super) fn properties(packet: &[u8]) -> Option<Vec<Element>> {
    if packet.len() > MAX_PACKET_BYTES {
        return None;
    }
    let text = decode_text(packet);
    let document = parse_document(&text)?;
    let is_root = |node: &Node<'_, '_>| node.has_tag_name((RDF.uri, "RDF"));
    let mut properties = Vec::new();
    for description in document.descendants().find(is_root)?.children() {
        let Element {
            attributes,
            children,
            ..
        } = element(description);
        // A simple property may be written as an attribute.
        for (name, text) in attributes {
            properties.push(Element::with_text(name, &text));
        }
        properties.extend(children);
    }
    properties.retain(|property| ![RDF.uri, XML.uri, ""].contains(&property.name.uri.as_str()));
    Some(properties)
}

fn element(node: Node<'_, '_>) -> Element {
    let name = |uri: Option<&str>, local: &str| {
        let uri = uri.unwrap_or_default();
        Name {
            prefix: node.lookup_prefix(uri).unwrap_or("ns").to_owned(),
            uri: uri.to_owned(),
            local: local.to_owned(),
        }
    };
    let mut attributes = Vec::new();
    for attribute in node.attributes() {
        let name = name(attribute.namespace(), attribute.name());
        attributes.push((name, attribute.value().to_owned()));
    }
    let children: Vec<_> = node
        .children()
        .filter(Node::is_element)
        .map(element)
        .collect();
    let mut text = String::new();
    if children.is_empty() {
        let texts = node.children().filter(Node::is_text);
        text.extend(texts.filter_map(|child| child.text()));
    }
    Element {
        name: name(node.tag_name().namespace(), node.tag_name().name()),
        attributes,
        text,
        children,
    }
}
