//! Keeping what is loaded and computed in step with the state. None of this needs a window.

pub(super) mod clipboard;
mod environment;
mod export;
pub(super) mod figures;
mod file_dialogs;
mod folders;
mod head_start;
pub(super) mod loading;
mod looks;
mod measurements;
mod odd_pixels;
mod opening;
mod paste;
mod playback;
pub(super) mod probe;
mod recovery;
mod renderers;
mod watch;

use super::executor::{Executor, Job};
use super::options::Options;
use super::remote::Server;
use super::state::actions::{Action, FileAction};
use super::state::entry::{Origin, PictureId};
use super::state::picture::LoadedPicture;
use super::state::{Dialog, Request, State};
use crate::error::{Error, Result};
use crate::gpu::{Gpu, GpuImage};
use clipboard::Clipboard;
pub(super) use environment::EnvironmentView;
use export::RunningExport;
use file_dialogs::{SystemDialog, require_usable};
use folders::Folders;
pub(super) use head_start::HeadStart;
use loading::Load;
use looks::LookLoad;
use measurements::Measurements;
use paste::Pasted;
use renderers::Backlog;
use std::path::PathBuf;
use std::sync::Arc;
use watch::Watcher;

/// The state, with the jobs, files and connections that serve it.
pub(super) struct Session {
    pub state: State,
    pub gpu: Gpu,
    pub executor: Executor,
    pub server: Option<Server>,
    pub environment: EnvironmentView,
    pub clipboard: Clipboard,
    /// The files being read.
    pub loads: Vec<Load>,
    /// The window that the system's file dialogs belong to.
    pub dialog_parent: Option<Arc<winit::window::Window>>,
    /// Set when the viewer is to close, to what it ends with.
    pub exit: Option<Result<()>>,
    /// Whether the window system lets files be dropped on the window.
    pub takes_drops: bool,
    /// The first picture, if decoding it began before there was a device.
    pub head_start: Option<HeadStart>,
    /// In bytes.
    memory_budget: u64,
    backlog: Backlog,
    watcher: Option<Watcher>,
    /// The command line named one file, so if that is bad there is nothing to stay open for.
    sole_picture: Option<PictureId>,
    measurements: Measurements,
    /// The look file or the LUT that is being read.
    look_change: Option<LookLoad>,
    system_dialogs: Vec<SystemDialog>,
    exports: Vec<RunningExport>,
    folders: Folders,
    pasting: Option<Job<Pasted>>,
    pasted_count: u32,
    /// The picture and the index of the NaN that was last jumped to.
    last_jump: Option<(PictureId, usize)>,
}

impl Session {
    /// Lists the pictures, and starts watching and listening. No file is read yet.
    pub fn new(options: Options, gpu: Gpu, executor: Executor) -> Result<Self> {
        let has_sole_file = options.sole_file().is_some();
        let mut session = Self {
            state: State::default(),
            gpu,
            executor,
            server: None,
            environment: EnvironmentView::default(),
            clipboard: Clipboard::default(),
            loads: Vec::new(),
            dialog_parent: None,
            exit: None,
            takes_drops: true,
            memory_budget: options.memory_budget,
            backlog: Backlog::default(),
            watcher: None,
            sole_picture: None,
            measurements: Measurements::default(),
            look_change: None,
            system_dialogs: Vec::new(),
            exports: Vec::new(),
            head_start: None,
            folders: Folders::default(),
            pasting: None,
            pasted_count: 0,
            last_jump: None,
        };
        session.state.pictures.default_choices = options.read_choices();
        session.state.pictures.includes_subfolders = options.subfolders;
        session.state.playback.rate = options.frame_rate;
        if let Some(listener) = options.listener {
            session.server = Some(Server::start(listener, session.executor.clone())?);
        }
        if options.watch {
            session.watcher = Some(Watcher::start(session.executor.clone())?);
        }
        session.state.replace_look(options.look);
        session.state.hdr_export.peak = options.display.peak.unwrap_or_default();
        session.state.display.request = options.display;
        if let Some((name, image)) = options.image {
            let id = session.state.pictures.add(&name, Origin::Memory);
            let picture = LoadedPicture::new(&session.gpu, image, &Default::default());
            session.finish_loading(id, picture);
        }
        session.open(&options.paths);
        if has_sole_file {
            session.sole_picture = session.state.pictures.current_id();
        }
        if let Some(path) = options.reference {
            session.state.pictures.reference_id = Some(session.add_file(&path));
        }
        if options.plays {
            session.state.apply(Action::Play);
        }
        Ok(session)
    }

