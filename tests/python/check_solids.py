"""Checks a run with solids and a force against its checkpoint, and prints its solid sites.

The run's stage `go` observes every step, and its stage `saved` follows at once.
"""

import sys
from pathlib import Path

import h5py
import numpy as np

run = Path(sys.argv[1])
observed = np.genfromtxt(run / "go/observables.csv", delimiter=",", names=True)
account = np.genfromtxt(run / "go/momentum.csv", delimiter=",", names=True)
averages = np.genfromtxt(run / "go/averages.csv", delimiter=",", names=True)

with h5py.File(run / "saved/checkpoint.h5") as saved:
    sites, solid, velocities = (
        saved[name][:] for name in ("populations", "solid", "velocities")
    )
    assert (saved["wall_colour"][:] == 3 * solid).all()
with h5py.File(max(run.glob("go/step-*"))) as snapshot:
    assert (snapshot["VTKHDF/PointData/solid"][:].ravel() == solid.ravel()).all()
assert solid.any() and not sites[solid == 1].any()

channels = sites.reshape(-1, 1) >> 2 * np.arange(len(velocities), dtype="u8") & 3
for code, species in enumerate(("oil", "water", "surfactant"), start=1):
    assert (observed[species] == (channels == code).sum()).all()

momentum = (channels > 0).sum(axis=0) @ velocities
for final, axis in zip(momentum, "xyz", strict=True):
    series = observed[f"momentum_{axis}"]
    gained = account[f"from_force_{axis}"] - account[f"to_walls_{axis}"]
    assert np.allclose(series, series[0] + gained, rtol=0, atol=1e-9)
    assert abs(series[-1] - final) < 1e-9
assert account["from_force_x"][-1] > 50 and account["to_walls_x"].any()

# The bins of each window add up to the mean of the totals over its steps.
assert list(np.unique(averages["step"])) == [5, 10, 15, 20, 23]
for last in np.unique(averages["step"]):
    bins = averages[averages["step"] == last]
    steps = observed[
        (observed["step"] > last - bins["steps"][0]) & (observed["step"] <= last)
    ]
    flux = bins["oil_flux_x"] + bins["water_flux_x"] + bins["surfactant_flux_x"]
    assert np.isclose(bins["sites"].sum(), (solid == 0).sum())
    assert np.isclose(bins["sites"] @ bins["surfactant"], steps["surfactant"].mean())
    assert np.isclose(bins["sites"] @ flux, steps["momentum_x"].mean())

print(solid.sum())
