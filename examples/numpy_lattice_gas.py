"""The model of docs/model.md in plain NumPy, as a stand-in for a program of your own.

    amphigas vectors --out vectors.json
    python numpy_lattice_gas.py vectors.json    # holds it against the vectors
    python numpy_lattice_gas.py                 # writes one step, as before.h5 and after.h5
    amphigas judge before.h5 after.h5

It does not import amphigas. Arrays are indexed [z, y, x, channel, component].
"""

import json
import sys
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Model = dict[str, Any]
Sets = list[tuple[int, ...]]

AMPHIPHILE = 3
CHARGES = np.array([0, 1, -1, 0])  # of nothing, oil, water and an amphiphile

# fmt: off
HOPS_2D = [(1, 0, 0), (0, 1, 0), (-1, 1, 0), (-1, 0, 0), (0, -1, 0), (1, -1, 0), (0, 0, 0)]
HOPS_3D = [
    (1, 0, 0), (1, 0, 0), (-1, 0, 0), (-1, 0, 0), (0, 1, 1), (0, 1, -1), (0, -1, 1), (0, -1, -1),
    (0, 1, 0), (0, 1, 0), (0, -1, 0), (0, -1, 0), (1, 0, 1), (-1, 0, 1), (1, 0, -1), (-1, 0, -1),
    (0, 0, 1), (0, 0, 1), (0, 0, -1), (0, 0, -1), (1, 1, 0), (1, -1, 0), (-1, 1, 0), (-1, -1, 0),
    (0, 0, 0), (0, 0, 0),
]
GROUPS: Sets = [(*range(first, first + 8), 24, 25) for first in (0, 8, 16)]
PLANES: Sets = [
    (4, 5, 6, 7, 8, 10, 17, 19, 24, 25),
    (12, 13, 14, 15, 16, 18, 1, 3, 24, 25),
    (20, 21, 22, 23, 0, 2, 9, 11, 24, 25),
]
CALIBRATED = {
    "beta": 0.1, "alpha": 1, "epsilon": 2, "mu": 0.75, "zeta": 0.5, "sigma": 1,
    "sign": "corrected", "dipole_source": "neighbours", "dipole_field": "expanded",
    "dipole_scale": 1 / 3, "alignment_scale": 1, "gradient_scale": 1 / 12,
    "dipolar_gradient_scale": 1.5, "collision": "groups",
}
# fmt: on


class Fields(NamedTuple):
    scalar_director: Array
    colour: Array
    dipolar: Array
    colour_gradient: Array
    dipolar_gradient: Array


def ahead(field: Array, hop: Array) -> Array:
    """The field at x + hop."""
    return np.roll(field, -hop[::-1], axis=(0, 1, 2))


def unpack(populations: Any, channels: int) -> Array:
    """What each channel holds, from two bits a channel."""
    return np.array(np.array(populations)[..., None] >> 2 * np.arange(channels) & 3)


def pack(contents: Array) -> Array:
    return np.array(contents @ 4 ** np.arange(contents.shape[-1]))


@cache
def classes(channels: tuple[int, ...]) -> tuple[Array, Array, Array]:
    """Every state of some channels, sorted by class, and where each state's class starts and ends."""
    hops = np.array(HOPS_2D if len(channels) == 7 else HOPS_3D)[list(channels)]
    states = unpack(np.arange(4 ** len(hops)), len(hops)).astype(np.int8)
    masses = [(states == species).sum(axis=1) for species in (1, 2, 3)]
    conserved = [*masses, *((states > 0) @ hops).T]
    names: Array = 32 ** np.arange(len(conserved)) @ np.array(conserved)
    order = np.argsort(names, kind="stable")
    starts, ends = (np.searchsorted(names[order], names + more) for more in (0, 1))
    return states[order], starts, ends


