"""The two halves of a step, against the equations written out in NumPy."""

import pickle

import numpy as np
import pytest

from amphigas import Simulation

TERNARY = {"oil": 0.15, "water": 0.15, "surfactant": 0.15}
SIZES = pytest.mark.parametrize("size", [(9, 7), (6, 5, 4)])
KERNELS = pytest.mark.parametrize("kernel", ["fast", "reference"])


def ternary(size=(6, 5, 4), kernel=None, **model):
    return Simulation.quench(size, seed=7, model=model, kernel=kernel, **TERNARY)


def ahead(field, hop):
    return np.roll(field, -hop[::-1], axis=(0, 1, 2))


def contents(populations, channels):
    shifts = 2 * np.arange(channels, dtype=np.uint64)
    return (populations[..., None] >> shifts & np.uint64(3)).astype(int)


@SIZES
@KERNELS
def test_two_halves_equal_a_step_with_solids_and_a_force(size, kernel):
    fluid = ternary(size, kernel, reading="destination").set(force={"x": 0.05})
    fluid.add_solids(np.indices(size[::-1])[-1] < 2, colour=2)
    whole = fluid.copy()
    for _ in range(3):
        fluid.propagate()
        fluid.drives(), fluid.fields(), fluid.populations
        fluid.collide()
    whole.advance(3)
    assert (fluid.step, fluid.digest) == (3, whole.digest)


@SIZES
@pytest.mark.parametrize("reading", ["printed", "calibrated", "destination"])
def test_the_propagated_state_and_its_fields_follow_the_equations(size, reading):
    fluid = ternary(size, reading=reading)
    hops, c, model = fluid.hops, fluid.velocities, fluid.model
    before = contents(fluid.populations, len(c))
    fluid.propagate()
    now, fields = contents(fluid.populations, len(c)), fluid.fields()
    for i, hop in enumerate(hops):
        assert (ahead(now[..., i], hop) == before[..., i]).all()

    def around(field):
        return np.stack([ahead(field, hop) for hop in hops], axis=3)

    sigma = np.zeros((*now.shape, 3))
    sigma[now == 3] = fluid.directors
    source = sigma if model["dipole_source"] == "site" else around(sigma.sum(axis=3))
    s = model["dipole_scale"] * np.einsum("zyxia,ia->zyx", source, c)
    e = around(fluid.field("colour").reshape(s.shape)) @ c
    on_e = model["gradient_scale"]
    on_p = model.get("dipolar_gradient_scale", on_e)
    expected = (
        s,
        e,
        -around(s) @ c,
        on_e * np.einsum("ia,zyxib->zyxab", c, around(e)),
        -on_p * np.einsum("ia,ib,zyxi->zyxab", c, c, around(s)),
    )
    for found, wanted in zip(fields, expected, strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-9, strict=True)
    on_colour = model["alpha"] * e + model["mu"] * fields.dipolar
    np.testing.assert_allclose(fluid.drives().on_colour, on_colour, atol=1e-9)


@KERNELS
@pytest.mark.parametrize("size", [(64, 64), (16, 16, 16)])
def test_given_drives_are_sampled_with_the_listed_probabilities(size, kernel):
    # Oil, water and an amphiphile in channels 0, 2 and 4 of every site stay there in propagation.
    populations = np.full(size, 0b11_00_10_00_01)
    directors = np.tile([1.0, 0.0, 0.0], (4096, 1))
    fluid = Simulation.from_arrays(populations, directors, kernel=kernel)
    c = fluid.velocities
    h, vectors = np.array([0.3, -0.2, 0.0]), 1.5 * c + [1.0, 0.0, 0.0]
    fluid.propagate()
    drives = {
        name: np.broadcast_to(value, own.shape)
        for (name, own), value in zip(
            fluid.drives()._asdict().items(), (h, vectors), strict=True
        )
    }
    first = fluid.outcomes(x=1, y=2, **drives)[0]

    held, kappa = contents(first.populations, len(c)), np.linalg.norm(vectors, axis=1)
    g = np.i0(kappa) if len(size) == 2 else np.sinh(kappa) / kappa
    energies = ((held == 1) * 1.0 - (held == 2)) @ c @ h
    weights = np.exp(energies) * np.where(held == 3, g, 1).prod(axis=1)
    np.testing.assert_allclose(first.energies, energies, atol=1e-12)
    np.testing.assert_allclose(first.log_weights, np.log(weights), atol=1e-12)
    np.testing.assert_allclose(first.probabilities, weights / weights.sum())

    # In 3D the other groups are empty, so none that collides earlier changes this one's class.
    moving = np.uint64(4 ** min(8, len(c)) - 1)
    fluid.collide(**drives)
    for state in np.unique(first.populations & moving):
        chance = first.probabilities[first.populations & moving == state].sum()
        count = (fluid.populations & moving == state).sum()
        assert abs(count - 4096 * chance) < 4.5 * np.sqrt(4096 * chance) + 1


