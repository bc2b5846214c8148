//! A session driven by the tests, and its panels, whose controls are found by name.

use crate::analysis::difference::Difference;
use crate::base::Size;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::image::Image;
use crate::viewer::executor::Executor;
use crate::viewer::interface::Interface;
use crate::viewer::options::Options;
use crate::viewer::session::Session;
use crate::viewer::state::dialog::Dialog;
use crate::viewer::state::display::DisplayReport;
use crate::viewer::state::layer::shown_layer;
use crate::viewer::state::{State, keys};
use egui::accesskit::{Node, Role};
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, pos2};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// This only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn size(width: u32, height: u32) -> Size {
    Size::new(width, height).unwrap()
}

/// Presses keys, named as in the manual and separated by spaces.
pub fn press(state: &mut State, names: &str) {
    for name in names.split(' ') {
        let key = name.rsplit_once('+').map_or(name, |(_, key)| key);
        let action = keys::action_for(key, name.contains("Ctrl+"), name.contains("Shift+"));
        state.apply(action.unwrap());
    }
}

/// `frame1.pfm`, `frame2.pfm`, `frame10.pfm` and `frame11.pfm`, and a broken `frame3.hdr`.
///
/// Red is the frame's number, and green is NaN in column 3.
pub fn folder_of_frames() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for number in [1, 2, 10, 11] {
        let colour = |x, _| [number as f32, if x == 3 { f32::NAN } else { 0.5 }, -0.25];
        let image = Image::from_fn(size(64, 64), colour).unwrap();
        image
            .save(folder.path().join(format!("frame{number}.pfm")))
            .unwrap();
    }
    std::fs::write(folder.path().join("frame3.hdr"), "#?RADIANCE\n").unwrap();
    folder
}

/// A channel's name, and its value at each column and row.
type Channel<'a> = (&'a str, &'a dyn Fn(usize, usize) -> f32);

/// Writes OpenEXR of 16x8. Each channel has a name, and a function from column and row to a value.
pub fn write_channels(path: &Path, channels: &[Channel<'_>]) {
    use exr::prelude::*;
    let mut list = Vec::new();
    for (name, value) in channels {
        let values = (0..16 * 8).map(|index| value(index % 16, index / 16));
        list.push(AnyChannel::new(*name, FlatSamples::F32(values.collect())));
    }
    let channels = AnyChannels::sort(list.into());
    let attributes = LayerAttributes::default();
    let layer = Layer::new((16, 8), attributes, Encoding::UNCOMPRESSED, channels);
    let image = exr::image::Image::from_layer(layer);
    image.write().to_file(path).unwrap();
}

/// Writes the layers `Color`, a grey, `Depth.V` and `Normal`, as Blender names them.
///
/// Depth is `grey` times ten, plus the column, before a far background in the last four columns.
pub fn write_passes(path: &Path, grey: f32) {
    let colour = |_, _| grey;
    let depth = |x, _| if x < 12 { 10.0 * grey + x as f32 } else { 1e10 };
    write_channels(
        path,
        &[
            ("Color.R", &colour),
            ("Color.G", &colour),
            ("Color.B", &colour),
            ("Depth.V", &depth),
            ("Normal.X", &|_, _| -1.0),
            ("Normal.Y", &|_, _| 0.0),
            ("Normal.Z", &|_, _| 1.0),
        ],
    );
}

/// The name of the current picture's layer.
pub fn current_layer(session: &Session) -> &str {
    shown_layer(session.state.pictures.shown().unwrap().metadata())
}

/// The figures of the current picture against the reference.
pub fn difference(session: &Session) -> Option<&Result<Difference>> {
    session.differences.difference(&session.state)
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "'{part}' is not in:\n{text}");
}

/// The options of `hdrvis PATH`.
pub fn opening(path: &Path) -> Options {
    Options {
        paths: vec![path.to_owned()],
        ..Options::default()
    }
}

/// A session with a canvas of 64x64, and no panels.
pub struct Headless {
    pub session: Session,
    wakes: Receiver<()>,
}

