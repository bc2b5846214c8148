#!/usr/bin/env bash
# Runs the suite twice more: on SwiftShader, and on the usual driver under Vulkan's validation layers.
# On Debian these are in the packages chromium-common and vulkan-validationlayers.
set -euo pipefail
cd "$(dirname "$0")/.."

# That build of SwiftShader lacks VK_KHR_xlib_surface, so it cannot draw into winit's X11 windows.
VK_ICD_FILENAMES=${SWIFTSHADER_ICD:-/usr/lib/chromium/vk_swiftshader_icd.json} tests/run.sh --lib --tests "$@" -- --skip window::

# The layer logs a finding and then stops the process, so the test fails.
settings=$(mktemp -d)
trap 'rm -r "$settings"' EXIT
cat >"$settings/vk_layer_settings.txt" <<SETTINGS
khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG,VK_DBG_LAYER_ACTION_BREAK
khronos_validation.report_flags = error,warn
khronos_validation.log_filename = $settings/log
SETTINGS
# Debug information names WGSL as a shader's source language, which Debian 12's layer is too old to know.
export WGPU_DEBUG=0 VK_LAYER_SETTINGS_PATH=$settings VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation
tests/run.sh --lib --tests "$@" || { cat "$settings/log"; exit 1; }
[ -e "$settings/log" ] || { echo "The validation layer was not loaded." >&2; exit 1; }
! grep . "$settings/log"
