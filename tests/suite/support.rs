//! Generated fixtures, tables of cases, and running the binary in a folder of its own.

use hdrvis::{Alpha, Backend, Engine, Format, Gpu, Image, Look, Operator, Size};
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

/// The device that the tests share. With no driver this panics, so every test that uses it fails.
pub static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::new().unwrap());

/// An engine on the shared device.
pub fn gpu_engine() -> Engine {
    GPU.clone().into()
}

/// An engine that takes the fast CPU path where there is one.
pub fn cpu_engine() -> Engine {
    Engine::new(Backend::Cpu).unwrap()
}

/// An engine that runs only the scalar reference.
pub fn reference_engine() -> Engine {
    Engine::new(Backend::Reference).unwrap()
}

/// The folder that `HDRVIS_CORPUS` names, for a test under `#[ignore = "needs HDRVIS_CORPUS"]`.
pub fn public_corpus() -> PathBuf {
    let path = std::env::var_os("HDRVIS_CORPUS").expect("HDRVIS_CORPUS is not set");
    Path::new(&path).canonicalize().unwrap()
}

/// The folder that `HDRVIS_SAMPLES` names, for a test under `#[ignore = "needs HDRVIS_SAMPLES"]`.
pub fn public_samples() -> PathBuf {
    let path = std::env::var_os("HDRVIS_SAMPLES").expect("HDRVIS_SAMPLES is not set");
    Path::new(&path).canonicalize().unwrap()
}

/// A path from the top of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Runs `check` on every case, then fails with each case that panicked and what it said.
#[track_caller]
pub fn check_each<Case: Debug>(cases: impl IntoIterator<Item = Case>, mut check: impl FnMut(Case)) {
    let mut count = 0;
    let mut failures = Vec::new();
    for case in cases {
        count += 1;
        let name = format!("{case:?}");
        let Err(panic) = catch_unwind(AssertUnwindSafe(|| check(case))) else {
            continue;
        };
        let message = match panic.downcast_ref::<String>() {
            Some(message) => message.as_str(),
            None => panic.downcast_ref::<&str>().unwrap_or(&"a panic"),
        };
        failures.push(format!("{name:.200}: {message:.2000}"));
    }
    assert!(count > 0, "the table has no cases");
    assert!(
        failures.is_empty(),
        "{} of {count} cases failed:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

/// Every operator.
pub fn operators() -> impl Iterator<Item = Operator> {
    Operator::ALL.iter().copied()
}

/// The operators that give a picture of the scene. False colour gives a chart of it.
pub fn pictorial_operators() -> impl Iterator<Item = Operator> {
    operators().filter(|&operator| operator != Operator::FalseColor)
}

/// One extension for each format that hdrvis writes.
pub fn written_extensions() -> impl Iterator<Item = &'static str> {
    let written = Format::ALL.iter().filter(|format| format.is_written());
    written.map(|format| format.extensions()[0])
}

/// A size that is known to be within the limits.
pub fn size(width: u32, height: u32) -> Size {
    Size::new(width, height).unwrap()
}

/// Repeatable noise: Wellons's `lowbias32` integer hash.
pub fn hash(key: u32) -> u32 {
    let mixed = (key ^ key >> 16).wrapping_mul(0x7feb_352d);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b);
    mixed ^ mixed >> 16
}

/// A picture like a photograph: smooth colour over fourteen stops, with grain and a bright window.
pub fn photograph(width: u32, height: u32) -> Image {
    let colour = |x: u32, y: u32| {
        let u = x as f32 / width as f32;
        let v = y as f32 / height as f32;
        let is_in_window = (0.6..0.8).contains(&u) && (0.2..0.5).contains(&v);
        let window = if is_in_window { 60.0 } else { 1.0 };
        let light = (8.0 * u - 7.0).exp2();
        let grain = 1.0 + (hash(y * width + x) % 1000) as f32 / 5000.0;
        [0.0, 2.0, 4.0].map(|phase| (1.3 + (7.0 * v + phase).sin()) * light * window * grain)
    };
    Image::from_fn(size(width, height), colour).unwrap()
}

/// The picture's colours with an alpha that depends on the column.
pub fn with_alpha(image: &Image, kind: Alpha, alpha_of_column: impl Fn(u32) -> f32) -> Image {
    let mut pixels: Vec<_> = image.pixels().collect();
    for (index, pixel) in (0..).zip(&mut pixels) {
        pixel[3] = alpha_of_column(index % image.size().width());
    }
    Image::from_rgba(image.size(), kind, &pixels).unwrap()
}