impl Headless {
    /// Starts a session, and waits for its first picture.
    pub fn new(options: Options) -> Self {
        let (sender, wakes) = channel();
        let executor = Executor::new(move || {
            sender.send(()).ok();
        });
        let mut session = Session::new(options, Gpu::new().unwrap(), executor).unwrap();
        session.state.canvas = Some(size(64, 64));
        let mut viewer = Self { session, wakes };
        viewer.finish_loading();
        viewer
    }

    /// Ticks whenever the session is woken, as the event loop does.
    pub fn run_until(&mut self, is_done: impl Fn(&Session) -> bool) {
        self.session.tick();
        while !is_done(&self.session) {
            self.wakes
                .recv_timeout(PATIENCE)
                .expect("the session should be woken");
            self.session.tick();
        }
    }

    pub fn finish_loading(&mut self) {
        self.run_until(|session| session.loader.load_count() == 0);
    }

    /// Presses keys, and waits for the picture that they lead to.
    pub fn press(&mut self, names: &str) {
        press(&mut self.session.state, names);
        self.finish_loading();
    }
}

fn to_rect(bounds: egui::accesskit::Rect) -> Rect {
    Rect::from_min_max(
        pos2(bounds.x0 as f32, bounds.y0 as f32),
        pos2(bounds.x1 as f32, bounds.y1 as f32),
    )
}

/// A session whose frames are drawn into a texture.
pub struct Offscreen {
    pub viewer: Headless,
    pub interface: Interface,
    pub target: wgpu::Texture,
    /// The last frame's widgets, as a screen reader would get them.
    widgets: Vec<Node>,
}

impl Offscreen {
    /// On an SDR display, whose pixels are RGBA bytes.
    pub fn new(options: Options) -> Self {
        let offer = wgpu::SurfaceFormatCapabilities {
            format: wgpu::TextureFormat::Rgba8Unorm,
            color_spaces: wgpu::SurfaceColorSpaces::SRGB,
        };
        Self::on_display(
            options,
            DisplayReport {
                formats: vec![offer],
                ..Default::default()
            },
        )
    }

    pub fn on_display(options: Options, report: DisplayReport) -> Self {
        let mut viewer = Headless::new(options);
        viewer.session.state.display.report = report;
        let mode = viewer.session.state.display.mode();
        let gpu = &viewer.session.gpu;
        let interface = Interface::new(gpu, mode).unwrap();
        interface.egui.enable_accesskit();
        let target = gpu.offscreen(size(1024, 720), mode.format);
        let mut window = Self {
            viewer,
            interface,
            target,
            widgets: Vec::new(),
        };
        window.settle();
        window
    }

    pub fn state(&mut self) -> &mut State {
        &mut self.viewer.session.state
    }

    /// The width must be a multiple of 64 for [`Self::pixels`].
    pub fn resize(&mut self, width: u32, height: u32) {
        let gpu = &self.viewer.session.gpu;
        self.target = gpu.offscreen(size(width, height), self.target.format());
        self.settle();
    }

    /// Where all text and all controls are, each with its name.
    pub fn bounds(&self) -> Vec<(&str, Rect)> {
        let mut found = Vec::new();
        for node in &self.widgets {
            if let (Some(name), Some(bounds)) = (node.label().or(node.value()), node.bounds()) {
                found.push((name, to_rect(bounds)));
            }
        }
        found
    }

    /// Waits until the figures of the whole picture are on screen.
    pub fn wait_for_figures(&mut self) {
        self.viewer.run_until(|session| {
            matches!(
                session.measurements.picture_figures(session.on_screen()),
                Some((_, true))
            )
        });
        self.settle();
    }

    /// Draws one frame with this input.
    fn frame(&mut self, events: Vec<Event>) {
        // As a window configures its surface again.
        let format = self.state().display.mode().format;
        if self.target.format() != format {
            let size = size(self.target.width(), self.target.height());
            self.target = self.viewer.session.gpu.offscreen(size, format);
        }
        let corner = pos2(self.target.width() as f32, self.target.height() as f32);
        let input = egui::RawInput {
            screen_rect: Some(Rect::from_min_max(Pos2::ZERO, corner)),
            events,
            ..Default::default()
        };
        let output = self
            .interface
            .draw(&mut self.viewer.session, input, &self.target)
            .unwrap();
        let tree = output.platform.accesskit_update.unwrap();
        self.widgets = tree.nodes.into_iter().map(|(_, node)| node).collect();
    }

