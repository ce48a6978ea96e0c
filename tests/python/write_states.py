"""Writes starting states into the current folder, as users would: some sound, some not.

The sound ones named `good-*` all hold one state of a 5×4×3 box, and `flat-*` one of a 5×4 box.
"""

import h5py
import numpy as np


def state(shape: tuple[int, ...], channels: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(1)
    contents = random.integers(0, 4, (*shape, channels))
    directors = random.normal(size=((contents == 3).sum(), 3))
    if channels == 7:
        directors[:, 2] = 0
    directors /= np.linalg.norm(directors, axis=1, keepdims=True)
    return (contents << 2 * np.arange(channels)).sum(axis=-1), directors


def write(name: str, populations: object, directors: object, **options: object) -> None:
    with h5py.File(f"{name}.h5", "w") as file:
        for key, data in {"populations": populations, "directors": directors}.items():
            if data is not None:
                file.create_dataset(key, data=data, **options)


def changed(array: np.ndarray, index: object, value: object) -> np.ndarray:
    array = array.copy()
    array[index] = value
    return array


sites, directors = state((3, 4, 5), 26)
write("good-exact", sites.astype("<u8"), directors.astype("<f4"))
write("good-default", sites, directors)
write("good-big-endian", sites.astype(">u8"), directors.astype(">f8"))
write("good-big-endian-signed", sites.astype(">i8"), directors.astype(">f4"))
write("good-gzip", sites, directors, compression="gzip", shuffle=True, fletcher32=True)

write("transposed", sites.T, directors)
write("floats", sites.astype(float), directors)
write("high-bits", changed(sites, (2, 1, 3), 1 << 52), directors)
write("negative", changed(sites, (0, 3, 4), -1), directors)
write("too-few", sites, directors[:-1])
write("too-many", sites, np.vstack([directors, [1, 0, 0]]))
write("no-directors", sites, None)
write("no-populations", None, directors)
write("long", sites, changed(directors, 7, [0, 2, 0]))
write("nan", sites, changed(directors, 9, np.nan))
write("columns", sites, directors.T)
write("text", sites, "up")
write("lzf", 0 * sites, None, compression="lzf")
with h5py.File("huge-populations.h5", "w") as file:
    file.create_dataset("populations", (10**6,) * 3, "u8", chunks=(1, 1, 100))
with h5py.File("huge-directors.h5", "w") as file:
    file["populations"] = sites
    file.create_dataset("directors", (10**15, 3), "f4", chunks=(100, 3))
with h5py.File("huge-chunks.h5", "w") as file:
    layout = {"maxshape": (None,) * 3, "chunks": (700,) * 3, "compression": "gzip"}
    file.create_dataset("populations", sites.shape, "u8", **layout)

sites, directors = state((1, 4, 5), 7)
write("flat-exact", sites.astype("u8"), directors.astype("f4"))
write("flat-terse", sites[0].astype("u2"), directors[:, :2])
write("tilted", sites, changed(directors, 2, [0, 0.6, 0.8]))

# Oil fills 0, 1, 2, 1, 0, … channels along z: a cosine of 10 periods in a 16×24×40 box.
oil = np.array([0b0, 0b01, 0b0101, 0b01])[np.arange(40) % 4]
write("wave", np.broadcast_to(oil[:, None, None], (40, 24, 16)), None)
