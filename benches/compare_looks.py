"""The parts of compare.py for looks, outputs and OpenEXR. Each row has a target, as a ratio within one run."""

import json
import re
import subprocess
import sys

import cv2
import numpy as np
from compare import PLAIN, agreement, alternate, mosaic, packaged, run

HEADER = "| Job | hdrvis | Beside | Its figures | Ratio | Target | Agreement |\n|---|---|---|---|---|---|---|"


def figures(result):
    seconds, megabytes = result
    return f"{seconds * 1e3:.0f} ms, {megabytes:.0f} MB"


def faster(name, ours, peer_name, peer, target, agrees):
    ratio = peer[0] / ours[0]
    verdict = f"{target}x" + ("" if ratio >= target else ", MISSED") if target else ""
    print(f"| {name} | {figures(ours)} | {peer_name} | {figures(peer)} | {ratio:.1f}x faster | {verdict} | {agrees} |", flush=True)


def write_lut(path, side=33):
    """A grade that mixes the channels: more contrast, less saturation, and warmer."""
    steps = np.linspace(0, 1, side)
    colours = np.stack(np.meshgrid(steps, steps, steps, indexing="ij")[::-1], -1).reshape(-1, 3)
    mixed = 0.8 * colours + 0.2 * colours.mean(1, keepdims=True)
    graded = (0.5 * mixed + 0.5 * mixed**2 * (3 - 2 * mixed)) ** np.array([0.95, 1, 1.08])
    np.savetxt(path, graded, "%.6f", header=f"LUT_3D_SIZE {side}", comments="")
    return path


def against_reference(hdrvis, source, folder, flags):
    """Fails unless the fast path is within its tolerance of the reference. Leaves the latter's picture in reference.png."""
    pictures = []
    for backend in ("cpu", "reference"):
        output = folder / f"{backend}.png"
        run([hdrvis, "convert", source, "-o", output, "--backend", backend, *flags])
        pictures.append(cv2.imread(str(output), cv2.IMREAD_UNCHANGED))
    differences = cv2.absdiff(*pictures)
    usual, most, allowed = (0, 1, 0.001) if pictures[0].dtype == np.uint8 else (1, 64, 0.02)
    if "aces2" in flags:
        allowed = 0.1
    share = np.count_nonzero(differences > usual) / differences.size
    assert differences.max() <= most and share <= allowed, (flags, differences.max(), share)
    return f"{share:.3%} beyond {usual}, at most {differences.max()}"


def look_flags(folder):
    """Each look's flags, and how many times vips's speed it is to have."""
    operators = {"agx": 2.5, "neutral": 2.5, "false-color": 2.5, "aces2": 2.5, "local": 1.5}
    operators |= dict.fromkeys(["aces", "graded", "photographic", "drago"])
    jobs = [(["--operator", operator], target) for operator, target in operators.items()]
    jobs += [(["--lut", write_lut(folder / "grade.cube")], 2.5), (["--channel", "luminance"], 2.5)]
    return jobs + [(["--exposure", "auto"], 3), (["--input-space", "acescg"], None)]


def looks(hdrvis, panoramas, folder, runs):
    """Radiance to JPEG under each look, beside vips's plain conversion; then deeper outputs and resizing."""
    source, ours, theirs = folder / "in.hdr", folder / "ours.jpg", folder / "theirs.jpg"
    cv2.imwrite(str(source), mosaic(panoramas, 4096, 2048))
    convert = [hdrvis, "convert", source, "-o"]
    vips = ["vips", "colourspace", source, f"{theirs}[Q=90]", "srgb"]
    print(HEADER)
    for flags, target in look_flags(folder):
        peer, mine = alternate([vips, [*convert, ours, *flags]], runs, [ours, theirs])
        agrees = against_reference(hdrvis, source, folder, flags)
        agreement(ours, folder / "reference.png", True)
        faster(" ".join(getattr(flag, "name", flag) for flag in flags), mine, "vips", peer, target, agrees)

    for name, extension, flags in [("16-bit PNG", "png", ["--depth", "16"]), ("PQ PNG", "png", ["--hdr"]), ("Gain-map JPEG", "jpg", ["--hdr"])]:
        plain, deep = outputs = [folder / f"{stem}.{extension}" for stem in ("plain", "deep")]
        other, mine = alternate([[*convert, plain], [*convert, deep, *flags]], runs, outputs)
        agrees = against_reference(hdrvis, source, folder, flags) if extension == "png" else gain_map_error(hdrvis, deep, folder)
        verdict = "3x" + ("" if mine[0] <= 3 * other[0] else ", MISSED")
        print(f"| {name} | {figures(mine)} | Our 8 bits | {figures(other)} | {mine[0] / other[0]:.1f}x the time | {verdict} | {agrees} |")

    thumbnail = ["vips", "thumbnail", source, f"{theirs}[Q=90]", "1024"]
    peer, mine = alternate([thumbnail, [*convert, ours, "--resize", "1024x", *PLAIN]], runs, [ours, theirs])
    faster("--resize 1024x", mine, "vips thumbnail", peer, 4, agreement(ours, theirs, False))


