"""Reading a run folder. Nothing here writes to it."""

from __future__ import annotations

import bisect
import functools
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from . import _keys, _native, _xarray
from ._fields import Fields
from ._tables import Columns, Table, to_table

if TYPE_CHECKING:
    from xarray import Dataset


def _version(path: Path) -> tuple[int, int]:
    """What changes when a file is replaced."""
    file = path.stat()
    return file.st_ino, file.st_ctime_ns


@functools.lru_cache(maxsize=2)
def _stage_in(folder: Path, _record: object) -> _native.Stage:
    """A stage's record, which is read once for all its snapshots."""
    return _native.Stage(str(folder))


@functools.lru_cache(maxsize=2)
def _verified(path: Path, step: int | None, _file: object) -> _native.Snapshot:
    """An open snapshot. Few are kept, so that a list of thousands holds no files open."""
    if step is None:
        return _native.Snapshot(str(path))
    record = _version(path.parent.with_name("stages.json"))
    return _stage_in(path.parent, record).snapshot(step)


class Snapshot(Fields):
    """The fields in a snapshot's file, which is verified and read only when they are used."""

    # The step that the file must hold, if it was picked from a stage's folder.
    _expected: int | None = None

    def __init__(self, path: _keys.PathLike) -> None:
        self.path = Path(_keys.path_text(path)).absolute()

    def _source(self) -> _native.Snapshot:
        return _verified(self.path, self._expected, _version(self.path))

    def _field_names(self) -> list[str]:
        return self._source().field_names()

    @property
    def step(self) -> int:
        """The step at which it was taken."""
        return self._source().step()

    def __repr__(self) -> str:
        return f"<Snapshot {self.path.name}>"


class Snapshots(Sequence[Snapshot]):
    """A stage's snapshots, by rising step. Each is opened only when it is used."""

    def __init__(self, files: Iterable[tuple[int, Path]]) -> None:
        self._files = list(files)
        self._rising = sorted((step, n) for n, (step, _) in enumerate(self._files))

    @property
    def steps(self) -> list[int]:
        """The step of each."""
        return [step for step, _ in self._files]

    def at(self, step: int) -> Snapshot:
        """The snapshot of one step."""
        index = bisect.bisect_left(self._rising, (step, 0))
        if index == len(self._rising) or self._rising[index][0] != step:
            raise ValueError(
                f"there is no snapshot of step {step}; choose among `.steps`"
            )
        return self[self._rising[index][1]]

    def __len__(self) -> int:
        return len(self._files)

    @overload
    def __getitem__(self, index: int) -> Snapshot: ...
    @overload
    def __getitem__(self, index: slice) -> Snapshots: ...
    def __getitem__(self, index: int | slice) -> Snapshot | Snapshots:
        if isinstance(index, slice):
            return Snapshots(self._files[index])
        step, path = self._files[index]
        snapshot = Snapshot(path)
        snapshot._expected = step
        return snapshot

    def __repr__(self) -> str:
        return f"<{len(self)} snapshots>"


@dataclass(frozen=True)
class Stage:
    """A stage that has begun. If it is unfinished, it ends at the step up to which it is saved."""

    name: str
    first_step: int
    last_step: int
    seed: int
    digest: str | None
    seconds: float
    porosity: float | None
    model: dict[str, Any] = field(repr=False)
    snapshots: Snapshots


