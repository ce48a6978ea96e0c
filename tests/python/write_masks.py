"""Writes masks of a 5×4×3 box into the current folder, as users would: some sound, some not.

Those named `good-*` all hold the same 18 solid sites, and leave no doubt of it.
"""

import gzip
import io
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image, ImageOps


def write(name: str, datasets: dict[str, object], **options: object) -> None:
    with h5py.File(f"{name}.h5", "w") as file:
        for key, data in datasets.items():
            file.create_dataset(key, data=data, **options)


solid = (np.arange(60) % 7 < 2).reshape(3, 4, 5)
write("good-bool", {"solid": solid})
write("good-default", {"solid": solid.astype(int)}, compression="gzip")
write("good-big-endian", {"solid": solid.astype(">u2")})
write("good-only-dataset", {"rock": solid.astype(float)})
write("good-coloured", {"solid": solid, "wall_colour": np.full(solid.shape, -2)})
write("good-image", {"solid": solid.astype("u1") * 255, "notes": [1, 2]})
solid.tofile("good-bytes.raw")
(~solid).tofile("other.raw")

ones, white = solid.astype("u1"), solid.astype("u1") * 255
write("good-group", {"scan/image": ones, "scan/voxel": 5e-6, "histogram": [42, 18]})
write("good-channel-axis", {"image": ones[..., np.newaxis]})
with h5py.File("good-bitfield.h5", "w") as bits:
    space = h5py.h5s.create_simple(solid.shape)
    field = h5py.h5d.create(bits.id, b"image", h5py.h5t.STD_B8LE, space)
    field.write(h5py.h5s.ALL, h5py.h5s.ALL, ones, h5py.h5t.NATIVE_B8)

np.save("good-bool.npy", solid)
np.save("good-fortran.npy", np.asfortranarray(solid.astype(">i4")))
np.save("good-float.npy", solid.astype(float))

tifffile.imwrite("good-bits.tif", solid, photometric="minisblack")
tifffile.imwrite("good-imagej.tif", white, imagej=True, metadata={"axes": "ZYX"})
tifffile.imwrite(
    "good-deflate.tif",
    solid.astype("u2"),
    photometric="minisblack",
    compression="zlib",
    bigtiff=True,
)
tifffile.imwrite(
    "good-palette.tif",
    ones,
    photometric="palette",
    colormap=np.full((3, 256), 999, "u2"),
)
pages = [Image.fromarray(page) for page in white]
pages[0].save(
    "good-lzw.tif", save_all=True, append_images=pages[1:], compression="tiff_lzw"
)
for ending in ("tif", "png"):
    Path(f"good-{ending}-slices").mkdir()
    for number, page in enumerate(pages, start=9):
        page.save(f"good-{ending}-slices/slice{number}.{ending}")
    pages[0].save(f"plane.{ending}")
write("plane", {"solid": solid[:1]})
np.save("plane.npy", solid[0])

solid.astype("<u2").tofile("16.raw")
solid.astype("<u4").tofile("32.raw")
Path("good-packed.raw.gz").write_bytes(gzip.compress(ones.tobytes()))
for name, kind, data in [
    ("bytes", "UCHAR", "good-bytes.raw"),
    ("short", "USHORT", "16.raw"),
    ("packed", "UCHAR", "good-packed.raw.gz"),
]:
    Path(f"good-{name}.mhd").write_text(
        f"ObjectType = Image\r\nNDims = 3\r\nElementType = MET_{kind}\r\n"
        f"DimSize = 5 4 3\r\nElementDataFile = {data}\r\n"
    )
np.savetxt("good-rows.txt", ones.reshape(-1, 5), fmt="%d")
np.savetxt("good-column.dat", ones.ravel())
np.savetxt("good-digits.txt", ones.reshape(-1, 5), fmt="%d", delimiter="")


def stack(name: str, pages: NDArray[Any], **options: Any) -> None:
    tifffile.imwrite(f"{name}.tif", pages, photometric="minisblack", **options)


