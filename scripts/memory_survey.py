"""Holds the estimate of `amphigas check` against the memory that runs take.

Usage: python3 scripts/memory_survey.py [PROGRAM]

Each run takes four steps with one thread a rank. What it uses is the sum of its ranks' peak
resident sets. The exit code is 1 if an estimate is under that, or over it by more than 25%.
"""

import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

FLUIDS = {
    "binary": "{oil: 0.25, water: 0.25}",
    "ternary": "{oil: 0.156, water: 0.156, surfactant: 0.188}",
    "in a slit": "{oil: 0.25, water: 0.25, solids: {slit: {thickness: 1}}}",
}
BOXES = [
    ([16, 16, 16], 1),
    ([16, 16, 16], 4),
    ([128, 128, 128], 1),
    ([128, 128, 128], 4),
    ([8, 1024, 1024], 1),
    ([8, 1024, 1024], 5),
    ([1024, 1024, 8], 5),
    ([2048, 32, 32], 8),
    ([65536, 3, 3], 1),
    ([65536, 3, 3], 9),
    ([2048, 2048], 1),
    ([2048, 2048], 3),
]
MIB = {"MiB": 1, "GiB": 1024}


def as_a_rank(folder: str, command: list[str]) -> None:
    """Runs one rank, and leaves its peak in a file of its own."""
    subprocess.run(command, check=True, close_fds=False)
    with tempfile.NamedTemporaryFile(
        "w", dir=folder, suffix=".kib", delete=False
    ) as file:
        file.write(str(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss))


def survey(
    program: str, size: list[int], ranks: int, quench: str
) -> tuple[float, float]:
    """The estimate and the use of one run, in MiB."""
    with tempfile.TemporaryDirectory() as folder:
        workflow = Path(folder, "w.yaml")
        run = "{steps: 4, observe_every: 2, snapshot_every: never}"
        stages = f"[{{name: mix, quench: {quench}}}, {{name: go, run: {run}}}]"
        workflow.write_text(f"{{lattice: {{size: {size}}}, stages: {stages}}}")
        launcher = [
            "mpirun",
            "--allow-run-as-root",
            "--oversubscribe",
            "-n",
            str(ranks),
        ]
        job = [
            program,
            "run",
            str(workflow),
            "--out",
            f"{folder}/out",
            "--threads",
            "1",
        ]
        wrapped = [sys.executable, __file__, "--rank", folder, *job]
        subprocess.run(
            (launcher if ranks > 1 else []) + wrapped, check=True, capture_output=True
        )
        used = sum(int(peak.read_text()) for peak in Path(folder).glob("*.kib")) / 1024

        check = [program, "check", str(workflow), "--ranks", str(ranks)]
        plan = subprocess.run(check, check=True, capture_output=True, text=True).stdout
        [(estimate, unit)] = re.findall(r"memory +about ([\d.]+) (\w+)", plan)
        return float(estimate) * MIB[unit], used


def main(program: str = "target/release/amphigas") -> int:
    misses = 0
    print("box              ranks  fluid     estimate    used  ratio")
    for size, ranks in BOXES:
        for fluid, quench in FLUIDS.items():
            estimate, used = survey(program, size, ranks, quench)
            box = "x".join(map(str, size))
            row = f"{box:16} {ranks:5}  {fluid:9} {estimate:8.0f} {used:7.0f}"
            print(f"{row} {estimate / used:6.2f}", flush=True)
            misses += not 1 <= estimate / used <= 1.25
    return int(misses > 0)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--rank"]:
        as_a_rank(sys.argv[2], sys.argv[3:])
    else:
        sys.exit(main(*sys.argv[1:]))
