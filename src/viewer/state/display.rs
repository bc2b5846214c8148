//! Choosing between an SDR, a wide-gamut and an HDR surface, from what the system reports.

use crate::base::Bounded;
use crate::look::{Headroom, Peak};
use crate::present::{SdrWhite, Signal};
use std::fmt;
use wgpu::{DisplayHdrInfo, SurfaceColorSpace, SurfaceFormatCapabilities, TextureFormat};

/// Whether the user wants HDR.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum HdrChoice {
    /// Where the system reports an HDR display.
    #[default]
    Auto,
    /// Also where the system reports nothing.
    Forced,
    /// Switched off in the window.
    Off,
    /// Ruled out when the viewer was started.
    Forbidden,
}

/// What the user asks of the display.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DisplayRequest {
    pub hdr: HdrChoice,
    /// In place of what the system reports.
    pub peak: Option<Peak>,
    /// In place of what the system reports.
    pub sdr_white: Option<SdrWhite>,
}

/// What the system says about the window's surface and the monitor that it is on.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DisplayReport {
    pub formats: Vec<SurfaceFormatCapabilities>,
    pub info: DisplayHdrInfo,
    /// The surface has refused a mode that it offered, so only sRGB is trusted.
    pub has_refused: bool,
}

/// Why a mode is not HDR.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SdrReason {
    SwitchedOff,
    Forbidden,
    /// As on Linux.
    NothingReported,
    /// The monitor has no HDR, or the system has it switched off.
    SdrMonitor,
    /// The driver lists no HDR colour space for the surface.
    NotOffered,
    Refused,
}

/// The surface to use, and how much light it can show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DisplayMode {
    pub format: TextureFormat,
    pub signal: Signal,
    pub headroom: Headroom,
    /// `None` for HDR.
    pub sdr_reason: Option<SdrReason>,
}

impl DisplayMode {
    /// Whether the surface can be brighter than SDR white.
    pub fn is_hdr(&self) -> bool {
        self.sdr_reason.is_none()
    }
}

impl fmt::Display for DisplayMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let headroom = self.headroom.get();
        match (self.sdr_reason, self.signal) {
            (Some(reason), Signal::Srgb) => write!(f, "SDR: {reason}"),
            (Some(reason), _) => write!(f, "Wide-gamut SDR: {reason}"),
            (None, Signal::ScRgb(white) | Signal::Pq(white)) => {
                let name = if self.signal == Signal::Pq(white) {
                    "PQ"
                } else {
                    "scRGB"
                };
                let white = white.get();
                let peak = white * headroom;
                write!(f, "HDR, {name}: white {white:.0}, peak {peak:.0} cd/m²")
            }
            (None, _) => write!(f, "HDR: peak {headroom:.1} × SDR white"),
        }
    }
}

impl fmt::Display for SdrReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SwitchedOff => "HDR is switched off",
            Self::Forbidden => "started with --no-hdr",
            Self::NothingReported => "the system reports no HDR",
            Self::SdrMonitor => "the monitor is not in HDR mode",
            Self::NotOffered => "the driver offers no HDR surface",
            Self::Refused => "the driver refused a better surface",
        })
    }
}

/// The colour space that a surface is configured with for a signal.
pub(crate) fn colour_space(signal: Signal) -> SurfaceColorSpace {
    match signal {
        Signal::Srgb => SurfaceColorSpace::Srgb,
        Signal::DisplayP3 => SurfaceColorSpace::DisplayP3,
        Signal::Linear | Signal::ScRgb(_) => SurfaceColorSpace::ExtendedSrgbLinear,
        Signal::Pq(_) => SurfaceColorSpace::Bt2100Pq,
    }
}

/// The formats that carry a signal well, the best first.
fn suitable_formats(signal: Signal) -> &'static [TextureFormat] {
    use TextureFormat::*;
    match signal {
        // The codes reach the screen unchanged only through the first two.
        Signal::Srgb => &[
            Bgra8Unorm,
            Rgba8Unorm,
            Bgra8UnormSrgb,
            Rgba8UnormSrgb,
            Rgb10a2Unorm,
        ],
        Signal::DisplayP3 => &[Rgba16Float, Rgb10a2Unorm],
        Signal::Linear | Signal::ScRgb(_) => &[Rgba16Float],
        Signal::Pq(_) => &[Rgb10a2Unorm, Rgba16Float],
    }
}

impl DisplayReport {
    /// The best format in which the surface offers a signal.
    fn format_for(&self, signal: Signal) -> Option<TextureFormat> {
        let wanted = colour_space(signal).to_color_spaces()?;
        let is_offered = |format: &TextureFormat| {
            let mut offers = self.formats.iter();
            offers.any(|offer| offer.format == *format && offer.color_spaces.contains(wanted))
        };
        suitable_formats(signal).iter().copied().find(is_offered)
    }
}

/// The display, as the user wants it and as the system has it.
#[derive(Default)]
pub(crate) struct DisplayState {
    pub request: DisplayRequest,
    pub report: DisplayReport,
}

impl DisplayState {
    /// The mode that the next frame is drawn in.
    pub fn mode(&self) -> DisplayMode {
        choose_mode(self.request, &self.report)
    }

