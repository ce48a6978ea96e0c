"""Steps that were recorded in memory."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _keys, _native, _xarray
from ._analyses import tables_of
from ._caveats import warn_of
from ._pictures import Picture
from ._tables import Columns, Table, to_table

if TYPE_CHECKING:
    from xarray import Dataset


class Recording:
    """What `Simulation.record` gives without a folder. Its tables have the names of a run's.

    `pictures` has what the `analysis` of that call drew.
    """

    def __init__(self, steps: _native.Recording, analysis: _keys.Keys | None) -> None:
        self._steps = steps
        self._tables = {f"run/{name}": columns for name, columns in steps.tables()}
        self.pictures: list[Picture] = []
        if analysis is not None:
            tables, pictures, caveats = steps.analyse(_keys.to_json(analysis))
            self._tables |= {f"analysis/{name}": columns for name, columns in tables}
            self.pictures = [Picture(png, caption) for png, caption in pictures]
            self._tables["analysis/caveats"] = caveats[0]
            warn_of(*caveats)

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return sorted(self._tables)

    def table(self, name: str) -> Table:
        """The table `run/NAME` or `analysis/NAME`, which `pandas.DataFrame` takes as it is."""
        return to_table(self._columns(name))

    def to_xarray(self, name: str = "run/observables") -> Dataset:
        """The same table as an `xarray.Dataset`, with its keys as dimensions."""
        return _xarray.of_table(self._columns(name))

    def analyse(self, **analyses: _keys.Keys | bool) -> dict[str, Table]:
        """The tables that an `analysis` stage with these keys would write for these steps.

        Give each analysis a dict of its keys, or True, as in `analyse(flow={"from": 500})`.
        """
        return tables_of(self._steps, analyses)

    def _columns(self, name: str) -> Columns:
        if not isinstance(name, str) or name not in self._tables:
            raise ValueError(
                f"the recording has no table {name!r}; it has {', '.join(self.tables)}"
            )
        return self._tables[name]

    def __repr__(self) -> str:
        return f"<Recording of {', '.join(self.tables)}>"
