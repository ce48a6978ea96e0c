"""Load a run stage's table and its last snapshot: `python read_run.py run/coarsen`."""

import sys
from pathlib import Path

import h5py
import numpy as np


def main(stage: Path) -> None:
    # An empty cell, such as the mean k of a species that is absent, becomes NaN.
    table = np.genfromtxt(stage / "observables.csv", delimiter=",", names=True, ndmin=1)
    for row in table:
        print(f"step {row['step']:.0f}: mean k {row['mean_k_colour']:.3f}")

    with h5py.File(max(stage.glob("step-*.vtkhdf")), "r") as snapshot:
        step = snapshot.attrs["step"]
        fields = snapshot["VTKHDF/PointData"]
        colour = fields["oil"][...] - fields["water"][...]  # indexed [z, y, x]
    print(f"step {step}: shape {colour.shape}, colour variance {colour.var():.6f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
