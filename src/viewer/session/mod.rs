//! Keeping what is loaded and computed in step with the state. None of this needs a window.
//!
//! Each file has one part, which owns its jobs and is handed what else it needs. No part knows the
//! [`Session`], which only gives them their turns and routes the state's requests to them.

mod auto_look;
mod budget;
pub(super) mod clipboard;
mod decode;
mod differences;
mod export;
pub(super) mod figures;
mod file_dialogs;
mod files;
mod head_start;
pub(super) mod held_statistics;
mod loader;
mod look_files;
mod measurements;
mod nan_search;
pub(super) mod on_screen;
pub(super) mod packets;
mod panorama;
mod paste;
mod playback;
pub(super) mod probe;
mod renderers;
mod subfolders;
mod watch;

pub(super) use head_start::HeadStart;

use super::executor::Executor;
use super::options::{Options, is_lut};
use super::remote::Server;
use super::state::actions::{Action, CopyTarget};
use super::state::dialog::{Dialog, FileAction};
use super::state::entry::Origin;
use super::state::{Request, State};
use crate::error::{Error, Result};
use crate::geometry::Crop;
use crate::gpu::Gpu;
use auto_look::AutoLook;
use budget::MemoryBudget;
use clipboard::{Clipboard, command_text, pixel_text};
use differences::Differences;
use export::Exports;
use file_dialogs::{FileDialogs, require_usable, suggested_path};
use files::Files;
use loader::Loader;
use look_files::{LookLoader, save_look};
use measurements::Measurements;
use nan_search::NanSearch;
use on_screen::OnScreen;
use packets::PacketHandler;
use panorama::PanoramaView;
use paste::Paste;
use probe::Probe;
use renderers::Renderers;
use std::path::PathBuf;
use std::time::Instant;

/// The state, with the parts that serve it.
pub(super) struct Session {
    pub state: State,
    pub gpu: Gpu,
    pub executor: Executor,

    // Where pictures come from.
    pub files: Files,
    pub loader: Loader,
    pub renderers: Option<Renderers>,
    paste: Paste,

    // What is computed from them.
    pub differences: Differences,
    pub panorama: PanoramaView,
    pub measurements: Measurements,
    auto_look: AutoLook,
    nan_search: NanSearch,

    // The other ways in and out.
    pub clipboard: Clipboard,
    pub file_dialogs: FileDialogs,
    look_loader: LookLoader,
    exports: Exports,
}

impl Session {
    /// Lists the pictures, and starts watching and listening. No file is read yet.
    pub fn new(mut options: Options, gpu: Gpu, executor: Executor) -> Result<Self> {
        let has_sole_file = options.sole_file().is_some();
        let server = match options.listener.take() {
            Some(listener) => Some(Server::start(listener, executor.clone())?),
            None => None,
        };
        let budget = MemoryBudget::new(options.memory_budget, server.as_ref());
        let mut session = Self {
            state: State::default(),
            files: Files::new(executor.clone(), options.watch)?,
            loader: Loader::new(gpu.clone(), executor.clone(), budget),
            renderers: server.map(|server| Renderers::new(server, executor.clone())),
            paste: Paste::default(),
            differences: Differences::default(),
            panorama: PanoramaView::default(),
            measurements: Measurements::default(),
            auto_look: AutoLook::default(),
            nan_search: NanSearch::default(),
            clipboard: Clipboard::default(),
            file_dialogs: FileDialogs::default(),
            look_loader: LookLoader::default(),
            exports: Exports::default(),
            gpu,
            executor,
        };
        let state = &mut session.state;
        state.pictures.default_choices = options.read_choices();
        state.pictures.includes_subfolders = options.subfolders;
        state.playback.rate = options.frame_rate;
        state.replace_look(options.look);
        state.hdr_export.peak = options.display.peak;
        state.display.request = options.display;
        if let Some((name, image)) = options.image {
            let id = state.pictures.add(&name, Origin::Memory);
            let picture = session.loader.upload(image, &Default::default());
            session.loader.finish(state, id, picture);
        }
        session.open(&options.paths);
        let state = &mut session.state;
        if has_sole_file {
            session.loader.sole_picture = state.pictures.current_id();
        }
        if let Some(path) = options.reference {
            state.pictures.reference_id = Some(session.files.add_file(state, &path));
        }
        if options.plays {
            state.apply(Action::Play);
        }
        Ok(session)
    }

