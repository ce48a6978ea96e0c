"""The `amphigas` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command in this process's arguments, and exits with its code."""
    # The program handles Ctrl-C itself, and Python could not while the program runs.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main([sys.executable, "-m", "amphigas"], sys.argv[1:]))


if __name__ == "__main__":
    main()
