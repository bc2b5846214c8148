//! A file's layers, attributes and channels, for those who want them rather than a picture.

use super::attribute::RawAttribute;
use super::catalogue;
use super::chroma;
use super::plane::Plane;
use super::reader::Reader;
use crate::base::{Rect, Size};
use crate::error::Result;
use crate::formats::contents::{Attribute, LayerInfo};
use crate::formats::layers::Group;
use crate::image::metadata::Windows;
use glam::IVec2;

impl Reader {
    /// Every layer, in the file's order, with the indices of its channels.
    pub fn groups(&self) -> Vec<Group> {
        catalogue::groups(&self.headers)
    }

    /// Every layer, as the library lists it.
    pub fn layers(&self) -> Vec<LayerInfo> {
        let describe = |group| catalogue::describe(&group, &self.headers);
        self.groups().into_iter().map(describe).collect()
    }

    /// The attributes of the part that has a layer.
    pub fn attributes(&self, layer: Option<&str>) -> Result<Vec<Attribute>> {
        let (groups, chosen) = catalogue::choose(&self.headers, layer)?;
        let attributes = &self.headers[groups[chosen].part].attributes;
        Ok(attributes.0.iter().map(RawAttribute::typed).collect())
    }

    /// A part's windows, in the file's coordinates.
    pub fn windows(&self, part: usize) -> Windows {
        self.headers[part].windows()
    }

    /// The size of the part that takes the most memory, and the bytes in each of its pixels.
    pub fn largest_part(&self) -> Option<(Size, u64)> {
        let mut parts = Vec::new();
        for header in &self.headers {
            let extent = header.data_window.size.max(header.display_window.size);
            let sample_bytes = header
                .channels
                .iter()
                .map(|channel| channel.sample_type.byte_count());
            parts.push((
                Size::new(extent.x, extent.y).ok()?,
                sample_bytes.sum::<usize>() as u64,
            ));
        }
        parts
            .into_iter()
            .max_by_key(|&(size, bytes)| size.pixels() as u64 * bytes)
    }

    /// Some of a part's channels, with a sample at every pixel of a region.
    pub fn read_channels(
        &self,
        part: usize,
        channels: &[usize],
        region: Rect,
    ) -> Result<Vec<Plane>> {
        self.check_part(part)?;
        let header = &self.headers[part];
        let sampling = |channel: usize| header.channels[channel].sampling;
        // The first pixels' samples may lie before the region.
        let coarsest = channels
            .iter()
            .copied()
            .map(sampling)
            .fold(IVec2::ONE, IVec2::max);
        let widened = Rect::between(region.corner.saturating_sub(coarsest - 1), region.end());
        let mut planes = self.read_planes(part, &header.levels()[0], widened, channels)?;
        for (plane, &channel) in planes.iter_mut().zip(channels) {
            if plane.area != region || sampling(channel) != IVec2::ONE {
                *plane = chroma::repeated(plane, sampling(channel), region)?;
            }
        }
        Ok(planes)
    }
}
