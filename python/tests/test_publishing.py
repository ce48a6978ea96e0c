"""Verifying, bundling and exporting."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from rocrate.rocrate import ROCrate

import amphigas

WORKFLOW = """
title: A rock
lattice: {size: [12, 8, 8]}
replicas: 2
stages:
  - {name: fill, quench: {oil: 0.2, water: 0.2, surfactant: 0.05, solids: {mask: rock.npy}}}
  - {name: go, run: {steps: 20, observe_every: 5, snapshot_every: 10, force: {x: 0.01}}}
  - {name: look, analysis: {interface: {}, slices: {}}}
sweep: {model.beta: [0.5, 1]}
"""


@pytest.fixture
def author(program):
    Path("author").mkdir()
    rock = np.zeros((8, 8, 12), "u1")
    rock[2:5, 2:6, 3:7] = 1
    np.save("author/rock.npy", rock)
    Path("author/w.yaml").write_text(WORKFLOW)
    program("run author/w.yaml --out author/out", ranks=3)
    return Path("author/out")


def test_the_wheel_repeats_a_bundle_of_three_ranks_without_the_authors_files(
    program, author
):
    program(f"bundle {author} --out author/supplement.zip")
    Path("reader").mkdir()
    bundle = shutil.move("author/supplement.zip", "reader")
    shutil.rmtree("author")

    found = amphigas.verify(bundle, rerun=True, progress=False)
    assert found and "same digests: 16." in str(found)
    crate = ROCrate(bundle)
    assert crate.name == "A rock"
    files = {entity["name"]: entity for entity in crate.data_entities}
    assert {"workflow.yaml", "report.html", "inputs/1/rock.npy"} <= files.keys()
    assert all(Path(entity.source).is_file() for entity in files.values())


def test_an_edited_table_is_named_and_cannot_be_bundled(author):
    assert amphigas.verify(amphigas.bundle(author, "sound.zip", large=True))
    table = Path("beta=1/replica-002/look/interface.csv")
    with (author / table).open("a") as file:
        file.write("\n")
    found = amphigas.verify(author)
    assert not found and [name for name, _ in found.discrepancies] == [table]
    with pytest.raises(OSError, match="interface.csv"):
        amphigas.bundle(author, "edited.zip")


def test_plots_and_pictures_are_exported_and_name_the_program(author):
    plot, pictures = (
        author / "summary/go/mean_k_colour",
        author / "beta=1/replica-001/look",
    )
    pdf = amphigas.export(plot, "k.pdf", x_label="t", y_limits=(0.5, 3), y_scale="log")
    assert pdf.read_bytes().startswith(b"%PDF")
    movie = Image.open(amphigas.export(pictures / "slice", "slices.gif", rate=2))
    assert (movie.n_frames, movie.info["duration"]) == (3, 500)
    software = Image.open(pictures / "slice-00000020.png").info["Software"]
    assert software.startswith(f"amphigas {amphigas.__version__}, commit ")
    with pytest.raises(ValueError, match="y_scale"):
        amphigas.export(plot, "k.pdf", y_scale="logit")


def test_a_phase_is_a_word_among_the_numbers():
    fluid = amphigas.Simulation.quench(size=(16, 16, 16), oil=0.2, water=0.2, seed=1)
    assert list(fluid.analyse(phase={})["phase"]["phase"]) == ["solution"]
