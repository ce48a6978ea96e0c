"""The library's messages, as warnings and as lines on standard error."""

import sys
import warnings

from . import _native


def show_messages(stacklevel: int = 3) -> None:
    """Shows those that have come since the last call."""
    for is_warning, text in _native.take_messages():
        if is_warning:
            warnings.warn(text, stacklevel=stacklevel)
        else:
            print(text, file=sys.stderr)
