"""What the comparisons with independent tools share. `.ci/run` sets the variables."""

import json
import os
import subprocess
from pathlib import Path

import pytest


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
