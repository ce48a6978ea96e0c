"""The program's tables, as columns of NumPy."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Table: TypeAlias = dict[str, NDArray[Any]]
"""Columns by name, which `pandas.DataFrame` takes as they are. A missing number is NaN."""


def to_table(cells: tuple[list[str], list[list[str]]]) -> Table:
    """A table from its header and its rows of text."""
    header, rows = cells
    return {
        name: to_column(name, [row[at] for row in rows])
        for at, name in enumerate(header)
    }


def to_column(name: str, cells: list[str]) -> NDArray[Any]:
    """Whole numbers if all cells are, or else real ones, or else text."""
    if name != "case":
        for kind in (np.int64, np.uint64):
            try:
                whole = [int(cell) for cell in cells]
            except ValueError:
                break
            if all(
                np.iinfo(kind).min <= number <= np.iinfo(kind).max for number in whole
            ):
                return np.array(whole, dtype=kind)
        try:
            return np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            pass
    return np.array(cells)