def test_one_sets_outcome_can_be_passed_on_to_the_next():
    fluid = ternary(beta=0.01, collision="groups-and-planes")
    fluid.propagate()
    sets = fluid.outcomes(x=5, y=0, z=3)
    assert [s.channels[0] for s in sets] == [4, 12, 20, 0, 8, 16]
    assert all(fluid.populations[3, 0, 5] in s.populations for s in sets)
    outcome = sets[0].populations[-1]
    assert outcome in fluid.outcomes(x=5, y=0, z=3, incoming=outcome)[1].populations


def test_each_call_is_refused_on_the_wrong_side_of_propagation():
    fluid = ternary()
    for call in (fluid.collide, fluid.drives, fluid.fields):
        with pytest.raises(ValueError, match="call `propagate` first"):
            call()
    fluid.propagate()
    for call in (
        fluid.propagate,
        lambda: fluid.advance(1),
        lambda: fluid.record(1),
        lambda: fluid.save("half.h5"),
        lambda: fluid.save_snapshot("half.vtkhdf"),
        lambda: fluid.add_solids(np.zeros((4, 5, 6))),
        lambda: pickle.dumps(fluid),
    ):
        with pytest.raises(ValueError, match="call `collide` first"):
            call()
    with pytest.raises(ValueError, match="y: 5 cannot stand here"):
        fluid.outcomes(x=0, y=5)


@KERNELS
def test_bad_drives_leave_the_step_to_be_finished(kernel):
    fluid = ternary(kernel=kernel)
    whole = fluid.copy()
    fluid.propagate()
    on_colour, on_dipoles = fluid.drives()
    digest, spoilt = fluid.digest, on_dipoles.copy()
    spoilt[3, 2, 1, 20, 0] = np.inf
    for keys, words in [
        ({"on_colour": on_colour.T}, r"give the shape \(4, 5, 6, 3\)"),
        ({"on_dipoles": on_colour}, r"give the shape \(4, 5, 6, 26, 3\)"),
        ({"on_colour": on_colour * 1j}, "give an array of numbers"),
        ({"on_colour": on_colour * np.nan}, "give finite numbers"),
        ({"on_dipoles": spoilt}, "x = 1, y = 2, z = 3, in channel 20"),
    ]:
        with pytest.raises(ValueError, match=words):
            fluid.collide(**keys)
        assert (fluid.step, fluid.digest) == (0, digest)
    twin = fluid.copy()
    fluid.collide()
    twin.collide(np.asfortranarray(on_colour), on_dipoles.tolist())
    whole.advance(1)
    assert fluid.digest == whole.digest
    assert (twin.populations == whole.populations).all()


def test_an_edited_state_goes_on_with_the_same_streams():
    fluid = ternary((16, 16))
    fluid.advance(5)
    populations = fluid.populations
    first_row = populations[0, 0]
    first_row[~(contents(first_row, 7) == 3).any(axis=1)] = 0
    edited = Simulation.from_arrays(
        populations, fluid.directors, size=(16, 16), seed=7, step=fluid.step
    )
    fluid.advance(1)
    edited.advance(1)
    assert edited.step == 6
    assert (edited.populations == fluid.populations)[0, 4:13].all()
    assert edited.masses != fluid.masses
