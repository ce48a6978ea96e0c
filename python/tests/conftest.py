"""The tests use the installed wheel, and hold it against the program that cargo built."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def program():
    """Runs the program, on `ranks` ranks, and returns its standard output."""
    binary = os.environ.get("AMPHIGAS_TEST_PROGRAM", ROOT / "target/debug/amphigas")
    permissions = [
        "ALLOW_RUN_AS_ROOT",
        "ALLOW_RUN_AS_ROOT_CONFIRM",
        "MCA_rmaps_base_oversubscribe",
    ]
    environment = os.environ | {f"OMPI_{name}": "1" for name in permissions}

    def call(arguments, ranks=1):
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        command = [*launcher, binary, *arguments.split()]
        return subprocess.check_output(command, env=environment, text=True, timeout=300)

    return call
