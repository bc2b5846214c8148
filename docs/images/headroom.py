#!/usr/bin/env python3
"""Draws headroom.png from what a binary makes of a ramp of greys: headroom.py HDRVIS

Needs numpy and matplotlib.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

OPERATORS = "aces agx neutral clamp reinhard uncharted2 photographic drago local graded aces2".split()
STOPS = np.linspace(-8, 8, 321)
GREYS = np.repeat(2.0**STOPS, 3).astype("<f4")


def curve(folder, operator, headroom):
    """The linear output for each grey, read back from a PQ PNG."""
    ramp, png, pfm = (folder / name for name in ("ramp.pfm", "out.png", "out.pfm"))
    ramp.write_bytes(b"PF\n%d 1\n-1.0\n" % len(STOPS) + GREYS.tobytes())
    flags = ["--operator", operator, "--hdr", "--peak", str(203 * headroom)]
    subprocess.run([sys.argv[1], "convert", ramp, "-o", png, *flags], check=True)
    subprocess.run([sys.argv[1], "convert", png, "-o", pfm], check=True)
    return np.frombuffer(pfm.read_bytes()[-GREYS.nbytes :], "<f4")[1::3]


def main():
    figure, grid = plt.subplots(3, 4, figsize=(11, 6.6), sharex=True, sharey=True, layout="constrained")
    with tempfile.TemporaryDirectory() as folder:
        for axes, operator in zip(grid.flat, OPERATORS):
            for headroom, colour in [(5, "#d95f02"), (2, "#1b9e77"), (1, "#30343b")]:
                output = np.log2(np.maximum(curve(Path(folder), operator, headroom), 1e-6))
                axes.plot(STOPS, output, color=colour, label=f"Headroom {headroom}")
            axes.set(title=operator, xlim=(-5, 8), ylim=(-5, 2.8))
            axes.grid(alpha=0.25)
    grid[-1, -1].axis("off")
    grid[-1, -1].legend(*grid[0, 0].get_legend_handles_labels(), loc="center", frameon=False)
    figure.supxlabel("Scene grey, in stops from 1")
    figure.supylabel("Display, in stops from SDR white")
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=90)


if __name__ == "__main__":
    main()
