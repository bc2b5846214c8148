#!/usr/bin/env python3
"""`hdrvis diff --metric flip` beside NVIDIA's flip-evaluator (PyPI): the means, the maps and the time.

    benches/compare_flip.py HDRVIS PANORAMAS [--backends cpu,gpu] [--runs 3] [--large]

HDRVIS and PANORAMAS are as for compare.py. It fails if a mean is off by more than 0.002.
`--large` adds a pair of more than 128 MiB each, which a GPU holds in two bands.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import cv2
import flip_evaluator
import numpy as np
from compare import alternate, mosaic

TOLERANCE = 0.002
random = np.random.default_rng(1)


def noisy(picture, amount=0.2):
    return picture * np.exp(amount * random.standard_normal(picture.shape, np.float32))


def as_sdr(picture):
    return np.round(255 * np.clip(picture, 0, 1) ** (1 / 2.2)).astype(np.uint8)


def sprinkled(picture, value, share=0.02):
    return np.where(random.random(picture.shape) < share, np.float32(value), picture)


def pairs(panoramas, has_large):
    """A name, the picture, its reference and the pixels a degree. Floats are HDR, and bytes SDR."""
    whole = mosaic(panoramas, 1024, 1024)
    scene = whole[150:451, 300:833]
    mostly_black = np.where(np.arange(533)[:, None] < 200, scene, 0).astype(np.float32)
    both = [
        ("noise", noisy(scene), scene, 67),
        ("blur", cv2.GaussianBlur(scene, (0, 0), 1.5), scene, 67),
        ("another scene", whole[600:901, :533], scene, 67),
        ("the same", scene, scene, 67),
        ("black picture", 0 * scene, scene, 67),
        ("mostly black", noisy(mostly_black), mostly_black, 67),
        *((f"{ppd} pixels a degree", noisy(scene), scene, ppd) for ppd in (5, 30, 200)),
        *((f"{w}x{h}", noisy(scene[:h, :w], 0.5), scene[:h, :w], 67) for w, h in ((1, 1), (2, 3), (1, 97), (65, 1))),
    ]
    for name, picture, reference, ppd in both:
        yield f"HDR, {name}", picture, reference, ppd
        yield f"SDR, {name}", as_sdr(picture), as_sdr(reference), ppd
    yield "SDR, black reference", as_sdr(scene), as_sdr(0 * scene), 67
    yield "HDR, NaN", sprinkled(scene, np.nan), scene, 67
    yield "HDR, infinity", sprinkled(scene, np.inf), scene, 67
    yield "HDR, negative", sprinkled(scene, -0.5), scene, 67
    yield "HDR, negative reference", scene, scene - np.float32(0.05), 67
    yield "HDR, times 1e-6", noisy(scene) * 1e-6, scene * 1e-6, 67
    yield "HDR, times 1e9", noisy(scene) * 1e9, scene * 1e9, 67
    if has_large:
        large = np.clip(mosaic(panoramas, 4099, 2101), 0, 1)
        yield "HDR, 4099x2101", noisy(large), large, 67


def save(folder, picture, reference):
    extension = "png" if picture.dtype == np.uint8 else "pfm"
    paths = [folder / f"{name}.{extension}" for name in ("picture", "reference")]
    for path, pixels in zip(paths, (picture, reference)):
        cv2.imwrite(str(path), pixels)
    return paths


def evaluate(picture, reference, ppd):
    """flip-evaluator's map and mean, and the seconds of that call alone."""
    is_sdr = picture.dtype == np.uint8
    rgb = [np.ascontiguousarray(pixels[..., ::-1] / (255 if is_sdr else 1), np.float32) for pixels in (reference, picture)]
    start = time.perf_counter()
    errors, mean, _ = flip_evaluator.evaluate(*rgb, "LDR" if is_sdr else "HDR", applyMagma=False, parameters={"ppd": float(ppd)})
    return errors[..., 0], mean, time.perf_counter() - start


def accuracy(arguments, folder):
    print("| Pair | flip-evaluator | Backend | Mean is off by | Worst pixel is off by |\n|---|---|---|---|---|")
    worst = 0
    for name, picture, reference, ppd in pairs(arguments.panoramas, arguments.large):
        errors, mean, _ = evaluate(picture, reference, ppd)
        diff = [arguments.hdrvis, "diff", *save(folder, picture, reference), "--json", "--ppd", str(ppd)]
        for backend in arguments.backends.split(","):
            flags = ["--metric", "flip", "--map", "flip", "-o", folder / "map.pfm", "--backend", backend]
            # An unmatched NaN gives the status 1, and the figures all the same.
            off = abs(json.loads(subprocess.run(diff + flags, capture_output=True).stdout)["flip"] - mean)
            ours = cv2.imread(str(folder / "map.pfm"), cv2.IMREAD_UNCHANGED)[..., 0]
            print(f"| {name} | {mean:.5f} | {backend} | {off:.6f} | {np.abs(ours - errors).max():.4f} |", flush=True)
            worst = np.maximum(worst, off)
    return worst


def speed(arguments, folder):
    print("\n| 1920x1080 | hdrvis, the whole process | flip-evaluator, the call alone |\n|---|---|---|")
    scene = mosaic(arguments.panoramas, 1920, 1080)
    for name, pair in ("SDR", (as_sdr(noisy(scene)), as_sdr(scene))), ("HDR", (noisy(scene), scene)):
        command = [arguments.hdrvis, "diff", *save(folder, *pair), "--metric", "flip", "--backend", "cpu"]
        [(ours, peak)] = alternate([command], arguments.runs)
        theirs = statistics.median(evaluate(*pair, 67)[2] for _ in range(arguments.runs))
        print(f"| {name} | {ours:.2f} s, {peak:.0f} MB, {theirs / ours:.1f}x | {theirs:.2f} s |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("hdrvis")
    parser.add_argument("panoramas", type=Path)
    parser.add_argument("--backends", default="cpu,gpu")
    parser.add_argument("--runs", type=int, default=3, help="0 leaves the timing out")
    parser.add_argument("--large", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        worst = accuracy(arguments, Path(folder))
        if arguments.runs:
            speed(arguments, Path(folder))
    assert worst <= TOLERANCE, f"a mean is off by {worst}"


if __name__ == "__main__":
    main()