    /// Waits for loading, and draws until the layout rests: egui first measures what is new.
    pub fn settle(&mut self) {
        self.viewer.finish_loading();
        self.frame(Vec::new());
        self.frame(Vec::new());
    }

    pub fn press(&mut self, names: &str) {
        self.viewer.press(names);
        self.settle();
    }

    /// The names of all controls.
    pub fn controls(&self) -> Vec<&str> {
        self.widgets.iter().filter_map(Node::label).collect()
    }

    /// All plain text, a label on each line.
    pub fn text(&self) -> String {
        let labels = self
            .widgets
            .iter()
            .filter(|node| node.role() == Role::Label);
        labels
            .filter_map(Node::value)
            .collect::<Vec<_>>()
            .join("\n")
    }

    #[track_caller]
    fn control(&self, name: &str) -> &Node {
        let found: Vec<_> = self
            .widgets
            .iter()
            .filter(|node| node.label() == Some(name))
            .collect();
        assert_eq!(found.len(), 1, "'{name}' among {:?}", self.controls());
        found[0]
    }

    /// What a menu or a field reads.
    #[track_caller]
    pub fn value_of(&self, name: &str) -> String {
        self.control(name).value().unwrap().to_owned()
    }

    /// The last frame. `T` is a pixel of the target's format.
    pub fn pixels<T: bytemuck::Pod>(&self) -> Vec<T> {
        let mut pixels = vec![T::zeroed(); (self.target.width() * self.target.height()) as usize];
        let recorder = self.viewer.session.gpu.recorder();
        recorder.read_texture(&self.target, &mut pixels).unwrap();
        pixels
    }

    /// One of the [`Self::pixels`].
    pub fn pixel_at<T: Copy>(&self, pixels: &[T], point: Pos2) -> T {
        pixels[point.y as usize * self.target.width() as usize + point.x as usize]
    }

    /// Where the one control of this name is.
    #[track_caller]
    pub fn find(&self, name: &str) -> Rect {
        to_rect(self.control(name).bounds().unwrap())
    }

    pub fn move_to(&mut self, point: Pos2) {
        self.frame(vec![Event::PointerMoved(point)]);
    }

    /// Presses a button at one point, and lets it go at another.
    pub fn drag(&mut self, button: PointerButton, from: Pos2, to: Pos2) {
        let change = |pos, pressed| Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.move_to(from);
        self.frame(vec![change(from, true)]);
        self.move_to(to);
        self.frame(vec![change(to, false)]);
        self.settle();
    }

    #[track_caller]
    pub fn click(&mut self, name: &str) {
        let point = self.find(name).center();
        self.drag(PointerButton::Primary, point, point);
    }

    /// Answers the open dialog with a path, and waits for the notice that follows. Gives its text.
    pub fn enter_path(&mut self, path: &Path) -> String {
        self.state().notice = None;
        self.enter(path.to_str().unwrap());
        self.wait_for_notice()
    }

    /// Gives the text of the next notice, which is then taken off the screen, or of the prompt's
    /// error.
    pub fn wait_for_notice(&mut self) -> String {
        let prompt_error = |state: &State| match &state.dialog {
            Some(Dialog::Path { error, .. }) => error.clone(),
            _ => None,
        };
        self.viewer.run_until(|session| {
            session.state.notice.is_some() || prompt_error(&session.state).is_some()
        });
        let notice = self.state().notice.take().map(|notice| notice.text);
        self.settle();
        notice.or(prompt_error(self.state())).unwrap()
    }

    /// Picks an item from a menu.
    #[track_caller]
    pub fn choose(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.click(item);
    }

    /// Types into the field that has the focus, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.type_then(text, Key::Enter);
    }

    /// Types into the field that has the focus, and presses a key.
    pub fn type_then(&mut self, text: &str, key: Key) {
        let change = |pressed| Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers: Modifiers::NONE,
        };
        self.frame(vec![Event::Text(text.to_owned())]);
        self.frame(vec![change(true), change(false)]);
        self.settle();
    }
}
