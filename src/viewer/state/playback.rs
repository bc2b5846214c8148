//! Playing a sequence: its clock, and what holds still from frame to frame.

use super::comparison::Comparison;
use crate::analysis::statistics::Statistics;
use crate::base::bounded;
use crate::look::data::{DataLook, DataMapping};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The real rate is measured over so many frames.
const MEASURED_FRAMES: usize = 24;

bounded! {
    /// Frames a second.
    pub(crate) struct FrameRate(0.1..=240.0, default 24.0);
}

impl FrameRate {
    /// The time of one frame.
    pub fn interval(self) -> Duration {
        Duration::from_secs_f64(self.get().recip())
    }
}

/// How sequences are played.
#[derive(Default)]
pub(crate) struct Playback {
    pub rate: FrameRate,
    /// Whether it stops at the last frame, rather than going round.
    pub plays_once: bool,
    /// `None` while it is paused.
    pub run: Option<Run>,
}

/// One stretch of playing.
pub(crate) struct Run {
    /// When the next frame should come.
    pub due: Instant,
    /// When the last frames came.
    shown: VecDeque<Instant>,
    /// The most memory that one of its frames has taken.
    pub frame_bytes: u64,
    pub held: Option<Held>,
    /// Whether the frame's error map was missing at the last drawing.
    pub awaits_map: bool,
}

/// What was measured on one frame and serves for all, so that nothing flickers.
pub(crate) struct Held {
    pub view: HeldView,
    pub statistics: Arc<Statistics>,
    pub mapping: Option<DataMapping>,
}

/// What is being looked at. When that changes, it is measured anew.
#[derive(PartialEq)]
pub(crate) struct HeldView {
    pub(super) data_layer: Option<(String, DataLook)>,
    pub(super) layer: usize,
    pub(super) comparison: Comparison,
    pub(super) is_panorama: bool,
}

impl Run {
    /// A run whose first frame is due at once.
    pub(super) fn starting_now() -> Self {
        Self {
            due: Instant::now(),
            shown: VecDeque::new(),
            frame_bytes: 1,
            held: None,
            awaits_map: false,
        }
    }

    /// Notes that a frame came at `now`.
    ///
    /// A late frame makes up at most half a frame's time, so playing never races after a stall.
    pub fn count_frame(&mut self, now: Instant, rate: FrameRate) {
        let interval = rate.interval();
        self.due = (self.due + interval).max(now + interval / 2);
        if self.shown.len() > MEASURED_FRAMES {
            self.shown.pop_front();
        }
        self.shown.push_back(now);
    }

    /// The frames a second that have really been shown of late.
    pub fn real_rate(&self) -> Option<f64> {
        let seconds = (*self.shown.back()? - *self.shown.front()?).as_secs_f64();
        (seconds > 0.0).then(|| (self.shown.len() - 1) as f64 / seconds)
    }
}
