"""ROOT and HDF5 files, in the Python package and through its `convert` command."""

import os
import shlex
import subprocess
import sys

import awkward as ak
import densfit as package
import h5py
import numpy as np
import pandas as pd
import pytest
import uproot

COLUMNS = {
    "m_ll": np.array([91.25, 88.5, 93], np.float32),
    "pt_ll": np.array([3, 20, 11], np.int32),
    "eta_max": np.array([0.5, 1.1, 2.0]),
}
JAGGED = {**COLUMNS, "pt": ak.Array([[], [1.0, 2.0], [3.0]])}


def tree(path):
    with uproot.recreate(path) as file:
        file.mktree("events", JAGGED)


def ntuple(path):
    with uproot.recreate(path) as file:
        file.mkrntuple("events", JAGGED)


def group(path):
    with h5py.File(path, "w") as file:
        for name, column in {**COLUMNS, "pt": np.zeros((3, 2))}.items():
            file[f"run/{name}"] = column


def compound(path):
    with h5py.File(path, "w") as file:
        file["events"] = np.rec.fromarrays([*COLUMNS.values(), [b"a"] * 3], names=[*COLUMNS, "pt"])


def convert(*arguments):
    command = [sys.executable, "-m", "densfit", "convert", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("write", "name"),
    [(tree, "a b.root"), (ntuple, "b.root"), (group, "c.h5"), (compound, "d.hdf5")],
)
def test_the_suggested_command_converts(z_mass_model, tmp_path, write, name):
    path = tmp_path / name
    write(path)
    command = [os.environ["DENSFIT"], "fit", z_mass_model, path]
    refusal = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    done = convert(*shlex.split(refusal.split("python -m densfit convert")[1]))
    assert done.returncode == 0 and "left out: pt" in done.stderr, done.stderr
    converted = pd.read_parquet(path.with_suffix(".parquet"))
    for column, values in COLUMNS.items():
        np.testing.assert_array_equal(converted[column], values)
    model = package.Model(z_mass_model)
    direct = package.Likelihood(model, path).nll([91, 1])
    assert direct == package.Likelihood(model, COLUMNS).nll([91, 1])


def test_doubt_and_damage_get_a_message(tmp_path):
    path, output = tmp_path / "two.root", tmp_path / "events.csv"
    with uproot.recreate(path) as file:
        file.mktree("first", JAGGED)
        file.mktree("second", {"y": np.arange(2.0)})
    (tmp_path / "cut.root").write_bytes(path.read_bytes()[:300])
    for arguments, words in [
        ([path, output], "first, second"),
        ([f"{path}:first", output, "--columns", "pt"], "not one number"),
        ([f"{path}:first", path], "also the input"),
        ([tmp_path / "cut.root", output], "cut.root"),
        ([tmp_path / "missing.h5", output], "missing.h5"),
    ]:
        done = convert(*arguments)
        assert done.returncode == 2 and words in done.stderr and "Traceback" not in done.stderr
    assert not output.exists()
    assert convert(f"{path}:second", output).returncode == 0
    assert list(pd.read_csv(output)["y"]) == [0, 1]
