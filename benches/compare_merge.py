"""`hdrvis merge` beside OpenCV's CalibrateDebevec and MergeDebevec. Run through compare.py.

The Memorial figure needs `brackets/memorial` and `hdf/memorial.hdf` beside the folder of panoramas.
"""

import sys

import cv2
import numpy as np
from compare import alternate, mosaic, run

OPENCV_MERGE = """import cv2, sys, numpy
times = numpy.float32(sys.argv[2].split(","))
frames = [cv2.imread(path) for path in sys.argv[3:]]
response = cv2.createCalibrateDebevec().process(frames, times)
cv2.imwrite(sys.argv[1], cv2.createMergeDebevec().process(frames, times, response))"""
TIMES = [1 / 64, 1 / 16, 1 / 4, 1, 4]
LUMINANCE = np.array([0.072169, 0.715160, 0.212671])


def photograph(scene, seconds, random):
    """Shot noise, read noise, an S-shaped response and a code of noise after it."""
    exposure = scene * seconds
    exposure = np.clip(exposure + random.standard_normal(scene.shape, np.float32) * np.sqrt(exposure / 4000 + 4e-7), 0, 1)
    encoded = exposure ** (1 / 2.2)
    encoded = 0.4 * encoded + 0.6 * encoded * encoded * (3 - 2 * encoded)
    grain = random.standard_normal(scene.shape, np.float32) * (exposure < 1)
    return np.clip(np.round(255 * encoded + grain), 0, 255).astype(np.uint8)


def commands(hdrvis, frames, times, ours, theirs):
    times = ",".join(map(str, times))
    return [[hdrvis, "merge", *frames, "--times", times, "-o", ours], [sys.executable, "-c", OPENCV_MERGE, theirs, times, *frames]]


def write_bracket(scene, folder, extension):
    random = np.random.default_rng(1)
    frames = [folder / f"frame{index}.{extension}" for index in range(len(TIMES))]
    for frame, seconds in zip(frames, TIMES):
        cv2.imwrite(str(frame), photograph(scene, seconds, random))
    return frames


def errors(hdrvis, frames, times, folder, truth, measure):
    """For hdrvis, then OpenCV: the median and 95th percentile in stops, after one global scale."""
    outputs = [folder / "ours.pfm", folder / "theirs.pfm"]
    for command, output in zip(commands(hdrvis, frames, times, *outputs), outputs):
        run(command)
        stops = np.log2(np.maximum(measure(cv2.imread(str(output), cv2.IMREAD_UNCHANGED)), 1e-12) / measure(truth))
        yield "{:.3f}, {:.3f}".format(*np.percentile(np.abs(stops - np.median(stops)), [50, 95]))


def merge(hdrvis, panoramas, folder, runs):
    print("| Measure | hdrvis | OpenCV |\n|---|---|---|")
    scene = np.clip(cv2.imread(str(panoramas / "polyhaven_venice_sunset_1k.hdr"), cv2.IMREAD_UNCHANGED), 1e-3, 60)
    print("| Simulated |", " | ".join(errors(hdrvis, write_bracket(scene, folder, "png"), TIMES, folder, scene, np.ravel)), "|")

    memorial = panoramas.parent / "brackets" / "memorial"
    if memorial.is_dir():
        rows = [line.split() for line in (memorial / "list.txt").read_text().splitlines() if line.strip()]
        frames = [memorial / name for name, _ in rows]
        run([hdrvis, "convert", panoramas.parent / "hdf" / "memorial.hdf", "-o", folder / "truth.pfm"])
        truth = cv2.imread(str(folder / "truth.pfm"), cv2.IMREAD_UNCHANGED)
        has_data = ~np.any([(cv2.imread(str(frame)) == (255, 0, 0)).all(axis=2) for frame in frames], axis=0)
        figures = errors(hdrvis, frames, [1 / float(inverse) for _, inverse in rows], folder, truth, lambda picture: (picture @ LUMINANCE)[has_data])
        print("| Memorial |", " | ".join(figures), "|")

    frames = write_bracket(cv2.resize(mosaic(panoramas, 4096, 2048), (5616, 3744)), folder, "jpg")
    (ours, our_peak), (theirs, their_peak), (as_exr, exr_peak) = alternate(
        commands(hdrvis, frames, TIMES, folder / "ours.hdr", folder / "theirs.hdr") + commands(hdrvis, frames, TIMES, folder / "ours.exr", "")[:1], min(runs, 2)
    )
    print(f"| 5 x 21 megapixels to Radiance | {ours:.1f} s, {our_peak:.0f} MB, {theirs / ours:.1f}x | {theirs:.1f} s, {their_peak:.0f} MB |")
    print(f"| The same to EXR | {as_exr:.1f} s, {exr_peak:.0f} MB, {theirs / as_exr:.1f}x | |")
