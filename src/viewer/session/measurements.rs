//! What is computed from the loaded pictures in the background, and kept until they change.

use super::figures::Figures;
use super::on_screen::{OnScreen, Subject};
use crate::analysis::statistics::Statistics;
use crate::convert::cpu_mapper::CpuMapper;
use crate::error::Result;
use crate::formats::Source;
use crate::look::Operator;
use crate::look::operator::Anchor;
use crate::tone::AlphaUse;
use crate::tone::grid::Grid;
use crate::viewer::executor::{BackgroundValue, Executor};
use crate::viewer::state::entry::{Entry, Origin, PictureId};
use crate::viewer::state::picture::LoadedPicture;
use crate::viewer::state::{Selection, State};
use glam::UVec2;
use std::sync::Arc;
use std::time::Duration;

/// While pictures keep changing, measuring them rests for this long after each time.
const PAUSE_BETWEEN_FIGURES: Duration = Duration::from_millis(400);

/// A [`GpuImage::revision`](crate::gpu::GpuImage::revision): it changes whenever the pixels do.
type Revision = u64;

/// The measurements of what is on screen, each under the key of all that it depends on.
#[derive(Default)]
pub(in crate::viewer) struct Measurements {
    selection_figures: BackgroundValue<(Subject, Revision, Selection), Figures>,
    picture_figures: BackgroundValue<Revision, Figures>,
    local_grid: BackgroundValue<Revision, Option<Arc<Grid>>>,
    /// The picture itself keeps the statistics.
    statistics: BackgroundValue<Revision, ()>,
    /// The same for a live picture. The key counts its uploads.
    live_statistics: BackgroundValue<(PictureId, u64), ()>,
}

impl Measurements {
    /// Takes in finished measurements, and starts those that the state needs.
    pub fn update(&mut self, on_screen: OnScreen<'_>, executor: &Executor) {
        self.update_selection_figures(on_screen, executor);
        self.update_picture_figures(on_screen, executor);
        let state = on_screen.state;
        if let Some(picture) = state.visible_picture() {
            self.update_local_grid(state, picture, executor);
            self.update_statistics(state, picture, executor);
            self.update_live_statistics(state, picture, executor);
        }
    }

    fn update_selection_figures(&mut self, on_screen: OnScreen<'_>, executor: &Executor) {
        let (Some(selection), Some((picture, subject))) =
            (on_screen.state.selection, on_screen.selected_values())
        else {
            return;
        };
        let key = (subject, picture.on_gpu.revision(), selection);
        let image = picture.image.clone();
        let measure = move || Ok(Figures::of(&image, selection.start, selection.end));
        self.selection_figures.update(key, executor, measure);
    }

    fn update_picture_figures(&mut self, on_screen: OnScreen<'_>, executor: &Executor) {
        let Some((picture, _)) = on_screen.values_at(None) else {
            self.picture_figures.clear();
            return;
        };
        let state = on_screen.state;
        let origin = state.visible_entry().map(|entry| &entry.origin);
        let keeps_changing = state.is_playing() || matches!(origin, Some(Origin::Live(_)));
        let revision = picture.on_gpu.revision();
        let image = picture.image.clone();
        let measure = move || {
            let figures = Figures::of(&image, UVec2::ZERO, image.size().uvec2());
            // A tile that arrives while the picture is shared would have to copy all of it.
            drop(image);
            if keeps_changing {
                std::thread::sleep(PAUSE_BETWEEN_FIGURES);
            }
            Ok(figures)
        };
        self.picture_figures.update(revision, executor, measure);
    }

    fn update_local_grid(&mut self, state: &State, picture: &LoadedPicture, executor: &Executor) {
        let look = state.look();
        // The readout does without its 8-bit codes, rather than slow playing down.
        if look.operator != Operator::Local || picture.data.is_some() || state.is_playing() {
            return;
        }
        let image = picture.image.clone();
        let build = move || {
            let mut mapper = CpuMapper::fast(Source::Whole(&image));
            Ok(mapper.plan(&look.into(), AlphaUse::Opaque)?.grid)
        };
        let revision = picture.on_gpu.revision();
        self.local_grid.update(revision, executor, build);
    }

    /// A frame that was loaded for playing has no statistics, and no panel may wait for them.
    fn update_statistics(&mut self, state: &State, picture: &LoadedPicture, executor: &Executor) {
        let is_adaptive = state.look().operator.anchor() == Anchor::GeometricMean;
        let image = picture.drawn().clone();
        if is_adaptive && !state.is_playing() && image.cached::<Statistics>().is_none() {
            let revision = image.revision();
            let measure = move || image.statistics().map(drop);
            self.statistics.update(revision, executor, measure);
        }
    }

    fn update_live_statistics(
        &mut self,
        state: &State,
        picture: &LoadedPicture,
        executor: &Executor,
    ) {
        let Some(Entry {
            id,
            origin: Origin::Live(live),
            ..
        }) = state.pictures.current()
        else {
            return;
        };
        let key = (*id, live.upload_count);
        let on_gpu = picture.on_gpu.clone();
        let measure = move || on_gpu.measure().map(drop);
        self.live_statistics.update(key, executor, measure);
    }

    /// The figures of the rectangle, and what they are of. During a drag they may be a moment old.
    pub fn selection_figures(
        &self,
        on_screen: OnScreen<'_>,
    ) -> Option<(Subject, &Result<Figures>)> {
        let ((subject, ..), figures) = self.selection_figures.latest()?;
        let (_, shown) = on_screen.selected_values()?;
        (subject == shown).then_some((subject, figures))
    }

    /// Whether [`Self::selection_figures`] are of other pixels than those on screen.
    pub fn has_stale_selection_figures(&self, on_screen: OnScreen<'_>) -> bool {
        let measured = self.selection_figures.latest();
        let shown = on_screen
            .selected_values()
            .map(|(picture, _)| picture.on_gpu.revision());
        measured.map(|((_, revision, _), _)| revision) != shown
    }

    /// The figures of all that is shown, and whether they are of its very latest pixels.
    pub fn picture_figures(&self, on_screen: OnScreen<'_>) -> Option<(&Figures, bool)> {
        let (revision, figures) = self.picture_figures.latest()?;
        let (picture, _) = on_screen.values_at(None)?;
        Some((
            figures.as_ref().ok()?,
            revision == picture.on_gpu.revision(),
        ))
    }

    /// The mean of the FLIP map, while that is shown.
    pub fn mean_flip(&self, on_screen: OnScreen<'_>) -> Option<f64> {
        let (figures, is_fresh) = self.picture_figures(on_screen)?;
        (is_fresh && on_screen.state.shows_flip()).then(|| figures.min_mean_max()[1])
    }

    /// The local operator's grid on the CPU, for the readout.
    pub fn local_grid(&self, on_screen: OnScreen<'_>) -> Option<Arc<Grid>> {
        let revision = on_screen.image()?.revision();
        self.local_grid.get(revision)?.clone().ok()?
    }
}