    /// Flips between HDR and SDR. Gives the reason if there can be no HDR.
    pub fn toggle_hdr(&mut self) -> Result<(), SdrReason> {
        let mode = self.mode();
        // Where HDR is not to be had, the flip is between a wide gamut and plain sRGB.
        if mode.signal != Signal::Srgb {
            self.request.hdr = HdrChoice::Off;
            return Ok(());
        }
        if self.request.hdr != HdrChoice::Forbidden {
            self.request.hdr = HdrChoice::Forced;
            self.report.has_refused = false;
        }
        match self.mode().sdr_reason {
            Some(reason) => Err(reason),
            None => Ok(()),
        }
    }
}

/// The mode that best meets a request.
fn choose_mode(request: DisplayRequest, report: &DisplayReport) -> DisplayMode {
    let reason = match request.hdr {
        HdrChoice::Off => return srgb_mode(report, SdrReason::SwitchedOff),
        HdrChoice::Forbidden => return srgb_mode(report, SdrReason::Forbidden),
        _ if report.has_refused => return srgb_mode(report, SdrReason::Refused),
        HdrChoice::Auto | HdrChoice::Forced => match hdr_mode(request, report) {
            Ok(mode) => return mode,
            Err(reason) => reason,
        },
    };
    wide_gamut_mode(report, reason).unwrap_or_else(|| srgb_mode(report, reason))
}

fn srgb_mode(report: &DisplayReport, reason: SdrReason) -> DisplayMode {
    DisplayMode {
        format: report
            .format_for(Signal::Srgb)
            .unwrap_or(TextureFormat::Bgra8Unorm),
        signal: Signal::Srgb,
        headroom: Headroom::default(),
        sdr_reason: Some(reason),
    }
}

/// SDR with colours beyond Rec. 709, on macOS, which matches every window's colours to its monitor.
///
/// Windows does not with HDR off: the gamut that it reports is only the panel's. Asking Vulkan for
/// scRGB there can also switch the whole desktop to HDR.
fn wide_gamut_mode(report: &DisplayReport, reason: SdrReason) -> Option<DisplayMode> {
    let _only_on_macos = report.info.headroom?;
    [Signal::DisplayP3, Signal::Linear]
        .into_iter()
        .find_map(|signal| {
            Some(DisplayMode {
                format: report.format_for(signal)?,
                signal,
                ..srgb_mode(report, reason)
            })
        })
}

fn hdr_mode(request: DisplayRequest, report: &DisplayReport) -> Result<DisplayMode, SdrReason> {
    if let Some(headroom) = report.info.headroom {
        return relative_mode(request, report, headroom);
    }
    let is_reported = match report
        .info
        .coarse
        .and_then(|coarse| coarse.high_dynamic_range)
    {
        // Windows would cut an HDR signal at 80 cd/m², which washes the picture out.
        Some(false) => return Err(SdrReason::SdrMonitor),
        Some(true) => true,
        None if request.hdr == HdrChoice::Forced => false,
        None => return Err(SdrReason::NothingReported),
    };
    let luminance = report.info.luminance.unwrap_or_default();
    let reported_white = positive(luminance.sdr_white_nits).map(SdrWhite::nearest);
    let white = request.sdr_white.or(reported_white).unwrap_or_default();
    let peak = request.peak.map(Peak::get).or(positive(luminance.max_nits));
    let peak = peak.unwrap_or(Peak::default().get());

    let scrgb = Signal::ScRgb(white);
    let pq = Signal::Pq(white);
    // Windows composites in scRGB. Elsewhere only PQ has a scale that all compositors agree on.
    let signals = if is_reported {
        [scrgb, pq]
    } else {
        [pq, scrgb]
    };
    for signal in signals {
        if let Some(format) = report.format_for(signal) {
            return Ok(DisplayMode {
                format,
                signal,
                headroom: Headroom::nearest(peak / white.get()),
                sdr_reason: None,
            });
        }
    }
    Err(SdrReason::NotOffered)
}

/// macOS gives no cd/m²: 1.0 is always SDR white, and the headroom follows the brightness.
fn relative_mode(
    request: DisplayRequest,
    report: &DisplayReport,
    reported: wgpu::DisplayHeadroom,
) -> Result<DisplayMode, SdrReason> {
    // The current headroom may stay at 1 until some window asks for HDR.
    let current = positive(reported.current).unwrap_or(1.0);
    let potential = positive(reported.potential).unwrap_or(current);
    if potential <= 1.0 {
        return Err(SdrReason::SdrMonitor);
    }
    let headroom = match request.peak {
        Some(peak) => peak.get() / request.sdr_white.unwrap_or_default().get(),
        None => current,
    };
    let signal = Signal::Linear;
    Ok(DisplayMode {
        format: report.format_for(signal).ok_or(SdrReason::NotOffered)?,
        signal,
        headroom: Headroom::nearest(headroom),
        sdr_reason: None,
    })
}

/// A monitor that does not know one of its figures reports 0.
fn positive(reported: Option<f32>) -> Option<f64> {
    let value = f64::from(reported?);
    (value.is_finite() && value > 0.0).then_some(value)
}
