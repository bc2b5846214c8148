//! An XML element. A property of XMP is one, so that a structure of any kind passes through whole.

/// A namespace that is known beforehand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Namespace {
    /// The usual one.
    pub prefix: &'static str,
    pub uri: &'static str,
}

pub(super) const RDF: Namespace = Namespace {
    prefix: "rdf",
    uri: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
};
pub(super) const XML: Namespace = Namespace {
    prefix: "xml",
    uri: "http://www.w3.org/XML/1998/namespace",
};

/// The name of an element or an attribute.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Name {
    /// As the file had it. Only `uri` says which namespace it is.
    pub prefix: String,
    /// Empty for a name in no namespace.
    pub uri: String,
    pub local: String,
}

impl Name {
    pub fn new(namespace: Namespace, local: &str) -> Self {
        Self {
            prefix: namespace.prefix.to_owned(),
            uri: namespace.uri.to_owned(),
            local: local.to_owned(),
        }
    }

    /// Whether it is this name, under any prefix.
    pub fn is(&self, namespace: Namespace, local: &str) -> bool {
        self.uri == namespace.uri && self.local == local
    }

    /// Whether it is part of the notation, rather than a property or a structure's field.
    fn is_syntax(&self) -> bool {
        self.uri == RDF.uri || self.uri == XML.uri
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.prefix, self.local)
    }
}

/// An element, which has text or children.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Element {
    pub name: Name,
    pub attributes: Vec<(Name, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

impl Element {
    /// One with nothing but text.
    pub fn with_text(name: Name, text: &str) -> Self {
        Self {
            name,
            attributes: Vec::new(),
            text: text.to_owned(),
            children: Vec::new(),
        }
    }

    /// One with nothing but a child.
    pub fn around(name: Name, child: Self) -> Self {
        Self {
            children: vec![child],
            ..Self::with_text(name, "")
        }
    }

    /// Calls a function with its name, and with every name within it.
    pub fn visit_names<'a>(&'a self, visit: &mut impl FnMut(&'a Name)) {
        visit(&self.name);
        for (name, _) in &self.attributes {
            visit(name);
        }
        for child in &self.children {
            child.visit_names(visit);
        }
    }

    /// Removes, at any depth, the attributes and children whose local names fail a test.
    pub fn retain(&mut self, is_kept: &impl Fn(&str) -> bool) {
        self.attributes.retain(|(name, _)| is_kept(&name.local));
        self.children.retain(|child| is_kept(&child.name.local));
        for child in &mut self.children {
            child.retain(is_kept);
        }
    }

    /// Its content as people read it: the items of a list, and the fields of a structure by name.
    pub fn readable(&self) -> String {
        let mut parts = vec![self.text.trim().to_owned()];
        for (name, value) in &self.attributes {
            if name.is(RDF, "resource") {
                parts.push(value.clone());
            } else if !name.is_syntax() {
                parts.push(format!("{} {value}", name.local));
            }
        }
        for child in &self.children {
            if child.name.is_syntax() {
                parts.push(child.readable());
            } else {
                parts.push(format!("{} {}", child.name.local, child.readable()));
            }
        }
        parts.retain(|part| !part.is_empty());
        let is_list = self.children.iter().any(|child| child.name.is(RDF, "li"));
        parts.join(if is_list { "; " } else { ", " })
    }
}
