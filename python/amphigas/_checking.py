"""The two checks of another program of this model."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _keys, _native
from ._keys import Keys, PathLike
from ._simulation import Simulation


@dataclass(frozen=True)
class Judgement:
    """The verdict on one step. It is true if the step passes, and prints as the command's report."""

    passed: bool
    """Whether no part fails."""
    size: list[int]
    """The sides of the box, x first."""
    model: Keys
    """The model that the step was held against."""
    threshold: float
    """The smallest p-value that passes."""
    parts: list[Keys]
    """Each test's `name`, whether it `passed`, its `p_value` and its `finding`."""
    estimates: list[Keys]
    """Each `key`'s `value`, `estimate`, `standard_error` and `detectable_error`."""
    explanations: list[Keys]
    """For a step that fails, each `key` and `value` that explains it, and whether it `passes` then."""
    forced_share: float | None
    """The share of the collisions with a choice in which one outcome has over 99%."""
    advised_beta: float | None
    """A β at which a step from the same state would show smaller errors."""
    notes: list[str]
    """What else the reader should know."""
    report: str = field(repr=False)
    """All of this in words."""

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.report


def vectors() -> dict[str, Any]:
    """The test vectors that `amphigas vectors` writes."""
    return dict(json.loads(_native.vectors()))


def judge(
    before: PathLike | Simulation,
    after: PathLike | Simulation,
    *,
    model: Keys | None = None,
    size: Sequence[int] | None = None,
) -> Judgement:
    """Tests whether `after` is one step of the model after `before`, as `amphigas judge` does.

    Each is a simulation, or an HDF5 file with `/populations` and `/directors`. The keys of `model`
    take the place of their own. `size` is needed only for a 3D box of one plane.
    """
    keys = {"model": model, "lattice": None if size is None else {"size": size}}
    with ExitStack() as stack:

        def path_of(state: PathLike | Simulation, name: str) -> str:
            if isinstance(state, Simulation):
                path = Path(stack.enter_context(tempfile.TemporaryDirectory()), name)
                state.save(path)
                return str(path)
            return stack.enter_context(_keys.reading(state))

        paths = path_of(before, "before.h5"), path_of(after, "after.h5")
        found, report = _native.judge(*paths, _keys.to_json(keys))
    return Judgement(**json.loads(found), report=report)
