"""The parts of compare.py for environment maps: beside Filament's cmgen, and against Mitsuba (PyPI)."""

import importlib.util

import cv2
import numpy as np
from compare import alternate, mosaic, run
from compare_looks import HEADER, faster

FACES = {"right": "px", "left": "nx", "up": "py", "down": "ny", "front": "pz", "back": "nz"}
CHROME = 0.9
LAMP_MAPS = ["polyhaven_studio_small_03_1k.hdr", "polyhaven_venice_sunset_1k.hdr"]


def read(path):
    return cv2.imread(str(path), cv2.IMREAD_UNCHANGED).astype(np.float64)


def latlong_mean(picture):
    weights = np.sin(np.pi * (np.arange(len(picture)) + 0.5) / len(picture))
    return np.average(picture.mean((1, 2)), weights=weights)


def cube_mean(faces):
    across = (np.arange(len(faces[0])) + 0.5) / len(faces[0]) * 2 - 1
    weights = (1 + across[:, None] ** 2 + across**2) ** -1.5
    return np.mean([np.average(face.mean(2), weights=weights) for face in faces])


def with_sun(picture):
    """Adds a sun of four pixels, which has half of all the light."""
    height, width, _ = picture.shape
    sun = np.zeros_like(picture)
    sun[height // 3 :, width // 5 :][:2, :2] = 1
    return picture + sun * np.float32(latlong_mean(picture) / latlong_mean(sun))


def environment(hdrvis, panoramas, folder, runs):
    """Six faces and a prefiltered cube, and how much of the source's light each keeps."""
    source = folder / "sky.hdr"
    cv2.imwrite(str(source), with_sun(mosaic(panoramas, 4096, 2048)))
    light = latlong_mean(read(source))
    print(HEADER)

    cmgen = ["cmgen", "-q", "--format=hdr"]
    remap = [hdrvis, "remap", source, "--to", "faces", "--size", "1024x1024", "-o", folder / "{face}.hdr"]
    peer, mine = alternate([[*cmgen, "--size=1024", f"--extract={folder}", source], remap], runs)
    ours = cube_mean([read(folder / f"{face}.hdr") for face in FACES]) / light
    theirs = cube_mean([read(folder / "sky" / f"{face}.hdr") for face in FACES.values()]) / light
    assert abs(ours - 1) < 0.01, ours
    faster("remap to six faces of 1024", mine, "cmgen --extract", peer, 2, f"{ours:.1%} of the light; cmgen {theirs:.1%}")

    cv2.imwrite(str(source), with_sun(mosaic(panoramas, 1024, 512)))
    light = latlong_mean(read(source))
    specular = folder / "specular.ktx2"
    peer, mine = alternate([[*cmgen, "--size=256", f"--ibl-ld={folder}", source], [hdrvis, "prefilter", source, "-o", specular]], runs)
    shares = []
    for mip in range(6):
        for face in FACES:
            run([hdrvis, "convert", specular, "--layer", f"{face}.mip{mip}" if mip else face, "-o", folder / f"{face}.pfm"])
        shares.append(cube_mean([read(folder / f"{face}.pfm") for face in FACES]) / light)
    assert np.allclose(shares, 1, atol=0.03), shares
    faster("prefilter at 256", mine, "cmgen --ibl-ld", peer, 2, f"each level has {min(shares):.1%} to {max(shares):.1%} of the light")


def mitsuba_sphere(source, bsdf, width, height):
    """The view of `relight --no-ground` with one sphere."""
    import mitsuba

    mitsuba.set_variant("scalar_rgb")
    transform = mitsuba.ScalarTransform4f
    eye, pitch = np.array([0, 1.7, 6]), np.radians(-6)
    scene = {
        "type": "scene",
        "integrator": {"type": "path", "hide_emitters": True},
        # Mitsuba has +Z in a latlong's middle, and hdrvis -Z.
        "sky": {"type": "envmap", "filename": str(source), "to_world": transform().rotate([0, 1, 0], 180)},
        "sphere": {"type": "sphere", "center": [0, 0.5, 0], "radius": 0.5, "bsdf": bsdf},
        "sensor": {
            "type": "perspective",
            "fov": 70,
            "to_world": transform().look_at(eye.tolist(), (eye + [0, np.sin(pitch), -np.cos(pitch)]).tolist(), [0, 1, 0]),
            "film": {"type": "hdrfilm", "width": width, "height": height, "pixel_format": "rgba", "rfilter": {"type": "box"}},
        },
    }
    film = scene["sensor"]["film"]
    film |= {"crop_offset_x": width * 7 // 16, "crop_offset_y": height // 2, "crop_width": width // 8, "crop_height": height // 4}
    picture = np.zeros((height, width, 4))
    crop = np.array(mitsuba.render(mitsuba.load_dict(scene), spp=1024))
    picture[height // 2 :, width * 7 // 16 :][: height // 4, : width // 8] = crop
    return picture


def relight(hdrvis, panoramas, folder, runs):
    """The time of the default picture, and the mean light of a lone sphere over Mitsuba's."""
    materials = {
        "diffuse": {"type": "diffuse", "reflectance": {"type": "rgb", "value": 0.5}},
        "mirror": {"type": "conductor", "material": "none", "specular_reflectance": {"type": "rgb", "value": CHROME}},
    }
    print("| Map | Default picture | " + " | ".join(materials) + " |\n|---|---|---|---|")
    for name in LAMP_MAPS:
        source, output = panoramas / name, folder / "sphere.pfm"
        [(seconds, _)] = alternate([[hdrvis, "relight", source, "-o", folder / "spheres.png"]], 1)
        cells = []
        for material, bsdf in materials.items() if importlib.util.find_spec("mitsuba") else ():
            run([hdrvis, "relight", source, "-o", output, "--objects", material, "--no-ground", "--size", "640x360"])
            theirs = mitsuba_sphere(source, bsdf, 640, 360)
            inside = theirs[..., 3] > 0.9999
            ratio = read(output)[inside].mean() / theirs[..., :3][inside].mean()
            assert abs(ratio - 1) < 0.02, (name, material, ratio)
            cells.append(f"{ratio:.3f}")
        print(f"| {name} | {seconds:.1f} s | {' | '.join(cells)} |")
