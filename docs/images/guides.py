#!/usr/bin/env python3
"""Makes the guides' sample files, runs the guides' commands on them, and draws the pictures.

    xvfb-run -s "-screen 0 1200x700x24" guides.py HDRVIS FOLDER

The samples stay in FOLDER, and a later run uses them again.
Needs numpy, Pillow, OpenEXR, xdotool and the DejaVu fonts.
The scenes' numbers were chosen by eye.
"""

import glob
import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import OpenEXR  # type: ignore[import-not-found]
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageDraw, ImageFont, ImageGrab
from PIL.TiffImagePlugin import IFDRational

# Vectors and colours have their three parts on the first axis.
Array = NDArray[np.floating]

HERE = Path(__file__).resolve().parent
HDRVIS = str(Path(sys.argv[1]).resolve())
COMMAND = re.compile("^hdrvis (?:convert|diff|info|merge|prefilter|relight|remap) .*", re.MULTILINE)
WIDTH, HEIGHT = 640, 400
STRENGTHS = [0.5, 0.65, 0.8]
# For each picture, the files that it shows and their captions.
SHEETS = {
    "renders-layers.jpg": {"depth.png": "Z", "normals.png": "N", "ids.png": "id"},
    "renders-errors.jpg": {"signed.png": "signed", "flip.png": "flip"},
    "delivery-looks.jpg": {"clamp.jpg": "clamp", "aces.jpg": "aces", "agx.jpg": "agx"},
    "delivery-hdr.jpg": {"sdr-light.png": "SDR", "hdr-light.png": "HDR"},
    "brackets-frames.jpg": {f"IMG_{n + 1}.JPG": f"1/{1024 // 4**n} s" for n in range(5)},
    "brackets-looks.jpg": {"global.jpg": "aces", "local.jpg": "local"},
    "operators-ring.jpg": {f"ring{strength}.png": f"strength {strength}" for strength in STRENGTHS},
    "panoramas-range.jpg": {"sky.png": "exposure 0", "dark.png": "exposure -6"},
    "panoramas-spheres.jpg": {"spheres.png": "relight"},
    "panoramas-layouts.jpg": {
        "cross.png": "horizontal-cross",
        "ball.png": "mirror-ball",
        "view.png": "perspective",
    },
    "panoramas-mips.jpg": {"mip1.png": "mip 1", "mip3.png": "mip 3", "diffuse.png": "diffuse"},
}


def vector(*parts: float) -> Array:
    return np.array(parts, np.float32).reshape(3, 1, 1)


def dot(a: Array, b: Array) -> Array:
    return np.asarray((a * b).sum(0))


def unit(a: Array) -> Array:
    return a / np.sqrt(dot(a, a))


SUN = unit(vector(-0.42, 0.36, -0.83))
LAMP = vector(1.7, 2.0, -2.6)
# Centre, radius and albedo. The last is the lamp.
SPHERES = [
    (vector(-1.3, 0.6, -1.9), 0.6, vector(0.08, 0.3, 0.6)),
    (vector(0.55, 0.4, -1.0), 0.4, vector(0.75, 0.12, 0.06)),
    (vector(1.9, 0.5, -2.2), 0.5, vector(0.8, 0.6, 0.15)),
    (LAMP, 0.09, vector(0, 0, 0)),
]


def noise(x: Array, y: Array) -> Array:
    """Smooth fractal noise, from about -1 to 1."""
    rng = np.random.default_rng(3)
    total = np.zeros_like(x)
    for scale in 1.22 ** np.arange(18):
        a, b, phase = rng.normal(size=3).tolist()
        total += np.sin(float(scale) * (a * x + b * y) + 9 * phase + 2 * total) / (4 * scale)
    return total


def sky(ray: Array) -> Array:
    """The light from each direction: an afternoon sky and its sun, hills, and sand."""
    x, up, z = ray
    from_sun = np.sqrt(dot(ray - SUN, ray - SUN))
    haze = np.exp(-5 * abs(up))
    light = vector(0.07, 0.2, 0.62) * (1 - haze) + vector(0.85, 0.75, 0.68) * haze
    glow = vector(1, 0.7, 0.35) * (5 * np.exp(-16 * from_sun) + 0.6 * np.exp(-3 * from_sun))
    cover = np.clip(2.2 * noise(x / (abs(up) + 0.15), z / (abs(up) + 0.15)) - 0.4, 0, 0.9)
    light = (light + glow) * (1 - cover) + (vector(1, 0.92, 0.86) + 2 * glow) * cover
    light += vector(3000, 2400, 1700) * (from_sun < 0.025)
    for height, colour in [(0.1, vector(0.24, 0.28, 0.38)), (0.04, vector(0.09, 0.12, 0.12))]:
        ridge = height * (1 + 0.8 * noise(2 * x + 99 * height, 2 * z))
        light += (colour - light) * np.clip(150 * (ridge - up), 0, 1)
    grain = noise(x / (abs(up) + 0.03), z / (abs(up) + 0.03))
    return np.where(up < 0, vector(0.36, 0.25, 0.15) * (1 + 0.2 * grain), light)


