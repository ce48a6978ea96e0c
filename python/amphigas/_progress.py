"""A line of progress on standard error, for terminals and notebooks alike."""

import sys
import time

SECONDS_BETWEEN_UPDATES = 0.25


class ProgressLine:
    """Shows how many of some steps are done, and how long the rest will take."""

    def __init__(self, steps: int) -> None:
        self.steps = steps
        self.start = self.shown = time.monotonic()

    def show(self, done: int) -> None:
        """Rewrites the line, if it is time to."""
        now = time.monotonic()
        if now - self.shown >= SECONDS_BETWEEN_UPDATES:
            left = (now - self.start) * (self.steps - done) / done
            self.shown = now
            self._write(f"{done} of {self.steps} steps, {left:.0f} s left", end="")

    def close(self, done: int) -> None:
        """Ends the line with what was done."""
        seconds = time.monotonic() - self.start
        self._write(f"{done} of {self.steps} steps in {seconds:.1f} s", end="\n")

    @staticmethod
    def _write(text: str, end: str) -> None:
        print(f"\r{text:<50}", end=end, file=sys.stderr, flush=True)
