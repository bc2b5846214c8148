//! `hdrvis adapters`

use super::console;
use crate::error::Result;
use crate::gpu::{candidates, instance};
use serde_json::{Value, json};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hdrvis adapters\n  WGPU_BACKEND=vulkan hdrvis adapters --json"
)]
pub(super) struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn driver(info: &wgpu::AdapterInfo) -> String {
    format!("{} {}", info.driver, info.driver_info)
        .trim()
        .to_owned()
}

/// An adapter, for scripts.
pub(super) fn as_json(info: &wgpu::AdapterInfo) -> Value {
    json!({
        "name": info.name,
        "api": info.backend.to_str(),
        "driver": driver(info),
        "software": info.device_type == wgpu::DeviceType::Cpu,
    })
}

/// An adapter, in one line.
pub(super) fn as_text(info: &wgpu::AdapterInfo) -> String {
    let kind = if info.device_type == wgpu::DeviceType::Cpu {
        "software"
    } else {
        "hardware"
    };
    format!(
        "{}: {}, {kind}, {}",
        info.name,
        info.backend.to_str(),
        driver(info)
    )
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let adapters: Vec<_> = candidates(&instance())?
            .iter()
            .map(wgpu::Adapter::get_info)
            .collect();
        if self.json {
            return console::print_json(&adapters.iter().map(as_json).collect());
        }
        adapters
            .iter()
            .try_for_each(|info| console::print(as_text(info)))
    }
}
