//! What is computed from the loaded pictures in the background, and kept until they change.

use super::Session;
use super::figures::Figures;
use super::probe::Subject;
use crate::analysis::difference::{Difference, ErrorMap};
use crate::analysis::flip::{Flip, PixelsPerDegree};
use crate::convert::{cpu_mapper::CpuMapper, mapper::ToneMapper};
use crate::error::Result;
use crate::formats::Source;
use crate::look::{Look, LookSettings, Operator, OrAuto};
use crate::tone::AlphaUse;
use crate::tone::grid::Grid;
use crate::viewer::executor::{BackgroundValue, Job};
use crate::viewer::state::Selection;
use crate::viewer::state::entry::{Entry, Origin, PictureId};
use crate::viewer::state::picture::{LoadedPicture, prepare_for_drawing};
use glam::UVec2;
use std::sync::Arc;
use std::time::Duration;

/// While pictures keep changing, measuring them rests for this long after each time.
const PAUSE_BETWEEN_FIGURES: Duration = Duration::from_millis(400);

/// A [`GpuImage::revision`](crate::gpu::GpuImage::revision): it changes whenever the pixels do.
type Revision = u64;

/// The current picture and the reference, at one moment.
#[derive(Clone, Copy, PartialEq)]
struct ComparedPair {
    ids: [PictureId; 2],
    revisions: [Revision; 2],
}

/// A measurement of automatic exposure, automatic levels or both, under way.
struct AutoLook {
    job: Job<Look>,
    /// Whose look it is for, since another layer may be on screen when it ends.
    look_name: Option<String>,
    sets_exposure: bool,
    sets_levels: bool,
}

/// The measurements, each under the key of all that it depends on.
#[derive(Default)]
pub(super) struct Measurements {
    auto_look: Option<AutoLook>,
    difference: BackgroundValue<ComparedPair, Difference>,
    error_map: BackgroundValue<(ComparedPair, ErrorMap), LoadedPicture>,
    selection_figures: BackgroundValue<(Subject, Revision, Selection), Figures>,
    picture_figures: BackgroundValue<Revision, Figures>,
    local_grid: BackgroundValue<Revision, Option<Arc<Grid>>>,
    /// The key counts a live picture's uploads. The picture itself keeps the statistics.
    live_statistics: BackgroundValue<(PictureId, u64), ()>,
}

/// The FLIP errors, drawn in magma.
fn flip_map(picture: &LoadedPicture, reference: &LoadedPicture) -> Result<LoadedPicture> {
    let gpu = &picture.on_gpu.gpu;
    let ppd = PixelsPerDegree::default();
    // A software driver is slower than the fast path, and would hold up the window's frames.
    let flip = if gpu.is_software() {
        Flip::on_cpu(&picture.image, &reference.image, ppd)?
    } else {
        Flip::on_gpu(&picture.on_gpu, &reference.on_gpu, &reference.image, ppd)?
    };
    let no_data = Default::default();
    Ok(LoadedPicture {
        in_magma: Some(Arc::new(LoadedPicture::new(
            gpu,
            flip.to_magma()?,
            &no_data,
        )?)),
        ..LoadedPicture::uploaded(gpu, flip.to_image()?, &no_data)?
    })
}

impl Session {
    /// Takes in finished measurements, and starts those that the state needs.
    pub(super) fn update_measurements(&mut self) {
        self.finish_auto_look();
        self.start_auto_look();
        self.update_comparison();
        self.update_selection_figures();
        self.update_picture_figures();
        if let Some(picture) = self.state.visible_picture().cloned() {
            self.update_local_grid(&picture);
            self.update_live_statistics(&picture);
        }
    }