/// The bytes of an HDF file, whether or not the pixels fill it.
pub fn hdf(width: u32, height: u32, pixels: &[[u8; 4]]) -> Vec<u8> {
    let mut bytes = b"HDF".to_vec();
    bytes.extend(width.to_le_bytes());
    bytes.extend(height.to_le_bytes());
    bytes.extend(pixels.as_flattened());
    bytes
}

/// The bytes as a zlib stream.
pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut room = vec![0; zlib_rs::compress_bound(bytes.len())];
    let (stream, status) = zlib_rs::compress_slice(&mut room, bytes, Default::default());
    assert_eq!(status, zlib_rs::ReturnCode::Ok);
    stream.to_vec()
}

/// The look that these lines of a look file give. `, ` stands for a line's end.
pub fn look(toml: &str) -> Look {
    let folder = Folder::new();
    let lines = toml.replace(", ", "\n");
    folder.write("look.toml", format!("version = 1\n{lines}"));
    Look::load(folder.join("look.toml")).unwrap()
}

/// The picture as it comes back from a file.
pub fn through(extension: &str, image: &Image) -> Image {
    let folder = Folder::new();
    let name = format!("picture.{extension}");
    folder.save(&name, image);
    folder.load(&name)
}

/// The 8-bit codes of a display picture.
pub fn codes(image: &Image) -> Vec<[u8; 4]> {
    let display = cpu_engine().tone_map(image, &Look::for_image(image));
    display.unwrap().pixels().to_vec()
}

/// How far apart each pair of samples is, in two lists of the same length.
#[track_caller]
pub fn code_differences(a: &[u8], b: &[u8]) -> Vec<u8> {
    assert_eq!(a.len(), b.len(), "the numbers of samples differ");
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).collect()
}

/// The largest of [`code_differences`].
#[track_caller]
pub fn largest_difference(a: &[u8], b: &[u8]) -> u8 {
    code_differences(a, b).into_iter().max().unwrap()
}

/// What a program did.
pub struct Outcome {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Outcome {
    /// Runs the command to its end.
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    /// Asserts the exit status, that stderr has all the words, and that nothing panicked.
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

    /// Stdout as JSON.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    /// Stdout as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }
}

/// A temporary folder, which is the working directory of the programs that it runs.
pub struct Folder(tempfile::TempDir);

impl Folder {
    /// An empty folder.
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with a [`photograph`] in `in.hdr`.
    pub fn with_picture(width: u32, height: u32) -> Self {
        let folder = Self::new();
        folder.save("in.hdr", &photograph(width, height));
        folder
    }

    /// A folder with a copy of each file that is directly in `source`.
    pub fn with_files_of(source: &Path) -> Self {
        let folder = Self::new();
        for entry in source.read_dir().unwrap() {
            let path = entry.unwrap().path();
            if path.is_file() {
                folder.write(path.file_name().unwrap(), std::fs::read(&path).unwrap());
            }
        }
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

    pub fn save(&self, name: &str, image: &Image) {
        image.save(self.join(name)).unwrap();
    }

    pub fn load(&self, name: &str) -> Image {
        Image::load(self.join(name)).unwrap()
    }

    /// The names of the files, sorted.
    pub fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for entry in self.0.path().read_dir().unwrap() {
            names.push(entry.unwrap().file_name().to_string_lossy().into_owned());
        }
        names.sort();
        names
    }

    /// A command to run here. The arguments are split at spaces.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = match program {
            "hdrvis" => Command::new(env!("CARGO_BIN_EXE_hdrvis")),
            other => Command::new(other),
        };
        command.current_dir(self.0.path());
        command.args(arguments.split_whitespace());
        command
    }

    /// Runs hdrvis.
    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command("hdrvis", arguments))
    }

    /// Runs hdrvis, which must succeed.
    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Outcome {
        self.run(arguments).expect(0, &[])
    }

    /// Runs another program, which must succeed, and gives what it printed.
    #[track_caller]
    pub fn tool(&self, program: &str, arguments: &str) -> String {
        let outcome = Outcome::of(&mut self.command(program, arguments));
        outcome.expect(0, &[]).text()
    }

    /// The same for `oiiotool`.
    #[track_caller]
    pub fn oiiotool(&self, arguments: &str) -> String {
        self.tool("oiiotool", arguments)
    }

    /// Runs a bash script, in which `$0` is hdrvis.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Outcome {
        let mut bash = self.command("bash", "-c");
        Outcome::of(bash.args([script, env!("CARGO_BIN_EXE_hdrvis")]))
    }
}