def gain_map_error(hdrvis, jpeg, folder):
    """Fails unless the JPEG reads back as the reference's PQ picture, which the row before left, does."""
    pictures = []
    for path in (jpeg, folder / "reference.png"):
        run([hdrvis, "convert", path, "-o", folder / "light.pfm"])
        pictures.append(cv2.imread(str(folder / "light.pfm"), cv2.IMREAD_UNCHANGED)[::3, ::3])
    counted = pictures[1] > 1e-3
    stops = np.percentile(np.abs(np.log2(np.maximum(pictures[0][counted], 1e-9) / pictures[1][counted])), 95)
    assert stops < 0.15, stops
    return f"{stops:.2f} stop at the 95th percentile"


def same_means(hdrvis, oiiotool, path):
    """Fails unless both tools find the same mean in each channel."""
    ours = json.loads(subprocess.run([hdrvis, "info", path, "--json"], check=True, capture_output=True).stdout)["mean"]
    report = subprocess.run([oiiotool, "--stats", path], check=True, capture_output=True, text=True).stdout
    theirs = [float(word) for word in re.search(r"Stats Avg: ([^(]*)", report)[1].split()]
    assert np.allclose(ours, theirs, rtol=1e-4), (ours, theirs)
    return "the same means"


def exr(hdrvis, panoramas, folder, runs):
    """Reading, writing and measuring OpenEXR, and streaming other float formats, beside oiiotool."""
    oiiotool, hdr = packaged("OpenImageIO", "oiiotool"), folder / "in.hdr"
    picture = mosaic(panoramas, 4096, 2048)
    cv2.imwrite(str(hdr), picture)
    cv2.imwrite(str(folder / "in.pfm"), picture)
    run([oiiotool, hdr, "-d", "float", "-o", folder / "in.tif"])
    for compression in ("zip", "piz", "dwaa"):
        run([oiiotool, hdr, "-d", "half", "--compression", compression, "-o", folder / f"{compression}.exr"])
    # The mosaic has 8-bit mantissas. Noise fills the low bits, as a renderer does.
    noise = 1 + 0.02 * np.random.default_rng(1).standard_normal(picture.shape, np.float32)
    cv2.imwrite(str(folder / "noisy.pfm"), picture * noise)
    run([oiiotool, folder / "noisy.pfm", "-d", "half", "--compression", "zip", "-o", folder / "noisy.exr"])
    print(HEADER)
    ours, theirs = outputs = [folder / "ours.jpg", folder / "theirs.jpg"]
    for name in ("zip.exr", "in.pfm", "in.tif"):
        peer = [oiiotool, folder / name, "--colorconvert", "linear", "sRGB", "--compression", "jpeg:90", "-o", theirs]
        other, mine = alternate([peer, [hdrvis, "convert", folder / name, "-o", ours, *PLAIN]], runs, outputs)
        faster(f"{name} to JPEG", mine, "oiiotool", other, 1, agreement(ours, theirs, True))

    ours, theirs = outputs = [folder / "ours.exr", folder / "theirs.exr"]
    for name in ("zip.exr", "noisy.exr"):
        peer = [oiiotool, folder / name, "--compression", "zip", "-o", theirs]
        other, mine = alternate([peer, [hdrvis, "convert", folder / name, "-o", ours]], runs, outputs)
        run([oiiotool, ours, theirs, "--fail", "0", "--diff"])
        size = ours.stat().st_size / theirs.stat().st_size
        faster(f"{name} to ZIP", mine, "oiiotool", other, 2, f"the same pixels, in {size:.3f} of the size")

    for compression, target in [("zip", 1.5), ("piz", 1), ("dwaa", 1)]:
        path = folder / f"{compression}.exr"
        other, mine = alternate([[oiiotool, "--stats", path], [hdrvis, "info", path]], runs)
        faster(f"info on {path.name}", mine, "oiiotool --stats", other, target, same_means(hdrvis, oiiotool, path))


