//! Recording the GPU work for the picture and its cards.

use super::placeholder::{Content, Placeholder};
use super::session::Session;
use super::session::held_statistics::with_held_statistics;
use super::state::State;
use super::state::display::DisplayMode;
use crate::analysis::scopes::ScopeRequest;
use crate::analysis::statistics::SCENE_BINS;
use crate::base::Size;
use crate::error::Result;
use crate::geometry::Placement;
use crate::gpu::{Gpu, GpuImage, Recorder};
use crate::look::Pipeline;
use crate::look::operator::Anchor;
use crate::present::Compositor;
use crate::present::cards::{Card, SceneAxis, Slot};
use crate::present::draw::Draw;
use crate::present::pane::{CHECKER_SIZE, Pane};

/// The mark of a NaN or an infinity is at least this wide, in points.
const MARK_SIZE: f32 = 5.0;
/// How many of a picture's rows the scopes sample: of one that rests, and of a playing frame.
const SCOPE_ROWS: u32 = 1024;
const PLAYING_SCOPE_ROWS: u32 = 64;

/// Fills the placeholders that the panels reserve.
pub(super) struct Painter {
    pub compositor: Compositor,
    /// The revision of the picture whose scene histogram the compositor has, if it has one.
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

    /// Records the passes that the placeholders need. Says whether another frame would show more.
    pub fn fill(
        &mut self,
        session: &mut Session,
        recorder: &mut Recorder<'_>,
        placeholders: Vec<Placeholder>,
        mode: DisplayMode,
        target: Size,
    ) -> Result<bool> {
        let pipeline = session.state.pipeline_for(mode);
        let mut needs_redraw = render_panorama(session, &pipeline)?;
        let state = &session.state;
        let (Some(picture), Some(image)) = (state.visible_picture(), session.on_screen().image())
        else {
            return Ok(false);
        };
        let look = pipeline.look;
        let has_histograms = placeholders
            .iter()
            .any(|placeholder| placeholder.content == Content::OriginalHistogram);
        let floats_histograms = state.hides_panels && state.shows_histograms();
        // The Scene card of a panorama is of the whole map, so it holds still as one turns.
        let scene = if state.panorama.is_some() {
            picture.drawn()
        } else {
            &image
        };

        for placeholder in placeholders {
            let slot = placeholder.slot;
            let cards = match placeholder.content {
                Content::Picture => {
                    placeholder
                        .fill(self.picture(state, recorder, &image, &pipeline, slot, target)?);
                    continue;
                }
                Content::FloatingCards => {
                    let nits_per_unit = state.legend.nits_per_unit(&picture.image.spec);
                    slot.floating_cards(&look, floats_histograms, nits_per_unit.unwrap_or(None))
                }
                Content::OriginalHistogram => vec![slot.original_card(&look)],
                Content::AdjustedHistogram => vec![slot.adjusted_card()],
                Content::SceneHistogram => {
                    vec![self.scene_card(state, recorder, scene, &pipeline, slot)?]
                }
            };
            let mut draws = Vec::new();
            for card in &cards {
                draws.push(self.compositor.card(card, target)?);
            }
            placeholder.fill(draws);
        }
        // This comes after the Scene card, since it also finds that one's largest bin.
        if floats_histograms || has_histograms {
            let histograms = &mut self.compositor.histograms;
            histograms.is_picture_changing = state.is_playing();
            histograms.surround_pixels = session.panorama.surround_pixels();
            let is_exact = self
                .compositor
                .step_histograms(recorder, &image, &pipeline)?;
            needs_redraw |= !is_exact && !state.is_playing();
        }
        Ok(needs_redraw)
    }

    /// Counts what the Scene card shows of a picture, and lays the card out.
    fn scene_card(
        &mut self,
        state: &State,
        recorder: &mut Recorder<'_>,
        scene: &GpuImage,
        pipeline: &Pipeline,
        slot: Slot,
    ) -> Result<Card> {
        let rendition = scene.rendition(pipeline)?;
        let scene = rendition.as_deref().unwrap_or(scene);
        // A playing frame is not measured: the axis holds still, and there are no bars.
        let (statistics, revision, most_rows) = match state.held() {
            Some(held) => (held.statistics.clone(), None, PLAYING_SCOPE_ROWS),
            None => (scene.statistics()?, Some(scene.revision()), SCOPE_ROWS),
        };
        if self.scene_revision != revision {
            self.scene_revision = revision;
            let bins = match revision {
                Some(_) => &statistics.scene_histogram[..],
                None => &[0; SCENE_BINS],
            };
            self.compositor.histograms.set_scene(recorder.gpu, bins);
        }
        let axis = SceneAxis::new(pipeline, scene.spec.colour.state, &statistics);
        let bins = axis.bins();
        self.compositor
            .scopes
            .count(recorder, scene, ScopeRequest { most_rows, bins })?;
        Ok(slot.scene_card(&axis, state.layout.scope))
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
        let placement = state.placement().unwrap_or(Placement::EXACT);
        let missing = MARK_SIZE * slot.scale - placement.zoom.max(1.0) as f32;
        let pane = Pane {
            number: 0,
            corner: slot.corner,
            size: canvas,
            placement,
            first_column: 0,
            checker_size: (checker_size as f32 * slot.scale) as u32,
            is_marked: state.shows_marks,
            mark_reach: (missing / 2.0).ceil() as u32,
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
                alpha: reference.drawn().spec.alpha,
                ..pane
            };
            draws.extend(compositor.picture(
                recorder,
                &with_held_statistics(state, reference.drawn().clone()),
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
    let (Some(panorama), Some(Ok(source))) = (state.panorama, state.source_rays()) else {
        session.panorama.clear();
        return Ok(false);
    };
    let mut picture = picture.clone();
    // Spheres are lit by the full range of a picture with a gain map.
    if !panorama.is_relit {
        let drawn = picture.drawn().clone();
        picture.on_gpu = drawn.rendition(pipeline)?.unwrap_or(drawn);
    }
    let mut recorder = session.gpu.recorder();
    let executor = &session.executor;
    let needs_redraw =
        session
            .panorama
            .step(&mut recorder, executor, &picture, source, panorama, canvas)?;
    // An operator that adapts to the picture measures this view, and so it must be there first.
    if pipeline.look.operator.anchor() == Anchor::GeometricMean {
        recorder.finish()?;
    } else {
        recorder.submit()?;
    }
    Ok(needs_redraw)
}
