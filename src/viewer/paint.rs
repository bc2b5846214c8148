//! Recording the GPU work for the picture and its cards.

use super::places::{Content, Place};
use super::session::Session;
use super::state::State;
use super::state::display::DisplayMode;
use crate::base::Size;
use crate::error::Result;
use crate::geometry::Placement;
use crate::gpu::{Gpu, GpuImage, Recorder};
use crate::look::Pipeline;
use crate::look::operator::Anchor;
use crate::present::Compositor;
use crate::present::cards::{SceneAxis, Slot};
use crate::present::draw::Draw;
use crate::present::pane::{CHECKER_SIZE, Pane};

/// Fills the places that the panels reserve.
pub(super) struct Painter {
    pub compositor: Compositor,
    /// The revision of the picture whose scene histogram the compositor has.
    scene_revision: Option<u64>,
}

impl Painter {
    /// For textures of the mode's format and signal.
    pub fn new(gpu: &Gpu, mode: DisplayMode) -> Result<Self> {
        Ok(Self {
            compositor: Compositor::with_signal(gpu, mode.format, mode.signal)?,
            scene_revision: None,
        })
    }

    /// Records the passes that the places need. Says whether another frame would show more.
    pub fn fill(
        &mut self,
        session: &mut Session,
        recorder: &mut Recorder<'_>,
        places: Vec<Place>,
        mode: DisplayMode,
        target: Size,
    ) -> Result<bool> {
        let pipeline = session.state.pipeline_for(mode);
        let mut needs_frame = render_panorama(session, &pipeline)?;
        let state = &session.state;
        let (Some(picture), Some(image)) = (state.visible_picture(), session.displayed_image())
        else {
            return Ok(false);
        };
        let look = pipeline.look;

        // The Scene histogram of a panorama is of the whole map, so it holds still as one turns.
        let scene = if state.panorama.is_some() {
            &picture.on_gpu
        } else {
            &image
        };
        let rendition = scene.rendition(&pipeline)?;
        let scene = rendition.as_ref().unwrap_or(scene);
        let statistics = scene.statistics()?;
        let histograms = &mut self.compositor.histograms;
        if self.scene_revision != Some(scene.revision()) {
            self.scene_revision = Some(scene.revision());
            histograms.set_scene(recorder.gpu, &statistics.scene_histogram);
        }
        if !state.hides_histograms {
            let is_exact = self
                .compositor
                .step_histograms(recorder, &image, &pipeline)?;
            needs_frame |= !is_exact;
        }

        for place in places {
            let slot = place.slot;
            let cards = match place.content {
                Content::Picture => {
                    place.fill(self.picture(state, recorder, &image, &pipeline, slot, target)?);
                    continue;
                }
                Content::FloatingCards => {
                    let with_histograms = state.hides_panels && !state.hides_histograms;
                    let nits_per_unit = state.legend.nits_per_unit(&picture.image.spec);
                    slot.floating_cards(&look, with_histograms, nits_per_unit.unwrap_or(None))
                }
                Content::OriginalHistogram => vec![slot.original_card(&look)],
                Content::AdjustedHistogram => vec![slot.adjusted_card()],
                Content::SceneHistogram => {
                    let axis = SceneAxis::new(&pipeline, scene.spec.colour.grading, &statistics);
                    vec![slot.scene_card(&axis, Default::default())]
                }
            };
            let mut draws = Vec::new();
            for card in &cards {
                draws.push(self.compositor.card(card, target)?);
            }
            place.fill(draws);
        }
        Ok(needs_frame)
    }

    /// The draws of the picture and, in a wipe, of the reference over its right part.
    fn picture(
        &mut self,
        state: &State,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        pipeline: &Pipeline,
        slot: Slot,
        target: Size,
    ) -> Result<Vec<Draw>> {
        let Some(canvas) = state.canvas else {
            return Ok(Vec::new());
        };
        let checker_size = if state.hides_checkerboard {
            0
        } else {
            CHECKER_SIZE
        };
        let pane = Pane {
            number: 0,
            corner: slot.corner,
            size: canvas,
            placement: state.placement().unwrap_or(Placement::EXACT),
            first_column: 0,
            checker_size: (checker_size as f32 * slot.scale) as u32,
            is_marked: state.shows_marks,
            mark_reach: 0,
            alpha: image.spec.alpha,
        };
        let compositor = &mut self.compositor;
        let mut draws = compositor.picture(recorder, image, pipeline, pane, target)?;
        if let Some(first_column) = state.wipe_column()
            && let Some(reference) = state.reference()
        {
            let pane = Pane {
                number: 1,
                first_column,
                alpha: reference.image.alpha(),
                ..pane
            };
            draws.extend(compositor.picture(
                recorder,
                &reference.on_gpu,
                pipeline,
                pane,
                target,
            )?);
        }
        Ok(draws)
    }
}

/// Brings the panorama view up to date, or frees it. Says whether another frame would add to it.
fn render_panorama(session: &mut Session, pipeline: &Pipeline) -> Result<bool> {
    let state = &session.state;
    let (Some(picture), Some(canvas)) = (state.visible_picture(), state.canvas) else {
        return Ok(false);
    };
    let (Some(panorama), Some(Ok(source))) = (state.panorama, state.source_sensor()) else {
        session.environment = Default::default();
        return Ok(false);
    };
    let mut picture = picture.clone();
    // Spheres are lit by the full range of a picture with a gain map.
    if !panorama.is_relit
        && let Some(rendition) = picture.on_gpu.rendition(pipeline)?
    {
        picture.on_gpu = rendition;
    }
    let mut recorder = session.gpu.recorder();
    let executor = &session.executor;
    let needs_frame =
        session
            .environment
            .step(&mut recorder, executor, &picture, source, panorama, canvas)?;
    // An operator that adapts to the picture measures this view, and so it must be there first.
    if pipeline.look.operator.anchor() == Anchor::GeometricMean {
        recorder.finish()?;
    } else {
        recorder.submit()?;
    }
    Ok(needs_frame)
}
