//! Choosing an adapter: the fastest that has the wanted name, opens, and passes a test.

use super::device::Gpu;
use crate::base::text::printable;
use crate::error::{Error, Result};
use std::sync::OnceLock;
use wgpu::{Backend, DeviceType, PowerPreference};

/// The environment variable in which wgpu's users name an adapter.
const NAME_VARIABLE: &str = "WGPU_ADAPTER_NAME";

static PREFERRED_NAME: OnceLock<String> = OnceLock::new();
static WARNING_HANDLER: OnceLock<fn(&str)> = OnceLock::new();

/// Restricts the whole process to the adapters that match a name, whatever the environment says.
///
/// # Errors
/// No adapter matches.
pub(crate) fn prefer_adapter(name: &str) -> Result<()> {
    PREFERRED_NAME.get_or_init(|| name.to_owned());
    candidates(&instance()).map(drop)
}

/// Sets who is told of each adapter that is skipped. Until then, nobody is.
pub(crate) fn on_skipped_adapter(handler: fn(&str)) {
    WARNING_HANDLER.get_or_init(|| handler);
}

/// Tells that handler.
pub(crate) fn warn_of_adapter(warning: &str) {
    if let Some(handler) = WARNING_HANDLER.get() {
        handler(warning);
    }
}

/// The entry to wgpu. It heeds wgpu's environment variables, such as `WGPU_BACKEND`.
pub(crate) fn instance() -> wgpu::Instance {
    wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
}

/// An adapter's name with its API, since one card can have an adapter for each.
pub(crate) fn adapter_label(info: &wgpu::AdapterInfo) -> String {
    printable(&format!("{}: {}", info.name, info.backend.to_str()))
}

fn no_driver() -> Error {
    Error::gpu(
        "no graphics driver found (Vulkan, Metal or DX12). \
         Install your GPU's driver, or a software one: \
         on Debian and Ubuntu, `apt install mesa-vulkan-drivers libvulkan1`. \
         `hdrvis convert` works without any",
    )
}

/// The lower, the sooner an adapter is tried.
///
/// On Windows a card has an adapter for DX12 and one for Vulkan. Several drivers offer no HDR
/// surface through the second, or a washed-out one.
fn rank(kind: DeviceType, backend: Backend, preference: Option<PowerPreference>) -> (u8, bool) {
    let of_kind = match kind {
        DeviceType::IntegratedGpu if preference == Some(PowerPreference::LowPower) => 0,
        DeviceType::DiscreteGpu => 1,
        DeviceType::IntegratedGpu => 2,
        DeviceType::Other => 3,
        DeviceType::VirtualGpu => 4,
        DeviceType::Cpu => 5,
    };
    (of_kind, backend != Backend::Dx12)
}

/// The adapters that may be used, in the order in which they are tried.
///
/// # Errors
/// There is none, or none matches the wanted name.
pub(crate) fn candidates(instance: &wgpu::Instance) -> Result<Vec<wgpu::Adapter>> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    if adapters.is_empty() {
        return Err(no_driver());
    }
    let preference = PowerPreference::from_env();
    adapters.sort_by_key(|adapter| {
        let info = adapter.get_info();
        rank(info.device_type, info.backend, preference)
    });

    let from_environment = std::env::var(NAME_VARIABLE).unwrap_or_default();
    let name = PREFERRED_NAME.get().unwrap_or(&from_environment);
    let label = |adapter: &wgpu::Adapter| adapter_label(&adapter.get_info());
    let labels: Vec<_> = adapters.iter().map(label).collect();
    adapters.retain(|adapter| label(adapter).to_lowercase().contains(&name.to_lowercase()));
    if adapters.is_empty() {
        return Err(Error::gpu(format!(
            "no graphics adapter matches '{name}'. The adapters are: {}",
            labels.join("; ")
        )));
    }
    Ok(adapters)
}

/// Opens the first of some adapters that passes a test. `warn` hears of those before it.
///
/// # Errors
/// The last one's failure, if all fail.
pub(crate) fn first_working(
    adapters: Vec<wgpu::Adapter>,
    mut test: impl FnMut(&Gpu) -> Result<()>,
    mut warn: impl FnMut(&str),
) -> Result<(wgpu::Adapter, Gpu)> {
    let mut last_failure: Option<Error> = None;
    for adapter in adapters {
        if let Some(failure) = last_failure.take() {
            warn(&format!("{failure}. Trying the next one"));
        }
        match Gpu::open(&adapter).and_then(|gpu| test(&gpu).map(|()| gpu)) {
            Ok(gpu) => return Ok((adapter, gpu)),
            Err(cause) => {
                let label = adapter_label(&adapter.get_info());
                let failure = format!("the graphics adapter '{label}' cannot be used: {cause}");
                last_failure = Some(Error::gpu(failure).with_source(cause));
            }
        }
    }
    Err(last_failure.unwrap_or_else(no_driver))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of two adapters were tested, the warnings, and the outcome.
    fn try_two(failing: usize) -> (usize, Vec<String>, Result<()>) {
        let adapters = (0..2).map(|_| candidates(&instance()).unwrap().remove(0));
        let mut tested = 0;
        let mut warnings = Vec::new();
        let test = |_: &Gpu| {
            tested += 1;
            if tested <= failing {
                return Err(Error::gpu("it wrote noise"));
            }
            Ok(())
        };
        let warn = |warning: &str| warnings.push(warning.to_owned());
        let outcome = first_working(adapters.collect(), test, warn).map(drop);
        (tested, warnings, outcome)
    }

    #[test]
    fn dx12_comes_before_vulkan_but_hardware_before_software() {
        let expected = [
            (DeviceType::DiscreteGpu, Backend::Dx12),
            (DeviceType::DiscreteGpu, Backend::Vulkan),
            (DeviceType::IntegratedGpu, Backend::Dx12),
            (DeviceType::IntegratedGpu, Backend::Vulkan),
            (DeviceType::Cpu, Backend::Dx12),
        ];
        // wgpu lists Vulkan's first.
        let mut listed = [1, 3, 0, 2, 4].map(|index| expected[index]);
        listed.sort_by_key(|&(kind, backend)| rank(kind, backend, None));
        assert_eq!(listed, expected);
    }

    #[test]
    fn an_adapter_that_fails_is_named_and_the_next_is_tried() {
        let name = candidates(&instance()).unwrap()[0].get_info().name;
        let (tested, warnings, outcome) = try_two(0);
        assert_eq!((tested, warnings.len(), outcome.is_ok()), (1, 0, true));

        let (tested, warnings, outcome) = try_two(1);
        assert_eq!((tested, warnings.len(), outcome.is_ok()), (2, 1, true));
        assert!(warnings[0].contains(&name) && warnings[0].contains("noise"));

        let (_, _, outcome) = try_two(2);
        assert!(outcome.unwrap_err().to_string().contains(&name));
    }
}
