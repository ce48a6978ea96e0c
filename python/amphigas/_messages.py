"""The library's messages, as warnings and as lines on standard error."""

import inspect
import sys
import warnings
from collections.abc import Iterable


def warn(warning: str | Warning) -> None:
    """Gives a warning that names the user's line."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(warning, stacklevel=level)


def show(messages: Iterable[tuple[bool, str]]) -> None:
    """Shows messages, each after whether it is a warning."""
    for is_warning, text in messages:
        if is_warning:
            warn(text)
        else:
            print(text, file=sys.stderr)
