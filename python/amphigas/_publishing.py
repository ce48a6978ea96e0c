"""Verifying a run, and handing on its results."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from . import _keys, _native
from ._keys import PathLike
from ._workflows import attend


@dataclass(frozen=True)
class Verification:
    """What `verify` has found. It is true if nothing is wrong, and prints as the command's report."""

    discrepancies: list[tuple[Path, str]]
    """Each file that is changed, is missing or differs from a rerun's, with the finding."""
    notes: list[str]
    """What was checked, and what could not be."""
    report: str = field(repr=False)
    """All of this in words."""

    def __bool__(self) -> bool:
        return not self.discrepancies

    def __str__(self) -> str:
        return self.report


def verify(
    path: PathLike,
    *,
    rerun: bool = False,
    span: bool | PathLike = False,
    tolerance: float = 1e-6,
    scratch: PathLike | None = None,
    progress: bool = True,
) -> Verification:
    """Checks a run folder or a bundle against its records, as `amphigas verify` does.

    `rerun` also computes the run again. `span` computes only the steps since each stage's earlier
    checkpoint, and may be the folder of one case or stage within the run.
    """
    within = ("" if span else None) if isinstance(span, bool) else _keys.path_text(span)
    room = None if scratch is None else _keys.path_text(scratch)
    quiet = not _keys.switch("progress", progress)
    job = _native.Verifier(_keys.switch("rerun", rerun), within, tolerance, room, quiet)
    with _keys.reading(path) as source:
        text, report = attend(lambda: job.run(source), job.stop)
    found = json.loads(text)
    pairs = [(Path(own["file"]), own["finding"]) for own in found["discrepancies"]]
    return Verification(pairs, found["notes"], report)


def bundle(
    folder: PathLike, out: PathLike, *, large: bool = False, licence: str | None = None
) -> Path:
    """Packs a finished run and its inputs into the zip file `out`, as `amphigas bundle` does.

    `large` adds the snapshots and the checkpoints. `licence` is a licence's address or name.
    """
    with _keys.reading(folder) as source:
        _native.bundle(
            source, _keys.path_text(out), _keys.switch("large", large), licence
        )
    return Path(_keys.path_text(out))


def export(
    figure: PathLike,
    out: PathLike,
    *,
    width: float | None = None,
    x_label: str | None = None,
    y_label: str | None = None,
    x_limits: Sequence[float] | None = None,
    y_limits: Sequence[float] | None = None,
    x_scale: str | None = None,
    y_scale: str | None = None,
    rename: Mapping[str, str] | None = None,
    rate: float | None = None,
) -> Path:
    """Writes a plot as a `.pdf`, or a picture's steps as a `.gif` or `.mp4`, as `amphigas export` does.

    `figure` is a folder of a run and a name in it, such as `run/spectra/mean_k`. The `width` is in
    millimetres, a scale is `linear` or `log`, and the `rate` is in frames a second.
    """
    paths = [_keys.path_text(figure), _keys.path_text(out)]
    axes = [
        _axis("x", x_label, x_limits, x_scale),
        _axis("y", y_label, y_limits, y_scale),
    ]
    _native.export(paths, width, axes, list((rename or {}).items()), rate)
    return Path(paths[1])


def _axis(
    name: str, label: str | None, limits: Sequence[float] | None, scale: str | None
) -> tuple[str | None, list[float] | None, bool | None]:
    if scale not in (None, "linear", "log"):
        raise ValueError(
            f"{name}_scale: {scale!r} cannot stand here; give 'linear' or 'log'"
        )
    if limits is not None and len(limits) != 2:
        raise ValueError(f"{name}_limits: give two numbers, such as (0, 1.5)")
    ends = None if limits is None else [float(end) for end in limits]
    return label, ends, None if scale is None else scale == "log"