class Gas:
    def __init__(self, contents: Array, directors: Array, model: Model) -> None:
        """`directors` has a row for each amphiphile. There are no solids until they are set."""
        self.contents, self.model = contents, model
        self.sigma = np.zeros((*contents.shape, 3))
        self.sigma[contents == AMPHIPHILE] = np.reshape(directors, (-1, 3))
        self.solid = np.zeros(contents.shape[:3], dtype=bool)
        self.wall_colour = np.zeros(contents.shape[:3], dtype=int)
        self.signed_beta = model["beta"] * (1 if model["sign"] == "corrected" else -1)
        self.is_2d = contents.shape[3] == 7
        self.hops = np.array(HOPS_2D if self.is_2d else HOPS_3D)
        axes = [(1, 0, 0), (0.5, 0.75**0.5, 0), (0, 0, 1)] if self.is_2d else np.eye(3)
        self.c = self.hops @ np.array(axes)
        self.families: list[Sets] = [[tuple(range(7))]]
        if not self.is_2d:
            has_planes = model["collision"] == "groups-and-planes"
            self.families = [PLANES, GROUPS] if has_planes else [GROUPS]

    def around(self, field: Array) -> Array:
        """The field at x + c_i, for each channel i."""
        return np.stack([ahead(field, hop) for hop in self.hops], axis=3)

    def propagate(self) -> None:
        for state in (self.contents, self.sigma):
            old = state.copy()
            for i, hop in enumerate(self.hops):
                state[:, :, :, i] = ahead(old[:, :, :, i], -hop)
                if hop.any():
                    opposite = (i + 3) % 6 if self.is_2d else i ^ 3
                    bounced = ahead(self.solid, -hop)
                    state[bounced, i] = old[bounced, opposite]
            state[self.solid] = 0

    def fields(self) -> Fields:
        m, c = self.model, self.c
        q = CHARGES[self.contents].sum(axis=3) + self.wall_colour
        is_own = m["dipole_source"] == "site"
        sigma = self.sigma if is_own else self.around(self.sigma.sum(axis=3))
        s = m["sigma"] * m["dipole_scale"] * np.einsum("zyxia,ia->zyx", sigma, c)
        e, p = self.around(q) @ c, -self.around(s) @ c
        of_e = np.einsum("ia,zyxib->zyxab", c, self.around(e))
        of_s = -np.einsum("ia,ib,zyxi->zyxab", c, c, self.around(s))
        scales = m["gradient_scale"], m["dipolar_gradient_scale"]
        return Fields(s, e, p, scales[0] * of_e, scales[1] * of_s)

    def drives(self) -> tuple[Array, Array]:
        """αE + μP at each site, and A_i in each of its channels."""
        m, (_, e, p, e_tensor, p_tensor) = self.model, self.fields()
        alpha, mu, zeta = m["alpha"], m["mu"], m["zeta"]
        epsilon = m["epsilon"] * m["alignment_scale"]
        felt = epsilon * e + zeta * p
        here = felt[:, :, :, None]
        if m["dipole_field"] == "destination":
            a = np.where(self.around(self.solid)[..., None], here, self.around(felt))
        else:
            tensor = epsilon * e_tensor + zeta * p_tensor
            a = here + np.einsum("zyxab,ib->zyxia", tensor, self.c)
        return alpha * e + mu * p, m["sigma"] * a

    def log_g(self, a: Array) -> Array:
        """ln I0(κ) or ln(sinh κ / κ), in forms that hold at any κ."""
        kappa = np.maximum(self.model["beta"] * np.linalg.norm(a, axis=-1), 1e-100)
        if not self.is_2d:
            return np.array(kappa + np.log(-np.expm1(-2 * kappa) / (2 * kappa)))
        series = 1 + 1 / (8 * kappa) + 9 / (128 * kappa**2)
        large = kappa + np.log(series / np.sqrt(2 * np.pi * kappa))
        small = np.log(np.i0(np.minimum(kappa, 700)))
        return np.array(np.where(kappa < 700, small, large))

    def outcomes(
        self, site: Array, channels: tuple[int, ...], on_colour: Array, log_g: Array
    ) -> tuple[Array, Array]:
        """The class of some of a site's channels, and the probability of each member."""
        (states, starts, ends), own = classes(channels), list(channels)
        state = pack(site[own])
        members = states[starts[state] : ends[state]]
        exponents = self.signed_beta * (CHARGES[members] @ (self.c[own] @ on_colour))
        exponents += (members == AMPHIPHILE) @ log_g[own]
        weights = np.exp(exponents - exponents.max())
        return members, weights / weights.sum()

    def collide(self, rng: np.random.Generator) -> None:
        on_colour, a = self.drives()
        log_g = self.log_g(a)
        for x in np.ndindex(self.solid.shape):
            site = self.contents[x]
            for sets in self.families:
                for channels in (sets[n] for n in rng.permutation(len(sets))):
                    members, p = self.outcomes(site, channels, on_colour[x], log_g[x])
                    site[list(channels)] = members[rng.choice(len(p), p=p)]
        is_amphiphile = self.contents == AMPHIPHILE
        self.sigma[:] = 0
        self.sigma[is_amphiphile] = self.draw(self.signed_beta * a[is_amphiphile], rng)

    def draw(self, pull: Array, rng: np.random.Generator) -> Array:
        """A director for each vector ±βA_i, with the density exp(±βA_i · σ)."""
        pull = pull + [1e-100, 0, 0]  # Where κ = 0, any axis will do.
        kappa = np.linalg.norm(pull, axis=1, keepdims=True)
        if self.is_2d:
            angle = rng.vonmises(np.arctan2(pull[:, 1], pull[:, 0]), kappa[:, 0])
            return np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=1)
        cos = 1 + np.log1p(rng.random(kappa.shape) * np.expm1(-2 * kappa)) / kappa
        axis = pull / kappa
        across = np.cross(axis, rng.normal(size=pull.shape))
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        return np.array(cos * axis + np.sqrt(1 - cos**2) * across)

    def save(self, path: str) -> None:
        with h5py.File(path, "w") as file:
            file["populations"] = pack(self.contents)
            file["directors"] = self.sigma[self.contents == AMPHIPHILE]
            file["solid"], file["wall_colour"] = 1 * self.solid, self.wall_colour
            file.attrs["model"] = json.dumps(self.model)


