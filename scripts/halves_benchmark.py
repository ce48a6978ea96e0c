"""Times a step through `propagate` and `collide`, in turn with `advance(1)` on the same steps.

Run it with the Python that has the wheel: `python scripts/halves_benchmark.py [SIDE]`. It counts
the CPU time of the process, on one thread, so other work on the machine matters little.
"""

import statistics
import sys
import time
from collections.abc import Callable

import amphigas
from amphigas import Simulation

ROUNDS = 9
SITE_UPDATES = 1_000_000


def whole(fluid: Simulation) -> None:
    fluid.advance(1)


def halves(fluid: Simulation) -> None:
    fluid.propagate()
    fluid.collide()


def with_drives(fluid: Simulation) -> None:
    fluid.propagate()
    on_colour, on_dipoles = fluid.drives()
    fluid.collide(on_colour=on_colour, on_dipoles=on_dipoles)


def seconds(start: Simulation, step: Callable[[Simulation], None], steps: int) -> float:
    fluid = start.copy()
    step(fluid)
    began = time.process_time()
    for _ in range(steps):
        step(fluid)
    return time.process_time() - began


def main(side: int) -> None:
    amphigas.set_threads(1)
    steps = max(SITE_UPDATES // side**3, 1)
    for reading in ("calibrated", "destination"):
        start = Simulation.quench(
            (side, side, side),
            oil=0.156,
            water=0.156,
            surfactant=0.188,
            seed=1,
            model={"reading": reading},
        )
        start.advance(200)
        ways = (whole, halves, with_drives)
        rounds = [[seconds(start, way, steps) for way in ways] for _ in range(ROUNDS)]
        rate = steps * side**3 / statistics.median(times[0] for times in rounds)
        print(
            f"{reading}, {side}³: advance does {rate / 1e6:.2f} million sites a second"
        )
        for place, name in [(1, "the two halves"), (2, "with drives read and given")]:
            ratios = [times[0] / times[place] for times in rounds]
            print(
                f"  {name}: {statistics.median(ratios):.2f} of that rate "
                f"({min(ratios):.2f} to {max(ratios):.2f})"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 64)
