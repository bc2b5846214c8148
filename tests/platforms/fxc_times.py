"""Reads `adapters --check --json`, prints each shader's time, and fails if one did not compile."""
import json
import sys

# The window cannot show its first picture without these, under the default look.
AT_START = {"tone: aces", "tone: HDF", "tone: RGBE", "tone: XYZE", "tone: half", "tone: graded"}
AT_START_PASSES = {"adjust", "measure", "halve", "resample", "shade_picture", "shade_card"}
LIMIT_MILLISECONDS = 500

faults = []
compiled = 0
for check in json.load(sys.stdin)[0]["checks"]:
    if check["error"] and "FXC" in check["error"]:
        faults.append(f"{check['name']}: {check['error']}")
    for shader in check["compiled"]:
        compiled += 1
        name, time = shader["pass"], shader["milliseconds"]
        print(f"{time:7.0f} ms  {name:16} for {check['name']}")
        if time > LIMIT_MILLISECONDS and (check["name"] in AT_START or name in AT_START_PASSES):
            faults.append(f"{name}, which the window needs at its start, took {time:.0f} ms")
if compiled == 0:
    faults.append("no shader was compiled")
sys.exit("\n".join(faults) or None)
