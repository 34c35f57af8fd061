"""The command, the C library and the bindings' help all follow the one table of options."""

import inspect
import os
import re
import subprocess

import densfit as package
import numpy as np
import pytest
from densfit import _raw

LISTING = package.Result(_raw.densfit_help, b"")
CALCULATIONS = LISTING["calculations"]
DOCUMENTED = {
    **{name: package.Likelihood for name, c in CALCULATIONS.items() if c["takes"] == "likelihood"},
    **dict.fromkeys(["train", "info", "ratio", "classify", "reweight", "validate"], package.Model),
    **dict.fromkeys(["merge", "interpolation"], package),
}


def command_help(*words):
    command = [os.environ["DENSFIT"], *words, "--help"]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_the_command_has_the_same_calculations():
    assert re.findall(r"^  ([\w-]+)  ", command_help(), re.MULTILINE) == [*CALCULATIONS, "help"]


@pytest.mark.parametrize("name", CALCULATIONS)
def test_every_surface_has_the_options_of(name):
    options = CALCULATIONS[name]["options"]
    loading = (
        LISTING["likelihood"]["options"] if CALCULATIONS[name]["takes"] == "likelihood" else {}
    )
    listed = {option["flag"] for option in [*options.values(), *loading.values()]} - {None}
    flags = re.findall(r"^  (?:-\w, |    )(--[\w-]+)", command_help(name), re.MULTILINE)
    assert set(flags) == listed | {"--threads", "--json", "--help"}

    function = getattr(DOCUMENTED.get(name), name, None)
    page = inspect.getdoc(function) if function else package.describe(name)
    assert re.findall(r"^  (\w+) \(", page, re.MULTILINE) == list(options)

    # The library names an option that it refuses, and complains of the first.
    for option, fields in options.items():
        if fields["kind"] in ("flag", "whole number", "number"):
            with pytest.raises(package.InputError, match=f"{name}: no option `yield`"):
                package.calculate(name, **{option: 1, "yield": "1"})


@pytest.fixture(scope="module")
def model():
    generator = np.random.default_rng(1)
    samples = [
        {"data": {"x": generator.normal(m, 1, 1000)}, "at": {"mean": m}, "rate": 100 + 20 * m}
        for m in (-1, 0, 1)
    ]
    observable = {"name": "x", "range": (-9, 9)}
    sections = {"observable": observable, "parameter": {"name": "mean"}, "sample": samples}
    return package.Model.train(**sections, training={"epochs": 3})


def test_reweighting_takes_the_rate_and_drops_events_as_the_command_does(densfit, model, tmp_path):
    path, data, written = (tmp_path / name for name in ("m.safetensors", "x.csv", "w.csv"))
    model.save(path)
    data.write_text("x\n0.5\n20\n-1\n")
    move = (data, {"mean": 0}, {"mean": 1})
    shape = model.reweight(*move, drop_outside=True)
    both = model.reweight(*move, drop_outside=True, rate=True)
    assert both.numbers("weights") == pytest.approx(1.2 * shape.numbers("weights"), rel=1e-6)
    flags = ["--from", "mean=0", "--to", "mean=1", "--rate", "--drop-outside", "-o", written]
    assert densfit("reweight", path, data, *flags)["warnings"] == both.warnings
    table = package.Table(written)
    assert list(table["weight"]) == both["weights"]
    assert list(table["row"]) == list(both.table("events")["row"]) == [0, 2]


def test_a_calculation_by_name_takes_handles_or_files(densfit, model, tmp_path):
    path, data, plot = (tmp_path / name for name in ("m.safetensors", "x.csv", "fit.svg"))
    model.save(path)
    model.calculate("sample", at={"mean": 0}, events=50, output=data)
    likelihood, expected = package.Likelihood(model, data), densfit("fit", path, data)
    assert dict(likelihood.calculate("fit")) == expected
    assert dict(package.calculate("fit", model=path, data=data, plot=plot)) == expected
    assert "<svg" in plot.read_text()
    faults = {
        "did you mean `fit`": lambda: likelihood.calculate("fitt"),
        "takes no likelihood": lambda: likelihood.calculate("info"),
        "takes no model": lambda: model.calculate("fit"),
        "replace the input": lambda: model.calculate("logpdf", data=data, output=data),
        "`weight` needs `numerator`": lambda: model.classify(weight="w"),
    }
    for words, call in faults.items():
        with pytest.raises(package.InputError, match=words):
            call()
