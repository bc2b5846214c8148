//! A picture that is ready to be drawn.

use super::layer::shown_layer;
use crate::error::Result;
use crate::gpu::{Gpu, GpuImage};
use crate::image::{FileMetadata, Image};
use crate::look::Headroom;
use crate::look::data::{DataLook, DataMapping};
use std::collections::HashMap;
use std::sync::Arc;

/// A picture in memory and on the GPU.
#[derive(Clone)]
pub(crate) struct LoadedPicture {
    pub image: Arc<Image>,
    pub on_gpu: Arc<GpuImage>,
    /// What is drawn in the place of a data layer.
    pub data: Option<DataPicture>,
    /// What is drawn in the place of a FLIP map.
    pub in_magma: Option<Arc<Self>>,
}

/// The ordinary picture that shows a data layer.
#[derive(Clone)]
pub(crate) struct DataPicture {
    pub mapping: DataMapping,
    /// What the mapping was measured for.
    look: DataLook,
    /// The revision of the layer that it was made from.
    revision: u64,
    on_gpu: Arc<GpuImage>,
}

/// How data layers are to be shown, by their names. Any other gets the default.
pub(crate) type DataLooks = HashMap<String, DataLook>;

impl LoadedPicture {
    /// Uploads the picture, and blocks until it is ready to draw.
    pub fn new(gpu: &Gpu, image: Image, looks: &DataLooks) -> Result<Self> {
        let picture = Self::uploaded(gpu, image, looks)?;
        prepare_for_drawing(picture.drawn())?;
        Ok(picture)
    }

    /// As [`Self::new`], but leaves the mips and the statistics until something needs them.
    pub fn uploaded(gpu: &Gpu, image: Image, looks: &DataLooks) -> Result<Self> {
        let mut picture = Self {
            on_gpu: Arc::new(gpu.upload(&image)?),
            image: Arc::new(image),
            data: None,
            in_magma: None,
        };
        picture.data = picture.data_picture(looks)?;
        Ok(picture)
    }

    /// What its file says about it.
    pub fn metadata(&self) -> &FileMetadata {
        &self.image.spec.metadata
    }

    /// What goes through the look.
    pub fn drawn(&self) -> &Arc<GpuImage> {
        match (&self.data, &self.in_magma) {
            (Some(data), _) => &data.on_gpu,
            (None, Some(coloured)) => &coloured.on_gpu,
            (None, None) => &self.on_gpu,
        }
    }

    /// The pixels that go through the look, or through [`Self::mapping`] first.
    pub fn source_of_look(&self) -> &Arc<Image> {
        &self.in_magma.as_deref().unwrap_or(self).image
    }

    /// How its numbers become colours, if it is shown as data.
    pub fn mapping(&self) -> Option<DataMapping> {
        self.data.as_ref().map(|data| data.mapping)
    }

    /// `None` for colour, and for data that is to be shown as if it were.
    fn data_look(&self, looks: &DataLooks) -> Option<DataLook> {
        let spec = &self.image.spec;
        let look = looks
            .get(shown_layer(&spec.metadata))
            .copied()
            .unwrap_or_default();
        (spec.colour.is_data && look.applies_to(spec)).then_some(look)
    }

    /// Whether [`Self::data`] is not what [`Self::data_picture`] would give now.
    pub fn needs_data_picture(&self, looks: &DataLooks) -> bool {
        match (self.data_look(looks), &self.data) {
            (Some(look), Some(data)) => {
                let has_look = look == data.look || look == data.mapping.into();
                !has_look || data.revision != self.on_gpu.revision()
            }
            (look, data) => look.is_some() || data.is_some(),
        }
    }

    /// Makes and uploads the picture that shows its data, if it is to have one.
    pub fn data_picture(&self, looks: &DataLooks) -> Result<Option<DataPicture>> {
        let Some(look) = self.data_look(looks) else {
            return Ok(None);
        };
        let revision = self.on_gpu.revision();
        let mapping = look.mapping_for(&self.image);
        let on_gpu = self.on_gpu.gpu.upload(&mapping.picture(&self.image)?)?;
        Ok(Some(DataPicture {
            mapping,
            look,
            revision,
            on_gpu: Arc::new(on_gpu),
        }))
    }

    /// Readies the renditions of a gain map, if there is one, that a display will need.
    pub fn prepare_renditions(&self, headroom: Headroom) -> Result<()> {
        // Histograms are of the SDR rendition.
        for headroom in [1.0, headroom.get()] {
            if let Some(rendition) = self.on_gpu.rendition_at(headroom)? {
                prepare_for_drawing(&rendition)?;
            }
        }
        Ok(())
    }

    /// The memory that it takes, on the CPU and the GPU together.
    pub fn bytes(&self) -> u64 {
        let sdr_rendition = self.image.sdr_rendition.as_ref().map(|sdr| &sdr.image.spec);
        let data = self.data.as_ref().map(|data| &data.on_gpu.spec);
        let mut bytes = self.image.byte_count();
        for spec in [Some(&self.image.spec), sdr_rendition, data]
            .into_iter()
            .flatten()
        {
            bytes += spec.size.pixels() * spec.pixel_format.words() * size_of::<u32>();
            // A texel of a mip takes 8 bytes, and all mips have a third of the picture's pixels.
            bytes += spec.size.pixels() * 8 / 3;
        }
        bytes as u64
    }
}

/// Computes the mips and the statistics now, so that no frame has to wait for them.
pub(crate) fn prepare_for_drawing(image: &GpuImage) -> Result<()> {
    image.mips()?;
    image.statistics()?;
    Ok(())
}
