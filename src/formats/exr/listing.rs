//! What the library shows of a file beside its pictures.

use super::attribute::RawAttribute;
use super::catalogue;
use super::reader::Reader;
use crate::error::Result;
use crate::formats::contents::{Attribute, LayerInfo};

impl Reader {
    /// Every layer, in the file's order.
    pub fn layers(&self) -> Vec<LayerInfo> {
        let groups = catalogue::groups(&self.headers);
        groups
            .iter()
            .map(|group| catalogue::describe(group, &self.headers))
            .collect()
    }

    /// The attributes of the part that has a layer.
    pub fn attributes(&self, layer: Option<&str>) -> Result<Vec<Attribute>> {
        let (groups, chosen) = catalogue::choose(&self.headers, layer)?;
        let attributes = &self.headers[groups[chosen].part].attributes;
        Ok(attributes.0.iter().map(RawAttribute::typed).collect())
    }
}
