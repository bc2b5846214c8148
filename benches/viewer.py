#!/usr/bin/env python3
"""Times the window from outside, on an X server of its own: its start, playback and live tiles.

    benches/viewer.py HDRVIS [--only start,cached,uncached,stream] [--seconds 8]

HDRVIS is a release binary. Needs numpy, Xvfb, xdotool and xprop. The pictures are generated.
The screen is 1366x768, so the window is 1280x648, with all its panels.
"""

import argparse
import contextlib
import os
import re
import resource
import socket
import statistics
import struct
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

WIDTH, HEIGHT = 1366, 768
# The row and column of a pixel of the screen that the picture covers, and the progress bar does not.
ON_PICTURE = (220, 400)
TILE = 128
PBRT_INTERVAL = 0.25


class Screen:
    """An X server, whose pixels are in a file."""

    def __init__(self, folder):
        command = f"Xvfb -displayfd 1 -screen 0 {WIDTH}x{HEIGHT}x24 -nolisten tcp -noreset -fbdir"
        self.server = subprocess.Popen(
            [*command.split(), folder], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        )
        display = ":" + self.server.stdout.readline().strip()
        self.environment = os.environ | {"DISPLAY": display, "XDG_CONFIG_HOME": str(folder)}
        self.environment.pop("WAYLAND_DISPLAY", None)
        xwd = np.memmap(folder / "Xvfb_screen0", dtype=np.uint8, mode="r")
        self.pixels = xwd[-WIDTH * HEIGHT * 4 :].reshape(HEIGHT, WIDTH, 4)

    def colour(self):
        return tuple(self.pixels[ON_PICTURE][2::-1].tolist())

    @contextlib.contextmanager
    def running(self, *command, **pipes):
        process = subprocess.Popen(list(map(str, command)), env=self.environment, **pipes)
        try:
            yield process
        finally:
            process.kill()
            process.wait()


def wait_until(is_true, seconds=60):
    deadline = time.perf_counter() + seconds
    while not is_true():
        if time.perf_counter() > deadline:
            raise TimeoutError("the window did not get there")
        time.sleep(0.005)


def processor_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def write_frames(hdrvis, folder, width, height, count):
    """Half-float ZIP OpenEXR of moving waves over ten stops, with a render's grain."""
    folder.mkdir()
    y, x, channel = np.ogrid[:height, :width, :3]
    grain = np.random.default_rng(1).normal(1, 0.02, (height, width, 3)).astype("f4")
    for number in range(1, count + 1):
        waves = np.sin(9 * x / width + 0.2 * number + channel) * np.cos(5 * y / height)
        pixels = (np.exp2(5 * waves.astype("f4")) * grain).astype("<f4")
        pfm = f"PF\n{width} {height}\n-1\n".encode() + pixels.tobytes()
        output = folder / f"frame.{number:04}.exr"
        subprocess.run([hdrvis, "convert", "-", "-o", output, "--depth", "16"], input=pfm, check=True)
    return folder


def play(screen, hdrvis, folder, seconds, *flags):
    """Frames a second and processor seconds a frame, after one round, by the window's titles."""
    count = len(list(folder.iterdir()))
    with screen.running(hdrvis, folder, "--play", *flags) as viewer:
        search = ["xdotool", "search", "--sync", "--name", "playing"]
        window = subprocess.check_output(search, env=screen.environment, text=True).split()[0]
        spy = ["xprop", "-spy", "-id", window, "_NET_WM_NAME"]
        with screen.running(*spy, stdout=subprocess.PIPE, text=True) as titles:
            shown, last, start = 0, None, None
            for title in titles.stdout:
                number = int(re.search(r"frame\.(\d+)", title)[1])
                shown += (number - (last or number)) % count
                last = number
                if start is None and shown >= count:
                    start, processor, shown = time.perf_counter(), processor_seconds(viewer), 0
                elif start and (elapsed := time.perf_counter() - start) >= seconds:
                    return shown / elapsed, (processor_seconds(viewer) - processor) / shown
    raise RuntimeError("the window closed")


def start(screen, hdrvis, folder, _):
    path = write_frames(hdrvis, folder / "4k", 3840, 2160, 1) / "frame.0001.exr"
    times = []
    for _ in range(6):
        wait_until(lambda: screen.colour() == (0, 0, 0))
        began = time.perf_counter()
        with screen.running(hdrvis, path):
            # The empty canvas is grey.
            wait_until(lambda: max(screen.colour()) - min(screen.colour()) > 30)
            times.append(time.perf_counter() - began)
    print(f"Start to a 3840x2160 EXR on screen: {1e3 * statistics.median(times[1:]):.0f} ms")


