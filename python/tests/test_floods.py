"""Floods and protocols from Python."""

import pickle

import numpy as np
import pytest

from amphigas import Simulation

MODEL = {"collision": "groups-and-planes", "beta": 0.01}
FLOOD = {
    "flux": (0.5, 0, 0),
    "inject": {
        "water": {"from": 1, "to": 0.9},
        "surfactant": {"from": 0, "to": 0.1},
    },
    "until": {"pore_volumes": 0.5},
    "analysis": {"recovery": {"tension": 1.3}},
}


@pytest.mark.filterwarnings("ignore")
def test_a_flood_in_memory_is_that_in_a_folder():
    fluid = Simulation.quench((24, 8, 4), oil=0.5, model=MODEL, solids={"slit": {}})
    twin = fluid.copy()
    ours, theirs = fluid.record(2000, **FLOOD), twin.record(2000, "run", **FLOOD)
    assert 0 < fluid.step < 2000
    assert (fluid.step, fluid.digest) == (twin.step, twin.digest)
    assert fluid.inject["surfactant"] == pytest.approx(0.1 * fluid.step / 2000)
    for name in ["run/injection", "analysis/recovery"]:
        for column, values in theirs.table(name).items():
            np.testing.assert_array_equal(ours.table(name)[column], values)


def test_the_drivers_are_set_kept_and_ended():
    fluid = Simulation.quench((16, 8), oil=0.5)
    fluid.set(flux={"x": 0.2}, inject={"width": 2, "water": 1})
    fluid.advance(5)
    twin = pickle.loads(pickle.dumps(fluid))
    for own in (fluid, twin):
        own.advance(5)
    assert twin.digest == fluid.digest and twin.flux == (0.2, 0, 0)
    assert not fluid.field("oil")[..., :2].any()
    assert fluid.set(inject=False).inject is None
    with pytest.raises(ValueError, match="add up to 1"):
        fluid.set(inject={"water": 0.5})
