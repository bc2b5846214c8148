//! Opening what is on the clipboard: files, a picture, or paths as text.

use super::loader::Loader;
use crate::base::Size;
use crate::colour::{ColourSpace, Encoding, ImageState, Origin, srgb_to_linear};
use crate::error::{Error, Result};
use crate::image::{Alpha, Image, ImageSpec, PixelFormat};
use crate::viewer::executor::{Executor, Job};
use crate::viewer::state::State;
use crate::viewer::state::entry;
use crate::viewer::state::paths::typed_path;
use glam::Vec4;
use std::path::PathBuf;

/// So much of a text that is no path is quoted in the error.
const QUOTED_CHARACTERS: usize = 80;

/// What was on the clipboard.
enum Pasted {
    Paths(Vec<PathBuf>),
    Picture(Box<Image>),
}

/// Blocks until the program that owns the clipboard has answered.
fn read_clipboard() -> Result<Pasted> {
    let mut clipboard = arboard::Clipboard::new()
        .map_err(|error| Error::usage(format!("The clipboard cannot be read: {error}")))?;
    // A file manager may offer the file's icon as a picture, so files go first.
    if let Ok(files) = clipboard.get().file_list()
        && !files.is_empty()
        && files.iter().all(|file| file.exists())
    {
        return Ok(Pasted::Paths(files));
    }
    if let Ok(picture) = clipboard.get_image() {
        return srgb_picture(&picture).map(|image| Pasted::Picture(Box::new(image)));
    }
    paths_in(&clipboard.get_text().unwrap_or_default()).map(Pasted::Paths)
}

/// One path on each line. All must exist.
fn paths_in(text: &str) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let path = typed_path(line);
        if !path.is_file() && !path.is_dir() {
            let start: String = line.trim().chars().take(QUOTED_CHARACTERS).collect();
            return Err(Error::usage(format!(
                "There is no file or folder '{start}'."
            )));
        }
        paths.push(path);
    }
    if paths.is_empty() {
        return Err(Error::usage("The clipboard has no picture and no path."));
    }
    Ok(paths)
}

/// A clipboard's 8-bit RGBA, which has no tags and is taken for sRGB.
fn srgb_picture(picture: &arboard::ImageData<'_>) -> Result<Image> {
    let size = Size::new(picture.width as u32, picture.height as u32)?;
    let (pixels, _) = picture.bytes.as_chunks::<4>();
    if pixels.len() != size.pixels() {
        return Err(Error::invalid("The clipboard's picture is damaged."));
    }
    let mut spec = ImageSpec::new(size, PixelFormat::Float);
    spec.colour = ColourSpace::new(Encoding::SRGB, Origin::Assumed);
    spec.colour.state = ImageState::Sdr;
    if pixels.iter().any(|pixel| pixel[3] < u8::MAX) {
        spec.alpha = Alpha::Straight;
    }
    let light: [f32; 256] = std::array::from_fn(|code| srgb_to_linear(code as f64 / 255.0) as f32);
    Image::generate(spec, |x, y| {
        let pixel = pixels[size.index(x, y)];
        Vec4::from(pixel.map(|code| light[usize::from(code)])).with_w(f32::from(pixel[3]) / 255.0)
    })
}

/// Reads the clipboard on another thread, and lists a picture that it holds.
#[derive(Default)]
pub(super) struct Paste {
    job: Option<Job<Pasted>>,
    /// How many pictures have been pasted. It gives them their names.
    count: u32,
}

impl Paste {
    /// Starts reading the clipboard.
    pub fn start(&mut self, executor: &Executor) {
        self.job = Some(executor.spawn(read_clipboard));
    }

    /// Lists a picture that has been read. Gives the paths that have been, to be opened.
    pub fn poll(&mut self, state: &mut State, loader: &mut Loader) -> Result<Vec<PathBuf>> {
        let Some(outcome) = self.job.as_ref().and_then(Job::poll) else {
            return Ok(Vec::new());
        };
        self.job = None;
        match outcome? {
            Pasted::Paths(paths) => Ok(paths),
            Pasted::Picture(image) => {
                self.list(state, loader, *image)?;
                Ok(Vec::new())
            }
        }
    }

    fn list(&mut self, state: &mut State, loader: &mut Loader, image: Image) -> Result<()> {
        let picture = loader.upload(image, &Default::default())?;
        // With no file to read again, it can never be evicted.
        if picture.bytes() > loader.budget.room_for_pinned(&state.pictures, None) {
            return Err(Error::limit(
                "The clipboard's picture does not fit the memory budget.",
            ));
        }
        self.count += 1;
        let name = format!("clipboard {}", self.count);
        let id = state.pictures.add(&name, entry::Origin::Memory);
        state.pictures.select(id);
        loader.finish(state, id, Ok(picture));
        Ok(())
    }
}
