//! Comparing the picture with the reference, in the background.

use crate::analysis::difference::{Difference, ErrorMap};
use crate::analysis::flip::{Flip, PixelsPerDegree};
use crate::error::Result;
use crate::viewer::executor::{BackgroundValue, Executor};
use crate::viewer::state::State;
use crate::viewer::state::entry::PictureId;
use crate::viewer::state::picture::{LoadedPicture, prepare_for_drawing};
use std::sync::Arc;

/// The current picture and the reference, at one moment.
#[derive(Clone, Copy, PartialEq)]
struct ComparedPair {
    ids: [PictureId; 2],
    revisions: [u64; 2],
}

/// The figures and the error map of the current picture against the reference.
#[derive(Default)]
pub(in crate::viewer) struct Differences {
    difference: BackgroundValue<ComparedPair, Difference>,
    error_map: BackgroundValue<(ComparedPair, ErrorMap), LoadedPicture>,
}

impl Differences {
    /// Takes in what is finished, and starts what the state needs.
    pub fn update(&mut self, state: &State, executor: &Executor) {
        let Some((pair, [current, reference])) = compared_pictures(state) else {
            // While the next picture loads, the last one's map stays on screen.
            if state.reference().is_none() || state.pictures.shown().is_none() {
                self.error_map.clear();
            }
            self.difference.clear();
            return;
        };
        let images = [current.image.clone(), reference.image.clone()];
        let measure = move || Difference::between(&images[0], &images[1]);
        self.difference.update(pair, executor, measure);

        let Some(map) = state.active_comparison().error_map() else {
            self.error_map.clear();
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
        self.error_map.update((pair, map), executor, render);
    }

    /// The figures of the current picture against the reference. They may be a moment old.
    pub fn difference(&self, state: &State) -> Option<&Result<Difference>> {
        let (pair, difference) = self.difference.latest()?;
        let pictures = &state.pictures;
        let ids = [pictures.current_id()?, pictures.reference_id?];
        (pair.ids == ids).then_some(difference)
    }

    /// The last error map and its kind. It stays on screen while the next is computed.
    pub fn error_map(&self, state: &State) -> Option<(ErrorMap, &Result<LoadedPicture>)> {
        let ((_, kind), error_map) = self.error_map.latest()?;
        // FLIP has a look of its own, which suits no other map.
        ((kind == ErrorMap::Flip) == state.shows_flip()).then_some((kind, error_map))
    }

    /// Whether an error map is wanted, and the one on screen is still of other pictures.
    pub fn awaits_error_map(&self, state: &State) -> bool {
        let map = state.active_comparison().error_map();
        let key = compared_pictures(state).map(|(pair, _)| pair).zip(map);
        key.is_some_and(|key| self.error_map.get(key).is_none())
    }
}

/// The current picture and the reference, if both are loaded in layers that are alike.
fn compared_pictures(state: &State) -> Option<(ComparedPair, [LoadedPicture; 2])> {
    let current = state.pictures.current()?;
    let reference = state.pictures.reference()?;
    let pictures = [current.loaded.clone()?, state.reference()?.clone()];
    let pair = ComparedPair {
        ids: [current.id, reference.id],
        revisions: pictures.each_ref().map(|picture| picture.on_gpu.revision()),
    };
    Some((pair, pictures))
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
