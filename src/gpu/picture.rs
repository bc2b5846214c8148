//! A picture on the GPU, with what is derived from it once.

use super::bands::{Bands, Texel};
use super::work::Work;
use super::{Gpu, grid, reduce, statistics};
use crate::cpu::reference::statistics::Statistics;
use crate::error::Result;
use crate::image::{Description, Image, Size};
use glam::UVec2;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A picture in a device's storage buffers, packed as it is in memory. Looks come and go without another upload.
pub struct GpuImage {
    pub(crate) gpu: Gpu,
    pub(crate) description: Description,
    pub(crate) bands: Bands,
    derived: Mutex<Derived>,
}

#[derive(Default)]
struct Derived {
    revision: u64,
    statistics: Option<Arc<Statistics>>,
    grid: Option<wgpu::Buffer>,
    /// Each half the size of the one before.
    reduced: Option<Arc<Vec<Bands>>>,
}

impl Derived {
    fn advance(&mut self) {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        (self.revision, self.grid) = (NEXT.fetch_add(1, Ordering::Relaxed), None);
    }
}

impl std::fmt::Debug for GpuImage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.description.fmt(f)
    }
}

impl Gpu {
    /// Copies a picture to the device. Fails, and leaves the device usable, if its memory runs out.
    pub fn upload(&self, image: &Image) -> Result<GpuImage> {
        let uploaded = GpuImage::zeroed(self, image.description.clone())?;
        uploaded.bands.upload(self, &image.words)?;
        Ok(uploaded)
    }
}

impl GpuImage {
    pub(crate) fn zeroed(gpu: &Gpu, description: Description) -> Result<Self> {
        let bands = Bands::new(gpu, description.size, Texel::Stored(description.encoding))?;
        let image = Self {
            gpu: gpu.clone(),
            description,
            bands,
            derived: Mutex::default(),
        };
        image.derived().advance();
        Ok(image)
    }

    /// Width and height.
    pub fn size(&self) -> Size {
        self.description.size
    }

    pub(crate) fn download(&self) -> Result<Image> {
        Ok(Image {
            description: self.description.clone(),
            words: self.bands.download(&self.gpu)?,
        })
    }

    fn derived(&self) -> MutexGuard<'_, Derived> {
        self.derived.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A number that no other picture, and no other state of this one, has.
    pub(crate) fn revision(&self) -> u64 {
        self.derived().revision
    }

    /// Blocks the first time.
    pub(crate) fn statistics(&self) -> Result<Arc<Statistics>> {
        let known = self.derived().statistics.clone();
        known.map_or_else(|| self.measure(), Ok)
    }

    /// Measures afresh. Until that is done, other threads get the older figures.
    pub(crate) fn measure(&self) -> Result<Arc<Statistics>> {
        let measured = Arc::new(statistics::measure(self.gpu.work(), &self.bands)?);
        let mut derived = self.derived();
        if derived.statistics.replace(measured.clone()).is_some() {
            derived.advance();
        }
        Ok(measured)
    }

    pub(super) fn grid(&self, work: &mut Work<'_>, geometric_mean: f64) -> Result<wgpu::Buffer> {
        let known = self.derived().grid.clone();
        let grid = known.map_or_else(|| grid::build(work, &self.bands, geometric_mean), Ok)?;
        self.derived().grid = Some(grid.clone());
        Ok(grid)
    }

    /// The reduced copies, made the first time.
    pub(crate) fn reduced(&self) -> Result<Arc<Vec<Bands>>> {
        let known = self.derived().reduced.clone();
        if let Some(reduced) = known {
            return Ok(reduced);
        }
        let reduced = Arc::new(reduce::allocate(&self.gpu, self.size())?);
        let mut work = self.gpu.work();
        reduce::refresh(
            &mut work,
            &self.bands,
            &reduced,
            UVec2::ZERO,
            self.size().uvec2(),
        )?;
        work.submit()?;
        Ok(self.derived().reduced.insert(reduced).clone())
    }

    /// Says that a pass wrote all of the pixels anew.
    pub(crate) fn mark_rewritten(&self) {
        let mut derived = self.derived();
        *derived = Derived::default();
        derived.advance();
    }

    /// Uploads one rectangle of a picture that has changed. The statistics stay as they were until [`Self::measure`].
    pub(crate) fn update(
        &self,
        work: &mut Work<'_>,
        image: &Image,
        start: UVec2,
        end: UVec2,
    ) -> Result<()> {
        let words = self.description.encoding.words();
        for y in start.y..end.y {
            self.bands.write(
                &self.gpu,
                start.with_y(y),
                &image.rows(y..y + 1).words[start.x as usize * words..end.x as usize * words],
            );
        }
        reduce::refresh(work, &self.bands, &self.reduced()?, start, end)?;
        self.derived().advance();
        Ok(())
    }
}