def panorama() -> Array:
    latitude, longitude = np.pi * (np.mgrid[0.5:1024, 0.5:2048] / 1024 - [[[0.5]], [[1]]])
    ring = np.cos(latitude)
    ray = [ring * np.sin(longitude), -np.sin(latitude), -ring * np.cos(longitude)]
    return sky(np.array(ray, np.float32))


def to_sphere(origin: Array, ray: Array, centre: Array, radius: float) -> Array:
    along = dot(centre - origin, ray)
    inside = radius**2 + along**2 - dot(centre - origin, centre - origin)
    return np.where((inside > 0) & (along > 0), along - np.sqrt(abs(inside)), np.inf)


def is_window(point: Array) -> NDArray[np.bool_]:
    x, y = abs(point[0] + 1.1), abs(point[1] - 1.65)
    return np.asarray((point[2] < -3.99) & (0.03 < x) & (x < 1.2) & (0.02 < y) & (y < 0.85))


def room(rng: np.random.Generator, blur: float = 0.6) -> dict[str, Array]:
    """One sample for each pixel of a room with a window and a lamp, as OpenEXR layers."""

    def jitter(size: Array) -> Array:
        return size * (2 * rng.random((3, HEIGHT, WIDTH), np.float32) - 1)

    y, x = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)
    film = np.stack([x - WIDTH / 2, 0.4 * HEIGHT - y, np.full_like(x, -0.74 * WIDTH)])
    eye, ray = vector(0.1, 1.35, 2.6), unit(film + jitter(vector(blur, blur, 0)) + 1e-3)
    walls = abs((np.where(ray > 0, vector(3, 3, 3), vector(-3, 0, -4)) - eye) / ray)
    depth = walls.min(0)
    normal = -np.sign(ray) * (walls == depth)
    point = eye + depth * ray
    tile = (np.floor(point[0] / 0.75) + np.floor(point[2] / 0.75)) % 2
    floor = vector(0.5, 0.42, 0.33) * (0.55 + 0.45 * tile)
    albedo = np.where(normal[1] > 0.5, floor, vector(0.62, 0.63, 0.6))
    ids = np.zeros_like(depth)
    for number, (centre, radius, colour) in enumerate(SPHERES, 1):
        distance = to_sphere(eye, ray, centre, radius)
        hit = distance < depth
        depth, ids = np.minimum(distance, depth), np.where(hit, number, ids)
        point = eye + depth * ray
        normal = np.where(hit, (point - centre) / radius, normal)
        albedo = np.where(hit, colour, albedo)

    def lit_by(source: Array) -> Array:
        squared = dot(source - point, source - point)
        way = unit(source - point)
        hits = [to_sphere(point, way, centre, radius) for centre, radius, _ in SPHERES[:-1]]
        is_clear = np.min(hits, 0) ** 2 > squared
        return np.where(is_clear, np.maximum(dot(normal, way), 0) / (squared + 0.3), 0)

    sun = SUN + jitter(vector(0.012, 0.012, 0.012))
    pane = point + sun * (-4 - point[2]) / sun[2]
    light = vector(3.2, 2.5, 1.7) * is_window(pane) * lit_by(point + 100 * sun) * 1e4
    light += vector(0.3, 0.4, 0.6) * lit_by(vector(-1.1, 1.65, -4) + jitter(vector(1.2, 0.85, 0)))
    light += vector(0.5, 0.3, 0.13) * lit_by(LAMP + jitter(vector(0.09, 0.09, 0.09)))
    light += vector(2.4, 2.3, 2.2) * lit_by(vector(0, 1.6, 1.5) + jitter(vector(2.8, 1.3, 1)))
    colour = np.where(ids == len(SPHERES), vector(60, 42, 22), albedo * (light + 0.012))
    outside = is_window(point)
    colour[:, outside] = 2.5 * sky(ray[:, None, outside])[:, 0]
    # The lens spreads some of the lamp's light around it.
    from_lamp = ray - unit(LAMP - eye)
    colour += vector(6, 4, 2) / (1 + 4000 * dot(from_lamp, from_lamp)) ** 2
    layers = dict(zip(["R", "G", "B", "N.X", "N.Y", "N.Z"], [*colour, *normal]))
    return layers | {"Z": depth, "id": ids}