def slices(folder: str, planes: dict[str, int]) -> None:
    Path(folder).mkdir()
    for name, plane in planes.items():
        stack(f"{folder}/{name}", white[plane])


def meta_image(name: str, *lines: str) -> None:
    Path(f"{name}.mhd").write_text("\n".join(["NDims = 3", "DimSize = 5 4 3", *lines]))


def indexed(name: str, indices: NDArray[np.uint8], greys: list[int]) -> None:
    picture = Image.frombytes("P", (5, 4), indices.tobytes())
    picture.putpalette([grey for grey in greys for _ in range(3)])
    picture.save(name)


def reverse_bits(name: str) -> None:
    """Turns the tag CellLength into FillOrder, which tifffile does not write."""
    data = bytearray(Path(name).read_bytes())
    with tifffile.TiffFile(name) as file:
        for page in file.pages:
            data[page.aspage().tags[265].offset] += 1
            for start, length in zip(page.dataoffsets, page.databytecounts):
                bits = np.unpackbits(np.frombuffer(data, "u1", length, start))
                data[start : start + length] = bytes(np.packbits(bits, None, "little"))
    Path(name).write_bytes(data)


stack("good-unnamed-axis", white, imagej=True)
stack("good-one-directory", white, imagej=True, truncate=True, byteorder=">")
stack("good-ome", white, ome=True, metadata={"axes": "ZYX"})
stack("good-tiles", white, tile=(16, 16), compression="zlib")
for name, packing in [("plain", None), ("deflate", "zlib")]:
    order = [(265, "H", 1, 2, False)]
    stack(f"good-fill-order-{name}", solid, compression=packing, extratags=order)
    reverse_bits(f"good-fill-order-{name}.tif")
assert (tifffile.imread("good-fill-order-plain.tif") == solid).all()
turns = [np.flip(white, axes) for axes in [(), (2,), (1, 2), (1,)]]
turns += [turned.transpose(0, 2, 1) for turned in turns]
for number, stored in enumerate(turns, start=1):
    turned = f"good-orientation-{number}"
    stack(turned, stored, extratags=[(274, "H", 1, number, False)])
    opened = Image.open(io.BytesIO(Path(f"{turned}.tif").read_bytes()))
    assert (np.asarray(ImageOps.exif_transpose(opened)) == white[0]).all()
with tifffile.TiffWriter("good-thumbnails.tif") as writer:
    writer.write(white[0, :2, :2], subfiletype=1)
    for plane in white:
        writer.write(plane)
        writer.write(255 - plane, subfiletype=1)
stack("channels", np.stack([white, white], 1), imagej=True, metadata={"axes": "ZCYX"})
stack("frames", np.stack([white, white]), ome=True, metadata={"axes": "TZYX"})
stack("four-axes", np.stack([white, white]))
stack("deep", white, imagej=True, metadata={"axes": "ZYX", "spacing": 5, "unit": "um"})
sides = {"PhysicalSizeX": 2, "PhysicalSizeY": 2, "PhysicalSizeZ": 2}
stack(
    "thin",
    white,
    ome=True,
    metadata={"axes": "ZYX", "PhysicalSizeZUnit": "nm", **sides},
)
stack("oblong", white, resolution=(100, 200))
clear = np.stack([white, 255 - white], -1)
stack("transparent", clear, extrasamples=["unassalpha"])
write("spaced", {"solid": solid})
with h5py.File("spaced.h5", "a") as spaced:
    spaced["solid"].attrs["element_size_um"] = [3, 1, 1]

slices("good-signed-slices", {"z-1": 0, "z0": 1, "z1": 2})
slices("good-decimal-slices", {"z0.25": 0, "z0.5": 1, "z0.75": 2})
slices("good-dotted-slices", {"scan2.9": 0, "scan2.10": 1, "scan2.11": 2})
slices("gap", {"s1": 0, "s2": 1, "s4": 2})
slices("twice", {"s1": 0, "s01": 1, "s2": 2})
slices("two-numbers", {"z1c1": 0, "z1c2": 1, "z2c1": 2})
slices("stray", {"s1": 0, "s2": 1, "preview": 2})
for folder in ("good-indexed-slices", "white-first", "repainted"):
    Path(folder).mkdir()
