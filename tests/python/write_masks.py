"""Writes masks of a 5×4×3 box into the current folder, as users would: some sound, some not.

Those named `good-*` all hold the same 18 solid sites.
"""

import gzip
from pathlib import Path

import h5py
import numpy as np
import tifffile
from PIL import Image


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

solid.astype("<u2").tofile("good-16.raw")
solid.astype("<u4").tofile("good-32.raw")
Path("good-packed.raw.gz").write_bytes(gzip.compress(ones.tobytes()))
for name, kind, data in [
    ("bytes", "UCHAR", "good-bytes.raw"),
    ("short", "USHORT", "good-16.raw"),
    ("packed", "UCHAR", "good-packed.raw.gz"),
]:
    Path(f"good-{name}.mhd").write_text(
        f"ObjectType = Image\r\nNDims = 3\r\nElementType = MET_{kind}\r\n"
        f"DimSize = 5 4 3\r\nElementDataFile = {data}\r\n"
    )
np.savetxt("good-rows.txt", ones.reshape(-1, 5), fmt="%d")
np.savetxt("good-column.dat", ones.ravel())
np.savetxt("good-digits.txt", ones.reshape(-1, 5), fmt="%d", delimiter="")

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
