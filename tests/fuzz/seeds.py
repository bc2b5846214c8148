"""Writes the files that each fuzz target starts from: seeds.py FOLDER"""

import struct
import sys
import zlib
from pathlib import Path

FIXTURES = Path(__file__).parent.parent / "fixtures" / "v1"
PHOTOS = FIXTURES.parent / "photo_formats"
FLAT = bytes(range(100, 132))
NEW_STYLE = bytes([2, 2, 0, 8, 2, 7, 8, 134, 9, 136, 0, 136, 0, 136, 136])


def tiff(data, tags, is_tiled=False, planes=1):
    """A page of 4x2 pixels, turned, whose one strip or tile in each plane is `data`. Its own directory follows it."""
    offsets, lengths = [8] * planes, [len(data)] * planes
    chunks = {322: [4], 323: [2], 324: offsets, 325: lengths} if is_tiled else {273: offsets, 278: [2], 279: lengths}
    body, entries = data, b""
    for tag, values in sorted({256: [4], 257: [2], 258: [8], 274: [6], **chunks, **tags}.items()):
        field = struct.pack(f"<{len(values)}H", *values).ljust(4, b"\0")
        if len(field) > 4:
            field, body = struct.pack("<I", 8 + len(body)), body + field
        entries += struct.pack("<HHI", tag, 3, len(values)) + field
    link = struct.pack("<I", 8 + len(body))
    return b"II*\0" + link + body + struct.pack("<H", len(entries) // 12) + entries + link


def lzw(data):
    """A clear code and then only literals, in codes of nine bits."""
    bits = "".join(f"{code:09b}" for code in [256, *data, 257])
    return bytes(int(bits[start:start + 8].ljust(8, "0"), 2) for start in range(0, len(bits), 8))


LOG_RUNS = bytes([2, 0x40, 0x41, 128, 0x42])
TIFFS = [
    tiff(LOG_RUNS * 8, {259: [34676], 262: [32845]}),
    tiff(LOG_RUNS * 4, {259: [34676], 262: [32844]}, is_tiled=True),
    tiff(FLAT, {259: [34677], 262: [32845]}),
    tiff(zlib.compress(FLAT * 5), {258: [32], 259: [8], 262: [2], 277: [5], 317: [3], 338: [1, 0], 339: [3]}),
    tiff(lzw(FLAT), {258: [16], 259: [5], 262: [2], 277: [3], 284: [2], 317: [2], 339: [2]}, is_tiled=True, planes=3),
    tiff(b"\x28\xb5\x2f\xfd\x20\x20\x01\x01\0" + FLAT, {259: [50000], 262: [5], 277: [4]}),
    tiff(b"\x01ab\xfec", {258: [2], 259: [32773], 262: [3], 277: [2], 320: list(range(0, 60000, 5000))}),
    tiff(FLAT, {258: [12], 262: [0], 266: [2], 305: [65]}),
    tiff(FLAT, {258: [24], 339: [3]}),
]


def packet(head, layout="", *numbers):
    body = head + struct.pack("<" + layout, *numbers)
    return struct.pack("<I", len(body) + 4) + body


def dds(dxgi_format, dimension, flags):
    """4x4, two layers or slices deep, with three mips."""
    head = struct.pack("<7I44x2I4s40x", 124, 0x821007, 4, 4, 0, 2, 3, 32, 4, b"DX10")
    return b"DDS " + head + struct.pack("<5I", dxgi_format, dimension, flags, 2, 0) + FLAT * 20


def ktx2(vulkan_format, faces, scheme, level):
    """2x2, with one mip."""
    pair = b"KTXswizzle\0bgr1\0"
    head = struct.pack("<13I16x", vulkan_format, 1, 2, 2, 0, 0, faces, 1, scheme, 104, 16, 120, 20)
    index = struct.pack("<3Q", 140, len(level), 0)
    descriptor = struct.pack("<12x4BI", 1, 4, 1, 0, len(pair))
    return b"\xabKTX 20\xbb\r\n\x1a\n" + head + index + descriptor + pair + level


def exr(sampling, attributes, chunks, flags=0):
    """4x2, uncompressed, with Y in halves and RY and BY at the sampling."""
    def channel(name, step):
        return name + b"\0" + struct.pack("<4i", 1, 0, step, step)

    window = (b"box2i", struct.pack("<4i", 0, 0, 3, 1))
    attributes = {
        b"channels": (b"chlist", channel(b"BY", sampling) + channel(b"RY", sampling) + channel(b"Y", 1) + b"\0"),
        b"compression": (b"compression", b"\0"),
        b"dataWindow": window,
        b"displayWindow": window,
        **attributes,
    }
    head = struct.pack("<2i", 20000630, 2 | flags)
    for name, (kind, value) in attributes.items():
        head += b"%s\0%s\0%s%s" % (name, kind, struct.pack("<i", len(value)), value)
    head += b"\0"
    start = len(head) + 8 * len(chunks)
    offsets = [start + sum(map(len, chunks[:number])) for number in range(len(chunks))]
    return head + struct.pack(f"<{len(chunks)}Q", *offsets) + b"".join(chunks)


def exr_chunk(place, length):
    return struct.pack(f"<{len(place) + 1}i", *place, length) + (FLAT * 2)[:length]


EXRS = [
    exr(2, {b"colorInteropID": (b"string", b"srgb_p3d65_scene")}, [exr_chunk([0], 16), exr_chunk([1], 8)]),
    exr(
        1,
        {b"tiles": (b"tiledesc", struct.pack("<2IB", 4, 2, 1)), b"multiView": (b"stringvector", b"\1\0\0\0a")},
        [exr_chunk([0, 0, level, level], length) for level, length in enumerate([48, 12, 6])],
        0x200,
    ),
]

def profile(spaces, tags):
    """An ICC profile from its two colour spaces and its tags."""
    directory, data = b"", b""
    for name, body in tags.items():
        directory += name + struct.pack(">2I", 132 + 12 * len(tags) + len(data), len(body))
        data += body + bytes(-len(body) % 4)
    header = struct.pack(">I4x16s12x4s88xI", 0, b"\4\0\0\0mntr" + spaces, b"acsp", len(tags))
    return header + directory + data + bytes(16)


def png(chunks):
    """One grey pixel, after these chunks."""
    chunks = [(b"IHDR", struct.pack(">2I5B", 1, 1, 8, 0, 0, 0, 0)), *chunks]
    chunks += [(b"IDAT", zlib.compress(b"\0\x80")), (b"IEND", b"")]
    framed = (struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body)) for name, body in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


