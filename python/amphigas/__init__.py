"""The lattice gas for oil, water and surfactant of Boghosian, Coveney and Love.

`Simulation` is a box to step and measure, `run` does a workflow, and `open` reads a run folder.
"""

import os as _os

from . import _keys, _native
from ._caveats import Caveat
from ._checking import Judgement, judge, vectors
from ._halves import Drives, Outcomes, SiteFields
from ._native import Stopped
from ._pictures import Picture
from ._publishing import Verification, bundle, export, verify
from ._recording import Recording
from ._runs import Case, Run, Snapshot, Snapshots, Stage, open
from ._simulation import Simulation
from ._tables import Table
from ._workflows import run

__version__ = _native.VERSION
__all__ = [
    "Case",
    "Caveat",
    "Drives",
    "Judgement",
    "Outcomes",
    "Picture",
    "Recording",
    "Run",
    "Simulation",
    "SiteFields",
    "Snapshot",
    "Snapshots",
    "Stage",
    "Stopped",
    "Table",
    "Verification",
    "bundle",
    "export",
    "judge",
    "open",
    "run",
    "set_threads",
    "vectors",
    "verify",
]

_os.register_at_fork(
    before=_native.before_fork,
    after_in_parent=_native.after_fork_in_parent,
    after_in_child=_native.after_fork_in_child,
)


def set_threads(threads: int) -> None:
    """Sets the threads that later calls use; by default one a core. No result depends on them."""
    _native.set_threads(_keys.whole("threads", threads, 1, 4096))
