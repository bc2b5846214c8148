//! Jumping from one NaN to the next.

use crate::error::{Error, Result};
use crate::image::Image;
use crate::viewer::state::State;
use crate::viewer::state::entry::PictureId;
use glam::{UVec2, Vec4};
use rayon::prelude::*;

/// At this zoom a pixel is easy to see, and so is what lies around it.
const LEAST_ZOOM: f64 = 8.0;

/// The first pixel that passes a test, row by row from the index `start`, going round.
fn find_from(image: &Image, start: usize, is_odd: fn(Vec4) -> bool) -> Option<UVec2> {
    let count = image.size().pixels();
    let width = image.size().width() as usize;
    let position = |step: usize| {
        let index = (start + step) % count;
        UVec2::new((index % width) as u32, (index / width) as u32)
    };
    let positions = (0..count).into_par_iter().map(position);
    positions.find_first(|at| is_odd(image.at(at.x, at.y)))
}

/// Goes through a picture's NaNs, one for each jump.
#[derive(Default)]
pub(super) struct NanSearch {
    /// The picture and the index of the pixel that was last jumped to.
    last_jump: Option<(PictureId, usize)>,
}

impl NanSearch {
    /// Centres the view on the next NaN or, in a picture with none, on the next infinity.
    ///
    /// `image` has the values on screen.
    pub fn jump(&mut self, state: &mut State, image: Option<&Image>) -> Result<()> {
        let none = || Error::usage("There is no NaN or infinity in this picture.");
        let image = image.ok_or_else(none)?;
        let id = state.pictures.current_id();
        let start = match self.last_jump {
            Some((last_id, index)) if Some(last_id) == id => index + 1,
            _ => 0,
        };
        let (kind, pixel) = match find_from(image, start, Vec4::is_nan) {
            Some(pixel) => ("NaN", pixel),
            None => {
                let infinite = find_from(image, start, |pixel| !pixel.is_finite());
                ("Infinity", infinite.ok_or_else(none)?)
            }
        };
        self.last_jump = id.map(|id| (id, image.size().index(pixel.x, pixel.y)));
        state.panorama = None;
        state.playback.run = None;
        state.shows_marks = true;
        if let Some(extents) = state.extents() {
            state.navigation.centre_on(pixel, LEAST_ZOOM, extents);
        }
        let position = state.named_position(pixel);
        state.show_notice(format!("{kind} at {}, {}", position.x, position.y));
        Ok(())
    }
}
