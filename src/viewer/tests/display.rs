//! The choice of surface, from what the backends of wgpu 30 report.

use crate::look::Peak;
use crate::present::{SdrWhite, Signal};
use crate::viewer::state::display::{
    DisplayReport, DisplayRequest, DisplayState, HdrChoice, SdrReason,
};
use wgpu::TextureFormat::{self, *};
use wgpu::{
    DisplayCoarseRange, DisplayGamut, DisplayHdrInfo, DisplayHeadroom, DisplayLuminance,
    SurfaceColorSpaces as Spaces, SurfaceFormatCapabilities,
};

fn report(formats: &[(TextureFormat, Spaces)], info: DisplayHdrInfo) -> DisplayReport {
    let offer = |&(format, color_spaces)| SurfaceFormatCapabilities {
        format,
        color_spaces,
    };
    DisplayReport {
        formats: formats.iter().map(offer).collect(),
        info,
        has_refused: false,
    }
}

/// As `dx12/adapter.rs` has them, whether HDR is on or off.
const DX12_FORMATS: [(TextureFormat, Spaces); 6] = [
    (Bgra8UnormSrgb, Spaces::SRGB),
    (Bgra8Unorm, Spaces::SRGB),
    (Rgba8UnormSrgb, Spaces::SRGB),
    (Rgba8Unorm, Spaces::SRGB),
    (Rgb10a2Unorm, Spaces::SRGB.union(Spaces::BT2100_PQ)),
    (Rgba16Float, Spaces::EXTENDED_SRGB_LINEAR),
];

/// Vulkan passes on its driver's list. This one has PQ, but no scRGB.
const VULKAN_PQ_FORMATS: [(TextureFormat, Spaces); 3] = [
    (Bgra8UnormSrgb, Spaces::SRGB),
    (Bgra8Unorm, Spaces::SRGB),
    (Rgb10a2Unorm, Spaces::SRGB.union(Spaces::BT2100_PQ)),
];

/// As `auxil/dxgi/hdr.rs` fills it in, for DX12 and for Vulkan on Windows.
fn windows_info(
    is_hdr_on: bool,
    gamut: DisplayGamut,
    peak: f32,
    white: Option<f32>,
) -> DisplayHdrInfo {
    DisplayHdrInfo {
        luminance: Some(DisplayLuminance {
            max_nits: Some(peak),
            sdr_white_nits: white,
            ..Default::default()
        }),
        coarse: Some(DisplayCoarseRange {
            high_dynamic_range: Some(is_hdr_on),
            gamut: Some(gamut),
        }),
        ..Default::default()
    }
}

/// DX12 with HDR on.
pub fn dx12_hdr(peak: f32, white: f32) -> DisplayReport {
    report(
        &DX12_FORMATS,
        windows_info(true, DisplayGamut::DisplayP3, peak, Some(white)),
    )
}

/// With HDR off, Windows still gives the panel's peak, and 80 cd/m² for white.
fn dx12_sdr(gamut: DisplayGamut) -> DisplayReport {
    report(&DX12_FORMATS, windows_info(false, gamut, 400.0, Some(80.0)))
}

/// Vulkan on Windows with HDR on.
pub fn vulkan_hdr(peak: f32, white: f32) -> DisplayReport {
    report(
        &VULKAN_PQ_FORMATS,
        windows_info(true, DisplayGamut::Rec2020, peak, Some(white)),
    )
}

/// Vulkan on Linux says nothing of the monitor.
fn linux(formats: &[(TextureFormat, Spaces)]) -> DisplayReport {
    report(formats, DisplayHdrInfo::default())
}

/// As `metal/adapter.rs` and `metal/surface.rs` have it.
pub fn metal(current: f32, potential: f32) -> DisplayReport {
    let sdr = Spaces::SRGB | Spaces::DISPLAY_P3;
    let bt2100 = Spaces::BT2100_PQ | Spaces::BT2100_HLG;
    let formats = [
        (Bgra8Unorm, sdr),
        (Bgra8UnormSrgb, sdr),
        (Rgba16Float, Spaces::all()),
        (Rgb10a2Unorm, sdr | bt2100),
    ];
    let info = DisplayHdrInfo {
        headroom: Some(DisplayHeadroom {
            current: Some(current),
            potential: Some(potential),
            reference: Some(0.0),
        }),
        coarse: Some(DisplayCoarseRange {
            high_dynamic_range: Some(current > 1.0),
            gamut: None,
        }),
        ..Default::default()
    };
    report(&formats, info)
}

