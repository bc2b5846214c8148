//! A real window on an X server of its own.
//!
//! Without Xvfb, xdotool or xclip, the tests that use this fail.

use crate::support::{Folder, Outcome};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

/// The size of the screen, which the window fills.
pub const WIDTH: usize = 800;
pub const HEIGHT: usize = 600;

/// This only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(90);

/// Tries until `attempt` gives a value.
#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "never happened: {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// Waits for a condition.
#[track_caller]
pub fn wait_until(what: &str, mut is_true: impl FnMut() -> bool) {
    eventually(what, || is_true().then_some(()));
}

/// A child process that ends with the test.
pub struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// A screenshot.
pub struct Screen(Vec<[u8; 3]>);

impl Screen {
    /// One pixel.
    pub fn at(&self, x: usize, y: usize) -> [u8; 3] {
        self.0[y * WIDTH + x]
    }

    /// The pixels of a rectangle in the middle.
    pub fn middle(&self, width: usize, height: usize) -> Vec<[u8; 3]> {
        let left = (WIDTH - width) / 2;
        let top = (HEIGHT - height) / 2;
        let rows = self.0.chunks(WIDTH).skip(top).take(height);
        rows.flat_map(|row| &row[left..left + width])
            .copied()
            .collect()
    }

    /// How many pixels pass a test.
    pub fn count(&self, is_counted: impl Fn([u8; 3]) -> bool) -> usize {
        self.0.iter().filter(|&&pixel| is_counted(pixel)).count()
    }
}

/// An Xvfb process.
struct XServer {
    _process: Process,
    /// Holds the file that is its screen.
    folder: Folder,
    /// The value for `DISPLAY`.
    display: String,
}

impl XServer {
    fn start() -> Self {
        let folder = Folder::new();
        let flags = format!(
            "-displayfd 1 -screen 0 {WIDTH}x{HEIGHT}x24 -nocursor -nolisten tcp -noreset -fbdir ."
        );
        let mut command = folder.command("Xvfb", &flags);
        command.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = Process(command.spawn().expect("Xvfb is needed"));
        // It prints the number of its display when it is ready.
        let mut number = String::new();
        let mut output = BufReader::new(process.0.stdout.take().unwrap());
        output.read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        Self {
            _process: process,
            folder,
            display: format!(":{}", number.trim()),
        }
    }

    /// Runs an X client.
    fn run(&self, program: &str, arguments: &str) -> Outcome {
        let mut command = self.folder.command(program, arguments);
        Outcome::of(command.env("DISPLAY", &self.display))
    }
}

/// `hdrvis` with its window open.
pub struct Viewer {
    process: Process,
    server: XServer,
    window_id: String,
}

impl Viewer {
    /// Runs `hdrvis` in a folder, and gives its window the focus.
    pub fn start(folder: &Folder, arguments: &str) -> Self {
        let server = XServer::start();
        let stderr = std::fs::File::create(server.folder.join("stderr")).unwrap();
        let mut command = folder.command("hdrvis", arguments);
        command
            .env("DISPLAY", &server.display)
            .env_remove("WAYLAND_DISPLAY")
            .env("WINIT_X11_SCALE_FACTOR", "1")
            // With no session bus and no zenity there is no system dialog, on any desktop.
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:")
            .env("PATH", "")
            .env("XDG_CONFIG_HOME", folder.join(".config"))
            .stderr(stderr);
        let mut viewer = Self {
            process: Process(command.spawn().unwrap()),
            server,
            window_id: String::new(),
        };
        viewer.window_id = eventually("a window", || {
            let status = viewer.process.0.try_wait().unwrap();
            assert!(status.is_none(), "{}", viewer.stderr());
            let found = viewer
                .server
                .run("xdotool", "search --onlyvisible --name hdrvis");
            found.text().lines().next().map(String::from)
        });
        viewer.xdotool(&format!(
            "windowsize --sync WINDOW {WIDTH} {HEIGHT} windowfocus --sync WINDOW"
        ));
        viewer
    }

    /// What it has written to stderr so far.
    pub fn stderr(&self) -> String {
        String::from_utf8_lossy(&self.server.folder.read("stderr")).into_owned()
    }

