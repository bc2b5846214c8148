//! Playing a sequence: decoding ahead, and moving on when a frame is due.
//!
//! No frame is dropped. Where decoding or drawing is too slow, the real rate falls.

use super::Session;
use super::loading::most_loads;
use crate::analysis::statistics::Statistics;
use crate::gpu::{Derived, GpuImage};
use crate::look::operator::Anchor;
use crate::viewer::state::entry::{Entry, PictureId};
use crate::viewer::state::playback::Held;
use std::sync::Arc;
use std::time::Instant;

/// With the cache full, this many frames more than are being decoded are fetched ahead.
///
/// Each one pushes out a frame that the next round would have found there.
const SPARE_FRAMES: usize = 2;

/// A picture under another picture's statistics.
struct Adapted {
    statistics: Arc<Statistics>,
    image: Arc<GpuImage>,
}

impl Derived for Adapted {
    const SURVIVES_EDITS: bool = false;
}

impl Session {
    /// Whether an entry could be shown at once.
    pub fn is_ready(&self, entry: &Entry) -> bool {
        entry.loaded.is_some() && !self.lacks_picture(entry) && self.load_of(entry.id).is_none()
    }

    /// The frames that should be loading now, the most urgent first.
    pub(super) fn frames_to_load(&self) -> Vec<PictureId> {
        let pictures = &self.state.pictures;
        let Some(run) = &self.state.playback.run else {
            return Vec::new();
        };
        let upcoming = self.state.upcoming_frames();
        let upcoming = upcoming.iter().map(|&index| &pictures.entries[index]);
        let in_use = pictures.current().into_iter().chain(pictures.reference());
        let in_use: u64 = in_use.map(Entry::bytes).sum();
        let room = self.room_for_pinned(None).saturating_sub(in_use);
        let frame_bytes = run
            .frame_bytes
            .max(pictures.shown().map_or(u64::MAX, |shown| shown.bytes()));
        let reach = ((room / frame_bytes) as usize).clamp(1, most_loads() + SPARE_FRAMES);
        let cached: u64 = upcoming.clone().map(Entry::bytes).sum();
        let mut free_frames = room.saturating_sub(cached) / frame_bytes;

        let mut wanted = Vec::new();
        for (distance, entry) in upcoming.enumerate() {
            let needs_room = entry.loaded.is_none();
            if wanted.len() == most_loads() || (needs_room && free_frames == 0 && distance >= reach)
            {
                break;
            }
            if !self.is_ready(entry) {
                free_frames = free_frames.saturating_sub(needs_room.into());
                wanted.push(entry.id);
            }
        }
        wanted
    }

    /// When playing next needs the window drawn. `None` while it waits for work, or is paused.
    pub fn next_frame_time(&self) -> Option<Instant> {
        let due = self.state.playback.run.as_ref()?.due;
        let pictures = &self.state.pictures;
        let next = self
            .state
            .upcoming_frames()
            .first()
            .map(|&index| &pictures.entries[index]);
        let has_current = pictures
            .current()
            .is_none_or(|entry| entry.is_bad() || self.is_ready(entry));
        let has_next = next.is_none_or(|entry| self.is_ready(entry));
        (has_current && has_next && !self.awaits_error_map()).then_some(due)
    }

    /// Moves on to the next frame, if it is due and ready. Call it once for each drawing.
    pub fn advance_playback(&mut self, now: Instant) {
        self.hold_still();
        let awaits_map = self.awaits_error_map();
        let playback = &mut self.state.playback;
        if let Some(run) = &mut playback.run
            && std::mem::replace(&mut run.awaits_map, awaits_map)
        {
            // A frame's time on screen starts when its map is there.
            run.due = now + playback.rate.interval();
        }
        if self.next_frame_time().is_none_or(|due| due > now) {
            return;
        }
        let state = &mut self.state;
        match (state.upcoming_frames().first(), &mut state.playback.run) {
            (Some(&index), Some(run)) => {
                run.count_frame(now, state.playback.rate);
                state.pictures.select_index(index);
                self.update_loading();
            }
            _ => state.playback.run = None,
        }
    }

    /// Measures the frame on screen for all that follow, unless that has been done.
    fn hold_still(&mut self) {
        let state = &self.state;
        let is_settled = state
            .pictures
            .current()
            .is_some_and(|entry| self.is_ready(entry));
        if state.is_playing()
            && state.held().is_none()
            && is_settled
            && let Some(view) = state.held_view()
            && let Some(Ok(statistics)) = self.displayed_image().map(|image| image.statistics())
        {
            let mapping = state.pictures.shown().and_then(|picture| picture.mapping());
            if let Some(run) = &mut self.state.playback.run {
                run.held = Some(Held {
                    view,
                    statistics,
                    mapping,
                });
            }
        }
    }

    /// The picture that an operator is to adapt to: while playing, with the held statistics.
    pub fn steadied(&self, image: Arc<GpuImage>) -> Arc<GpuImage> {
        let Some(Held { statistics, .. }) = self.state.held() else {
            return image;
        };
        if self.state.look().operator.anchor() == Anchor::Absolute {
            return image;
        }
        if let Some(adapted) = image.cached::<Adapted>()
            && Arc::ptr_eq(&adapted.statistics, statistics)
        {
            return adapted.image.clone();
        }
        let twin = Arc::new(image.sharing_pixels());
        twin.keep(Statistics::clone(statistics));
        image.keep(Adapted {
            statistics: statistics.clone(),
            image: twin.clone(),
        });
        twin
    }
}
