//! Playing a sequence: moving on when a frame is due.
//!
//! No frame is dropped. Where decoding or drawing is too slow, the real rate falls.

use super::differences::Differences;
use super::loader::Loader;
use super::on_screen::OnScreen;
use crate::viewer::state::State;
use crate::viewer::state::playback::Held;
use std::time::Instant;

/// When the next frame is to be shown. `None` while playing waits for work, or is paused.
pub(super) fn next_frame_time(
    state: &State,
    loader: &Loader,
    differences: &Differences,
) -> Option<Instant> {
    let due = state.playback.run.as_ref()?.due;
    let pictures = &state.pictures;
    let upcoming = state.upcoming_frames();
    let next = upcoming.first().map(|&index| &pictures.entries[index]);
    let has_current = pictures
        .current()
        .is_none_or(|entry| entry.is_bad() || loader.is_ready(state, entry));
    let has_next = next.is_none_or(|entry| loader.is_ready(state, entry));
    (has_current && has_next && !differences.awaits_error_map(state)).then_some(due)
}

/// Moves on to the next frame, if it is due and ready.
pub(super) fn advance(
    state: &mut State,
    loader: &mut Loader,
    differences: &Differences,
    now: Instant,
) {
    let awaits_map = differences.awaits_error_map(state);
    let playback = &mut state.playback;
    if let Some(run) = &mut playback.run
        && std::mem::replace(&mut run.awaits_map, awaits_map)
    {
        // A frame's time on screen starts when its map is there.
        run.due = now + playback.rate.interval();
    }
    if next_frame_time(state, loader, differences).is_none_or(|due| due > now) {
        return;
    }
    match (state.upcoming_frames().first(), &mut state.playback.run) {
        (Some(&index), Some(run)) => {
            run.count_frame(now, state.playback.rate);
            state.pictures.select_index(index);
            loader.update(state);
        }
        _ => state.playback.run = None,
    }
}

/// Measures the frame on screen for all that follow. `None` if that is done, or is not yet due.
pub(super) fn measure_to_hold(on_screen: OnScreen<'_>, loader: &Loader) -> Option<Held> {
    let state = on_screen.state;
    if !state.is_playing() || state.held().is_some() {
        return None;
    }
    if !loader.is_ready(state, state.pictures.current()?) {
        return None;
    }
    Some(Held {
        view: state.held_view()?,
        statistics: on_screen.image()?.statistics().ok()?,
        mapping: state.pictures.shown()?.mapping(),
    })
}