def cached(screen, hdrvis, folder, seconds):
    frames = write_frames(hdrvis, folder / "small", 640, 360, 24)
    for asked in (24, 240):
        rate, processor = play(screen, hdrvis, frames, seconds, "--fps", asked)
        print(f"Cached 640x360, {asked} asked: {rate:.1f} frames/s, {1e3 * processor:.0f} ms of CPU each")


def uncached(screen, hdrvis, folder, seconds):
    count = 32
    frames = write_frames(hdrvis, folder / "large", 1920, 1080, count)
    before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    # PPM is the output that costs least.
    convert = [hdrvis, "convert", frames, "-o", folder / "converted" / "{stem}.ppm"]
    subprocess.run(convert, check=True, capture_output=True)
    peer = count / (time.perf_counter() - began)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    used = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"convert, 1920x1080 half EXR to PPM: {peer:.1f} frames/s, {1e3 * used / count:.0f} ms of CPU each")
    # This budget holds only the frames that are fetched ahead, so none is found again.
    budget = 38 * (os.cpu_count() + 3)
    rate, processor = play(screen, hdrvis, frames, seconds, "--fps", 240, "--memory-budget", budget)
    print(f"Uncached: {rate:.1f} frames/s ({rate / peer:.0%}), {1e3 * processor:.0f} ms of CPU each")


def packet(kind, *fields):
    body = bytes([kind, 1]) + b"render\0" + b"".join(fields)
    return struct.pack("<I", len(body) + 4) + body


def tiles(value):
    """A whole 1920x1080 picture as pbrt sends it: tile by tile, a channel at a time."""
    for y in range(0, 1080, TILE):
        for x in range(0, 1920, TILE):
            height = min(TILE, 1080 - y)
            values = struct.pack("<f", value) * (TILE * height)
            for channel in (b"R\0", b"G\0", b"B\0"):
                yield packet(3, channel, struct.pack("<4i", x, y, TILE, height), values)


def stream(screen, hdrvis, _, seconds):
    flags = ["--listen", "127.0.0.1:0", "--operator", "clamp", "--gamma", 1, "--quantize", "round"]
    with screen.running(hdrvis, *flags, stderr=subprocess.PIPE, text=True) as viewer:
        line = next(line for line in viewer.stderr if "listening on" in line)
        client = socket.create_connection(("127.0.0.1", int(line.rsplit(":", 1)[1])))
        client.sendall(packet(4, struct.pack("<3i", 1920, 1080, 3), b"R\0G\0B\0"))
        wait_until(lambda: screen.colour() == (0, 0, 0) and screen.pixels.any())
        codes = range(40, 40 + min(int(seconds / PBRT_INTERVAL), 200))
        longest, seen, began = 0, set(), time.perf_counter()
        for turn, code in enumerate(codes):
            while time.perf_counter() < began + turn * PBRT_INTERVAL:
                seen.add(screen.colour())
                time.sleep(0.01)
            for tile in tiles(code / 255):
                before = time.perf_counter()
                client.sendall(tile)
                longest = max(longest, time.perf_counter() - before)
            seen.add(screen.colour())
        sent = time.perf_counter()
        wait_until(lambda: screen.colour() == (codes[-1],) * 3)
        behind = time.perf_counter() - sent
        seen.add(screen.colour())
    shown = sum((code,) * 3 in seen for code in codes)
    print(
        f"pbrt's pattern at 1080p: {len(codes)} pictures sent in {sent - began:.1f} s, {shown} seen;"
        f" the last {1e3 * behind:.0f} ms after it was sent; longest send {1e3 * longest:.0f} ms"
    )


def main():
    benchmarks = {job.__name__: job for job in (start, cached, uncached, stream)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("hdrvis", type=Path)
    parser.add_argument("--only", default=",".join(benchmarks))
    parser.add_argument("--seconds", type=float, default=8)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        screen = Screen(Path(name))
        try:
            for job in arguments.only.split(","):
                benchmarks[job](screen, arguments.hdrvis.resolve(), Path(name), arguments.seconds)
        finally:
            screen.server.terminate()
            screen.server.wait()


if __name__ == "__main__":
    main()
