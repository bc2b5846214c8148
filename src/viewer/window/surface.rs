//! The window's swap chain, through resizing, minimising and loss.

use crate::error::{Error, Result};
use crate::gpu::{self, Gpu};
use crate::present::Signal;
use crate::tone::proof::prove;
use crate::viewer::state::State;
use crate::viewer::state::display::{DisplayReport, colour_space};
use std::fmt::Display;
use std::sync::Arc;
use wgpu::CurrentSurfaceTexture;
use winit::window::Window;

/// Where a window's frames are drawn.
pub(super) struct Surface {
    instance: wgpu::Instance,
    adapter: wgpu::Adapter,
    surface: wgpu::Surface<'static>,
    window: Arc<Window>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
}

impl Surface {
    /// The window's surface, and a device that has proved itself and can draw to it.
    ///
    /// `warn` hears of each adapter that is skipped.
    pub fn new(window: Arc<Window>, warn: impl FnMut(&str)) -> Result<(Self, Gpu)> {
        let instance = gpu::instance();
        let mut adapters = gpu::candidates(&instance)?;
        let cannot_draw = |cause: &dyn Display| {
            Error::gpu(format!(
                "the graphics driver cannot draw into a window here ({cause})"
            ))
        };
        let surface = instance
            .create_surface(window.clone())
            .map_err(|cause| cannot_draw(&cause))?;
        adapters.retain(|adapter| adapter.is_surface_supported(&surface));
        if adapters.is_empty() {
            return Err(cannot_draw(&"no adapter supports its surface"));
        }
        let (adapter, gpu) = gpu::first_working(adapters, prove, warn)?;
        let mut config = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or_else(|| Error::gpu("the graphics adapter cannot draw into this window"))?;
        config.present_mode = wgpu::PresentMode::AutoVsync;
        config.desired_maximum_frame_latency = 1;
        let surface = Self {
            instance,
            adapter,
            surface,
            window,
            config,
            is_configured: false,
        };
        Ok((surface, gpu))
    }

    /// Asks the system what the surface and its monitor can do. Says whether that has changed.
    pub fn refresh_report(&self, report: &mut DisplayReport) -> bool {
        let formats = self
            .surface
            .get_capabilities(&self.adapter)
            .format_capabilities;
        let info = self.surface.display_hdr_info(&self.adapter);
        // A surface that is lost for the moment offers nothing.
        if formats.is_empty() || (formats == report.formats && info == report.info) {
            return false;
        }
        *report = DisplayReport {
            formats,
            info,
            has_refused: false,
        };
        true
    }

    /// Configures the surface for the state's mode, or for SDR if the driver refuses that.
    fn configure(&mut self, gpu: &Gpu, state: &mut State) -> Result<()> {
        let mode = state.display.mode();
        self.config.format = mode.format;
        self.config.color_space = colour_space(mode.signal);
        // An error that no scope catches would put the whole device out of use.
        let scope = gpu.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let idle = gpu.exclusive();
        self.surface.configure(&gpu.device, &self.config);
        drop(idle);
        match pollster::block_on(scope.pop()) {
            None => self.is_configured = true,
            Some(error) if mode.signal == Signal::Srgb => {
                return Err(Error::gpu("the window's surface cannot be set up").with_source(error));
            }
            Some(_) => {
                state.display.report.has_refused = true;
                state.show_error(state.display.mode());
                self.configure(gpu, state)?;
            }
        }
        Ok(())
    }

    fn recreate(&mut self) -> Result<()> {
        let surface = self.instance.create_surface(self.window.clone());
        self.surface = surface.map_err(Error::gpu)?;
        self.is_configured = false;
        Ok(())
    }

    /// The texture for the next frame, in the state's display mode.
    ///
    /// `None` when there is nothing to draw into just now.
    pub fn acquire(
        &mut self,
        gpu: &Gpu,
        state: &mut State,
    ) -> Result<Option<wgpu::SurfaceTexture>> {
        let largest = gpu.device.limits().max_texture_dimension_2d;
        let size = self.window.inner_size();
        let width = size.width.min(largest);
        let height = size.height.min(largest);
        if width == 0 || height == 0 {
            return Ok(None);
        }
        let mode = state.display.mode();
        let is_resized = width != self.config.width || height != self.config.height;
        let has_new_mode = mode.format != self.config.format
            || colour_space(mode.signal) != self.config.color_space;
        if !self.is_configured || is_resized || has_new_mode {
            self.config.width = width;
            self.config.height = height;
            self.configure(gpu, state)?;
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
            CurrentSurfaceTexture::Lost => self.recreate()?,
            CurrentSurfaceTexture::Validation => {
                gpu.check()?;
                return Err(Error::gpu("the window's surface failed"));
            }
        }
        self.window.request_redraw();
        Ok(None)
    }
}
