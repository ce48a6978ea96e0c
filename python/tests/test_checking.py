"""`vectors` and `judge`, and the examples that use them."""

import json
import runpy
from pathlib import Path

import h5py
import numpy as np
import pytest

import amphigas
from amphigas import Simulation

TERNARY = {"oil": 0.15, "water": 0.15, "surfactant": 0.2}

# Each fault: the text that it replaces in the example, the part of `judge` that must fail, the key
# that must explain it if one can, and what the vectors must find if they can.
FAULTS = {
    "μ is 15% too large": (
        ('m["mu"]', '1.15 * m["mu"]'),
        ("score of mu", "mu", "on_colour"),
    ),
    "the sign is as printed": (
        ('== "corrected" else', '== "printed" else'),
        ("ranks of the outcomes", "sign", "probabilities"),
    ),
    "particles move backward": (
        ("ahead(old[:, :, :, i], -hop)", "ahead(old[:, :, :, i], hop)"),
        ("conservation of mass", None, "populations"),
    ),
    "a class ignores the momentum along x": (
        ("(states > 0) @ hops).T]", "(states > 0) @ hops).T[1:]]"),
        ("conservation of momentum", None, "outcomes"),
    ),
    "S is the site's own": (
        ('m["dipole_source"] == "site"', "True"),
        ("angles of the directors", "dipole_source", "scalar_director"),
    ),
    "the factor g is left out": (
        ("@ log_g[own]", "@ (0 * log_g[own])"),
        ("temperature of the outcomes", None, "probabilities"),
    ),
    "the likeliest outcome is always taken": (
        ("rng.choice(len(p), p=p)", "p.argmax()"),
        ("ranks of the outcomes", None, None),
    ),
    "the azimuth is not uniform": (
        ("rng.normal(size=pull.shape)", "rng.random(size=pull.shape)"),
        ("azimuths of the directors", None, None),
    ),
}


@pytest.fixture(scope="module")
def gas_source():
    return (Path(__file__).parents[2] / "examples/numpy_lattice_gas.py").read_text()


def load(source):
    """The functions of the example with this text."""
    Path("gas.py").write_text(source)
    return runpy.run_path("gas.py")


def failures(judgement):
    return [part["name"] for part in judgement.parts if not part["passed"]]


def test_the_command_and_the_package_give_the_golden_vectors(program, root):
    program("vectors --out vectors.json")
    golden = (root / "golden/vectors.json").read_text()
    assert Path("vectors.json").read_text() == golden
    assert amphigas.vectors() == json.loads(golden)


def test_the_numpy_gas_meets_the_vectors_and_passes(gas_source, program, root, capsys):
    gas = load(gas_source)
    gas["check_vectors"](root / "golden/vectors.json")
    assert capsys.readouterr().out == "All 21 cases are met.\n"
    gas["write_step"]((12, 12, 12), gas["CALIBRATED"])
    assert program("judge before.h5 after.h5").endswith("The step passes.\n")


@pytest.mark.parametrize(
    ("size", "keys"),
    [
        ((48, 48), {"beta": 0.1, "sign": "printed", "dipole_source": "site"}),
        ((48, 48), {"beta": 1, "dipole_field": "destination"}),
        ((8, 8, 8), {"dipole_field": "destination", "collision": "groups-and-planes"}),
    ],
)
def test_the_numpy_gas_passes_under_other_keys(gas_source, size, keys):
    gas = load(gas_source)
    gas["write_step"](size, gas["CALIBRATED"] | keys)
    judgement = amphigas.judge("before.h5", "after.h5")
    assert judgement, judgement


@pytest.mark.parametrize("fault", FAULTS)
def test_each_planted_fault_is_found(gas_source, root, fault):
    (right, wrong), (part, key, quantity) = FAULTS[fault]
    assert gas_source.count(right) == 1
    gas = load(gas_source.replace(right, wrong))
    gas["write_step"]((12, 12, 12), gas["CALIBRATED"])
    judgement = amphigas.judge("before.h5", "after.h5")
    assert not judgement and part in failures(judgement), judgement
    causes = [found["key"] for found in judgement.explanations if found["passes"]]
    assert causes[:1] == ([key] if key else []), judgement
    if quantity:
        with pytest.raises(SystemExit, match=f"wrong {quantity}$"):
            gas["check_vectors"](root / "golden/vectors.json")


def test_the_drives_built_in_numpy_are_those_of_destination(root):
    example = root / "examples/destination_in_numpy.py"
    assert len(example.read_text().splitlines()) < 30
    runpy.run_path(example)
    assert amphigas.judge("before.h5", "after.h5", model={"reading": "destination"})
    judgement = amphigas.judge("before.h5", "after.h5", model={"reading": "calibrated"})
    assert not judgement
    assert judgement.explanations == [
        {"key": "reading", "value": "destination", "passes": True}
    ]


def test_the_long_range_term_keeps_the_domains_small(root, capsys):
    runpy.run_path(root / "examples/long_range_term.py")
    lines = capsys.readouterr().out.splitlines()
    plain, long_range = (float(line.split()[-1]) for line in lines)
    assert long_range < plain / 2
    for name in ("plain.png", "long-range.png"):
        assert Path(name).read_bytes().startswith(b"\x89PNG")


def test_the_code_on_the_page_of_variants_runs(root, capsys):
    blocks = (root / "docs/variants.md").read_text().split("```python\n")[1:]
    Path("page.py").write_text("".join(block.split("```")[0] for block in blocks))
    fluid = runpy.run_path("page.py")["fluid"]
    assert fluid.step == 11 and capsys.readouterr().out.startswith("0x")


def test_simulations_are_judged_as_their_files_are(program):
    before = Simulation.quench((24, 24), seed=3, model={"beta": 0.1}, **TERNARY)
    after = before.copy()
    after.advance(1)
    before.save("before.h5")
    after.save("after.h5")
    judgement = amphigas.judge(before, after)
    assert f"{judgement}\n" == program("judge before.h5 after.h5")
    assert (
        judgement.parts
        == json.loads(program("judge before.h5 after.h5 --json"))["parts"]
    )
    with pytest.raises(FileNotFoundError):
        amphigas.judge(before, "absent.h5")
    with pytest.raises(ValueError, match="model.beta"):
        amphigas.judge(before, after, model={"beta": -1})


def test_bare_files_need_a_model_and_a_thin_box_needs_its_size():
    fluid = Simulation.quench((12, 12, 1), model={"beta": 0.01}, **TERNARY)
    for name in ("before.h5", "after.h5"):
        with h5py.File(name, "w") as file:
            file["populations"], file["directors"] = fluid.populations, fluid.directors
        fluid.advance(1)
    with pytest.raises(ValueError, match="has an attribute `model`"):
        amphigas.judge("before.h5", "after.h5")
    with pytest.raises(ValueError, match="stray high bits"):
        amphigas.judge("before.h5", "after.h5", model={"beta": 0.01})
    # Fortran and C write text of a fixed length.
    with h5py.File("before.h5", "a") as file:
        file.attrs["model"] = np.bytes_('{"beta": "1/100"}')
    assert amphigas.judge("before.h5", "after.h5", size=(12, 12, 1))
