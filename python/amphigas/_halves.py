"""The two halves of a step, and what can be read between them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _keys, _native
from ._fields import Fields

Reals = NDArray[np.float64]


class SiteFields(NamedTuple):
    """The fields at every site, indexed [z, y, x], with the model's scales applied."""

    scalar_director: Reals
    """S, eq. (7)."""
    colour: Reals
    """E, eq. (23), with a last axis for x, y and z."""
    dipolar: Reals
    """P, eq. (24)."""
    colour_gradient: Reals
    """ℰ, eq. (25), with two last axes."""
    dipolar_gradient: Reals
    """𝒫, eq. (26)."""


class Drives(NamedTuple):
    """The vectors that eq. (28) couples to the particles, without β or the sign."""

    on_colour: Reals
    """αE + μP, indexed [z, y, x, component]."""
    on_dipoles: Reals
    """A_i, indexed [z, y, x, channel, component]."""


class Outcomes(NamedTuple):
    """Every outcome of the collision of one set of a site's channels."""

    channels: tuple[int, ...]
    """The channels that collide."""
    populations: NDArray[np.uint64]
    """The whole site after each outcome, in rising order."""
    energies: Reals
    """Its H0, eq. (29), which is its energy without the directors'."""
    log_weights: Reals
    """±β H0, plus ln g for each amphiphile, eqs. (34) and (36)."""
    probabilities: Reals
    """Its probability."""


class Halves(Fields):
    """The part of a `Simulation` that opens its step."""

    __slots__ = ("_arrived", "_is_between", "_state")

    def __init__(self, state: _native.Simulation) -> None:
        # This is the state after the last collision, also between the halves.
        self._state = state
        self._is_between = False
        # The propagated state, once it has been read.
        self._arrived: _native.Simulation | None = None

    def _source(self) -> _native.Simulation:
        if not self._is_between:
            return self._state
        if self._arrived is None:
            self._arrived = _native.arrived(self._state)
        return self._arrived

    def _need_whole_step(self, call: str) -> None:
        if self._is_between:
            raise ValueError(
                f"`{call}` cannot come between the two halves of a step; call `collide` first"
            )

    def _need_half_step(self, call: str) -> None:
        if not self._is_between:
            raise ValueError(
                f"`{call}` needs a state that has propagated; call `propagate` first"
            )

    @property
    def size(self) -> tuple[int, ...]:
        """The sites along each side, x first. Arrays have their axes in the opposite order."""
        return tuple(self._state.size())

    @property
    def _grid(self) -> tuple[int, ...]:
        return (1, *self.size[::-1])[-3:]

    @property
    def hops(self) -> NDArray[np.int64]:
        """Each channel's velocity as the change of a site's x, y and z in a step."""
        return np.array(_native.channels(self._state)[0], dtype=np.int64)

    @property
    def velocities(self) -> Reals:
        """Each channel's velocity c_i in Cartesian components. In 3D it equals its hop."""
        return np.array(_native.channels(self._state)[1])

    def propagate(self) -> None:
        """The first half of a step. With `collide` it equals `advance(1)`, bit for bit.

        Until then, `populations`, `directors` and every `field` show the propagated state, and
        `fields`, `drives` and `outcomes` can be read. `step` goes up with the collision.
        """
        self._need_whole_step("propagate")
        self._is_between = True

    def fields(self) -> SiteFields:
        """S and the fields of eqs. (23) to (26). In 2D the z axis has length 1."""
        self._need_half_step("fields")
        components = [(), (3,), (3,), (3, 3), (3, 3)]
        flat = zip(_native.site_fields(self._state), components, strict=True)
        return SiteFields(*(array.reshape(*self._grid, *last) for array, last in flat))

    def drives(self) -> Drives:
        """The model's own drives, in new arrays. At a solid site they have no meaning or effect."""
        self._need_half_step("drives")
        drives = Drives(*map(np.empty, self._drive_shapes()))
        _native.write_drives(self._state, *(array.reshape(-1) for array in drives))
        return drives

    def outcomes(
        self,
        *,
        x: int,
        y: int,
        z: int = 0,
        on_colour: ArrayLike | None = None,
        on_dipoles: ArrayLike | None = None,
        incoming: int | None = None,
    ) -> list[Outcomes]:
        """One site's outcomes, for each set of its channels as if that set collided first.

        In 2D there is one set. In 3D there are the three groups, and before them the three planes
        under `groups-and-planes`. The drives are as for `collide`. `incoming` takes the place of the
        site's populations, so one set's outcome can be passed on to the next.
        """
        self._need_half_step("outcomes")
        places = zip("zyx", (z, y, x), self._grid, strict=True)
        at = tuple(
            _keys.whole(axis, place, 0, side - 1) for axis, place, side in places
        )
        colour, dipoles = self._checked(on_colour, on_dipoles)
        if colour is None or dipoles is None:
            own = self.drives()
            colour = own.on_colour if colour is None else colour
            dipoles = own.on_dipoles if dipoles is None else dipoles
        if incoming is None:
            incoming = self._source().populations().reshape(self._grid)[at]
        site = _keys.whole("incoming", incoming, 0, 2**52 - 1)
        sets = _native.outcomes(
            self._state, site, colour[at].tolist(), dipoles[at].reshape(-1)
        )
        return [
            Outcomes(tuple(channels), np.array(sites, np.uint64), *map(np.array, reals))
            for channels, sites, *reals in sets
        ]

    def collide(
        self, on_colour: ArrayLike | None = None, on_dipoles: ArrayLike | None = None
    ) -> None:
        """The second half of a step, after which the drivers act.

        It draws from exp(±βH), with H = J · on_colour + Σ σ_i · on_dipoles[i]. Each array has the
        shape that `drives` gives, and where one is left out the model's own acts. In 2D, z
        components have no effect. If an array is refused, the step can still be finished.

        If two channels with one velocity have different vectors anywhere, the reference kernel
        takes this step, because the fast one cannot tell them apart.
        """
        self._need_half_step("collide")
        given = self._checked(on_colour, on_dipoles)
        flat = (None if array is None else array.reshape(-1) for array in given)
        # Ctrl-C or a warning may raise after the step is taken, so its number decides.
        step = self._state.step()
        try:
            _native.collide(self._state, *flat)
        finally:
            if self._state.step() != step:
                self._is_between, self._arrived = False, None

    def _drive_shapes(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        return (*self._grid, 3), (*self._grid, len(self.hops), 3)

    def _checked(
        self, on_colour: ArrayLike | None, on_dipoles: ArrayLike | None
    ) -> tuple[Reals | None, Reals | None]:
        of_colour, of_dipoles = self._drive_shapes()
        return (
            _reals("on_colour", on_colour, of_colour, "z, y, x"),
            _reals("on_dipoles", on_dipoles, of_dipoles, "z, y, x, channel"),
        )


def _reals(
    name: str, values: ArrayLike | None, shape: tuple[int, ...], axes: str
) -> Reals | None:
    """An array of this shape as the library takes it, copied only if it has to be."""
    if values is None:
        return None
    array = _arrays.numeric(name, values)
    if array.shape != shape:
        raise ValueError(
            f"{name} has the shape {array.shape}; give the shape {shape}, which is indexed "
            f"[{axes}, component]"
        )
    return np.require(array, np.float64, ["C", "ALIGNED", "ENSUREARRAY"])
