#!/usr/bin/env python3
"""Times hdrvis beside other tools, as whole processes in alternating runs, and checks that the outputs agree.

    benches/compare.py HDRVIS PANORAMAS [--only PART,PART] [--runs N]

HDRVIS is a release binary. PANORAMAS is a folder with four 1024x512 Radiance files named polyhaven_*.hdr.
Needs GNU time, vips (libvips-tools), cmgen (libfilament-tools), and from PyPI numpy, opencv-python-headless and OpenImageIO.
These peers are left out if they are not installed: pyradiance and mitsuba (PyPI), libjxl-tools and libavif-bin.
"""

import argparse
import importlib.util
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np

PLAIN = ["--operator", "clamp", "--transfer", "srgb"]
OPENCV_DRAGO = """import cv2, sys
mapped = cv2.createTonemapDrago(2.2).process(cv2.imread(sys.argv[1], cv2.IMREAD_UNCHANGED))
cv2.imwrite(sys.argv[2], cv2.convertScaleAbs(mapped, alpha=255), [cv2.IMWRITE_JPEG_QUALITY, 90])"""


def run(command):
    """Seconds, and peak resident megabytes."""
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        subprocess.run(["time", "-f", "%M", "-o", report.name, *map(str, command)], check=True, capture_output=True)
        return time.perf_counter() - start, int(report.read()) * 1024 / 1e6


def alternate(commands, runs, outputs=()):
    """For each command, the median time and the largest peak. Each writes a file that does not exist yet."""
    results = [[] for _ in commands]
    for _ in range(runs + 1):
        for output in outputs:
            Path(output).unlink(missing_ok=True)
        for command, result in zip(commands, results):
            result.append(run(command))
    return [(statistics.median(t for t, _ in result[1:]), max(m for _, m in result)) for result in results]


def packaged(package, program):
    """A program that came in a Python package, without the wrapper script that would add Python's start-up time."""
    spec = importlib.util.find_spec(package)
    path = spec and Path(spec.origin).parent / "bin" / program
    return path if path and path.exists() else shutil.which(program)


