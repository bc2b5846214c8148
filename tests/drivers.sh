#!/usr/bin/env bash
# Runs the suite twice more: on SwiftShader, and on the usual driver under Vulkan's validation layers.
# On Debian these are in the packages chromium-common and vulkan-validationlayers.
set -euo pipefail
cd "$(dirname "$0")/.."

VK_ICD_FILENAMES=${SWIFTSHADER_ICD:-/usr/lib/chromium/vk_swiftshader_icd.json} tests/run.sh --lib --tests "$@"

# The layer logs a finding and then stops the process, so the test fails.
settings=$(mktemp -d)
trap 'rm -r "$settings"' EXIT
cat >"$settings/vk_layer_settings.txt" <<SETTINGS
khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG,VK_DBG_LAYER_ACTION_BREAK
khronos_validation.report_flags = error,warn
khronos_validation.log_filename = $settings/log
SETTINGS
VK_LAYER_SETTINGS_PATH=$settings VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation tests/run.sh --lib --tests "$@" || { cat "$settings/log"; exit 1; }
[ -e "$settings/log" ] || { echo "The validation layer was not loaded." >&2; exit 1; }
! grep . "$settings/log"