    /// What the canvas shows.
    pub fn on_screen(&self) -> OnScreen<'_> {
        OnScreen::new(&self.state, &self.differences, &self.panorama)
    }

    /// Reads pixels of what is on screen. `None` while the canvas is empty.
    pub fn probe(&self) -> Option<Probe<'_>> {
        Probe::new(self.on_screen(), &self.measurements)
    }

    /// Lists files and folders, and selects the first picture. A LUT among them joins the look.
    pub fn open(&mut self, paths: &[PathBuf]) {
        if let Some(lut) = paths.iter().rfind(|path| is_lut(path)) {
            self.look_loader.load_lut(&self.executor, lut.clone(), None);
        }
        self.files.open(&mut self.state, paths);
    }

    /// Takes in what other threads have finished, and starts whatever the state still needs.
    ///
    /// It never blocks on a picture's file.
    pub fn tick(&mut self) {
        if let Some(renderers) = &mut self.renderers {
            renderers.take_packets(&mut PacketHandler {
                state: &mut self.state,
                loader: &mut self.loader,
                files: &mut self.files,
            });
        }
        self.files.take_file_changes(&mut self.state);
        let picked = self.file_dialogs.poll(&mut self.state);
        self.open(&picked);
        self.serve_requests();
        self.exports.poll(&mut self.state);
        self.clipboard.poll(&mut self.state);
        self.look_loader.poll(&mut self.state);
        match self.paste.poll(&mut self.state, &mut self.loader) {
            Ok(paths) => self.open(&paths),
            Err(error) => self.state.show_error(error),
        }
        self.files.poll_search(&mut self.state);
        self.state.pictures.refresh_labels();
        self.loader.update(&mut self.state);
        if self.state.apply_deferred() {
            self.serve_requests();
            self.loader.update(&mut self.state);
        }
        self.measure();
    }

    fn measure(&mut self) {
        self.auto_look.poll(&mut self.state);
        if self.auto_look.is_due(&self.state)
            && let Some(image) = self.on_screen().image()
        {
            self.auto_look.start(&mut self.state, image, &self.executor);
        }
        self.differences.update(&self.state, &self.executor);
        let on_screen = OnScreen::new(&self.state, &self.differences, &self.panorama);
        self.measurements.update(on_screen, &self.executor);
    }

    /// When playing next needs the window drawn. `None` while it waits for work, or is paused.
    pub fn next_frame_time(&self) -> Option<Instant> {
        playback::next_frame_time(&self.state, &self.loader, &self.differences)
    }

    /// Moves on to the next frame, if it is due and ready. Call it once for each redraw.
    pub fn advance_playback(&mut self, now: Instant) {
        if let Some(held) = playback::measure_to_hold(self.on_screen(), &self.loader)
            && let Some(run) = &mut self.state.playback.run
        {
            run.held = Some(held);
        }
        playback::advance(&mut self.state, &mut self.loader, &self.differences, now);
    }

    /// Drops what is on the device, and goes on with another.
    pub fn move_to_device(&mut self, gpu: Gpu) {
        self.differences = Differences::default();
        self.panorama = PanoramaView::default();
        self.measurements = Measurements::default();
        self.auto_look = AutoLook::default();
        self.loader.move_to_device(&mut self.state, gpu.clone());
        self.gpu = gpu;
    }

    /// Ends the session, once every export that the user asked for is written.
    ///
    /// # Errors
    /// An export failed, and there is no window left to say so.
    pub fn close(mut self) -> Result<()> {
        let mut outcome = self.state.exit.take().unwrap_or(Ok(()));
        self.file_dialogs.poll(&mut self.state);
        for request in std::mem::take(&mut self.state.requests) {
            if let Request::PathChosen(action, _) | Request::PathConfirmed(action, _) = request
                && action.writes()
            {
                outcome = outcome.and(self.serve(request));
            }
        }
        outcome.and(self.exports.finish())
    }

    fn serve_requests(&mut self) {
        // A request that fails must know whether there will be a window left to say so.
        if self.state.requests.contains(&Request::Quit) {
            self.state.quit();
        }
        for request in std::mem::take(&mut self.state.requests) {
            let answer = match &request {
                Request::PathChosen(action, path) | Request::PathConfirmed(action, path) => {
                    Some((*action, path.clone()))
                }
                _ => None,
            };
            match (self.serve(request), answer) {
                (Ok(()), _) => {}
                (Err(error), Some((action, path))) => self.state.ask_again(action, &path, error),
                (Err(error), None) => self.state.show_error(error),
            }
        }
    }

    fn serve(&mut self, request: Request) -> Result<()> {
        match request {
            Request::Quit => self.state.quit(),
            Request::AskForPath(action) => self.ask_for_path(action)?,
            Request::Browse(action, typed) => self.file_dialogs.open(&self.executor, action, typed),
            Request::PathChosen(action, path) if action.writes() && path.is_dir() => {
                return Err(Error::usage("this is a folder; add a file's name").in_file(&path));
            }
            Request::PathChosen(action, path) if action.writes() && path.exists() => {
                self.state.dialog = Some(Dialog::Overwrite { action, path });
            }
            Request::PathChosen(action, path) | Request::PathConfirmed(action, path) => {
                self.run_file_action(action, path)?;
            }
            Request::Copy(target) => self.copy(target)?,
            Request::Paste => self.paste.start(&self.executor),
            Request::ListNeighbours(then) => {
                self.files.list_neighbours(&mut self.state);
                if let Some(action) = then {
                    self.state.apply(action);
                }
            }
            Request::Subfolders(is_on) => self.files.set_subfolders(&mut self.state, is_on),
            Request::NextNan => {
                let values = self.on_screen().values_at(None);
                let image = values.map(|(picture, _)| picture.image.clone());
                self.nan_search.jump(&mut self.state, image.as_deref())?;
            }
        }
        Ok(())
    }

    /// A path to read is asked for with the system's dialog, and one to write in a text field.
    fn ask_for_path(&mut self, action: FileAction) -> Result<()> {
        if action == FileAction::ExportSelection {
            self.state.selection_crop()?;
        }
        let suggestion = suggested_path(&self.state, action);
        if action.writes() {
            // The name that is offered is that of the frame on screen.
            self.state.playback.run = None;
            self.state.prompt(action, &suggestion, None, false);
        } else {
            self.file_dialogs.open(&self.executor, action, suggestion);
        }
        Ok(())
    }

    fn run_file_action(&mut self, action: FileAction, path: PathBuf) -> Result<()> {
        require_usable(action, &path)?;
        match action {
            FileAction::Open => self.open(&[path]),
            FileAction::Export => self.export(action, path, None)?,
            FileAction::ExportSelection => {
                self.export(action, path, Some(self.state.selection_crop()?))?;
            }
            FileAction::LoadLook => self.look_loader.load_look(&self.executor, path),
            FileAction::LoadLut => self
                .look_loader
                .load_lut(&self.executor, path, Some(action)),
            FileAction::SaveLook => save_look(&mut self.state, &path)?,
        }
        Ok(())
    }

    fn export(&mut self, action: FileAction, path: PathBuf, crop: Option<Crop>) -> Result<()> {
        let on_screen = OnScreen::new(&self.state, &self.differences, &self.panorama);
        self.exports
            .start(on_screen, &self.executor, action, path, crop)
    }

    fn copy(&mut self, target: CopyTarget) -> Result<()> {
        let text = match target {
            CopyTarget::Picture => {
                let on_screen = OnScreen::new(&self.state, &self.differences, &self.panorama);
                return self.clipboard.copy_picture(on_screen, &self.executor);
            }
            CopyTarget::Pixel => pixel_text(self.probe())?,
            CopyTarget::Command => command_text(&self.state)?,
        };
        self.clipboard.copy_text(&mut self.state, text);
        Ok(())
    }
}
