//! What the window is opened with: its size, its icon, and the name by which desktops know it.

use crate::base::icon;
use winit::dpi::LogicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::window::{Icon, Window, WindowAttributes};

const PREFERRED_SIZE: LogicalSize<f64> = LogicalSize::new(1280.0, 860.0);
const MIN_SIZE: LogicalSize<f64> = LogicalSize::new(200.0, 120.0);
/// What a title bar, a task bar and a dock at the side take from a screen.
const DESKTOP_BARS: LogicalSize<f64> = LogicalSize::new(80.0, 120.0);
/// Where the system names no monitor: the smallest screen that laptops have.
const SMALL_SCREEN: LogicalSize<f64> = LogicalSize::new(1366.0, 768.0);

/// The attributes of the first window, which was left at `last_size` if that is known.
pub(super) fn attributes(
    event_loop: &ActiveEventLoop,
    last_size: Option<[f32; 2]>,
) -> WindowAttributes {
    let size = last_size.map_or(PREFERRED_SIZE, LogicalSize::from);
    let icon = icon::rgba().and_then(|rgba| Icon::from_rgba(rgba, icon::SIDE, icon::SIDE).ok());
    let attributes = Window::default_attributes()
        .with_title("hdrvis")
        .with_window_icon(icon)
        .with_inner_size(fitted(size, screen_size(event_loop)))
        .with_min_inner_size(MIN_SIZE);
    // Wayland's app id and X11's class, which lead a desktop to `hdrvis.desktop`.
    #[cfg(all(unix, not(target_os = "macos")))]
    let attributes = winit::platform::wayland::WindowAttributesExtWayland::with_name(
        attributes, "hdrvis", "hdrvis",
    );
    attributes
}

/// Whether files can be dropped on the window. winit has no drag and drop on Wayland.
pub(super) fn takes_drops(window: &Window) -> bool {
    use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};

    let handle = window.window_handle().map(|handle| handle.as_raw());
    !matches!(handle, Ok(RawWindowHandle::Wayland(_)))
}

/// The primary monitor's size. Wayland has none, so there it is the lowest monitor's.
fn screen_size(event_loop: &ActiveEventLoop) -> LogicalSize<f64> {
    let monitors = match event_loop.primary_monitor() {
        Some(primary) => vec![primary],
        None => event_loop.available_monitors().collect(),
    };
    let sizes = monitors
        .iter()
        .map(|monitor| monitor.size().to_logical::<f64>(monitor.scale_factor()));
    // Some X servers report a monitor of no size.
    let real_sizes = sizes.filter(|size| size.width > 1.0);
    real_sizes
        .min_by(|a, b| a.height.total_cmp(&b.height))
        .unwrap_or(SMALL_SCREEN)
}

/// A size, or as much of it as a screen has room for.
fn fitted(size: LogicalSize<f64>, screen: LogicalSize<f64>) -> LogicalSize<f64> {
    let width = size.width.min(screen.width - DESKTOP_BARS.width);
    let height = size.height.min(screen.height - DESKTOP_BARS.height);
    LogicalSize::new(width.max(MIN_SIZE.width), height.max(MIN_SIZE.height))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_window_leaves_room_for_a_desktops_bars() {
        // The second is 1920×1080 at 150%.
        let cases = [
            ([1366.0, 768.0], [1280.0, 648.0]),
            ([1280.0, 720.0], [1200.0, 600.0]),
            ([2560.0, 1440.0], [1280.0, 860.0]),
        ];
        for (screen, window) in cases {
            assert_eq!(fitted(PREFERRED_SIZE, screen.into()), window.into());
        }
    }
}
