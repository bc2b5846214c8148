//! Getting things in and out: asking for paths, exporting, looks and the clipboard.

use super::actions::{Clipping, Errand};
use super::probe::Probe;
use super::session::Session;
use super::state::{Comparison, Dialog, Request, State};
use crate::convert::strips::Source;
use crate::convert::{Backend, Conversion, Engine};
use crate::environment::view::Projection;
use crate::error::{Error, Result};
use crate::formats::output::Target;
use crate::formats::{SaveOptions, atomic};
use crate::image::Image;
use crate::look::{Look, LookSettings};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Clipboards do not take pictures much larger.
const MAX_COPIED_PIXELS: usize = 1 << 26;

impl Session {
    pub fn serve(&mut self, request: Request) {
        let outcome = match request {
            Request::Quit => return self.outcome = Some(Ok(())),
            Request::Ask(errand @ (Errand::Open | Errand::LoadLook)) | Request::Browse(errand) => {
                return self.browse(errand);
            }
            Request::Ask(errand) => return self.prompt(errand),
            Request::Chose(errand @ (Errand::Export | Errand::SaveLook), path) if path.exists() => {
                return self.state.dialog = Some(Dialog::Overwrite { errand, path });
            }
            Request::Chose(errand, path) | Request::Confirmed(errand, path) => match errand {
                Errand::Open => return self.open(&[path]),
                Errand::Export => self.export(path),
                Errand::LoadLook => {
                    LookSettings::load(&path).map(|settings| self.state.adopt(settings))
                }
                Errand::SaveLook => {
                    let text = LookSettings::from(self.state.look()).to_toml();
                    atomic::write_bytes(&path, text.as_bytes())
                        .map(|()| self.state.say(format!("Saved {}", path.display())))
                }
            },
            Request::Copy(clipping) => self.copy(clipping),
        };
        if let Err(error) = outcome {
            self.state.complain(error);
        }
    }

    fn suggested_path(&self, errand: Errand) -> PathBuf {
        let entry = self.state.pictures.current();
        let beside = entry.and_then(|entry| entry.path()?.parent()).map_or_else(
            || std::env::current_dir().unwrap_or_default(),
            Path::to_owned,
        );
        // A renderer chooses a live picture's name, and must not choose where it is saved.
        let stem = entry
            .and_then(|entry| Path::new(&entry.name).file_stem()?.to_str())
            .unwrap_or("picture");
        match errand {
            Errand::Open => beside.join(""),
            Errand::Export => beside.join(format!("{stem}.png")),
            Errand::LoadLook | Errand::SaveLook => beside.join("look.toml"),
        }
    }

    fn prompt(&mut self, errand: Errand) {
        self.state.dialog = Some(Dialog::Path {
            errand,
            text: self.suggested_path(errand).to_string_lossy().into_owned(),
        });
    }

    fn browse(&mut self, errand: Errand) {
        let (suggested, start) = (self.suggested_path(errand), Instant::now());
        let pick = move || {
            let dialog = rfd::FileDialog::new().set_directory(if errand == Errand::Open {
                &suggested
            } else {
                suggested.parent().unwrap_or(&suggested)
            });
            match errand {
                Errand::Open => dialog.pick_files(),
                Errand::LoadLook => dialog.pick_file().map(|path| vec![path]),
                Errand::Export | Errand::SaveLook => dialog
                    .set_file_name(crate::base::text::file_name(&suggested))
                    .save_file()
                    .map(|path| vec![path]),
            }
        };
        self.jobs.run(pick, move |session, picked| match picked {
            Some(paths) if errand == Errand::Open => session.open(&paths),
            // The system's dialog has asked about overwriting.
            Some(paths) => session.state.requests.extend(
                paths
                    .into_iter()
                    .map(|path| Request::Confirmed(errand, path)),
            ),
            // No person cancels this quickly: the desktop has no file dialog.
            None if start.elapsed() < Duration::from_millis(500) => session.prompt(errand),
            None => {}
        });
    }

    /// Gives a function, for another thread, that fetches the linear values on screen.
    fn snapshot(&self) -> Result<impl FnOnce() -> Result<Arc<Image>> + use<>> {
        let (displayed, subject) = self
            .displayed()
            .zip(self.state.subject().cloned())
            .ok_or_else(|| Error::usage("There is no picture."))?;
        Ok(move || {
            if Arc::ptr_eq(&displayed, &subject.on_gpu) {
                Ok(subject.image)
            } else {
                displayed.download().map(Arc::new)
            }
        })
    }

    fn export(&mut self, path: PathBuf) -> Result<()> {
        Target::new(&path, SaveOptions::default())?;
        let (snapshot, exports) = (self.snapshot()?, self.exports.clone());
        let conversion = Conversion {
            settings: self.state.look().into(),
            ..Conversion::default()
        };
        let write = move || {
            let _under_way = exports.read();
            let converted = conversion.run(
                &Engine::new(Backend::Auto)?,
                Source::Whole(&*snapshot()?),
                &Target::new(&path, SaveOptions::default())?,
            )?;
            let clamped = if converted.saved.clamped > 0 {
                ", with values above 65504 clamped"
            } else {
                ""
            };
            Ok(format!("Exported {}{clamped}", path.display()))
        };
        self.jobs
            .run(write, |session, outcome: Result<String>| match outcome {
                Ok(message) => session.state.say(message),
                Err(error) => session.state.complain(error),
            });
        Ok(())
    }

