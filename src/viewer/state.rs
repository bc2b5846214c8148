//! What the viewer shows, as plain data, and what each action does to it.

use super::actions::{Action, Clipping, Errand};
use super::navigation::{Extents, Navigation};
use super::pictures::{Loaded, Pictures};
use crate::analysis::difference::ErrorMap;
use crate::base::Size;
use crate::base::{Bounded, Choice, choices};
use crate::environment::projection::Map;
use crate::environment::scene::Scene;
use crate::environment::view::{Degrees, FieldOfView, Projection, View};
use crate::look::settings::OrAuto;
use crate::look::{Channel, Look, LookSettings, Operator, Stops};
use crate::present::cards::LegendUnit;
use glam::{DVec2, UVec2};
use std::path::PathBuf;
use std::time::Instant;

choices! {
    /// How the picture is set against the reference.
    #[derive(Default)]
    pub(super) enum Comparison {
        #[default] Off "picture" "The picture alone",
        Flip "reference" "The reference in its place",
        Wipe "wipe" "The picture on the left, the reference on the right",
        Signed "signed error" "A - B: orange is positive, blue negative",
        Absolute "absolute error" "|A - B|",
        Squared "squared error" "(A - B)^2",
        Relative "relative error" "|A - B| / (|B| + 0.01)",
    }
}

impl Comparison {
    pub fn error_map(self) -> Option<ErrorMap> {
        match self {
            Self::Off | Self::Flip | Self::Wipe => None,
            Self::Signed => Some(ErrorMap::Signed),
            Self::Absolute => Some(ErrorMap::Absolute),
            Self::Squared => Some(ErrorMap::Squared),
            Self::Relative => Some(ErrorMap::Relative),
        }
    }
}

/// Looking around inside an environment map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Panorama {
    /// `None` goes by the picture's attribute or shape.
    pub layout: Option<Projection>,
    pub view: View,
    pub is_relit: bool,
}

impl Panorama {
    /// Moves the scene along with a drag of this share of the canvas's width.
    pub fn drag(&mut self, share: DVec2) {
        let turn = share * self.view.fov_degrees().min(120.0);
        self.view.yaw =
            Degrees::nearest((self.view.yaw.get() - turn.x + 180.0).rem_euclid(360.0) - 180.0);
        self.view.pitch = Degrees::nearest((self.view.pitch.get() + turn.y).clamp(-90.0, 90.0));
    }

    pub fn zoom_by(&mut self, factor: f64) {
        self.view.fov = Some(FieldOfView::nearest(
            (self.view.fov_degrees() / factor).clamp(2.0, self.view.widest_fov()),
        ));
    }

    pub fn set_lens(&mut self, lens: Projection) {
        (self.view.projection, self.view.fov) = (
            lens,
            Scene::default_view(lens).fov.filter(|_| self.is_relit),
        );
    }
}

pub(super) enum Dialog {
    Help,
    Path { errand: Errand, text: String },
    Overwrite { errand: Errand, path: PathBuf },
}

pub(super) struct Notice {
    pub text: String,
    pub is_error: bool,
    pub since: Instant,
}

/// What an action needs from outside the state.
#[derive(Debug, PartialEq)]
pub(super) enum Request {
    Ask(Errand),
    /// Ask with the system's own dialog.
    Browse(Errand),
    /// The user gave this path.
    Chose(Errand, PathBuf),
    /// It may be written over.
    Confirmed(Errand, PathBuf),
    Copy(Clipping),
    Quit,
}

#[derive(Default)]
pub(super) struct State {
    pub pictures: Pictures,
    /// Only what the user changed, so that it carries over to pictures that open with another look.
    pub settings: LookSettings,
    pub wants_auto_exposure: bool,
    pub wants_auto_levels: bool,
    pub navigation: Navigation,
    /// As last laid out.
    pub canvas: Option<Size>,
    /// In canvas pixels.
    pub cursor: Option<DVec2>,
    pub hides_histograms: bool,
    pub hides_panels: bool,
    pub hides_checkerboard: bool,
    pub shows_marks: bool,
    pub shows_metadata: bool,
    pub legend: LegendUnit,
    pub comparison: Comparison,
    /// From the middle of the canvas, as a share of its width.
    pub wipe: f32,
    /// Two opposite corner pixels.
    pub selection: Option<[UVec2; 2]>,
    pub panorama: Option<Panorama>,
    pub dialog: Option<Dialog>,
    pub notice: Option<Notice>,
    pub requests: Vec<Request>,
}

impl State {
    /// Automatic values are measured once, for the picture then shown.
    pub fn adopt(&mut self, settings: LookSettings) {
        (self.wants_auto_exposure, self.wants_auto_levels) =
            (settings.wants_auto_exposure(), settings.wants_auto_levels());
        let level = |level: Option<OrAuto<u8>>| level.filter(|level| *level != OrAuto::Auto);
        self.settings = LookSettings {
            black: level(settings.black),
            white: level(settings.white),
            ..settings
        };
        self.settings
            .exposure
            .take_if(|exposure| *exposure == OrAuto::Auto);
    }

