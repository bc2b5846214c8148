//! Going on with another device after one is lost, as when a driver is reset or updated.

use super::interface::Interface;
use super::session::Session;
use super::state::notice::{Notice, Severity};
use crate::error::{Error, Result};
use crate::gpu::{Gpu, adapter_label};
use std::time::{Duration, Instant};

/// Jobs on other threads get so long to notice the loss and end.
const PATIENCE: Duration = Duration::from_secs(3);

/// A device that has failed, and that the viewer has let go of.
pub(super) struct LostDevice {
    adapter: String,
    failure: Error,
}

impl LostDevice {
    /// Drops all that the viewer has on its device, but for a surface.
    ///
    /// Direct3D 12 does not open an adapter again while its lost device is held, and the next one
    /// is usually the software adapter.
    pub fn let_go(
        session: &mut Session,
        interface: &mut Interface,
        failure: Error,
    ) -> Result<Self> {
        let adapter = adapter_label(&session.gpu.device.adapter_info());
        let is_held = session.gpu.is_held();
        session.move_to_device(Gpu::stand_in());
        interface.move_to_device(&session.gpu, session.state.display.mode())?;
        let start = Instant::now();
        while is_held() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(10));
        }
        Ok(Self { adapter, failure })
    }

    /// Moves to a new device, and tells the user.
    pub fn replace(self, session: &mut Session, interface: &mut Interface, gpu: Gpu) -> Result<()> {
        let text = self.notice(&adapter_label(&gpu.device.adapter_info()));
        session.move_to_device(gpu);
        interface.move_to_device(&session.gpu, session.state.display.mode())?;
        session.state.notice = Some(Notice::new(Severity::Warning, text));
        Ok(())
    }

    fn notice(&self, new_adapter: &str) -> String {
        let Self { adapter, failure } = self;
        if new_adapter == adapter {
            return format!("Reopened, because {failure}");
        }
        format!("Reopened on '{new_adapter}' in place of '{adapter}', because {failure}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_adapter_is_named() {
        let lost = LostDevice {
            adapter: "A card: dx12".to_owned(),
            failure: Error::gpu("it was lost"),
        };
        assert_eq!(lost.notice("A card: dx12"), "Reopened, because it was lost");
        assert_eq!(
            lost.notice("Software: dx12"),
            "Reopened on 'Software: dx12' in place of 'A card: dx12', because it was lost"
        );
    }
}
