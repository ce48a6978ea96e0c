"""Reading a run folder. Nothing here writes to it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, overload

from . import _keys, _native
from ._fields import Fields
from ._tables import Table, to_table


class Snapshot(Fields):
    """The fields of one step. Its file is verified when first used, and no field is kept."""

    def __init__(self, step: int, path: Path) -> None:
        self.step = step
        self.path = path
        self._file: _native.Snapshot | None = None

    def _source(self) -> _native.Snapshot:
        self._file = self._file or _native.Snapshot(str(self.path))
        return self._file

    def __reduce__(self) -> tuple[type[Snapshot], tuple[int, Path]]:
        return Snapshot, (self.step, self.path)

    def __repr__(self) -> str:
        return f"<Snapshot of step {self.step}>"


class Snapshots(Sequence[Snapshot]):
    """A stage's snapshots, by rising step. Each is opened only when it is used."""

    def __init__(self, files: Iterable[tuple[int, Path]]) -> None:
        self._files = list(files)

    @property
    def steps(self) -> list[int]:
        """The step of each."""
        return [step for step, _ in self._files]

    def at(self, step: int) -> Snapshot:
        """The snapshot of one step."""
        if step not in self.steps:
            raise ValueError(
                f"there is no snapshot of step {step}; choose among `.steps`"
            )
        return self[self.steps.index(step)]

    def __len__(self) -> int:
        return len(self._files)

    @overload
    def __getitem__(self, index: int) -> Snapshot: ...
    @overload
    def __getitem__(self, index: slice) -> Snapshots: ...
    def __getitem__(self, index: int | slice) -> Snapshot | Snapshots:
        if isinstance(index, slice):
            return Snapshots(self._files[index])
        return Snapshot(*self._files[index])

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
    """One simulation of a run. Its `settings` are the dotted keys that `sweep` and `cases` set."""

    name: str
    replica: int
    settings: dict[str, Any]
    done: bool
    folder: Path = field(repr=False)
    stages: dict[str, Stage] = field(repr=False)
    _run: Run = field(repr=False)

    def table(self, name: str) -> Table:
        """This case's table `STAGE/NAME`."""
        return self._run.table(f"{self.name}/{name}" if self.name else name)

    def snapshots(self, stage: str) -> Snapshots:
        """The snapshots of a `run` stage."""
        return self._stage(stage).snapshots

    def checkpoint(self, stage: str) -> Path:
        """The latest checkpoint of a `run` or `checkpoint` stage, for `Simulation.load`."""
        folder, step = self.folder / stage, self._stage(stage).last_step
        for path in (folder / f"checkpoint-{step:08}.h5", folder / "checkpoint.h5"):
            if path.exists():
                return path
        raise FileNotFoundError(f"{folder} has no checkpoint of step {step}")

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
        try:
            self._run = _native.Run(str(self.folder))
        except ValueError as error:
            raise (
                error if self.folder.exists() else FileNotFoundError(*error.args)
            ) from None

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
        swept keys and its `replica`. The means over replicas are under `summary/`.
        """
        return to_table(self._run.table(str(name)))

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
        return f"<Run in {self.folder}: {self.state}>"


def open(folder: _keys.PathLike) -> Run:
    """Opens any run folder, finished or not, without writing to it."""
    return Run(folder)