POWER = b"para" + bytes(8) + struct.pack(">i", 0x23333)
SAMPLED = b"curv" + struct.pack(">4xI4H", 4, 0, 9000, 30000, 65535)
COLORANTS = {b"rXYZ": (33759, 15807, 0), b"gXYZ": (19135, 45367, 2745), b"bXYZ": (10296, 4363, 51385)}
PROFILES = [
    profile(
        b"RGB XYZ ",
        {name: b"XYZ " + struct.pack(">4x3i", *xyz) for name, xyz in COLORANTS.items()}
        | {b"rTRC": POWER, b"gTRC": SAMPLED, b"bTRC": POWER, b"cicp": b"cicp\0\0\0\0\x0c\x0d\0\1"},
    ),
    profile(b"GRAYLab ", {b"kTRC": SAMPLED}),
    profile(b"CMYKLab ", {b"A2B0": b"mft2" + struct.pack(">4x4B36x2H", 4, 3, 2, 0, 2, 2) + (FLAT * 4)[:124]}),
    profile(b"RGB Lab ", {b"A2B1": b"mAB " + struct.pack(">4x2B2x5I", 3, 3, 32, 0, 0, 80, 32) + POWER * 3 + b"\2\2\2" + bytes(13) + b"\1\0\0\0" + FLAT}),
]
# Written by `hdrvis convert --hdr` from an 8x8 ramp.
GAIN_MAP = Path(__file__).with_name("gain_map.jpg").read_bytes()

