"""Bad input raises `ValueError` or `OSError` with a message that helps, and changes nothing."""

import contextlib
import random
from pathlib import Path

import numpy as np
import pytest

import amphigas
from amphigas import Simulation

ENDLESS = []
ENDLESS.append(ENDLESS)


def quench(size=(4, 4, 4), **keys):
    return Simulation.quench(size, **{"oil": 0.2, "water": 0.2} | keys)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: quench(oli=0.1), r"^quench: .*`oli`.*`oil`"),
        (lambda _: quench(oil=float("nan")), r"^quench\.oil: "),
        (lambda _: quench(model={"betta": 1}), r"^model: .*`beta`"),
        (lambda _: quench(size=(60000,) * 3), r"lattice.size: .*(memory|sites)"),
        (lambda _: quench(seed=-1), r"^seed: .*out of range"),
        (lambda _: quench(oil=ENDLESS), "too much"),
        (lambda _: quench(oil=range(10**15)), "too much"),
        (lambda _: quench(oil=object()), "object cannot stand here"),
        (lambda f: f.advance(-1), "^steps: "),
        (lambda f: f.advance(1.5), "^steps: "),
        (lambda f: f.field("color"), "colour"),
        (lambda f: f.set(seed=1, model={"beta": -1}), r"^model\.beta: "),
        (lambda f: f.set(model={"beta": 2}, force=(1, 0, 0)), "^force: "),
        (lambda f: f.set(kernel="quick"), "^kernel: .*fast"),
        (lambda f: f.analyse(viscosity=True), "^viscosity: .*records of a run"),
        (lambda f: f.picture(pixels=10**9), "pixels: "),
        (lambda f: f.add_solids(np.ones((4, 16))), r"shape \(4, 4, 4\)"),
        (lambda f: f.add_solids(np.full((4, 4, 4), 2)), r"values \[2\]"),
        (lambda f: f.add_solids(np.ones((4, 4, 4)), colour=256), "out of range"),
        (lambda f: f.record(1, "out", snapshots_every=1), "snapshot_every"),
        (lambda _: Simulation.from_arrays(-np.ones((2, 2), int)), "out of range"),
        (
            lambda _: Simulation.from_arrays(np.full((2, 2), 3)),
            "directors has 0 entries",
        ),
        (lambda _: Simulation.from_arrays(np.zeros((1, 2, 2), int)), "give `size`"),
        (lambda _: Simulation.from_arrays(np.broadcast_to(0, (9000,) * 3)), "memory"),
        (lambda _: amphigas.run({"stages": []}, "out"), "stages"),
        (
            lambda f: Simulation.from_arrays(f.populations.astype(np.float32)),
            "float32 rounds",
        ),
        (lambda _: amphigas.open("."), "holds no run"),
    ],
)
def test_a_bad_value_is_named(call, message):
    fluid = quench()
    before = (fluid.digest, dict(fluid.model), fluid.seed, fluid.force)
    with pytest.raises(ValueError, match=message):
        call(fluid)
    assert (fluid.digest, dict(fluid.model), fluid.seed, fluid.force) == before
    assert not list(Path().iterdir())


def test_a_bad_file_is_named():
    fluid = quench()
    fluid.save("state.h5")
    Path("cut.h5").write_bytes(Path("state.h5").read_bytes()[:-9])
    for call, path in [
        (Simulation.load, "absent.h5"),
        (Simulation.load, "cut.h5"),
        (fluid.save, "absent/state.h5"),
        (amphigas.open, "absent"),
    ]:
        with pytest.raises(OSError, match=path):
            call(path)


def test_a_setting_cannot_be_lost_in_silence():
    fluid = quench()
    with pytest.raises(TypeError):
        fluid.model["beta"] = 2
    with pytest.raises(AttributeError):
        fluid.beta = 2


ODD = [
    None,
    True,
    -1,
    0,
    1,
    3,
    2**64,
    10**400,
    0.5,
    float("inf"),
    float("nan"),
    1j,
    "",
    "x",
    "\0",
]
ODD += [
    "\ud800",
    b"x",
    [],
    [[]],
    [2, 2],
    {},
    {1: 2},
    {"x": None},
    ENDLESS,
    np.ones((2, 2)),
    len,
]


@pytest.mark.filterwarnings("ignore")
def test_odd_values_raise_nothing_else():
    choose, fluid = random.Random(5).choice, quench((2, 2))
    calls = [
        lambda a, b: quench(a, seed=b),
        lambda a, b: quench(
            **{choose(["oil", "model", "flow", "wave", "solids", "kernel"]): a}
        ),
        lambda a, b: Simulation.quench((8, 8), droplet={"radius": a, "centre": b}),
        lambda a, b: Simulation.from_arrays(a, b),
        lambda a, b: Simulation.from_arrays([[0, 1], [1, 2]], size=a, model=b),
        lambda a, _: Simulation.load(a),
        lambda a, b: fluid.copy().add_solids(a, b),
        lambda a, b: fluid.copy().set(
            **{choose(["force", "seed", "kernel", "model"]): a}
        ),
        lambda a, b: fluid.copy().set(model={"beta": a, "sigma": b}).advance(1),
        lambda a, _: fluid.advance(a),
        lambda a, _: fluid.field(a),
        lambda a, b: fluid.analyse(clusters={"level": a}, profile=b),
        lambda a, b: fluid.slice(at=a, smoothing=b),
        lambda a, b: amphigas.run(a, "out", set=b),
        lambda a, _: amphigas.open(a),
    ]
    accepted = 0
    for _ in range(3000):
        with contextlib.suppress(ValueError, OSError):
            choose(calls)(choose(ODD), choose(ODD))
            accepted += 1
    assert 0 < accepted < 1000
