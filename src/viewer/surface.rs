//! The window's swap chain, through resizing, minimising and loss.

use crate::base::Size;
use crate::error::{Error, Result};
use crate::gpu::{Gpu, instance};
use std::sync::Arc;
use wgpu::CurrentSurfaceTexture as Acquired;
use winit::window::Window;

pub(super) struct Surface {
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    window: Arc<Window>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
}

impl Surface {
    pub fn new(window: Arc<Window>) -> Result<(Self, Gpu)> {
        let instance = instance();
        let surface = instance.create_surface(window.clone()).map_err(|cause| {
            let cannot_draw = Error::gpu(format!(
                "the graphics driver cannot draw into a window here ({cause})"
            ));
            Gpu::best_adapter(&instance, None)
                .err()
                .unwrap_or(cannot_draw)
        })?;
        let adapter = Gpu::best_adapter(&instance, Some(&surface))?;
        let mut config = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or_else(|| Error::gpu("the graphics adapter cannot draw into this window"))?;
        // Our values are encoded already, and reach the screen unchanged only through a plain 8-bit format.
        let formats = surface.get_capabilities(&adapter).formats;
        config.format = [
            wgpu::TextureFormat::Bgra8Unorm,
            wgpu::TextureFormat::Rgba8Unorm,
        ]
        .into_iter()
        .find(|format| formats.contains(format))
        .unwrap_or(config.format);
        (config.present_mode, config.desired_maximum_frame_latency) =
            (wgpu::PresentMode::AutoVsync, 1);
        Ok((
            Self {
                instance,
                surface,
                window,
                config,
                is_configured: false,
            },
            Gpu::open(&adapter)?,
        ))
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.config.format
    }

    /// `None` when there is nothing to draw into just now.
    pub fn acquire(&mut self, gpu: &Gpu) -> Result<Option<(wgpu::SurfaceTexture, Size)>> {
        let (inner, limit) = (
            self.window.inner_size(),
            gpu.device.limits().max_texture_dimension_2d,
        );
        let Ok(size) = Size::new(inner.width.min(limit), inner.height.min(limit)) else {
            return Ok(None);
        };
        if !self.is_configured
            || (self.config.width, self.config.height) != (size.width(), size.height())
        {
            (self.config.width, self.config.height, self.is_configured) =
                (size.width(), size.height(), true);
            let _idle = gpu.exclusive();
            self.surface.configure(&gpu.device, &self.config);
        }
        gpu.check()?;
        match self.surface.get_current_texture() {
            Acquired::Success(texture) => return Ok(Some((texture, size))),
            Acquired::Suboptimal(texture) => {
                self.is_configured = false;
                return Ok(Some((texture, size)));
            }
            // The window system asks for a frame when the window shows again.
            Acquired::Occluded => return Ok(None),
            Acquired::Timeout => {}
            Acquired::Outdated => self.is_configured = false,
            Acquired::Lost => {
                (self.surface, self.is_configured) = (
                    self.instance
                        .create_surface(self.window.clone())
                        .map_err(Error::gpu)?,
                    false,
                )
            }
            Acquired::Validation => {
                return gpu
                    .check()
                    .and(Err(Error::gpu("the window's surface failed")));
            }
        }
        self.window.request_redraw();
        Ok(None)
    }
}