def write_exr(name: str, channels: dict[str, Array]) -> None:
    floats = {key: np.ascontiguousarray(plane, np.float32) for key, plane in channels.items()}
    OpenEXR.File({"compression": OpenEXR.ZIP_COMPRESSION}, floats).write(name)


def make_samples() -> None:
    rng = np.random.default_rng(1)
    write_exr("sky.exr", dict(zip("RGB", panorama())))
    for name, count in [("render.exr", 4), ("reference.exr", 128)]:
        layers = room(rng, blur=0) | {key: np.zeros((HEIGHT, WIDTH)) for key in "RGB"}
        for _ in range(count):
            sample = room(rng)
            for key in "RGB":
                layers[key] += sample[key] / count
        write_exr(name, layers)

    # A hand-held bracket of the last render, two stops apart.
    scene = np.stack([layers[key] for key in "RGB"], -1)
    for number, (left, top) in enumerate([(1, 6), (6, 3), (4, 4), (2, 1), (7, 5)]):
        seconds = 4.0**number / 1024
        exposed = 48 * seconds * scene[top : top + HEIGHT - 8, left : left + WIDTH - 8]
        codes = 255 * np.minimum(exposed, 1) ** (1 / 2.2) + rng.normal(0, 0.7, exposed.shape)
        exif = Image.Exif()
        exif[ExifTags.IFD.Exif] = {ExifTags.Base.ExposureTime: IFDRational(4**number, 1024)}
        frame = Image.fromarray(codes.round().clip(0, 255).astype(np.uint8))
        frame.save(f"IMG_{number + 1}.JPG", quality=95, exif=exif)


def run(line: str) -> None:
    """Runs a command as a shell would. Only one with `--fail-above` may fail."""
    words = [match for word in shlex.split(line) for match in sorted(glob.glob(word)) or [word]]
    print(f"$ {line}", flush=True)
    subprocess.run([HDRVIS, *words[1:]], check="--fail-above" not in words)


def save(picture: Image.Image, name: str) -> None:
    """Writes a JPEG at the best quality that stays under 120 KB."""
    for quality in range(90, 30, -5):
        picture.save(HERE / name, quality=quality, optimize=True)
        if (HERE / name).stat().st_size < 120_000:
            return


def sheet(name: str, tiles: dict[str, str]) -> None:
    """Lays pictures out in a row, each over its caption."""
    pictures = [Image.open(path).convert("RGB") for path in tiles]
    height = round(1080 / sum(picture.width / picture.height for picture in pictures))
    page = Image.new("RGB", (1086 + 6 * len(tiles), height + 38), "#202226")
    font = ImageFont.truetype("DejaVuSans.ttf", 15)
    left = 6
    for picture, caption in zip(pictures, tiles.values()):
        width = round(height * picture.width / picture.height)
        page.paste(picture.resize((width, height)), (left, 6))
        ImageDraw.Draw(page).text((left + width / 2, height + 22), caption, "#ddd", font, "mm")
        left += width + 6
    save(page, name)


def screenshot(name: str, arguments: str, *inputs: str) -> None:
    """Opens the window, gives it xdotool's inputs, and saves the screen."""
    settings = os.environ | {"XDG_CONFIG_HOME": os.getcwd()}
    window = subprocess.Popen([HDRVIS, *arguments.split()], env=settings)
    try:
        focus = "search --sync --onlyvisible --name hdrvis windowmove 0 0 windowfocus"
        for step in [focus, "getwindowfocus windowsize 100% 100%", *inputs]:
            subprocess.run(["xdotool", *step.split()], check=True, timeout=60)
            time.sleep(4)
        save(ImageGrab.grab().convert("RGB"), name)
    finally:
        window.terminate()
        window.wait()


def main() -> None:
    os.makedirs(sys.argv[2], exist_ok=True)
    os.chdir(sys.argv[2])
    if not Path("IMG_5.JPG").exists():
        make_samples()
    for guide in sorted(HERE.parent.glob("guides/*.md")):
        for line in COMMAND.findall(guide.read_text(encoding="utf-8")):
            run(line)
    for strength in STRENGTHS:
        run(f"hdrvis convert room.exr -o whole.png --operator local --strength {strength}")
        run(f"hdrvis convert whole.png -o ring{strength}.png --crop 90x60+420+72")
    for name, tiles in SHEETS.items():
        sheet(name, tiles)
    arguments = "render.exr --reference reference.exr --exposure 1"
    screenshot("renders-window.jpg", arguments, "key d key d", "mousemove 600 470")


if __name__ == "__main__":
    main()