fn white(nits: f64) -> SdrWhite {
    SdrWhite::new(nits).unwrap()
}

#[test]
fn each_system_gets_the_surface_that_suits_it() {
    let asking = |hdr| DisplayRequest {
        hdr,
        ..Default::default()
    };
    let auto = asking(HdrChoice::Auto);
    let forced = asking(HdrChoice::Forced);
    let overridden = DisplayRequest {
        peak: Peak::new(600.0).ok(),
        sdr_white: Some(white(100.0)),
        ..forced
    };
    let no_figures = report(
        &DX12_FORMATS,
        windows_info(true, DisplayGamut::Srgb, 0.0, None),
    );
    let refused = DisplayReport {
        has_refused: true,
        ..dx12_hdr(1000.0, 200.0)
    };
    let x11 = linux(&VULKAN_PQ_FORMATS[..2]);
    let wayland = linux(&DX12_FORMATS);

    let scrgb = |nits, headroom| (Rgba16Float, Signal::ScRgb(white(nits)), headroom, None);
    let pq = |nits, headroom| (Rgb10a2Unorm, Signal::Pq(white(nits)), headroom, None);
    let edr = |headroom| (Rgba16Float, Signal::Linear, headroom, None);
    let srgb = |reason| (Bgra8Unorm, Signal::Srgb, 1.0, Some(reason));
    let wide = |signal| (Rgba16Float, signal, 1.0, Some(SdrReason::SdrMonitor));
    #[rustfmt::skip]
    let cases = [
        ("DX12", auto, dx12_hdr(1000.0, 200.0), scrgb(200.0, 5.0)),
        ("DX12, white above the peak", auto, dx12_hdr(400.0, 480.0), scrgb(480.0, 1.0)),
        ("DX12, no figures", auto, no_figures, scrgb(203.0, 1000.0 / 203.0)),
        ("DX12, overridden", overridden, dx12_hdr(1000.0, 200.0), scrgb(100.0, 6.0)),
        ("DX12, HDR off", auto, dx12_sdr(DisplayGamut::Srgb), srgb(SdrReason::SdrMonitor)),
        ("DX12, off, forced", forced, dx12_sdr(DisplayGamut::Srgb), srgb(SdrReason::SdrMonitor)),
        ("DX12, off, P3", auto, dx12_sdr(DisplayGamut::DisplayP3), srgb(SdrReason::SdrMonitor)),
        ("DX12, refused", auto, refused, srgb(SdrReason::Refused)),
        ("Vulkan on Windows", auto, vulkan_hdr(800.0, 160.0), pq(160.0, 5.0)),
        ("Wayland", auto, wayland.clone(), srgb(SdrReason::NothingReported)),
        ("Wayland, forced", forced, wayland.clone(), pq(203.0, 1000.0 / 203.0)),
        ("Wayland, overridden", overridden, wayland, pq(100.0, 6.0)),
        ("X11, forced", forced, x11, srgb(SdrReason::NotOffered)),
        ("Metal", auto, metal(4.0, 16.0), edr(4.0)),
        ("Metal, before HDR is asked for", auto, metal(1.0, 16.0), edr(1.0)),
        ("Metal, overridden", overridden, metal(4.0, 16.0), edr(6.0)),
        ("Metal, SDR monitor", auto, metal(1.0, 1.0), wide(Signal::DisplayP3)),
        ("forbidden", asking(HdrChoice::Forbidden), metal(4.0, 16.0), srgb(SdrReason::Forbidden)),
    ];
    let mut failures = Vec::new();
    for (name, request, report, expected) in cases {
        let mode = DisplayState { request, report }.mode();
        let actual = (
            mode.format,
            mode.signal,
            mode.headroom.get(),
            mode.sdr_reason,
        );
        if actual != expected {
            failures.push(format!("{name}: {actual:?}, not {expected:?}"));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn the_key_flips_to_sdr_and_back_and_forces_hdr_where_nothing_is_reported() {
    let mut display = DisplayState {
        report: linux(&VULKAN_PQ_FORMATS),
        ..Default::default()
    };
    assert_eq!(display.toggle_hdr(), Ok(()));
    assert_eq!(
        display.mode().to_string(),
        "HDR, PQ: white 203, peak 1000 cd/m²"
    );
    assert_eq!(display.toggle_hdr(), Ok(()));
    assert_eq!(display.mode().to_string(), "SDR: HDR is switched off");

    display.request.hdr = HdrChoice::Forbidden;
    assert_eq!(display.toggle_hdr(), Err(SdrReason::Forbidden));
}