    fn start_auto_look(&mut self) {
        let state = &self.state;
        let is_wanted = state.chosen().wants_auto_exposure || state.chosen().wants_auto_levels;
        let is_loaded = state
            .pictures
            .current()
            .is_some_and(|entry| entry.loaded.is_some());
        if !is_wanted || !is_loaded || self.measurements.auto_look.is_some() {
            return;
        }
        let Some(image) = self.displayed_image() else {
            return;
        };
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
        self.measurements.auto_look = Some(AutoLook {
            job: self.executor.spawn(measure),
            look_name: self.state.look_name().map(String::from),
            sets_exposure: std::mem::take(&mut self.state.chosen_mut().wants_auto_exposure),
            sets_levels: std::mem::take(&mut self.state.chosen_mut().wants_auto_levels),
        });
    }

    fn finish_auto_look(&mut self) {
        let Some(auto_look) = &self.measurements.auto_look else {
            return;
        };
        match auto_look.job.poll() {
            None => return,
            Some(Ok(look)) => {
                let measured = LookSettings::from(look);
                let settings = &mut self.state.looks.of(auto_look.look_name.clone()).settings;
                if auto_look.sets_exposure {
                    settings.exposure = measured.exposure;
                }
                if auto_look.sets_levels {
                    settings.black = measured.black;
                    settings.white = measured.white;
                }
            }
            Some(Err(error)) => self.state.show_error(error),
        }
        self.measurements.auto_look = None;
    }

    /// The current picture and the reference, if both are loaded in layers that are alike.
    fn compared_pictures(&self) -> Option<(ComparedPair, [LoadedPicture; 2])> {
        let current = self.state.pictures.current()?;
        let reference = self.state.pictures.reference()?;
        let pictures = [current.loaded.clone()?, self.state.reference()?.clone()];
        let pair = ComparedPair {
            ids: [current.id, reference.id],
            revisions: pictures.each_ref().map(|picture| picture.on_gpu.revision()),
        };
        Some((pair, pictures))
    }

    fn update_comparison(&mut self) {
        let Some((pair, [current, reference])) = self.compared_pictures() else {
            // While the next picture loads, the last one's map stays on screen.
            if self.state.reference().is_none() || self.state.pictures.shown().is_none() {
                self.measurements.error_map = BackgroundValue::default();
            }
            self.measurements.difference = BackgroundValue::default();
            return;
        };
        let measurements = &mut self.measurements;
        let images = [current.image.clone(), reference.image.clone()];
        let measure = move || Difference::between(&images[0], &images[1]);
        measurements
            .difference
            .update(pair, &self.executor, measure);

        let Some(map) = self.state.active_comparison().error_map() else {
            measurements.error_map = BackgroundValue::default();
            return;
        };
        let render = move || {
            if map == ErrorMap::Flip {
                return flip_map(&current, &reference);
            }
            let errors = current.on_gpu.error_map(&reference.on_gpu, map)?;
            prepare_for_drawing(&errors)?;
            Ok(LoadedPicture {
                image: Arc::new(errors.download()?),
                on_gpu: Arc::new(errors),
                data: None,
                in_magma: None,
            })
        };
        measurements
            .error_map
            .update((pair, map), &self.executor, render);
    }

    /// The values that the rectangle measures. In a wipe they are of the side that has its middle.
    fn selected_values(&self) -> Option<(&LoadedPicture, Subject)> {
        let selection = self.state.selection?;
        let middle = (selection.start + selection.end).as_dvec2() / 2.0;
        self.values_at(Some(self.state.placement()?.to_frame(middle).x))
    }

    fn update_selection_figures(&mut self) {
        let (Some(selection), Some((picture, subject))) =
            (self.state.selection, self.selected_values())
        else {
            return;
        };
        let key = (subject, picture.on_gpu.revision(), selection);
        let image = picture.image.clone();
        let measure = move || Ok(Figures::of(&image, selection.start, selection.end));
        self.measurements
            .selection_figures
            .update(key, &self.executor, measure);
    }

    fn update_picture_figures(&mut self) {
        let Some((picture, _)) = self.values_at(None) else {
            self.measurements.picture_figures = BackgroundValue::default();
            return;
        };
        let origin = self.state.visible_entry().map(|entry| &entry.origin);
        let keeps_changing = self.state.is_playing() || matches!(origin, Some(Origin::Live(_)));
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
        self.measurements
            .picture_figures
            .update(revision, &self.executor, measure);
    }

