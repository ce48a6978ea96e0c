"""Users' arrays, of any type, order and stride, as the flat ones that the library takes."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integer = TypeVar("Integer", bound=np.integer[Any])


def field_shape(size: Sequence[int]) -> tuple[int, ...]:
    """The shape of a snapshot's fields: z, y, x, without the sides that are one site long."""
    return tuple(side for side in reversed(size) if side > 1) or (1,)


def numeric(name: str, values: ArrayLike) -> NDArray[Any]:
    """An array of real numbers or truth values, not yet copied."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; give them values with `.filled`")
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} has the type {array.dtype}; give an array of numbers")
    return array


def on_sites(name: str, values: ArrayLike, size: Sequence[int]) -> NDArray[Any]:
    """An array that has one entry for each site."""
    array = numeric(name, values)
    if field_shape(array.shape[::-1]) != field_shape(size):
        raise ValueError(
            f"{name} has the shape {array.shape}; give one entry for each site, indexed "
            f"[z, y, x], which is the shape {field_shape(size)}"
        )
    return array


def flat_integers(
    name: str, array: NDArray[Any], kind: type[Integer]
) -> NDArray[Integer]:
    """The entries in C order, after checking that the new type holds each of them exactly."""
    if (
        array.dtype.kind == "f"
        and not (np.isfinite(array) & (array == np.round(array))).all()
    ):
        raise ValueError(f"{name} has entries that are not whole numbers; round them")
    limits = np.iinfo(kind)
    for extreme in (int(array.min()), int(array.max())):
        if not limits.min <= extreme <= limits.max:
            raise ValueError(f"{name} has the entry {extreme}, which is out of range")
        if array.dtype.kind == "f" and abs(extreme) >= 2 ** (
            np.finfo(array.dtype).nmant + 1
        ):
            raise ValueError(
                f"{name} has entries that {array.dtype} rounds; keep them as integers"
            )
    return np.array(array, dtype=kind, order="C").reshape(-1)