def start_up(hdrvis, panoramas, folder, runs):
    """What each program takes to do next to nothing, which every one of its figures includes."""
    tiny = folder / "tiny.hdr"
    cv2.imwrite(str(tiny), mosaic(panoramas, 16, 8))
    commands = {
        "hdrvis": [hdrvis, "convert", tiny, "-o", folder / "a.jpg"],
        "vips": ["vips", "colourspace", tiny, folder / "b.jpg", "srgb"],
        "oiiotool": [packaged("OpenImageIO", "oiiotool"), tiny, "--colorconvert", "linear", "sRGB", "-o", folder / "c.jpg"],
        "oiiotool --stats": [packaged("OpenImageIO", "oiiotool"), "--stats", tiny],
        "Python with OpenCV": [sys.executable, "-c", "import cv2"],
        "cmgen": ["cmgen", "--help"],
    }
    for name, result in zip(commands, alternate(list(commands.values()), runs, [folder / "a.jpg"])):
        print(f"| {name} | {figures(result)} |")


def scale(hdrvis, panoramas, folder, runs):
    """Nanoseconds a pixel and peak memory, at one size and at ten times its pixels."""
    hdr, exr_file, pfm, tiff = (folder / f"in.{extension}" for extension in ("hdr", "exr", "pfm", "tif"))
    jobs = {
        "Default JPEG": [hdr, "a.jpg"],
        "Default PNG": [hdr, "a.png"],
        "aces2": [hdr, "a.jpg", "--operator", "aces2"],
        "local": [hdr, "a.jpg", "--operator", "local"],
        "LUT, automatic exposure": [hdr, "a.jpg", "--lut", write_lut(folder / "grade.cube"), "--exposure", "auto"],
        "16-bit PNG": [hdr, "a.png", "--depth", "16"],
        "PQ PNG": [hdr, "a.png", "--hdr"],
        "Gain-map JPEG": [hdr, "a.jpg", "--hdr"],
        "Resize to a quarter": [hdr, "a.jpg", "--resize", "25%"],
        "OpenEXR to JPEG": [exr_file, "a.jpg"],
        "OpenEXR to ZIP": [exr_file, "a.exr"],
        "PFM to JPEG": [pfm, "a.jpg"],
        "TIFF to JPEG": [tiff, "a.jpg"],
    }
    rows = {name: [] for name in jobs}
    sizes = [(4096, 2048), (12952, 6476)]
    for width, height in sizes:
        cv2.imwrite(str(hdr), mosaic(panoramas, width, height))
        for path in (exr_file, pfm, tiff):
            run([hdrvis, "convert", hdr, "-o", path])
        for name, (source, output, *flags) in jobs.items():
            [(seconds, peak)] = alternate([[hdrvis, "convert", source, "-o", folder / output, *flags]], min(runs, 2), [folder / output])
            rows[name].append(f"{seconds * 1e9 / width / height:.1f} ns, {peak:.0f} MB")
    print("| Job | " + " | ".join(f"{width}x{height}" for width, height in sizes) + " |\n|---|---|---|")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")


def gpu(hdrvis, panoramas, folder, runs):
    """The passes, which `bench` checks against the reference itself."""
    source = folder / "in.hdr"
    cv2.imwrite(str(source), mosaic(panoramas, 4096, 2048))
    print(subprocess.run([hdrvis, "bench", source, "--runs", str(runs)], check=True, capture_output=True, text=True).stdout)