for z in range(3):
    indexed(f"good-indexed-slices/{z}.png", ones[z], [0, 255])
    indexed(f"white-first/{z}.{'png' if z else 'tif'}", 1 - ones[z], [255, 0])
    indexed(f"repainted/{z}.png", ones[z], [0, 255 - 50 * z])
    ones[z].tofile(f"plane {2 * z + 8:02}.raw")

solid.astype(">u2").tofile("msb.raw")
np.repeat(ones, 3).tofile("rgb.raw")
BYTES, SHORTS = "ElementType = MET_UCHAR", "ElementType = MET_USHORT"
DATA = "ElementDataFile = good-bytes.raw"
meta_image("good-msb", SHORTS, "ElementByteOrderMSB = 1", "ElementDataFile = msb.raw")
names = [f"plane {number:02}.raw" for number in (8, 10, 12)]
meta_image("good-list", BYTES, "ElementDataFile = LIST 2D", *names)
meta_image("good-pattern", BYTES, "ElementDataFile = plane %02d.raw 8 12 2")
meta_image("good-pictures", BYTES, "ElementDataFile = good-png-slices/slice%d.png 9")
meta_image("good-cubes", BYTES, "ElementSpacing = 0.2 0.2 0.2001", DATA)
meta_image("short-list", BYTES, "ElementDataFile = LIST", *names[:2])
meta_image("unclear", BYTES, "CompressedData = maybe", DATA)
meta_image("long", BYTES, "ElementSpacing = 1 1 5", DATA)
meta_image("turned", BYTES, "TransformMatrix = 0 1 0 1 0 0 0 0 1", DATA)
TAIL = ["HeaderSize = -1", "ElementDataFile = rgb.raw"]
meta_image("rgb", BYTES, "ElementNumberOfChannels = 3", *TAIL)
meta_image("tail", BYTES, *TAIL)


def paragraphs(name: str, planes: NDArray[np.uint8]) -> None:
    texts = ["".join(f"{str(row)[1:-1]}\r\n" for row in plane) for plane in planes]
    Path(name).write_bytes("\r\n".join(texts).encode())


paragraphs("good-paragraphs.txt", ones)
paragraphs("paragraphs.txt", ones.reshape(4, 3, 5))
np.savetxt("good-planes.txt", ones.reshape(3, -1), fmt="%d")
np.savetxt("swapped.txt", ones.reshape(-1, 3), fmt="%d")
np.savetxt("titled.txt", ones.ravel(), header="\nsandstone", comments="")
np.savetxt("wrapped.txt", ones.reshape(-1, 10), fmt="%d")

minerals = 2 * ones
minerals.ravel()[np.flatnonzero(solid)[::2]] = 3
np.save("minerals.npy", minerals)
with open("huge.npy", "wb") as header:
    declared = {"descr": "|u1", "fortran_order": False, "shape": (100_000,) * 3}
    np.lib.format.write_array_header_1_0(header, declared)
Path("bomb.raw.gz").write_bytes(gzip.compress(bytes(1 << 24)))

grey = solid.astype(int)
grey[2, 1, 4] = 7
write("grey", {"solid": grey})
write("transposed", {"solid": solid.T})
write("nan", {"solid": np.where(solid, np.nan, 0)})
write("text", {"solid": solid.astype("S5")})
write("unnamed", {"a": solid, "b": solid})
write("bright", {"solid": solid, "wall_colour": 27 * solid})
write("buried", {"solid": solid, "populations": np.ones(solid.shape, dtype=int)})
solid.ravel()[1:].tofile("short.raw")
np.ones(60, dtype="u1").tofile("full.raw")
with h5py.File("huge.h5", "w") as huge:
    huge.create_dataset("solid", shape=(100_000,) * 3, dtype="u1", chunks=True)
