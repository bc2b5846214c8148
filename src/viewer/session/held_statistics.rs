//! Keeping an adaptive operator from flickering while a sequence plays.

use crate::analysis::statistics::Statistics;
use crate::gpu::{Derived, GpuImage};
use crate::look::operator::Anchor;
use crate::viewer::state::State;
use crate::viewer::state::playback::Held;
use std::sync::Arc;

/// A picture under another picture's statistics.
struct Adapted {
    statistics: Arc<Statistics>,
    image: Arc<GpuImage>,
}

impl Derived for Adapted {
    const SURVIVES_EDITS: bool = false;
}

/// The picture that an operator is to adapt to: while playing, with the held statistics.
pub(in crate::viewer) fn with_held_statistics(
    state: &State,
    image: Arc<GpuImage>,
) -> Arc<GpuImage> {
    let Some(Held { statistics, .. }) = state.held() else {
        return image;
    };
    if state.look().operator.anchor() == Anchor::Absolute {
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
