//! The window's swap chain, through resizing, minimising and loss.

use crate::error::{Error, Result};
use crate::gpu::{Gpu, instance};
use std::sync::Arc;
use wgpu::{CurrentSurfaceTexture, TextureFormat};
use winit::window::Window;

/// Our values are encoded already, and reach the screen unchanged only through these.
const PLAIN_FORMATS: [TextureFormat; 2] = [TextureFormat::Bgra8Unorm, TextureFormat::Rgba8Unorm];

/// Where a window's frames are drawn.
pub(super) struct Surface {
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    window: Arc<Window>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
}

impl Surface {
    /// The window's surface, and a device that can draw to it.
    pub fn new(window: Arc<Window>) -> Result<(Self, Gpu)> {
        let instance = instance();
        let surface = match instance.create_surface(window.clone()) {
            Ok(surface) => surface,
            Err(cause) => {
                // If there is no driver at all, that is the more helpful message.
                Gpu::best_adapter(&instance, None)?;
                return Err(Error::gpu(format!(
                    "the graphics driver cannot draw into a window here ({cause})"
                )));
            }
        };
        let adapter = Gpu::best_adapter(&instance, Some(&surface))?;
        let mut config = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or_else(|| Error::gpu("the graphics adapter cannot draw into this window"))?;
        let offered = surface.get_capabilities(&adapter).formats;
        if let Some(format) = PLAIN_FORMATS
            .into_iter()
            .find(|format| offered.contains(format))
        {
            config.format = format;
        }
        config.present_mode = wgpu::PresentMode::AutoVsync;
        config.desired_maximum_frame_latency = 1;
        let surface = Self {
            instance,
            surface,
            window,
            config,
            is_configured: false,
        };
        Ok((surface, Gpu::open(&adapter)?))
    }

    /// The format of its textures.
    pub fn format(&self) -> TextureFormat {
        self.config.format
    }

    /// The texture for the next frame. `None` when there is nothing to draw into just now.
    pub fn acquire(&mut self, gpu: &Gpu) -> Result<Option<wgpu::SurfaceTexture>> {
        let largest = gpu.device.limits().max_texture_dimension_2d;
        let size = self.window.inner_size();
        let width = size.width.min(largest);
        let height = size.height.min(largest);
        if width == 0 || height == 0 {
            return Ok(None);
        }
        if !self.is_configured || width != self.config.width || height != self.config.height {
            self.config.width = width;
            self.config.height = height;
            let _idle = gpu.exclusive();
            self.surface.configure(&gpu.device, &self.config);
            self.is_configured = true;
        }
        gpu.check()?;
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(texture) => return Ok(Some(texture)),
            CurrentSurfaceTexture::Suboptimal(texture) => {
                self.is_configured = false;
                return Ok(Some(texture));
            }
            // The window system asks for a frame when the window shows again.
            CurrentSurfaceTexture::Occluded => return Ok(None),
            CurrentSurfaceTexture::Timeout => {}
            CurrentSurfaceTexture::Outdated => self.is_configured = false,
            CurrentSurfaceTexture::Lost => {
                let surface = self.instance.create_surface(self.window.clone());
                self.surface = surface.map_err(Error::gpu)?;
                self.is_configured = false;
            }
            CurrentSurfaceTexture::Validation => {
                gpu.check()?;
                return Err(Error::gpu("the window's surface failed"));
            }
        }
        self.window.request_redraw();
        Ok(None)
    }
}
