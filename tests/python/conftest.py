"""What the comparisons with independent tools share. `.ci/run` sets the variables."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="session")
def densfit():
    def run(*arguments):
        command = [os.environ["DENSFIT"], *map(str, arguments), "--json"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


@pytest.fixture(scope="session")
def z_mass_model():
    return Path(os.environ["DENSFIT_Z_MASS_MODEL"])


@pytest.fixture(scope="session")
def z_mass_data():
    return Path(os.environ["DENSFIT_Z_MASS_DATA"])


@pytest.fixture(scope="session")
def z_jets_folder(tmp_path_factory):
    """Four fifths of the simulation to train on, and the other fifth."""
    folder = tmp_path_factory.mktemp("z_jets")
    events = pd.read_parquet(os.environ["DENSFIT_Z_JETS"])
    is_held_out = events.index % 5 == 4
    events[~is_held_out].to_parquet(folder / "simulation.parquet", index=False)
    events[is_held_out].to_parquet(folder / "held_out.parquet", index=False)
    return folder


@pytest.fixture(scope="session")
def z_jets_model(densfit, z_jets_folder):
    settings = shutil.copy(EXAMPLES / "z_jets" / "training.toml", z_jets_folder)
    densfit("train", settings, "-o", z_jets_folder / "model.safetensors")
    return z_jets_folder / "model.safetensors"


@pytest.fixture(scope="session")
def z_jets_held_out(z_jets_folder):
    return z_jets_folder / "held_out.parquet"


@pytest.fixture(scope="session")
def search_analysis(tmp_path_factory):
    """The analysis file of the search example, once that has run from training to impacts."""
    folder = tmp_path_factory.mktemp("search")
    subprocess.run([EXAMPLES / "search" / "run.sh", folder], check=True)
    return folder / "analysis.toml"