    fn copy(&mut self, clipping: Clipping) -> Result<()> {
        let text = match clipping {
            Clipping::Picture => return self.copy_picture(),
            Clipping::Pixel => Probe::new(self)
                .and_then(|probe| probe.under_cursor())
                .ok_or_else(|| Error::usage("The cursor is not over a pixel."))?
                .text(),
            Clipping::Command => command(&self.state)
                .ok_or_else(|| Error::usage("Only a picture from a file has a command."))?,
        };
        self.state.say(format!("Copied: {text}"));
        self.egui.copy_text(text);
        Ok(())
    }

    fn copy_picture(&mut self) -> Result<()> {
        let (snapshot, look) = (self.snapshot()?, self.state.look());
        let tone_map = move || match snapshot()? {
            image if image.size().pixels() > MAX_COPIED_PIXELS => Err(Error::limit(
                "This picture is too large for the clipboard; export it instead.",
            )),
            image => Engine::new(Backend::Auto)?.tone_map(&image, &look),
        };
        self.jobs.run(tone_map, |session, outcome| match outcome {
            Ok(display) => {
                let size =
                    [display.size().width(), display.size().height()].map(|side| side as usize);
                session
                    .egui
                    .copy_image(egui::ColorImage::from_rgba_unmultiplied(
                        size,
                        display.pixels().as_flattened(),
                    ));
                session.state.say("Copied the picture");
            }
            Err(error) => session.state.complain(error),
        });
        Ok(())
    }
}

/// One word for a POSIX shell, or on Windows for PowerShell.
fn quoted(word: &str) -> String {
    if !word.is_empty()
        && word
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || "/._-+=".contains(character))
    {
        return word.to_owned();
    }
    format!(
        "'{}'",
        word.replace('\'', if cfg!(windows) { "''" } else { r"'\''" })
    )
}

/// The command line that writes what is on screen.
pub(super) fn command(state: &State) -> Option<String> {
    let (pictures, comparison) = (&state.pictures, state.active_comparison());
    let entry = pictures.get(if comparison == Comparison::Flip {
        pictures.reference
    } else {
        pictures.current_id()
    })?;
    let path_of =
        |entry: &super::pictures::Entry| Some(entry.path()?.to_string_lossy().into_owned());
    let (mut flags, mut base) = (Vec::new(), Look::default());
    let mut words = match (state.panorama, comparison.error_map()) {
        (Some(panorama), _) => {
            let view = panorama.view;
            let angles = [
                ("yaw", view.yaw.get()),
                ("pitch", view.pitch.get()),
                ("fov", view.fov_degrees()),
            ];
            flags.extend([
                (
                    "from",
                    state.source_map()?.ok()?.view.projection.to_string(),
                ),
                ("to", view.projection.to_string()),
                ("size", state.canvas?.to_string()),
            ]);
            flags.extend(
                angles.map(|(name, angle)| (name, crate::base::text::significant(angle, 6))),
            );
            flags.extend(
                (view.projection == Projection::Pincushion)
                    .then(|| [("k1", view.k1.to_string()), ("k2", view.k2.to_string())])
                    .into_iter()
                    .flatten(),
            );
            flags.extend(
                (view.projection == Projection::Swirl).then(|| ("amount", view.amount.to_string())),
            );
            if !panorama.is_relit {
                base = Look::for_image(&state.subject()?.image);
            }
            vec![
                if panorama.is_relit {
                    "relight"
                } else {
                    "remap"
                }
                .to_owned(),
                path_of(entry)?,
            ]
        }
        (None, Some(map)) => {
            flags.push(("map", map.to_string()));
            vec![
                "diff".to_owned(),
                path_of(entry)?,
                path_of(pictures.get(pictures.reference)?)?,
            ]
        }
        (None, None) => {
            base = state
                .subject()
                .map_or(base, |loaded| Look::for_image(&loaded.image));
            vec!["convert".to_owned(), path_of(entry)?]
        }
    };
    words.extend(entry.layer.iter().map(|layer| format!("--layer={layer}")));
    let (look, unchanged) = (state.look(), LookSettings::from(base).entries());
    // An operator or a gamma may bring a transfer along, so beside those it is spelled out.
    let spells_transfer = look.operator != base.operator || look.gamma != base.gamma;
    flags.extend(
        LookSettings::from(look)
            .entries()
            .into_iter()
            .filter(|entry| {
                !unchanged.contains(entry) || (entry.0 == "transfer" && spells_transfer)
            }),
    );
    words.extend(
        flags
            .into_iter()
            .flat_map(|(name, value)| [format!("--{name}"), value]),
    );
    Some(format!(
        "hdrvis {} -o view.png",
        words
            .iter()
            .map(|word| quoted(word))
            .collect::<Vec<_>>()
            .join(" ")
    ))
}