def check_vectors(path: str) -> None:
    vectors = json.loads(Path(path).read_text())

    def check(name: str, found: Array, stated: Any, tolerance: float = -1) -> None:
        if tolerance < 0:
            largest = np.abs(stated).max(initial=0)
            tolerance = vectors["field_tolerance"] * (1 + largest)
        ours, theirs = np.ravel(found), np.ravel(stated)
        if len(ours) != len(theirs) or not (abs(ours - theirs) <= tolerance).all():
            sys.exit(f"{case['name']}: wrong {name}")

    for case in vectors["cases"]:
        grid, before = (1, *case["size"][::-1])[-3:], case["before"]
        channels = 7 if case["lattice"] == "2d" else 26
        contents = unpack(np.reshape(before["populations"], grid), channels)
        gas = Gas(contents, before["directors"], case["model"])
        gas.solid = np.reshape(before["solid"], grid) == 1
        gas.wall_colour = np.reshape(before["wall_colour"], grid)
        gas.propagate()
        stated = case["propagated"]
        check("populations", pack(gas.contents), stated["populations"], 0)
        check("directors", gas.sigma[contents == AMPHIPHILE], stated["directors"], 0)
        for name, field in gas.fields()._asdict().items():
            check(name, field, case["fields"][name])
        on_colour, a = gas.drives()
        for site in case["sites"]:
            x = np.unravel_index(site["index"], grid)
            check("on_colour", on_colour[x], site["on_colour"])
            check("on_dipoles", a[x], site["on_dipoles"])
            for stated in site["sets"]:
                own = tuple(stated["channels"])
                members, p = gas.outcomes(
                    contents[x], own, on_colour[x], gas.log_g(a[x])
                )
                sites = np.tile(contents[x], (len(p), 1))
                sites[:, own] = members
                order = np.argsort(pack(sites))
                check("outcomes", pack(sites)[order], stated["populations"], 0)
                tolerance = vectors["probability_tolerance"]
                check("probabilities", p[order], stated["probabilities"], tolerance)
    print(f"All {len(vectors['cases'])} cases are met.")


def write_step(size: tuple[int, ...], model: Model) -> None:
    """One step of a random mixture beside a wall that oil wets."""
    rng, grid = np.random.default_rng(1), (1, *size[::-1])[-3:]
    channels = 7 if len(size) == 2 else 26
    contents = rng.choice(4, (*grid, channels), p=[0.5, 0.15, 0.15, 0.2])
    contents[:, 0] = 0
    directors = rng.normal(size=((contents == AMPHIPHILE).sum(), 3))
    directors[:, len(size) :] = 0
    gas = Gas(contents, directors / np.linalg.norm(directors, axis=1)[:, None], model)
    gas.solid[:, 0], gas.wall_colour[:, 0] = True, 3
    gas.save("before.h5")
    gas.propagate()
    gas.collide(rng)
    gas.save("after.h5")


if __name__ == "__main__":
    if sys.argv[1:]:
        check_vectors(sys.argv[1])
    else:
        write_step((12, 12, 12), CALIBRATED)