@dataclass(frozen=True)
class Case:
    """One simulation of a run, with its stages as they were when `cases` was asked.

    Its `settings` are the dotted keys that `sweep` and `cases` set. Its replicas share its
    `point`, which is also a column of the run's tables.
    """

    name: str
    replica: int
    settings: dict[str, Any]
    done: bool
    folder: Path = field(repr=False)
    stages: dict[str, Stage] = field(repr=False)
    _run: Run = field(repr=False)
    point: str = field(default="", repr=False)

    def table(self, name: str) -> Table:
        """This case's table `STAGE/NAME`."""
        return self._run.table(f"{self.name}/{name}" if self.name else name)

    def snapshots(self, stage: str) -> Snapshots:
        """The snapshots of a `run` stage."""
        return self._stage(stage).snapshots

    def checkpoint(self, stage: str) -> Path:
        """The latest checkpoint of a `run` or `checkpoint` stage, for `Simulation.load`.

        The file is read through, to see that it is this stage's.
        """
        folder = self.folder / self._stage(stage).name
        if not any(folder.glob("checkpoint.h5")) and not any(
            folder.glob("checkpoint-[0-9]*.h5")
        ):
            raise FileNotFoundError(f"{folder} has no checkpoint")
        return _native.Stage(str(folder)).checkpoint()

    def _stage(self, name: str) -> Stage:
        if name not in self.stages:
            begun = ", ".join(self.stages) or "none"
            raise ValueError(
                f"no stage {name!r} has begun in {self.folder}; these have: {begun}"
            )
        return self.stages[name]


class Run:
    """A run folder, as it is on the disk whenever it is asked."""

    def __init__(self, folder: _keys.PathLike) -> None:
        self.folder = Path(_keys.path_text(folder)).absolute()
        with _keys.reading(self.folder) as path:
            self._run = _native.Run(path)

    @property
    def state(self) -> str:
        """`done`, `running`, `stopped`, `failed` or `interrupted`. `print(run)` tells more."""
        return self._run.status()[0]

    @property
    def report(self) -> Path:
        """The path of `report.html`, which is there once the run is done."""
        return self.folder / "report.html"

    @property
    def cases(self) -> list[Case]:
        """Every case of the workflow, begun or not."""
        return [self._case(**described) for described in json.loads(self._run.cases())]

    def _case(self, name: str, stages: list[dict[str, Any]], **rest: Any) -> Case:
        folder, begun = self.folder / name, {}
        for stage in stages:
            files = (
                (step, folder / stage["name"] / file)
                for step, file in stage.pop("snapshots")
            )
            begun[stage["name"]] = Stage(snapshots=Snapshots(files), **stage)
        return Case(name=name, folder=folder, stages=begun, _run=self, **rest)

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return self._run.table_names()

    def table(self, name: str) -> Table:
        """The table `STAGE/NAME`, which `pandas.DataFrame` takes as it is.

        If the run has several cases, it has the rows of them all, after columns for the `case`, its
        swept keys and its `replica`. The means over replicas are under `summary/`, and the column
        `point` joins the two.
        """
        return to_table(self._columns(name))

    def to_xarray(self, name: str | None = None) -> Dataset:
        """A table as an `xarray.Dataset`; by default the observables of the last `run` stage.

        Its dimensions are the named cases, each swept key, the replicas, and the table's own keys,
        such as `step` and `k`. What the named cases set is given as coordinates along them.
        """
        _xarray.require()
        return _xarray.of_table(
            self._columns(self._last_observables() if name is None else name)
        )

    def _columns(self, name: str) -> Columns:
        return self._run.table(str(name))

    def _last_observables(self) -> str:
        tables = self.tables
        names = (f"{stage}/observables" for case in self.cases for stage in case.stages)
        observed = [name for name in dict.fromkeys(names) if name in tables]
        if not observed:
            raise ValueError(
                f"no `run` stage has begun in {self.folder}; name one of `.tables`"
            )
        return observed[-1]

    def snapshots(self, stage: str) -> Snapshots:
        """The snapshots of a stage, in a run of one case."""
        return self._only_case().snapshots(stage)

    def checkpoint(self, stage: str) -> Path:
        """The latest checkpoint of a stage, in a run of one case."""
        return self._only_case().checkpoint(stage)

    def _only_case(self) -> Case:
        first, *others = self.cases
        if others:
            raise ValueError(
                f"{self.folder} has {len(others) + 1} cases; ask one of `.cases`"
            )
        return first

    def __reduce__(self) -> tuple[type[Run], tuple[Path]]:
        return Run, (self.folder,)

    def __str__(self) -> str:
        return self._run.status()[1]

    def __repr__(self) -> str:
        return f"<Run in {self.folder}>"


def open(folder: _keys.PathLike) -> Run:
    """Opens any run folder, finished or not, without writing to it."""
    return Run(folder)
