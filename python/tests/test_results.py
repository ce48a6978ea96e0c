"""Results as users hold them: recorded in memory, with their types, and with labelled axes."""

import shutil
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import amphigas
from amphigas import Simulation

SLIT = {"solids": {"slit": {"axis": "y"}}}
PLANES = {"average": {"along": "y", "every": 4}}
OF_STATES = "structure_factor orientation clusters interface adsorption profile persistence growth"

# Each analysis with a state in which it finds something, and the keys of the steps.
STUDIES = [
    (
        OF_STATES,
        {"oil": 0.2, "water": 0.2, "surfactant": 0.1},
        {"snapshot_every": 25, "observe_every": 5},
    ),
    (
        "viscosity advection",
        {"water": 0.3, "flow": {"y": 0.1}, "wave": {"along": "y", "flow": {"x": 0.2}}},
        PLANES,
    ),
    ("sound", {"water": 0.3, "wave": {"along": "y", "density": 0.2}}, PLANES),
    ("surface_tension", {"lamellae": {"axis": "y", "width": 12}}, PLANES),
    ("laplace", {"droplet": {"radius": 6}}, {"average": {"around": "oil", "every": 4}}),
    (
        "flow contact_angle",
        {"droplet": {"radius": 6}, **SLIT},
        {"force": {"x": 0.002}, **PLANES},
    ),
    ("rheology", {"water": 0.3}, {"shear": {"stress": 0.02}, **PLANES}),
]

NAMED = {
    "lattice": {"size": [8, 8]},
    "replicas": 2,
    "cases": {
        "lean": {"stages.mix.quench": {"oil": 0.1, "water": 0.3}},
        "rich": {"stages.mix.quench": {"oil": 0.2, "water": 0.2, "surfactant": 0.1}},
    },
    "sweep": {"model.beta": [2, 1]},
    "stages": [
        {"name": "mix", "quench": {"water": 0.5}},
        {"name": "go", "run": {"steps": 4, "observe_every": 2}},
        {"name": "look", "analysis": {"structure_factor": {}}},
    ],
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("names", "state", "keys"), STUDIES)
def test_every_analysis_is_had_without_a_file_and_is_that_of_a_run(
    monkeypatch, names, state, keys
):
    analysis = {name: {} for name in names.split()}
    fluid = Simulation.quench((24, 24), seed=2, **state)
    # Windows and observations count from the quench, so the first and the last are short.
    fluid.advance(3)
    twin = fluid.copy()
    with monkeypatch.context() as without_files:
        without_files.setenv("TMPDIR", "/nowhere/at/all")
        recording = fluid.record(70, analysis=analysis, **keys)
        again = recording.analyse(**analysis)
    assert not list(Path().iterdir())
    assert analysis.keys() <= again.keys()

    run = twin.record(70, "run", analysis=analysis, **keys)
    assert (fluid.step, fluid.digest) == (73, twin.digest)
    assert recording.tables == run.tables
    for name in run.tables:
        theirs = pd.DataFrame(run.table(name))
        ours = [recording.table(name)]
        ours += [again[name[9:]]] if name[9:] in again else []
        for table in ours:
            pd.testing.assert_frame_equal(pd.DataFrame(table), theirs, check_exact=True)
    drawn = sorted(Path("run/analysis").glob("scattering-*.png"))
    assert [p.png for p in recording.pictures] == [path.read_bytes() for path in drawn]


def test_a_caveat_is_a_warning_with_its_fields_and_a_row_of_a_table():
    fluid = Simulation.quench((8, 8), water=0.5)
    keys = {"force": {"x": 0.001}, "average": {"every": 10}, "analysis": {"flow": {}}}
    with pytest.warns(amphigas.Caveat, match="no solids") as caught:
        table = fluid.record(100, **keys).table("analysis/caveats")
    caveat = caught[0].message
    assert (caveat.analysis, caveat.assumption) == ("flow", "walls")
    assert list(table["remedy"]) == [caveat.remedy]


def test_a_state_is_measured_and_drawn_without_a_file(monkeypatch):
    fluid = Simulation.quench((8, 8, 8), oil=0.2, water=0.2, surfactant=0.1, **SLIT)
    fluid.save_snapshot("state.vtkhdf")
    monkeypatch.setenv("TMPDIR", "/nowhere/at/all")
    analyses = {name: True for name in OF_STATES.split() if name != "growth"}
    results = [
        (
            state.analyse(**analyses),
            state.picture(pixels=100, arrows={"minimum": 1}),
            state.slice(arrows=True),
        )
        for state in (fluid, amphigas.Snapshot("state.vtkhdf"))
    ]
    np.testing.assert_equal(results[0], results[1])
    assert analyses.keys() <= results[0][0].keys()
    assert results[0][1].png.startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"analysis": {"flow": {}}}, "^flow: .*`average"),
        ({"analysis": {"of": "run"}}, "^of: "),
        ({"snapshot_every": 1}, "^snapshot_every: .*memory"),
        ({"checkpoint_every": 5}, "^checkpoint_every: "),
        ({"fresh": True}, "^fresh: "),
        ({"force": (1, 0)}, "^force: "),
    ],
)
def test_a_recording_is_refused_before_its_steps(keys, message):
    fluid = Simulation.quench((8, 8), water=0.5)
    with pytest.raises(ValueError, match=message):
        fluid.record(10**11, observe_every=10**11, model={"beta": 3}, **keys)
    assert (fluid.step, fluid.model["beta"]) == (0, 1)


