//! A picture on the GPU, and a cache of what passes derive from it.

use super::bands::{Bands, PixelLayout};
use super::device::Gpu;
use crate::base::Size;
use crate::error::Result;
use crate::image::{Blend, Image, ImageSpec};
use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A picture in a device's storage buffers, packed as it is in memory.
///
/// Looks come and go without another upload.
pub struct GpuImage {
    pub(crate) gpu: Gpu,
    pub(crate) spec: ImageSpec,
    pub(crate) bands: Bands,
    /// For a picture with a gain map.
    pub(super) sdr_rendition: Option<(Arc<GpuImage>, Blend)>,
    cache: Mutex<Cache>,
}

/// Something that is computed once for a picture, such as its statistics or its mips.
pub(crate) trait Derived: Any + Send + Sync {
    /// Whether it is kept when part of the picture changes. Whoever changes it then refreshes this.
    const SURVIVES_EDITS: bool;
}

struct Cache {
    revision: u64,
    entries: HashMap<TypeId, Entry>,
}

#[derive(Clone)]
struct Entry {
    value: Arc<dyn Any + Send + Sync>,
    survives_edits: bool,
}

fn next_revision() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl std::fmt::Debug for GpuImage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.spec.fmt(f)
    }
}

impl Gpu {
    /// Copies a picture to the device.
    ///
    /// # Errors
    /// The device's memory runs out, which leaves it usable; or it has failed.
    pub fn upload(&self, image: &Image) -> Result<GpuImage> {
        let mut uploaded = GpuImage::zeroed(self, image.spec.clone())?;
        uploaded.bands.upload(self, &image.words)?;
        if let Some(sdr) = &image.sdr_rendition {
            uploaded.sdr_rendition = Some((Arc::new(self.upload(&sdr.image)?), sdr.blend));
        }
        Ok(uploaded)
    }
}

impl GpuImage {
    /// A black picture, for a pass to fill.
    pub(crate) fn zeroed(gpu: &Gpu, spec: ImageSpec) -> Result<Self> {
        let bands = Bands::new(
            gpu,
            "picture",
            spec.size,
            PixelLayout::Stored(spec.pixel_format),
        )?;
        let cache = Cache {
            revision: next_revision(),
            entries: HashMap::new(),
        };
        Ok(Self {
            gpu: gpu.clone(),
            spec,
            bands,
            sdr_rendition: None,
            cache: Mutex::new(cache),
        })
    }

    /// Another picture in the same buffers, which starts with all that survives edits.
    ///
    /// What is kept for it afterwards, such as other statistics, is its own.
    pub(crate) fn sharing_pixels(&self) -> Self {
        let mut entries = self.cache().entries.clone();
        entries.retain(|_, entry| entry.survives_edits);
        let cache = Cache {
            revision: next_revision(),
            entries,
        };
        Self {
            gpu: self.gpu.clone(),
            spec: self.spec.clone(),
            bands: self.bands.clone(),
            sdr_rendition: self.sdr_rendition.clone(),
            cache: Mutex::new(cache),
        }
    }

    /// Width and height.
    pub fn size(&self) -> Size {
        self.spec.size
    }

    /// Copies the picture back. Blocks.
    pub(crate) fn download(&self) -> Result<Image> {
        let words = self.bands.download(&self.gpu)?;
        Ok(Image::from_words(self.spec.clone(), words))
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A number that no other picture, and no other state of this one, has.
    pub(crate) fn revision(&self) -> u64 {
        self.cache().revision
    }

    /// The `T` that was derived earlier, if there is one.
    pub(crate) fn cached<T: Derived>(&self) -> Option<Arc<T>> {
        let value = self.cache().entries.get(&TypeId::of::<T>())?.value.clone();
        value.downcast().ok()
    }

    /// Shares a derived value with every thread.
    /// The commands that fill it must have been submitted.
    pub(crate) fn keep<T: Derived>(&self, value: T) -> Arc<T> {
        let value = Arc::new(value);
        let entry = Entry {
            value: value.clone(),
            survives_edits: T::SURVIVES_EDITS,
        };
        self.cache().entries.insert(TypeId::of::<T>(), entry);
        value
    }

    /// The cached `T`, or else the one that `derive` makes and submits.
    pub(crate) fn derived<T: Derived>(&self, derive: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        match self.cached() {
            Some(known) => Ok(known),
            None => Ok(self.keep(derive()?)),
        }
    }

    /// Says that some of the pixels, or their statistics, have changed.
    pub(crate) fn mark_edited(&self) {
        let mut cache = self.cache();
        cache.revision = next_revision();
        cache.entries.retain(|_, entry| entry.survives_edits);
    }

    /// Says that a pass wrote all of the pixels anew.
    pub(crate) fn mark_rewritten(&self) {
        let mut cache = self.cache();
        cache.revision = next_revision();
        cache.entries.clear();
    }
}