SEEDS = {
    "profiles": PROFILES,
    "descriptions": [
        tiff(FLAT, {282: [300], 315: [65], 34665: [54], 34853: [54], 37500: list(range(9)), 37510: list(range(6))}),
        b'<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Description xmlns:d="http://purl.org/dc/elements/1.1/" '
        b'xmlns:g="http://ns.google.com/photos/1.0/panorama/" g:FullPanoWidthPixels="8" g:FullPanoHeightPixels="8" '
        b'g:CroppedAreaImageWidthPixels="8" g:CroppedAreaImageHeightPixels="8">'
        b'<d:title><r:Alt><r:li xml:lang="x-default">a &amp; b</r:li></r:Alt></d:title></r:Description></r:RDF>',
    ],
    "png": [
        png([(b"iCCP", b"a\0\0" + zlib.compress(PROFILES[1]))]),
        png([(b"cICP", b"\x09\x12\0\0"), (b"gAMA", b"\0\0\xc3\x50"), (b"cHRM", FLAT)]),
    ],
    "jpeg": [
        GAIN_MAP,
        GAIN_MAP.replace(b"urn:iso", b"xrn:iso"),
        GAIN_MAP.replace(b"urn:iso", b"xrn:iso").replace(b"adobe.com/hdr-gain-map/1.0/\"", b"apple.com/HDRGainMap/1.0/\"  "),
    ],
    "luts": [
        b'TITLE "a"\nLUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE 0 2\nLUT_3D_SIZE 2\n' + b"0 .5 1e0\r\n" * 10,
        b"# a\nlut_1d_size 2\nDOMAIN_MIN -1 0 0\nDOMAIN_MAX 1 2 3\n0 0 0\n1 1 1",
    ],
    "exr": EXRS + [path.read_bytes() for path in sorted((FIXTURES.parent / "exr").glob("*.exr"))],
    "avif": [path.read_bytes() for path in sorted(PHOTOS.glob("*.avif"))],
    "jxl": [(PHOTOS / name).read_bytes() for name in ("gain_map.jxl", "turned.jxl")],
    "dds": [dds(10, 4, 0), dds(95, 3, 4), dds(29, 3, 0)],
    "ktx2": [
        ktx2(123, 6, 0, FLAT * 3),
        ktx2(90, 1, 3, zlib.compress(FLAT[:24])),
        ktx2(97, 1, 2, b"\x28\xb5\x2f\xfd\x20\x20\x01\x01\0" + FLAT),
    ],
    "hdf": [b"HDF" + struct.pack("<II", 4, 2) + FLAT],
    "radiance": [
        b"#?RADIANCE\nEXPOSURE=2\nCOLORCORR=1 2 3\nPIXASPECT=1\nVIEW= -vtv\nPRIMARIES= 1\n\n-Y 3 +X 8\n" + NEW_STYLE + FLAT + b"abcd\1\1\1\7",
        b"FORMAT=32-bit_rle_xyze\r\n\r\n+X 1 -Y 8\r\n" + NEW_STYLE,
    ],
    "pfm": [magic + b"\n# note\n1 2\n" + scale + b"\r\n" + FLAT for magic in (b"PF", b"Pf", b"PF4", b"PH", b"Ph", b"P6", b"P5") for scale in (b"-1.0", b"300")]
    + [b"P2 2 1 9 3 4"],
    "tiff": TIFFS,
    "packets": [
        packet(b"\0\1a.exr:depth\0") + packet(b"\1\0a\0") + packet(b"\2a\0") + packet(b"\7\1a\0b\0") + packet(b"\x08\0a\0\0", "i", 0),
        packet(b"\4\1a\0", "iii4s", 4, 4, 2, b"R\0G\0") + packet(b"\3\0a\0R\0", "4i2f", 0, 0, 2, 1, 1, 2),
        packet(b"\5\0a\0", "i2s4i2f", 1, b"R\0", 0, 0, 2, 1, 1, 2) + packet(b"\6\0a\0", "i2s4i2q3f", 1, b"R\0", 0, 0, 2, 1, 0, 2, 1, 2, 3),
    ],
    "lists": [b"a.png 0,5 # long\r\nb c.png\t1/4\n", b"# count\n2\na.ppm 1 8 0 0\nb.ppm 2 8 3 0\n", "a.png 2\n".encode("utf-16"), b'sep=;\nname;1/t\n"a ""b"".png";0,5;\n'],
    "curves": [b"hdrvis-response 1\n" + b"".join(b"%d 0 %d 2,5\n" % (code, code // 9) for code in range(256))],
    "looks": [(FIXTURES / "look.toml").read_bytes(), b"Exposure = 'AUTO'\nwhite_point = 1e3"],
}

for target, seeds in SEEDS.items():
    folder = Path(sys.argv[1]) / target
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / f"seed{number}").write_bytes(seed)
