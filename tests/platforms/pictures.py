"""`make` writes two test pictures. `find PICTURE SCREEN COPY` looks for a PPM on Xvfb's screen."""
import math
import struct
import sys
from pathlib import Path

WIDTH, HEIGHT = 160, 96


def make():
    for name, phase in [("a", 0), ("b", 1)]:
        samples = []
        for y in range(HEIGHT):
            for x in range(WIDTH):
                light = 2 ** (5 * math.sin(x / 23 + phase) * math.sin(y / 13) - 2)
                samples += [light * (1.1 + math.sin(x / 9 + y / 17 + 2 * c)) for c in range(3)]
        header = f"PF\n{WIDTH} {HEIGHT}\n-1.0\n".encode()
        Path(f"{name}.pfm").write_bytes(header + struct.pack(f"<{len(samples)}f", *samples))


def read_screen(path):
    """The width, height and RGB bytes of an XWD file of 32-bit pixels."""
    data = Path(path).read_bytes()
    fields = struct.unpack(">25I", data[:100])
    header_bytes, width, height, colours = fields[0], fields[4], fields[5], fields[19]
    bgrx = data[header_bytes + 12 * colours:][: 4 * width * height]
    rgb = bytearray(3 * width * height)
    for channel in range(3):
        rgb[channel::3] = bgrx[2 - channel :: 4]
    return width, height, bytes(rgb)


def find(picture, screen, copy):
    width, height, rgb = read_screen(screen)
    Path(copy).write_bytes(f"P6\n{width} {height}\n255\n".encode() + rgb)
    row_bytes = 3 * WIDTH
    expected = Path(picture).read_bytes()[-row_bytes * HEIGHT :]
    start = rgb.find(expected[:row_bytes])
    shown = b"".join(rgb[start + 3 * width * y :][:row_bytes] for y in range(HEIGHT))
    sys.exit(0 if shown == expected else 1)


{"make": make, "find": find}[sys.argv[1]](*sys.argv[2:])
