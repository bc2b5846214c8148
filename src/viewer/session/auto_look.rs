//! Measuring automatic exposure and automatic levels, in the background.

use crate::convert::mapper::ToneMapper;
use crate::gpu::GpuImage;
use crate::look::{Look, LookSettings, OrAuto};
use crate::tone::AlphaUse;
use crate::viewer::executor::{Executor, Job};
use crate::viewer::state::State;
use std::sync::Arc;

/// Measures the automatic values that the look asks for, one job at a time.
#[derive(Default)]
pub(super) struct AutoLook {
    running: Option<Running>,
}

/// A measurement of automatic exposure, automatic levels or both, under way.
struct Running {
    job: Job<Look>,
    /// Whose look it is for, since another layer may be on screen when it ends.
    look_name: Option<String>,
    sets_exposure: bool,
    sets_levels: bool,
}

impl AutoLook {
    /// Whether the look asks for a measurement, and one could start.
    pub fn is_due(&self, state: &State) -> bool {
        let is_wanted = state.chosen().wants_auto_exposure || state.chosen().wants_auto_levels;
        let current = state.pictures.current();
        let is_loaded = current.is_some_and(|entry| entry.loaded.is_some());
        is_wanted && is_loaded && self.running.is_none()
    }

    /// Starts measuring `image`, which is the one on screen.
    pub fn start(&mut self, state: &mut State, image: Arc<GpuImage>, executor: &Executor) {
        let mut settings = LookSettings::from(state.look());
        if state.chosen().wants_auto_exposure {
            settings.exposure = Some(OrAuto::Auto);
        }
        if state.chosen().wants_auto_levels {
            settings.black = state.chosen().settings.black.or(Some(OrAuto::Auto));
            settings.white = state.chosen().settings.white.or(Some(OrAuto::Auto));
        }
        let pipeline = state.pipeline();
        let measure = move || {
            let resolved = ToneMapper::Gpu(image).resolve(pipeline, &settings, AlphaUse::Opaque)?;
            Ok(resolved.look)
        };
        self.running = Some(Running {
            job: executor.spawn(measure),
            look_name: state.look_name().map(String::from),
            sets_exposure: std::mem::take(&mut state.chosen_mut().wants_auto_exposure),
            sets_levels: std::mem::take(&mut state.chosen_mut().wants_auto_levels),
        });
    }

    /// Puts the values of a finished measurement into the look.
    pub fn poll(&mut self, state: &mut State) {
        let Some(running) = &self.running else {
            return;
        };
        match running.job.poll() {
            None => return,
            Some(Ok(look)) => {
                let measured = LookSettings::from(look);
                let settings = &mut state.looks.get_mut(running.look_name.clone()).settings;
                if running.sets_exposure {
                    settings.exposure = measured.exposure;
                }
                if running.sets_levels {
                    settings.black = measured.black;
                    settings.white = measured.white;
                }
            }
            Some(Err(error)) => state.show_error(error),
        }
        self.running = None;
    }
}
