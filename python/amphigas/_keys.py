"""From Python's values to the keys of the workflow language, which the library checks."""

import json
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn, TypeAlias

import numpy as np

Keys: TypeAlias = Mapping[str, Any]
PathLike: TypeAlias = str | os.PathLike[str]

# No workflow is nested this deeply, or has this many values. A list that holds itself is, and has.
DEEPEST = 32
MOST_VALUES = 200_000


class FixedKeys(dict[str, Any]):
    """Keys that are only there to be read. They can be copied and pickled."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("these keys are read-only; change them with `Simulation.set`")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type["FixedKeys"], tuple[dict[str, Any]]]:
        return FixedKeys, (dict(self),)


def scalar(value: object) -> object:
    """The value itself, or the one that an array without axes holds."""
    return value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value


def to_json(keys: object, *, keep_none: bool = False) -> str:
    """Nested dicts, sequences and arrays as JSON, with each value as YAML would spell it.

    A key whose value is None is left out. `keep_none` makes it YAML's null instead.
    """
    values = 0

    def spell(value: object, path: tuple[str, ...]) -> object:
        nonlocal values
        values += 1
        if len(path) > DEEPEST or values > MOST_VALUES:
            raise ValueError(f"{path[0]}: this holds too much to be a key's value")
        value = scalar(value)
        if isinstance(value, np.ndarray) and {"mask", "file"} & set(path[-1:]):
            raise ValueError(
                f"{'.'.join(path)}: a workflow takes a file here, and no array. Save it with "
                "`numpy.save`, or give it to `Simulation.quench` or `from_arrays`"
            )
        if value is None or isinstance(value, str):
            return value
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if isinstance(value, numbers.Real):
            return str(value)
        if isinstance(value, os.PathLike):
            return path_text(value)
        if isinstance(value, Mapping):
            return {
                str(key): spell(item, (*path, str(key)))
                for key, item in value.items()
                if keep_none or item is not None
            }
        if isinstance(value, Sequence | np.ndarray) and not isinstance(
            value, bytes | bytearray
        ):
            return [
                spell(item, (*path, str(index))) for index, item in enumerate(value)
            ]
        raise ValueError(
            f"{'.'.join(path)}: a {type(value).__name__} cannot stand here; "
            "give a number, a string, a list or a dict"
        )

    return json.dumps(spell(keys, ()), ensure_ascii=False)


def switch(key: str, value: object) -> bool:
    """True or False, and nothing that only counts as one of them, as "no" does. None is False."""
    if value is None or isinstance(value, bool | np.bool_):
        return bool(value)
    raise ValueError(f"{key}: {value!r} is neither True nor False")


def components(key: str, vector: object) -> object:
    """A vector as `{x: …, y: …, z: …}`, if it is given as a sequence."""
    if not isinstance(vector, list | tuple | np.ndarray):
        return vector
    if np.shape(vector) not in [(2,), (3,)]:
        raise ValueError(
            f'{key}: give two or three components, or a dict such as {{"x": 1e-4}}'
        )
    return dict(zip("xyz", vector, strict=False))


def whole(key: str, value: object, least: int, most: int) -> int:
    """A whole number within its range. One such as 1e4 counts."""
    value = scalar(value)
    if (
        isinstance(value, int | float | np.integer | np.floating)
        and not isinstance(value, bool)
        and least <= value <= most
        and value == int(value)
    ):
        return int(value)
    raise ValueError(
        f"{key}: {value!r} cannot stand here; give a whole number from {least} to {most}"
    )


def path_text(path: PathLike) -> str:
    """A path as text, in which `~` is the home folder."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise ValueError(
            f"{path!r} is not a path; give a name, as a str or a pathlib.Path"
        )
    return os.path.expanduser(os.fsdecode(path))


@contextmanager
def reading(path: PathLike) -> Iterator[str]:
    """Gives a path as text, and makes the refusal of one that is absent a `FileNotFoundError`."""
    text = path_text(path)
    try:
        yield text
    except ValueError as error:
        raise (
            error if os.path.exists(text) else FileNotFoundError(*error.args)
        ) from None