    pub fn reference(&self) -> Option<&Loaded> {
        self.pictures.get(self.pictures.reference)?.loaded.as_ref()
    }

    /// The comparison in force: it takes a reference, and a flat view.
    pub fn active_comparison(&self) -> Comparison {
        if self.reference().is_some() && self.panorama.is_none() {
            self.comparison
        } else {
            Comparison::Off
        }
    }

    /// The picture whose pixels are on screen, or of whose error they are.
    pub fn subject(&self) -> Option<&Loaded> {
        if self.active_comparison() == Comparison::Flip {
            self.reference()
        } else {
            self.pictures.shown()
        }
    }

    pub fn look(&self) -> Look {
        let base = self
            .subject()
            .map_or_else(Look::default, |loaded| Look::for_image(&loaded.image));
        let mut look = self.settings.apply(base).unwrap_or(base);
        if self.active_comparison() == Comparison::Signed && look.channel == Channel::Rgb {
            look.channel = Channel::Signed;
        }
        look
    }

    pub fn extents(&self) -> Option<Extents> {
        Some(Extents {
            picture: self.subject()?.image.size(),
            canvas: self.canvas?,
        })
    }

    /// A square could be either kind of probe; the panel offers the other.
    pub fn source_map(&self) -> Option<crate::error::Result<Map>> {
        let (panorama, spec) = (self.panorama?, &self.subject()?.image.spec);
        let is_square = spec.size.width() == spec.size.height();
        let guess = Projection::detect(spec).unwrap_or(if is_square {
            Projection::Angular
        } else {
            Projection::LatLong
        });
        Some(Map::of_source(spec, Some(panorama.layout.unwrap_or(guess))))
    }

    pub fn say(&mut self, text: impl ToString) {
        self.notice = Some(Notice {
            text: crate::base::text::printable(&text.to_string()),
            is_error: false,
            since: Instant::now(),
        });
    }

    pub fn complain(&mut self, error: impl ToString) {
        self.say(error);
        self.notice
            .iter_mut()
            .for_each(|notice| notice.is_error = true);
    }

    pub fn set_exposure(&mut self, stops: f64) {
        self.settings.exposure = Some(OrAuto::Value(Stops::nearest(
            (stops * 1000.0).round() / 1000.0,
        )));
    }

    /// Black stops short of white.
    pub fn set_black(&mut self, level: i32) {
        self.settings.black = Some(OrAuto::Value(
            level.clamp(0, i32::from(self.look().levels.white()) - 1) as u8,
        ));
    }

    pub fn set_white(&mut self, level: i32) {
        self.settings.white = Some(OrAuto::Value(
            level.clamp(i32::from(self.look().levels.black()) + 1, 255) as u8,
        ));
    }

    pub fn set_operator(&mut self, operator: Operator) {
        self.settings = LookSettings {
            operator: Some(operator),
            ..LookSettings::default()
        }
        .over(self.settings);
    }

    pub fn set_layer(&mut self, layer: String) {
        if let Some(entry) = self.pictures.get_mut(self.pictures.current_id()) {
            (entry.layer, entry.is_stale) = (Some(layer), true);
        }
    }

    pub fn zoom_by(&mut self, factor: f64, anchor: Option<DVec2>) {
        match (self.extents(), &mut self.panorama) {
            (_, Some(panorama)) => panorama.zoom_by(factor.sqrt()),
            (Some(extents), None) => self.navigation.zoom_by(factor, anchor, extents),
            (None, None) => {}
        }
    }

