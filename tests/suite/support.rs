//! Generated fixtures, and running the binary in a folder of its own.

use hdrvis::{Engine, Gpu, Image, Look, Size};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// With no driver this panics, and so every test that uses it fails.
pub static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::new().unwrap());

pub fn gpu_engine() -> Engine {
    GPU.clone().into()
}

pub fn corpus() -> Option<PathBuf> {
    std::env::var_os("HDRVIS_CORPUS").map(|path| Path::new(&path).canonicalize().unwrap())
}

pub fn size(width: u32, height: u32) -> Size {
    Size::new(width, height).unwrap()
}

pub fn hash(key: u32) -> u32 {
    let mixed = (key ^ key >> 16).wrapping_mul(0x7feb_352d);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b);
    mixed ^ mixed >> 16
}

/// Like a photograph: smooth colour over fourteen stops, with grain and a bright window.
pub fn photograph(width: u32, height: u32) -> Image {
    let colour = |x: u32, y: u32| {
        let (u, v) = (x as f32 / width as f32, y as f32 / height as f32);
        let window = if (0.6..0.8).contains(&u) && (0.2..0.5).contains(&v) {
            60.0
        } else {
            1.0
        };
        let grain = 1.0 + (hash(y * width + x) % 1000) as f32 / 5000.0;
        [0.0, 2.0, 4.0]
            .map(|phase| (1.3 + (7.0 * v + phase).sin()) * (8.0 * u - 7.0).exp2() * window * grain)
    };
    Image::from_fn(size(width, height), colour).unwrap()
}

pub fn hdf(width: u32, height: u32, pixels: &[[u8; 4]]) -> Vec<u8> {
    [
        b"HDF",
        &width.to_le_bytes()[..],
        &height.to_le_bytes(),
        pixels.as_flattened(),
    ]
    .concat()
}

pub fn look(toml: &str) -> Look {
    let folder = Folder::new();
    folder.write(
        "look.toml",
        format!("version = 1\n{}", toml.replace(", ", "\n")),
    );
    Look::load(folder.join("look.toml")).unwrap()
}

/// The picture as it comes back from a file.
pub fn through(extension: &str, image: &Image) -> Image {
    let folder = Folder::new();
    image
        .save(folder.join("picture").with_extension(extension))
        .unwrap();
    Image::load(folder.join("picture").with_extension(extension)).unwrap()
}

pub struct Folder(tempfile::TempDir);

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn expect(self, status: i32, words: &[&str]) -> Self {
        let has_words = words.iter().all(|word| self.stderr.contains(word));
        assert!(
            self.status == Some(status) && has_words && !self.stderr.contains("panicked"),
            "wanted {status} and {words:?}, got {:?}: {}",
            self.status,
            self.stderr
        );
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Has `in.hdr`.
    pub fn with_picture(width: u32, height: u32) -> Self {
        let folder = Self::new();
        photograph(width, height)
            .save(folder.join("in.hdr"))
            .unwrap();
        folder
    }

    pub fn join(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.join(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.join(name)).unwrap()
    }

    pub fn load(&self, name: &str) -> Image {
        Image::load(self.join(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    /// The arguments are split at spaces.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(if program == "hdrvis" {
            env!("CARGO_BIN_EXE_hdrvis")
        } else {
            program
        });
        command
            .current_dir(self.0.path())
            .args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command("hdrvis", arguments))
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Outcome {
        self.run(arguments).expect(0, &[])
    }

    /// In the script, `$0` is hdrvis.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Outcome {
        Outcome::of(
            self.command("bash", "-c")
                .args([script, env!("CARGO_BIN_EXE_hdrvis")]),
        )
    }
}

/// The 8-bit codes of a display picture.
pub fn codes(image: &Image) -> Vec<[u8; 4]> {
    Engine::new(hdrvis::Backend::Cpu)
        .unwrap()
        .tone_map(image, &Look::for_image(image))
        .unwrap()
        .pixels()
        .to_vec()
}