def test_a_quench_gives_each_warning_once_and_by_its_own_key():
    spheres = {"radius": 2, "centres": [[4, 4]], "seed": 1}
    model = {"reading": "destination", "gradient_scale": 0.123}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fluid = Simulation.quench(
            (8, 8), water=0.5, solids={"spheres": spheres}, model=model
        )
        fluid.set(seed=1)
    assert [str(warning.message).split()[0] for warning in caught] == [
        "`quench.solids.spheres.seed`",
        "`gradient_scale`",
    ]


def kinds(table):
    return {name: column.dtype.kind for name, column in table.items()}


def test_a_column_has_its_type_whatever_its_values():
    run = amphigas.run(NAMED, "run", progress=False)
    expected = {"case": "U", "model.beta": "f", "replica": "i", "step": "i"}
    expected |= {"oil": "i", "momentum_z": "f", "stages.mix.quench.oil": "f"}
    assert expected.items() <= kinds(run.table("go/observables")).items()
    # A mean of counts is real, even of counts that are all the same.
    pooled = kinds(run.table("summary/look/structure_factor"))
    assert [pooled[name] for name in ("step", "modes", "replicas")] == ["i", "f", "i"]
    found = Simulation.quench((8, 8), water=0.5).analyse(interface=True)["interface"]
    assert found["area"].tolist() == [0]
    assert (kinds(found)["area"], kinds(found)["euler_characteristic"]) == ("f", "i")


def test_the_folders_of_released_versions_have_the_same_types(root):
    seen = 0
    for number, record in enumerate((root / "golden").rglob("run.json")):
        run = amphigas.open(shutil.copytree(record.parent, f"run-{number}"))
        for name in run.tables:
            if name.endswith("/observables") and not name.startswith("summary/"):
                found = kinds(run.table(name))
                assert [found[c] for c in ("step", "oil", "momentum_z")] == list("iif")
                seen += 1
    assert seen >= 3


def test_cases_join_their_summary_and_have_their_composition_as_numbers():
    run = amphigas.run(NAMED, "run", progress=False)
    cases = pd.DataFrame(run.table("go/observables"))
    summary = pd.DataFrame(run.table("summary/sweep"))
    assert (cases.case[0], summary.case[0]) == ("lean/beta=2/replica-001", "lean")
    assert {case.point for case in run.cases} == set(summary.point)
    last = cases[cases.step == 4].merge(summary, on="point", validate="many_to_one")
    means = last.groupby("point")[["oil", "go.observables.oil"]].mean()
    assert means["oil"].tolist() == means["go.observables.oil"].tolist()
    for table in (cases, summary):
        by_name = table.groupby("case_name").first()
        assert by_name["stages.mix.quench.oil"].tolist() == [0.1, 0.2]
        assert by_name["stages.mix.quench.surfactant"].tolist() == [0, 0.1]


def test_a_run_has_its_swept_keys_as_coordinates():
    run = amphigas.run(NAMED, "run", progress=False)
    data = run.to_xarray()
    assert data.oil.dims == ("case_name", "model.beta", "replica", "step")
    assert data["stages.mix.quench.oil"].dims == ("case_name",)
    for case in run.cases:
        place = {"case_name": case.name.split("/")[0], "replica": case.replica}
        own = data.sel(place | {"model.beta": case.settings["model.beta"]})
        assert (own["case"].item(), own.point.item()) == (case.name, case.point)
        assert own["stages.mix.quench.oil"] == case.settings["stages.mix.quench"]["oil"]
        variance = case.table("go/observables")["colour_variance"]
        np.testing.assert_array_equal(own.colour_variance, variance)
    assert run.to_xarray("look/structure_factor").s.dims[-2:] == ("step", "k")
    assert run.to_xarray("summary/sweep").replicas.dims == ("case_name", "model.beta")
    assert all(run.to_xarray(name).data_vars for name in run.tables)


@pytest.mark.parametrize("size", [(6, 5, 4), (6, 1, 4), (6, 5)])
def test_a_state_has_labelled_axes(size):
    fluid = Simulation.quench(size, oil=0.2, surfactant=0.2)
    fluid.advance(2)
    fluid.save_snapshot("state.vtkhdf")
    data = fluid.to_xarray()
    assert data.identical(amphigas.Snapshot("state.vtkhdf").to_xarray())
    assert [data.sizes[axis] for axis in "xyz"[: len(size)]] == list(size)
    assert data.step == 2
    np.testing.assert_array_equal(
        data.oil.sel(x=3).squeeze(), fluid.field("oil")[..., 3]
    )
    along_y = data.momentum.sel(component="y").squeeze()
    np.testing.assert_array_equal(along_y, fluid.field("momentum")[..., 1])
    if len(size) == 2:
        # The site (0, 1) is a nearest neighbour of both (0, 0) and (1, 0).
        site = data.sel(x=0, y=1)
        for x in (0, 1):
            assert np.hypot(site.position_x - x, site.position_y) == pytest.approx(1)


@pytest.mark.filterwarnings("ignore")
def test_a_fit_has_no_axes_and_xarray_is_optional(monkeypatch):
    fluid = Simulation.quench((8, 8), water=0.5)
    recording = fluid.record(8, analysis={"viscosity": {}}, **PLANES)
    assert recording.to_xarray("run/averages").water.dims == ("step", "bin")
    assert recording.to_xarray("analysis/viscosity").wavelength.dims == ()
    monkeypatch.setitem(sys.modules, "xarray", None)
    for holder in (fluid, recording):
        with pytest.raises(ImportError, match="pip install xarray"):
            holder.to_xarray()
