"""A box of fluid that Python steps."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _keys, _native
from ._halves import Halves
from ._keys import Keys, PathLike
from ._progress import ProgressLine
from ._recording import Recording
from ._runs import Run
from ._workflows import run

MOST_STEPS = 10**12


class Simulation(Halves):
    """A lattice gas in a periodic box. Make one with `quench`, `from_arrays` or `load`.

    With the same keys it follows the very trajectory of `amphigas run`. It can be copied and
    pickled, and it shows itself in Jupyter.
    """

    # Without a dict, `fluid.beta = 2` is an error and not a setting that is ignored.
    __slots__ = ()

    def __init__(self, state: _native.Simulation) -> None:
        if not isinstance(state, _native.Simulation):
            raise ValueError(
                "make a Simulation with its methods `quench`, `from_arrays` or `load`"
            )
        super().__init__(state)

    @classmethod
    def quench(
        cls,
        size: Sequence[int],
        *,
        seed: int = 0,
        model: Keys | None = None,
        kernel: str | None = None,
        **keys: Any,
    ) -> Simulation:
        """A new state at step 0. `size` is x first, and two sides make a 2D box.

        The other keys are those of a `quench` stage: the densities `oil`, `water` and `surfactant`,
        or one of `lamellae`, `vesicle`, `droplet` and `file`; and `flow`, `wave`, `solids` and
        `at_rest`. The `mask` of the solids may be a file, or an array as `add_solids` takes it.
        """
        keys["flow"] = _keys.components("flow", keys.get("flow"))
        solids, mask = keys.get("solids"), None
        at_rest = _keys.switch("at_rest", keys.get("at_rest"))
        if isinstance(solids, Mapping) and isinstance(solids.get("mask"), np.ndarray):
            mask, colour = solids["mask"], solids.get("colour")
            others = (solids[key] for key in solids.keys() - {"mask", "colour"})
            has_others = any(v is not None and v is not False for v in others)
            keys["solids"] = {**solids, "mask": None} if has_others else None
            # It comes to rest after the mask. Beside a flow, the key stays to be checked.
            keys["at_rest"] = at_rest and keys["flow"] is not None
        start = {"lattice": {"size": size}, "quench": keys}
        dynamics = {"seed": seed, "model": model, "kernel": kernel}
        fluid = cls(_native.Simulation.from_keys(_keys.to_json(start | dynamics)))
        if mask is not None:
            fluid.add_solids(mask, 0 if colour is None else colour)
            if at_rest:
                fluid.bring_to_rest()
        return fluid

    @classmethod
    def from_arrays(
        cls,
        populations: ArrayLike,
        directors: ArrayLike | None = None,
        *,
        size: Sequence[int] | None = None,
        seed: int = 0,
        step: int = 0,
        model: Keys | None = None,
        kernel: str | None = None,
    ) -> Simulation:
        """A state from the two arrays of a checkpoint.

        `populations` is indexed [z, y, x], or [y, x] in 2D. Bits 2i and 2i + 1 of an entry say what
        channel i holds: 0 nothing, 1 oil, 2 water, 3 an amphiphile. `directors` has a unit vector
        for each amphiphile, in the order of the sites and then of their channels. With the `seed`
        and the `step` of the state that they came from, it goes on with the same random streams.
        """
        sites = _arrays.numeric("populations", populations)
        if size is None and sites.ndim == 3 and len(sites) == 1:
            raise ValueError(
                "populations has one plane, which may be a 2D box or a thin 3D one; give `size`"
            )
        size = sites.shape[::-1] if size is None else size
        size = size.tolist() if isinstance(size, np.ndarray) else size
        if not isinstance(size, Sequence) or len(size) not in (2, 3):
            raise ValueError(
                f"size: {size!r} cannot stand here; give two or three sides"
            )
        sides = [_keys.whole("size", side, 1, 2**32) for side in size]
        _native.Simulation.check_memory(sides)
        sites = _arrays.on_sites("populations", sites, sides)
        vectors = _arrays.numeric("directors", [] if directors is None else directors)
        if vectors.size > 0 and (
            vectors.shape[1:] != (3,) or len(vectors) > 26 * sites.size
        ):
            raise ValueError(
                f"directors has the shape {vectors.shape}; give x, y and z for each amphiphile"
            )
        state = _native.Simulation.from_arrays(
            sides,
            _arrays.flat_integers("populations", sites, np.uint64),
            np.array(vectors, dtype=np.float32, order="C").reshape(-1),
            _keys.whole("step", step, 0, MOST_STEPS),
        )
        return cls(state).set(model=model, seed=seed, kernel=kernel)

    @classmethod
    def load(cls, path: PathLike) -> Simulation:
        """Goes on from a checkpoint, with its step, seed, model, drivers and kernel."""
        with _keys.reading(path) as name:
            return cls(_native.Simulation.load(name))

    def save(self, path: PathLike) -> None:
        """Writes a checkpoint, which a `restart` stage takes on any number of ranks.

        A file of that name is replaced, once the new one is whole.
        """
        self._need_whole_step("save")
        self._state.save(_keys.path_text(path))

    def save_snapshot(self, path: PathLike) -> None:
        """Writes the fields for ParaView, which wants the name to end in `.vtkhdf`."""
        self._need_whole_step("save_snapshot")
        self._state.save_snapshot(_keys.path_text(path))

    def set(
        self,
        *,
        model: Keys | None = None,
        force: Keys | Sequence[float] | Literal[False] | None = None,
        flux: Keys | Sequence[float] | Literal[False] | None = None,
        shear: Keys | Literal[False] | None = None,
        inject: Keys | Literal[False] | None = None,
        seed: int | None = None,
        kernel: str | None = None,
        **drivers: Keys | Literal[False] | None,
    ) -> Simulation:
        """Changes the dynamics from the next step on, and returns this simulation.

        The keys that `model` leaves out stay as they are. If a value is refused, nothing changes.
        `shear` is such as `{"along": "y", "flow": "x", "stress": 0.02}`, and `inject` such as
        `{"width": 3, "water": 1}`. False ends a driver, and None leaves it as it is.
        """
        keys: dict[str, object] = {
            "model": model,
            "shear": shear,
            "inject": inject,
            "seed": seed,
            "kernel": kernel,
        }
        keys |= {"force": _keys.components("force", force), **drivers}
        keys |= {"flux": _keys.components("flux", flux)}
        self._state.set_keys(_keys.to_json(keys))
        return self

    def add_solids(self, solid: ArrayLike, colour: ArrayLike = 0) -> None:
        """Makes the sites solid where `solid` is True, 1 or 255, and removes their particles.

        `colour` is one number, or one for each site. Above 0 oil wets a wall, and below 0 water.
        """
        self._need_whole_step("add_solids")
        marks = _arrays.on_sites("solid", solid, self.size)
        if not np.isin(marks, (0, 1, 255)).all():
            raise ValueError(
                f"solid has the values {np.unique(marks)[:8].tolist()}; mark fluid with 0 and "
                "solid with 1, as `image == label` does"
            )
        colours = (
            np.broadcast_to(colour, marks.shape) if np.ndim(colour) == 0 else colour
        )
        colours = _arrays.on_sites("colour", colours, self.size)
        self._state.add_solids(
            np.array(marks != 0, order="C").reshape(-1),
            _arrays.flat_integers("colour", colours, np.int8),
        )

    def bring_to_rest(self) -> None:
        """Makes the total momentum exactly zero, as `at_rest` does in a quench."""
        self._need_whole_step("bring_to_rest")
        self._state.bring_to_rest()

    def advance(self, steps: int, *, progress: bool = False) -> None:
        """Takes this many steps. Ctrl-C stops after a whole one, which `step` then tells."""
        self._need_whole_step("advance")
        steps = _keys.whole("steps", steps, 0, MOST_STEPS)
        _take(steps, self._state.advance, progress)

    @overload
    def record(
        self,
        steps: int,
        out: None = None,
        *,
        analysis: Keys | None = None,
        progress: bool = False,
        **keys: Any,
    ) -> Recording: ...
    @overload
    def record(
        self,
        steps: int,
        out: PathLike,
        *,
        analysis: Keys | None = None,
        fresh: bool = False,
        progress: bool = False,
        **keys: Any,
    ) -> Run: ...
    def record(
        self,
        steps: int,
        out: PathLike | None = None,
        *,
        analysis: Keys | None = None,
        fresh: bool = False,
        progress: bool = False,
        **keys: Any,
    ) -> Recording | Run:
        """Takes steps as a `run` stage does, and returns what it has recorded.

        The other keys are those of the stage, such as `average`, `until` and ramps. `analysis`
        has the keys of an `analysis` stage, so it can fit a viscosity, a tension or a growth law.
        If the call fails or is stopped, the simulation stays as it was.

        Without `out`, this gives a `Recording` in memory, and touches no file. With it, this gives
        a `Run` in that folder, whose stages are `start`, `run` and `analysis`. There the same call
        goes on from the work that was saved, and `fresh` discards what was recorded from another
        state.
        """
        self._need_whole_step("record")
        for key in keys.keys() & {"force", "flux"}:
            keys[key] = _keys.components(key, keys[key])
        keys = {"steps": steps, **keys}
        fresh = _keys.switch("fresh", fresh)
        if out is not None:
            return self._record_into(out, keys, analysis, fresh, progress)
        if fresh:
            raise ValueError("fresh: there is no folder to discard; give `out` too")
        return self._record_in_memory(keys, analysis, progress)

    def _record_in_memory(
        self, keys: Keys, analysis: Keys | None, progress: bool
    ) -> Recording:
        state = self._state.copy()
        steps = _native.Recording(state, _keys.to_json(keys))
        if analysis is not None:
            steps.check(_keys.to_json(analysis))
        _take(steps.steps_left(), lambda _: steps.advance(state), progress)
        recording = Recording(steps, analysis)
        self._state = state
        return recording

    def _record_into(
        self,
        out: PathLike,
        keys: Keys,
        analysis: Keys | None,
        fresh: bool,
        progress: bool,
    ) -> Run:
        folder = Path(_keys.path_text(out)).absolute()
        start = folder / "start.h5"
        if folder.exists() and any(folder.iterdir()) and not start.exists():
            raise FileExistsError(f"{folder} holds other files; choose another `out`")
        stages: list[Keys] = [
            {"name": "start", "restart": {"from": start}},
            {"name": "run", "run": keys},
            *([] if analysis is None else [{"name": "analysis", "analysis": analysis}]),
        ]
        workflow = {"lattice": {"size": self.size}, "stages": stages}
        # Bad keys are refused before the folder is made.
        spelled = _keys.to_json(workflow, keep_none=not fresh and _kept_none(folder))
        _native.Workflow.from_keys(spelled, [])
        if start.exists() and not fresh and not self._is_saved_in(start):
            raise FileExistsError(
                f"{folder} was recorded from another state; choose another `out`, or "
                "discard it with `fresh=True`"
            )
        folder.mkdir(parents=True, exist_ok=True)
        self.save(start)
        recorded = run(json.loads(spelled), folder, fresh=fresh, progress=progress)
        self._state = Simulation.load(recorded.checkpoint("run"))._state
        return recorded

    def _is_saved_in(self, checkpoint: Path) -> bool:
        """Whether a checkpoint, of whatever format version, goes on as this simulation does."""
        try:
            saved = Simulation.load(checkpoint)
        except OSError:
            return False
        facts: tuple[str, ...] = ("size", "step", "digest", "seed", "model", "kernel")
        facts += ("force", "flux", "shear", "inject")
        return all(getattr(self, fact) == getattr(saved, fact) for fact in facts)

    @property
    def step(self) -> int:
        """The number of steps since the quench."""
        return self._state.step()

    @property
    def digest(self) -> str:
        """A hash of the sites, their directors and the solids, as `amphigas inspect` prints it."""
        return self._source().digest()

    @property
    def masses(self) -> dict[str, int]:
        """The numbers of oil, water and surfactant particles."""
        return dict(
            zip(("oil", "water", "surfactant"), self._state.masses(), strict=True)
        )

    @property
    def model(self) -> Keys:
        """The keys of the model, as a checkpoint has them. Change them with `set`."""
        return _keys.FixedKeys(json.loads(self._state.keys())["model"])

    @property
    def force(self) -> tuple[float, ...]:
        """The momentum that a fluid site gains in a step, along x, y and z."""
        return tuple(json.loads(self._state.keys())["force"].values())

    @property
    def shear(self) -> Keys | None:
        """The keys of the shear, if there is one."""
        keys = json.loads(self._state.keys())["shear"]
        return None if keys is None else _keys.FixedKeys(keys)

    @property
    def flux(self) -> tuple[float, ...]:
        """The mean momentum of a site to which a force is steered, along x, y and z."""
        return tuple(json.loads(self._state.keys())["flux"])

    @property
    def inject(self) -> Keys | None:
        """The keys of the injection, if there is one."""
        keys = json.loads(self._state.keys())["inject"]
        return None if keys is None else _keys.FixedKeys(keys)

    @property
    def seed(self) -> int:
        """The seed of the coming steps."""
        return int(json.loads(self._state.keys())["seed"])

    @property
    def kernel(self) -> str:
        """`fast` or `reference`."""
        return str(json.loads(self._state.keys())["kernel"])

    @property
    def populations(self) -> NDArray[np.uint64]:
        """A copy of each site's channels, as in a checkpoint. In 2D the z axis has length 1."""
        return self._source().populations().reshape(-1, *self.size[1::-1])

    @property
    def directors(self) -> NDArray[np.float32]:
        """A copy of each amphiphile's unit director, as in a checkpoint."""
        return self._source().directors().reshape(-1, 3)

    def copy(self) -> Simulation:
        """A simulation of its own, with the same future until it is `set` otherwise."""
        twin = type(self)(self._state.copy())
        twin._is_between = self._is_between
        return twin

    def __copy__(self) -> Simulation:
        return self.copy()

    def __deepcopy__(self, _: object) -> Simulation:
        return self.copy()

    def __reduce__(self) -> tuple[Callable[[bytes], Simulation], tuple[bytes]]:
        """A pickle holds a checkpoint, so every later release opens it."""
        self._need_whole_step("pickle")
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "state.h5")
            self.save(path)
            return self._unpickle, (path.read_bytes(),)

    @classmethod
    def _unpickle(cls, checkpoint: bytes) -> Simulation:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "state.h5")
            path.write_bytes(checkpoint)
            return cls.load(path)

    def __repr__(self) -> str:
        size = "×".join(map(str, self.size))
        return f"<Simulation of {size} at step {self.step}, {self.model['reading']} reading>"


def _kept_none(folder: Path) -> bool:
    """Whether the run in `folder` was begun by a release in which None was YAML's null."""
    record = folder / "run.json"
    return record.exists() and b'"language":' not in record.read_bytes()


def _take(steps: int, advance: Callable[[int], int], progress: bool) -> None:
    """Calls `advance` with the steps that are left, until it has taken them all or takes none."""
    done, line = 0, ProgressLine(steps) if _keys.switch("progress", progress) else None
    try:
        while done < steps and (taken := advance(steps - done)):
            done += taken
            if line:
                line.show(done)
    finally:
        if line:
            line.close(done)