    fn update_local_grid(&mut self, picture: &LoadedPicture) {
        let look = self.state.look();
        // The readout does without its 8-bit codes, rather than slow playing down.
        if look.operator != Operator::Local || picture.data.is_some() || self.state.is_playing() {
            return;
        }
        let image = picture.image.clone();
        let build = move || {
            let mut mapper = CpuMapper::fast(Source::Whole(&image));
            Ok(mapper.plan(&look.into(), AlphaUse::Opaque)?.grid)
        };
        let revision = picture.on_gpu.revision();
        self.measurements
            .local_grid
            .update(revision, &self.executor, build);
    }

    fn update_live_statistics(&mut self, picture: &LoadedPicture) {
        let Some(Entry {
            id,
            origin: Origin::Live(live),
            ..
        }) = self.state.pictures.current()
        else {
            return;
        };
        let key = (*id, live.upload_count);
        let on_gpu = picture.on_gpu.clone();
        let measure = move || on_gpu.measure().map(drop);
        self.measurements
            .live_statistics
            .update(key, &self.executor, measure);
    }

    /// The figures of the current picture against the reference. They may be a moment old.
    pub fn difference(&self) -> Option<&Result<Difference>> {
        let (pair, difference) = self.measurements.difference.latest()?;
        let pictures = &self.state.pictures;
        let ids = [pictures.current_id()?, pictures.reference_id?];
        (pair.ids == ids).then_some(difference)
    }

    /// The last error map, which stays on screen while the next is computed.
    pub(super) fn error_map(&self) -> Option<&Result<LoadedPicture>> {
        let ((_, kind), error_map) = self.measurements.error_map.latest()?;
        // FLIP has a look of its own, which suits no other map.
        ((kind == ErrorMap::Flip) == self.state.shows_flip()).then_some(error_map)
    }

    /// Whether an error map is wanted, and the one on screen is still of other pictures.
    pub(super) fn awaits_error_map(&self) -> bool {
        let map = self.state.active_comparison().error_map();
        let key = self.compared_pictures().map(|(pair, _)| pair).zip(map);
        key.is_some_and(|key| self.measurements.error_map.get(key).is_none())
    }

    /// Which kind of map [`Self::error_map`] is.
    pub(super) fn error_map_kind(&self) -> Option<ErrorMap> {
        let ((_, kind), _) = self.measurements.error_map.latest()?;
        Some(kind)
    }

    /// The figures of the rectangle, and what they are of. During a drag they may be a moment old.
    pub fn selection_figures(&self) -> Option<(Subject, &Result<Figures>)> {
        let ((subject, ..), figures) = self.measurements.selection_figures.latest()?;
        let (_, shown) = self.selected_values()?;
        (subject == shown).then_some((subject, figures))
    }

    /// Whether [`Self::selection_figures`] are of other pixels than those on screen.
    pub fn has_stale_selection_figures(&self) -> bool {
        let measured = self.measurements.selection_figures.latest();
        let shown = self
            .selected_values()
            .map(|(picture, _)| picture.on_gpu.revision());
        measured.map(|((_, revision, _), _)| revision) != shown
    }

    /// The figures of all that is shown, and whether they are of its very latest pixels.
    pub fn picture_figures(&self) -> Option<(&Figures, bool)> {
        let (revision, figures) = self.measurements.picture_figures.latest()?;
        let (picture, _) = self.values_at(None)?;
        Some((
            figures.as_ref().ok()?,
            revision == picture.on_gpu.revision(),
        ))
    }

    /// The mean of the FLIP map, while that is shown.
    pub fn mean_flip(&self) -> Option<f64> {
        let (figures, is_fresh) = self.picture_figures()?;
        (is_fresh && self.state.shows_flip()).then(|| figures.min_mean_max()[1])
    }

    /// The local operator's grid on the CPU, for the readout.
    pub(super) fn local_grid(&self) -> Option<Arc<Grid>> {
        let revision = self.displayed_image()?.revision();
        self.measurements.local_grid.get(revision)?.clone().ok()?
    }
}