    pub fn apply(&mut self, action: Action) {
        let look = self.look();
        self.notice.take_if(|notice| notice.is_error);
        match action {
            Action::Exposure(step) => {
                self.set_exposure(look.exposure.get() + 0.1 * f64::from(step))
            }
            Action::Black(step) => self.set_black(i32::from(look.levels.black()) + i32::from(step)),
            Action::White(step) => self.set_white(i32::from(look.levels.white()) + i32::from(step)),
            Action::Operator(step) => self.set_operator(look.operator.step(step.into())),
            Action::AutoExposure => self.wants_auto_exposure = true,
            Action::AutoLevels => {
                (
                    self.settings.black,
                    self.settings.white,
                    self.wants_auto_levels,
                ) = (None, None, true)
            }
            Action::ResetLook => self.adopt(LookSettings::default()),
            Action::Fit => self.navigation = Navigation::Fit,
            Action::ActualSize => {
                let extents = self.extents();
                self.navigation.actual_size(extents);
            }
            Action::Zoom(step) => self.zoom_by(f64::from(step).exp2(), None),
            Action::Histograms => self.hides_histograms ^= true,
            Action::Panels => self.hides_panels ^= true,
            Action::Channel(step) => {
                self.settings.channel = Some(
                    self.settings
                        .channel
                        .unwrap_or(Channel::Rgb)
                        .step(step.into()),
                )
            }
            Action::Checkerboard => self.hides_checkerboard ^= true,
            Action::Marks => self.shows_marks ^= true,
            Action::LegendUnit => self.step_legend(),
            Action::Metadata => {
                (self.shows_metadata, self.hides_panels) =
                    (!self.shows_metadata || self.hides_panels, false)
            }
            Action::Picture(step) => self.pictures.step(step.into()),
            Action::Layer(step) => self.step_layer(step.into()),
            Action::Reload => self
                .pictures
                .get_mut(self.pictures.current_id())
                .into_iter()
                .for_each(|entry| entry.is_stale = true),
            Action::Close => self
                .pictures
                .current_id()
                .into_iter()
                .for_each(|id| self.pictures.remove(id)),
            Action::SetReference => {
                self.pictures.reference = self
                    .pictures
                    .current_id()
                    .filter(|&id| Some(id) != self.pictures.reference)
            }
            Action::Flip | Action::Comparison(_) if self.pictures.reference.is_none() => {
                self.complain("There is no reference yet: X makes this picture the reference.")
            }
            Action::Flip => {
                self.comparison = if self.comparison == Comparison::Flip {
                    Comparison::Off
                } else {
                    Comparison::Flip
                }
            }
            Action::Comparison(step) => self.comparison = self.comparison.step(step.into()),
            Action::Panorama => self.panorama = self.panorama.xor(Some(self.panorama_or_new())),
            Action::Lens => {
                let mut panorama = self.panorama_or_new();
                let next = Some(panorama.view.projection.step(1)).filter(|next| next.is_lens());
                panorama.set_lens(next.unwrap_or(Projection::Perspective));
                self.panorama = Some(panorama);
            }
            Action::Relight => {
                let old = self.panorama_or_new();
                let view = if old.is_relit {
                    old.view
                } else {
                    View {
                        yaw: old.view.yaw,
                        ..Scene::default_view(old.view.projection)
                    }
                };
                self.panorama = Some(Panorama {
                    is_relit: !old.is_relit,
                    view,
                    ..old
                });
            }
            Action::Ask(errand) => self.requests.push(Request::Ask(errand)),
            Action::Copy(clipping) => self.requests.push(Request::Copy(clipping)),
            Action::Help => self.dialog = self.dialog.take().xor(Some(Dialog::Help)),
            Action::Escape if self.dialog.is_some() => self.dialog = None,
            Action::Escape | Action::Quit => self.requests.push(Request::Quit),
        }
    }

    fn panorama_or_new(&self) -> Panorama {
        self.panorama.unwrap_or(Panorama {
            layout: None,
            view: View::new(Projection::Perspective),
            is_relit: false,
        })
    }

    fn step_legend(&mut self) {
        self.legend = self.legend.step(1);
        if let Some(Err(error)) = self
            .subject()
            .map(|loaded| self.legend.nits_per_unit(&loaded.image.spec))
        {
            self.legend = LegendUnit::Stops;
            self.complain(error);
        }
    }

    fn step_layer(&mut self, step: isize) {
        let Some((entry, loaded)) = self
            .pictures
            .current()
            .and_then(|entry| Some((entry, entry.loaded.as_ref()?)))
        else {
            return;
        };
        let metadata = &loaded.image.spec.metadata;
        if metadata.layers.len() > 1 {
            // The layer last asked for may still be loading.
            let asked = metadata
                .layers
                .iter()
                .position(|layer| Some(&layer.name) == entry.layer.as_ref());
            let next = (asked.unwrap_or(metadata.shown_layer) as isize + step)
                .rem_euclid(metadata.layers.len() as isize);
            self.set_layer(metadata.layers[next as usize].name.clone());
        }
    }

    pub fn title(&self) -> String {
        let Some(entry) = self.pictures.current() else {
            return "hdrvis".to_owned();
        };
        let look = self.look();
        let levels = format!(
            "black {} white {}",
            look.levels.black(),
            look.levels.white()
        );
        let mut parts = vec![
            format!("{} - hdrvis", entry.name),
            format!("exposure {:+.2}", look.exposure.get()),
            look.operator.to_string(),
            levels,
        ];
        match (self.panorama, self.extents()) {
            (Some(panorama), _) => parts.push(format!(
                "{} {}",
                if panorama.is_relit {
                    "relit"
                } else {
                    "panorama"
                },
                panorama.view.projection
            )),
            (None, Some(extents)) => parts.push(format!(
                "{:.0}%",
                100.0 * self.navigation.placement(extents).zoom
            )),
            (None, None) => {}
        }
        parts.extend((look.channel != Channel::Rgb).then(|| look.channel.to_string()));
        parts.extend(
            (self.active_comparison() != Comparison::Off).then(|| self.comparison.to_string()),
        );
        parts.extend(
            entry
                .error
                .as_ref()
                .map(|_| "error".to_owned())
                .or(entry.loaded.is_none().then(|| "loading".to_owned())),
        );
        parts.join(" | ")
    }
}
