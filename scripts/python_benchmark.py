"""Times `advance(1)` in a Python loop beside the program, on the same steps of a 32³ box.

Run it with the Python that has the wheel: `python scripts/python_benchmark.py PROGRAM`.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import amphigas

SIZE = (32, 32, 32)
ROUNDS = 9
FLUIDS = {
    "binary": ({"oil": 0.25, "water": 0.25}, 800),
    "bicontinuous": ({"oil": 0.156, "water": 0.156, "surfactant": 0.188}, 250),
}


def program_seconds(program: str, start: Path, steps: int, threads: int) -> float:
    """The time of the program's steps: that of a stage with them, less that of one without."""
    runs = [
        {"name": f"steps-{number}", "run": {"steps": count, "observe_every": 10**9}}
        for number, count in enumerate([1, 0, steps])
    ]
    stages = [{"name": "start", "restart": {"from": str(start)}}, *runs]
    workflow, out = start.with_name("workflow.yaml"), start.with_name("run")
    workflow.write_text(json.dumps({"lattice": {"size": SIZE}, "stages": stages}))
    command = [
        program,
        "run",
        str(workflow),
        f"--out={out}",
        "--fresh",
        f"--threads={threads}",
    ]
    subprocess.run(command, check=True, capture_output=True)
    *_, without, with_steps = amphigas.open(out).cases[0].stages.values()
    return with_steps.seconds - without.seconds


def python_seconds(start: Path, steps: int) -> float:
    fluid = amphigas.Simulation.load(start)
    fluid.advance(1)
    began = time.perf_counter()
    for _ in range(steps):
        fluid.advance(1)
    return time.perf_counter() - began


def main(program: str, folder: Path) -> None:
    start = folder / "start.h5"
    for name, (densities, steps) in FLUIDS.items():
        fluid = amphigas.Simulation.quench(
            SIZE, seed=1, model=None, kernel=None, **densities
        )
        fluid.advance(200)
        fluid.save(start)
        for threads in (1, 2):
            amphigas.set_threads(threads)
            ratios = [
                program_seconds(program, start, steps, threads)
                / python_seconds(start, steps)
                for _ in range(ROUNDS)
            ]
            print(
                f"{name} on {threads} of the threads: Python has {statistics.median(ratios):.3f} "
                f"of the program's rate ({min(ratios):.3f} to {max(ratios):.3f})"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
