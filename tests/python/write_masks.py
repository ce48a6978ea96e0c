"""Writes masks of a 5×4×3 box into the current folder, as users would: some sound, some not.

Those named `good-*` all hold the same 18 solid sites.
"""

import h5py
import numpy as np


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
