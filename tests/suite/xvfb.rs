//! A real window on an X server of its own. Without Xvfb, xdotool or xclip, the tests that use this fail.

use crate::support::{Folder, Outcome};
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

pub const WIDTH: usize = 800;
pub const HEIGHT: usize = 600;

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// The window fills the screen.
pub struct Viewer<'a> {
    viewer: Process,
    _server: Process,
    folder: &'a Folder,
    screen_folder: Folder,
    display: String,
    window: String,
}

pub struct Screen(Vec<[u8; 3]>);

impl Screen {
    pub fn at(&self, x: usize, y: usize) -> [u8; 3] {
        self.0[y * WIDTH + x]
    }

    /// The pixels of a rectangle in the middle.
    pub fn middle(&self, width: usize, height: usize) -> Vec<[u8; 3]> {
        (0..width * height)
            .map(|index| {
                self.at(
                    (WIDTH - width) / 2 + index % width,
                    (HEIGHT - height) / 2 + index / width,
                )
            })
            .collect()
    }

    pub fn count(&self, is_counted: impl Fn([u8; 3]) -> bool) -> usize {
        self.0.iter().filter(|&&pixel| is_counted(pixel)).count()
    }
}

/// Waits for something that must happen. The limit only turns a hang into a failure.
#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(
            start.elapsed() < Duration::from_secs(90),
            "never happened: {what}"
        );
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl<'a> Viewer<'a> {
    pub fn start(folder: &'a Folder, arguments: &str) -> Self {
        let screen_folder = Folder::new();
        let flags = format!(
            "-displayfd 1 -screen 0 {WIDTH}x{HEIGHT}x24 -nocursor -nolisten tcp -noreset -fbdir ."
        );
        let mut server = Process(
            screen_folder
                .command("Xvfb", &flags)
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .expect("Xvfb is needed"),
        );
        let display = format!(
            ":{}",
            BufReader::new(server.0.stdout.take().unwrap())
                .lines()
                .next()
                .unwrap()
                .unwrap()
        );
        let mut command = folder.command("hdrvis", arguments);
        command
            .env("DISPLAY", &display)
            .env_remove("WAYLAND_DISPLAY")
            .env("WINIT_X11_SCALE_FACTOR", "1");
        // With no session bus and no zenity there is no system dialog, whatever desktop the tests run on.
        command
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:")
            .env("PATH", "");
        let viewer = Process(
            command
                .stderr(std::fs::File::create(screen_folder.join("stderr")).unwrap())
                .spawn()
                .unwrap(),
        );
        let mut started = Self {
            viewer,
            _server: server,
            folder,
            screen_folder,
            display,
            window: String::new(),
        };
        started.window = eventually("a window", || {
            assert!(
                started.viewer.0.try_wait().unwrap().is_none(),
                "{}",
                started.stderr()
            );
            started
                .tool("xdotool", "search --onlyvisible --name hdrvis")
                .text()
                .lines()
                .next()
                .map(String::from)
        });
        started.input(&format!("windowfocus --sync {}", started.window));
        started
    }

    pub fn stderr(&self) -> String {
        String::from_utf8_lossy(&self.screen_folder.read("stderr")).into_owned()
    }

    fn tool(&self, program: &str, arguments: &str) -> Outcome {
        let mut command = self.folder.command(program, arguments);
        Outcome::of(command.env("DISPLAY", &self.display))
    }

    /// Runs xdotool. `WINDOW` stands for ours.
    pub fn input(&self, arguments: &str) {
        self.tool("xdotool", &arguments.replace("WINDOW", &self.window))
            .expect(0, &[]);
    }

    pub fn keys(&self, keys: &str) {
        self.input(&format!("key {keys}"));
    }

    #[track_caller]
    pub fn title_has(&self, text: &str) -> String {
        let title = || {
            self.tool("xdotool", &format!("getwindowname {}", self.window))
                .text()
        };
        eventually(&format!("'{text}' in the title"), || {
            Some(title()).filter(|title| title.contains(text) && !title.contains("loading"))
        })
    }

    #[track_caller]
    pub fn clipboard_has(&self, text: &str) -> String {
        eventually(&format!("'{text}' on the clipboard"), || {
            Some(self.tool("xclip", "-o -selection clipboard").text())
                .filter(|copied| copied.contains(text))
        })
    }

    /// Xvfb keeps its screen in a file, as an XWD picture that ends with the pixels.
    pub fn screen(&self) -> Screen {
        let dump = self.screen_folder.read("Xvfb_screen0");
        Screen(
            dump[dump.len() - WIDTH * HEIGHT * 4..]
                .as_chunks()
                .0
                .iter()
                .map(|&[b, g, r, _]| [r, g, b])
                .collect(),
        )
    }

    #[track_caller]
    pub fn shows(&self, what: &str, is_shown: impl Fn(&Screen) -> bool) {
        eventually(what, || is_shown(&self.screen()).then_some(()));
    }

    /// The processor time that it has used, in the kernel's ticks.
    pub fn ticks(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.viewer.0.id())).unwrap();
        status
            .split(' ')
            .skip(13)
            .take(2)
            .map(|field| field.parse::<u64>().unwrap())
            .sum()
    }

    pub fn quit_with(mut self, key: &str) {
        self.keys(key);
        assert_eq!(
            eventually("quitting", || self.viewer.0.try_wait().unwrap()).code(),
            Some(0),
            "{}",
            self.stderr()
        );
    }
}