def mosaic(panoramas, width, height):
    tiles = [cv2.imread(str(path), cv2.IMREAD_UNCHANGED) for path in sorted(panoramas.glob("polyhaven_*.hdr"))]
    rows = [np.hstack([tiles[(row + column) % 4] for column in range(-(-width // 1024))]) for row in range(-(-height // 512))]
    return np.vstack(rows)[:height, :width]


def agreement(ours, theirs, is_same_curve):
    """Fails unless the pictures are the same but for rounding, or, under another curve, rise and fall together."""
    a, b = (cv2.imread(str(path))[::3, ::3].astype(float).ravel() for path in (ours, theirs))
    mean, correlation = np.abs(a - b).mean(), np.corrcoef(a, b)[0, 1]
    assert mean < 2.5 if is_same_curve else correlation > 0.9, (ours, theirs, mean, correlation)
    return f"{mean:.2f} codes apart" if is_same_curve else f"correlation {correlation:.3f}"


def peers(hdrvis, panoramas, folder, runs):
    hdr, exr = folder / "in.hdr", folder / "in.exr"
    cv2.imwrite(str(hdr), mosaic(panoramas, 4096, 2048))
    ra_ppm, oiiotool, vips = packaged("pyradiance", "ra_ppm"), packaged("OpenImageIO", "oiiotool"), shutil.which("vips")
    run([oiiotool, hdr, "-d", "half", "--compression", "zip", "-o", exr] if oiiotool else [hdrvis, "convert", hdr, "-o", exr])
    jobs = [
        ("Radiance to PPM", hdr, "ppm", ra_ppm, lambda out: [hdr, out], PLAIN),
        ("Radiance to JPEG", hdr, "jpg", vips, lambda out: ["colourspace", hdr, f"{out}[Q=90]", "srgb"], PLAIN),
        ("Radiance to PNG", hdr, "png", vips, lambda out: ["colourspace", hdr, f"{out}[compression=1]", "srgb"], PLAIN),
        ("EXR to JPEG", exr, "jpg", oiiotool, lambda out: [exr, "--colorconvert", "linear", "sRGB", "--compression", "jpeg:90", "-o", out], PLAIN),
        ("Drago to JPEG", hdr, "jpg", sys.executable, lambda out: ["-c", OPENCV_DRAGO, hdr, out], ["--operator", "drago"]),
    ]
    print("| Job | Peer | Same work | Default look | Agreement | Our size |\n|---|---|---|---|---|---|")
    for name, source, extension, peer, arguments, flags in jobs:
        if not peer:
            print(f"| {name} | not installed | | | | |")
            continue
        theirs, ours, default = outputs = [folder / f"{stem}.{extension}" for stem in ("theirs", "ours", "default")]
        convert = [hdrvis, "convert", source, "-o"]
        (peer_time, peer_peak), *mine = alternate([[peer, *arguments(theirs)], [*convert, ours, *flags], [*convert, default]], runs, outputs)
        cells = [f"{t * 1e3:.0f} ms, {peak:.0f} MB, {peer_time / t:.1f}x" for t, peak in mine]
        agrees = agreement(ours, theirs, flags is PLAIN and extension != "ppm")
        size = ours.stat().st_size / theirs.stat().st_size
        print(f"| {name} | {peer_time * 1e3:.0f} ms, {peer_peak:.0f} MB | {cells[0]} | {cells[1]} | {agrees} | {size:.2f}x |")


def side_by_side(name, ours, theirs, runs, outputs):
    """One line with two commands' times and their ratio."""
    (mine, my_peak), (other, other_peak) = alternate([ours, theirs], runs, outputs)
    print(f"| {name} | {mine * 1e3:.0f} ms, {my_peak:.0f} MB | {other * 1e3:.0f} ms, {other_peak:.0f} MB | {mine / other:.2f} |")


def photograph(hdrvis, panoramas, folder, *flags):
    """A tone-mapped mosaic of 12 megapixels, as a PNG."""
    source, png = folder / "photograph.hdr", folder / "photograph.png"
    cv2.imwrite(str(source), mosaic(panoramas, 4000, 3000))
    run([hdrvis, "convert", source, "-o", png, *flags])
    return png


def colour(hdrvis, panoramas, folder, runs):
    """The same JPEG with and without a Display P3 profile."""
    untagged, tagged = folder / "untagged.jpg", folder / "p3.jpg"
    cv2.imwrite(str(untagged), cv2.imread(str(photograph(hdrvis, panoramas, folder))))
    run(["vips", "icc_transform", untagged, f"{tagged}[Q=95]", "p3", "--input-profile", "p3"])
    outputs = [folder / "a.jpg", folder / "b.jpg"]
    ours, theirs = ([hdrvis, "convert", source, "-o", output] for source, output in zip([tagged, untagged], outputs))
    print("| Job | Display P3 | Untagged | Ratio |\n|---|---|---|---|")
    side_by_side("12-megapixel JPEG to JPEG", ours, theirs, runs, outputs)


def codecs(hdrvis, panoramas, folder, runs):
    """JPEG XL and AVIF to JPEG, beside their own decoders."""
    png = photograph(hdrvis, panoramas, folder)
    jxl, avif = folder / "in.jxl", folder / "in.avif"
    ours, theirs = outputs = [folder / "ours.jpg", folder / "theirs.jpg"]
    jobs = [
        ("JPEG XL, lossy", jxl, ["cjxl", png, jxl, "-e", "4"], ["djxl", jxl, theirs, "--jpeg_quality", "90"]),
        ("AVIF, 8-bit 4:2:0", avif, ["avifenc", "-s", "10", "-y", "420", png, avif], ["avifdec", "-j", "all", "-q", "90", avif, theirs]),
    ]
    print("| Job | hdrvis | Peer | Ratio |\n|---|---|---|---|")
    for name, source, encode, decode in jobs:
        if not shutil.which(encode[0]):
            print(f"| {name} | not installed | | |")
            continue
        run(encode)
        side_by_side(name, [hdrvis, "convert", source, "-o", ours], decode, runs, outputs)
        agreement(ours, theirs, True)


def batch(hdrvis, panoramas, folder, runs):
    if not shutil.which("vips"):
        return print("vips is not installed")
    small, picture = folder / "small", mosaic(panoramas, 4096, 2048)
    small.mkdir()
    for index in range(200):
        cv2.imwrite(str(small / f"{index}.hdr"), picture[index // 16 * 128 :, index % 16 * 256 :][:128, :256])
    loop = 'for f in "$1"/*.hdr; do vips colourspace "$f" "$f.jpg[Q=90]" srgb; done'
    ours = [hdrvis, "convert", *small.glob("*.hdr"), "-o", folder / "out" / "{stem}.jpg", *PLAIN]
    (theirs, _), (mine, peak) = alternate([["bash", "-c", loop, "loop", small], ours], min(runs, 3))
    agrees = agreement(folder / "out" / "7.jpg", small / "7.hdr.jpg", True)
    print(f"200 files of 256x128: vips {theirs:.2f} s, hdrvis {mine:.2f} s, {peak:.0f} MB, {theirs / mine:.0f}x, {agrees}")


def main():
    from compare_environment import environment, relight
    from compare_looks import exr, gpu, looks, scale, start_up
    from compare_merge import merge

    parts = {part.__name__: part for part in (start_up, peers, looks, exr, gpu, colour, codecs, scale, batch, merge, environment, relight)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("hdrvis")
    parser.add_argument("panoramas", type=Path)
    parser.add_argument("--only", default=",".join(parts), help="default: %(default)s")
    parser.add_argument("--runs", type=int, default=9)
    arguments = parser.parse_args()
    for name in arguments.only.split(","):
        with tempfile.TemporaryDirectory() as folder:
            parts[name](arguments.hdrvis, arguments.panoramas, Path(folder), arguments.runs)
            print()


if __name__ == "__main__":
    main()