    /// Runs xdotool. `WINDOW` stands for ours.
    pub fn xdotool(&self, arguments: &str) {
        let arguments = arguments.replace("WINDOW", &self.window_id);
        self.server.run("xdotool", &arguments).expect(0, &[]);
    }

    /// Presses keys, by their X11 names.
    pub fn press(&self, keys: &str) {
        self.xdotool(&format!("key {keys}"));
    }

    /// Drags with the left button. The pauses let each step have a frame of its own.
    pub fn drag(&self, from: [usize; 2], to: [usize; 2]) {
        self.xdotool(&format!(
            "mousemove {} {} sleep 0.3 mousedown 1 sleep 0.3",
            from[0], from[1]
        ));
        self.xdotool(&format!(
            "mousemove {} {} sleep 0.3 mouseup 1",
            to[0], to[1]
        ));
    }

    /// Waits until the picture is loaded and the title has this text. Gives the title.
    #[track_caller]
    pub fn wait_for_title(&self, text: &str) -> String {
        let query = format!("getwindowname {}", self.window_id);
        eventually(&format!("'{text}' in the title"), || {
            let title = self.server.run("xdotool", &query).text();
            (title.contains(text) && !title.contains("loading")).then_some(title)
        })
    }

    /// Puts a file's bytes on the clipboard as a type, for as long as the result lives.
    pub fn copy(&self, file: &Path, kind: &str) -> Process {
        let flags = format!("-quiet -selection clipboard -t {kind}");
        let mut command = self.server.folder.command("xclip", &flags);
        command
            .arg(file)
            .env("DISPLAY", &self.server.display)
            .stderr(Stdio::null());
        let owner = Process(command.spawn().expect("xclip is needed"));
        wait_until("the clipboard's new owner", || {
            let offered = self
                .server
                .run("xclip", "-o -selection clipboard -t TARGETS");
            offered.text().contains(kind)
        });
        owner
    }

    /// Waits until the clipboard has this text. Gives all that it holds.
    #[track_caller]
    pub fn wait_for_clipboard(&self, text: &str) -> String {
        eventually(&format!("'{text}' on the clipboard"), || {
            let copied = self.server.run("xclip", "-o -selection clipboard").text();
            copied.contains(text).then_some(copied)
        })
    }

    /// Waits until a screenshot passes a test.
    #[track_caller]
    pub fn wait_for_screen(&self, what: &str, is_shown: impl Fn(&Screen) -> bool) {
        wait_until(what, || is_shown(&self.screenshot()));
    }

    /// Xvfb keeps its screen in a file, as an XWD picture that ends with the pixels.
    pub fn screenshot(&self) -> Screen {
        let file = self.server.folder.read("Xvfb_screen0");
        let (pixels, _) = file[file.len() - WIDTH * HEIGHT * 4..].as_chunks();
        Screen(pixels.iter().map(|&[b, g, r, _]| [r, g, b]).collect())
    }

    /// The processor time that it has used, in the kernel's ticks.
    pub fn processor_time(&self) -> u64 {
        // The positions of utime and stime, from proc(5).
        const TIME_FIELDS: [usize; 2] = [13, 14];
        let status =
            std::fs::read_to_string(format!("/proc/{}/stat", self.process.0.id())).unwrap();
        let fields: Vec<_> = status.split(' ').collect();
        TIME_FIELDS
            .iter()
            .map(|&index| fields[index].parse::<u64>().unwrap())
            .sum()
    }

    /// Its resident memory, in bytes.
    pub fn resident_bytes(&self) -> u64 {
        let path = format!("/proc/{}/status", self.process.0.id());
        let status = std::fs::read_to_string(path).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmRSS:"));
        let kibibytes = line
            .expect("the viewer has ended")
            .split_whitespace()
            .nth(1);
        1024 * kibibytes.unwrap().parse::<u64>().unwrap()
    }

    /// Presses keys that end the viewer, and checks that it ends well.
    pub fn quit_with(mut self, keys: &str) {
        self.press(keys);
        let status = eventually("quitting", || self.process.0.try_wait().unwrap());
        assert_eq!(status.code(), Some(0), "{}", self.stderr());
    }
}
