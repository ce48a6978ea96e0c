"""Asking the library for analyses, of one state or of a recording."""

from collections.abc import Mapping

from . import _keys, _native
from ._caveats import warn_of
from ._tables import Table, to_table


def tables_of(
    source: _native.Simulation | _native.Snapshot | _native.Recording,
    analyses: Mapping[str, _keys.Keys | bool],
) -> dict[str, Table]:
    """The tables of some analyses, each given by its keys or by True. Caveats are warnings."""
    if "slices" in analyses or "pictures" in analyses:
        raise ValueError(
            "`analyse` gives tables; draw with the methods `slice` and `picture`"
        )
    asked = {name: keys for name, keys in analyses.items() if keys not in (None, False)}
    if not asked:
        raise ValueError("no analysis is asked for; give one, such as `clusters=True`")
    tables, _, caveats = source.analyse(_keys.to_json(asked))
    warn_of(*caveats)
    return {name: to_table(columns) for name, columns in tables}
