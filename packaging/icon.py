#!/usr/bin/env python3
"""Draws the icon, a sun over a histogram, into src/base/icon.png and packaging/hdrvis.ico.

Needs Pillow.
"""
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter

SIDE = 1024
BARS = [(150, "#4a2a8a"), (270, "#8a2f86"), (400, "#cc4468"), (290, "#f2763a"), (170, "#fcb92c")]

icon = Image.new("RGB", (SIDE, SIDE), "#15171d")
ImageDraw.Draw(icon).ellipse((470, 110, 910, 550), fill="#f2763a")
icon = icon.filter(ImageFilter.GaussianBlur(70))
draw = ImageDraw.Draw(icon)
draw.ellipse((560, 200, 820, 460), fill="#fffbe8")
for index, (height, colour) in enumerate(BARS):
    left = 164 + 144 * index
    draw.rounded_rectangle((left, 850 - height, left + 120, 850), radius=24, fill=colour)

outline = Image.new("L", icon.size)
ImageDraw.Draw(outline).rounded_rectangle((48, 48, SIDE - 48, SIDE - 48), radius=200, fill=255)
icon.putalpha(outline)

here = Path(__file__).parent
icon = icon.resize((256, 256), Image.LANCZOS)
icon.save(here.parent / "src/base/icon.png", optimize=True)
icon.save(here / "hdrvis.ico", sizes=[(side, side) for side in (16, 32, 48, 256)])
