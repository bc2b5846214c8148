//! Going on with another device after one is lost, as when a driver is reset or updated.

use super::Session;
use crate::gpu::Gpu;
use crate::viewer::state::picture::LoadedPicture;
use std::sync::Arc;

impl Session {
    /// Drops all that was computed on the old device, and brings the pictures to the new one.
    ///
    /// Files are read again when they are next shown. Any other picture has its only copy here.
    pub fn move_to_device(&mut self, gpu: Gpu) {
        self.gpu = gpu;
        self.loads.clear();
        self.environment = Default::default();
        self.measurements = Default::default();
        let current_id = self.state.pictures.current_id();
        for entry in &mut self.state.pictures.entries {
            entry.error = None;
            entry.is_stale = entry.path().is_some();
            let Some(loaded) = entry.loaded.take() else {
                continue;
            };
            // The file on screen may be gone, or half written.
            if entry.is_rereadable() && Some(entry.id) != current_id {
                continue;
            }
            let image = Arc::unwrap_or_clone(loaded.image);
            match LoadedPicture::new(&self.gpu, image, &Default::default()) {
                Ok(loaded) => entry.loaded = Some(loaded),
                Err(error) => entry.error = Some(error),
            }
        }
    }
}