    /// Takes in what other threads have finished, and starts whatever the state still needs.
    ///
    /// It never blocks on a picture's file.
    pub fn tick(&mut self) {
        self.take_packets();
        self.take_file_changes();
        self.poll_system_dialogs();
        self.serve_requests();
        self.poll_exports();
        self.poll_clipboard();
        self.poll_look_change();
        self.poll_paste();
        self.poll_search();
        self.state.pictures.refresh_labels();
        self.update_loading();
        if self.state.apply_deferred() {
            self.serve_requests();
            self.update_loading();
        }
        self.update_measurements();
    }

    /// Asks for the viewer to close. An error that it was to end with stays.
    pub fn quit(&mut self) {
        self.exit.get_or_insert(Ok(()));
    }

    /// Ends the session, once every export that the user asked for is written.
    ///
    /// # Errors
    /// An export failed, and there is no window left to say so.
    pub fn close(mut self) -> Result<()> {
        let mut outcome = self.exit.take().unwrap_or(Ok(()));
        self.poll_system_dialogs();
        for request in std::mem::take(&mut self.state.requests) {
            if let Request::PathChosen(action, _) | Request::PathConfirmed(action, _) = request
                && action.writes()
            {
                outcome = outcome.and(self.serve(request));
            }
        }
        for export in self.exports {
            if let Some(Err(error)) = export.job.wait() {
                outcome = outcome.and(Err(error));
            }
        }
        outcome
    }

    fn serve_requests(&mut self) {
        // A request that fails must know whether there will be a window left to say so.
        if self.state.requests.contains(&Request::Quit) {
            self.quit();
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
                (Err(error), Some((action, path))) => self.ask_again(action, &path, error),
                (Err(error), None) => self.state.show_error(error),
            }
        }
    }

    fn serve(&mut self, request: Request) -> Result<()> {
        match request {
            Request::Quit => self.quit(),
            Request::AskForPath(FileAction::ExportSelection) => {
                self.selection()?;
                self.open_path_dialog(FileAction::ExportSelection);
            }
            Request::AskForPath(action) if action.writes() => self.open_path_dialog(action),
            Request::AskForPath(action) => self.open_system_dialog(action, None),
            Request::Browse(action, typed) => self.open_system_dialog(action, Some(typed)),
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
            Request::Paste => self.paste(),
            Request::ListNeighbours(then) => {
                self.list_neighbours();
                if let Some(action) = then {
                    self.state.apply(action);
                }
            }
            Request::Subfolders(includes_them) => self.set_subfolders(includes_them),
            Request::NextNan => self.jump_to_nan()?,
        }
        Ok(())
    }

    fn run_file_action(&mut self, action: FileAction, path: PathBuf) -> Result<()> {
        require_usable(action, &path)?;
        match action {
            FileAction::Open => self.open(&[path]),
            FileAction::Export => self.export(action, path, None)?,
            FileAction::ExportSelection => self.export(action, path, Some(self.selection()?))?,
            FileAction::LoadLook => self.load_look(path),
            FileAction::LoadLut => self.load_lut(path, Some(action)),
            FileAction::SaveLook => self.save_look(&path)?,
        }
        Ok(())
    }

    /// What goes through the look: the picture, an error map, or a view into the panorama.
    pub fn displayed_image(&self) -> Option<Arc<GpuImage>> {
        let image = if self.state.panorama.is_some() {
            self.environment.image()?
        } else {
            self.values_at(None)?.0.drawn().clone()
        };
        Some(self.steadied(image))
    }

    /// Why the canvas cannot show what was asked for.
    pub fn display_error(&self) -> Option<Error> {
        if let Some(error) = &self.state.pictures.current()?.error {
            return Some(error.clone());
        }
        if let Some(Err(error)) = self.state.source_sensor() {
            return Some(error);
        }
        self.error_map()?.clone().err()
    }
}
