"""None leaves a key out, False switches it off, and neither does the opposite in silence."""

import numpy as np
import pytest

import amphigas
from amphigas import Simulation

pytestmark = pytest.mark.filterwarnings("error")


def water(**keys):
    return Simulation.quench((12, 12), water=0.4, **keys)


@pytest.mark.parametrize("absent", [None, False])
def test_none_and_false_leave_out_a_section(absent):
    droplet = Simulation.quench((12, 12), droplet={"radius": 3, "monolayer": absent})
    assert droplet.masses["surfactant"] == 0
    rock = np.arange(144).reshape(12, 12) < 24
    for solids in ({"spheres": {"radius": 2, "fraction": 0.1}}, {"mask": rock}):
        without = water(solids=solids | {"slit": absent})
        assert without.digest == water(solids=solids).digest


def test_a_quench_at_rest_has_no_momentum_and_an_array_is_a_mask_like_a_file():
    rock = np.indices((6, 7, 8))[1] < 2
    np.save("rock.npy", rock)
    keys = {"size": (8, 7, 6), "oil": 0.2, "surfactant": 0.2}
    drifting = Simulation.quench(**keys, solids={"mask": rock})
    assert drifting.field("momentum").sum(axis=(0, 1, 2)).any()
    for mask in (rock, "rock.npy"):
        resting = Simulation.quench(**keys, solids={"mask": mask}, at_rest=True)
        assert not resting.field("momentum").sum(axis=(0, 1, 2)).any()
        for species in ("oil", "surfactant"):
            assert (resting.field(species) == drifting.field(species)).all()
        drifting.bring_to_rest()
        assert resting.digest == drifting.digest
        with pytest.raises(ValueError, match="not at rest"):
            water(solids={"mask": np.eye(12) > 1}, flow=(0.1, 0), at_rest=True)


@pytest.mark.parametrize(
    "call",
    [
        lambda: water().advance(1, progress="no"),
        lambda: water().record(1, "out", fresh="no"),
        lambda: amphigas.run({}, "out", progress="no"),
    ],
)
def test_text_is_no_truth_value(call):
    with pytest.raises(ValueError, match="neither True nor False"):
        call()


@pytest.mark.parametrize("out", [None, "out"])
def test_false_ends_a_driver_and_none_keeps_it(out):
    fluid = water().set(force={"x": 0.01}, shear={"stress": 0.01})
    for _ in range(2):
        kept = fluid.copy()
        kept.record(2, out, force=None, shear=None, average=None)
        assert kept.force[0] == 0.01 and kept.shear is not None
    kept.record(2, out, force=False, shear=False, fresh=out is not None)
    for ended in (kept, fluid.set(force=False, shear=False)):
        assert ended.force == (0, 0, 0) and ended.shear is None


def test_a_word_that_may_mean_the_opposite_draws_a_warning():
    with pytest.warns(UserWarning, match="`force` has no components"):
        water().set(force=True)
    with pytest.warns(UserWarning, match="inside a wall"):
        water(solids={"slit": True}).set(shear={"stress": 0.01})
    droplet = {"radius": 3, "monolayer": None}
    stages = [{"name": "mix", "quench": {"droplet": droplet}}]
    workflow = {"lattice": {"size": [12, 12]}, "stages": stages}
    with pytest.warns(UserWarning, match="monolayer` is null"):
        amphigas.run(workflow, "out", progress=False)
    with pytest.raises(ValueError, match=r"^wall_time: "):
        amphigas.run(workflow, "out", wall_time=True)
