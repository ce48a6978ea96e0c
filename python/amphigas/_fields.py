"""What a simulation and a snapshot have in common: fields, analyses and pictures."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _keys, _native, _xarray
from ._analyses import tables_of
from ._arrays import field_shape
from ._pictures import Picture
from ._tables import Table

if TYPE_CHECKING:
    from xarray import Dataset

COUNTS = ("oil", "water", "surfactant", "colour")


class Fields(ABC):
    """The fluid at one step."""

    __slots__ = ()

    @abstractmethod
    def _source(self) -> _native.Simulation | _native.Snapshot: ...

    @property
    def size(self) -> tuple[int, ...]:
        """The sites along each side, x first. Arrays have their axes in the opposite order."""
        return tuple(self._source().size())

    @property
    def solid(self) -> NDArray[np.bool_]:
        """Whether each site is solid, in the shape of a field."""
        return self._source().solid().reshape(field_shape(self.size))

    def field(self, name: str) -> NDArray[Any]:
        """A copy of a field, indexed [z, y, x], with the type and shape that a snapshot has.

        `oil`, `water` and `surfactant` count particles, and `colour` is oil less water. `director`
        and `momentum` have a last axis for x, y and z. A side of one site has no axis.
        """
        source, shape = self._source(), field_shape(self.size)
        if isinstance(name, str) and name in COUNTS:
            return source.counts(name).reshape(shape)
        if name == "director":
            return source.director_field().reshape(*shape, 3)
        if name == "momentum":
            momentum = source.momentum_field().reshape(*shape, 3)
            return momentum.astype(np.int16) if len(self.size) == 3 else momentum
        raise ValueError(
            f"{name!r} is not a field; give one of {', '.join(COUNTS)}, director and momentum"
        )

    def analyse(self, **analyses: _keys.Keys | bool) -> dict[str, Table]:
        """The tables that an `analysis` stage with these keys would write for this state.

        The analyses of one state are `structure_factor`, `orientation`, `clusters`, `interface`,
        `adsorption`, `profile`, `micelles` and `phase`. Give each a dict of its keys, or True, as in
        `fluid.analyse(clusters={"level": 1})["cluster_list"]`. The others need `record`.
        """
        return tables_of(self._source(), analyses)

    def _field_names(self) -> list[str]:
        """The fields that are at hand, besides the colour."""
        return ["oil", "water", "surfactant", "momentum", "director"]

    def to_xarray(self) -> Dataset:
        """Every field and `solid` as an `xarray.Dataset` over z, y and x, at its `step`.

        In 2D the coordinates `position_x` and `position_y` give each site's place in the plane.
        """
        _xarray.require()
        kept = set(self._field_names())
        kept |= {"colour"} if {"oil", "water"} <= kept else set()
        names = (*COUNTS, "director", "momentum")
        fields = {name: self.field(name) for name in names if name in kept}
        fields["solid"] = self.solid
        return _xarray.of_fields(self.size, self._source().step(), fields)

    def structure_factor(self, field: str = "colour") -> Table:
        """The spherically averaged structure factor of eq. (41), in the columns `k` and `s`."""
        return self.analyse(structure_factor={"field": field})["structure_factor"]

    def slice(self, **keys: Any) -> Picture:
        """The composition of a plane, or of a 2D box. It takes the keys of `slices`."""
        return self._draw({"slices": keys})

    def picture(self, **keys: Any) -> Picture:
        """A view of a 3D box, with the keys of one of `pictures`. In 2D it is `slice`.

        With no keys, it shows the surface between oil and water.
        """
        return (
            self._draw({"pictures": [keys]})
            if len(self.size) == 3
            else self.slice(**keys)
        )

    def _draw(self, keys: _keys.Keys) -> Picture:
        _, [(png, caption)], _ = self._source().analyse(_keys.to_json(keys))
        return Picture(png, caption)

    def _repr_mimebundle_(self, **_: object) -> dict[str, object]:
        """The composition on the far faces of the box, and the interface if there is one."""
        if len(self.size) == 3:
            has_interface = self.field("oil").any() and self.field("water").any()
            planes = [{"axis": axis} for axis in "xyz"]
            picture = self.picture(
                planes=planes, surfaces=[{}] if has_interface else []
            )
        else:
            picture = self.slice()
        picture = Picture(picture.png, f"{self!r} {picture.caption}")
        return {"image/png": picture.png, "text/html": picture._repr_html_()}
