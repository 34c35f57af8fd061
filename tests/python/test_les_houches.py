"""Generators' Les Houches files, against pylhe."""

import functools
import json
import os
import subprocess
from pathlib import Path

import densfit as package
import numpy as np
import pylhe
import pytest

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("DENSFIT_DATA", ROOT.parent / "shared")).resolve()
FILES = [*sorted((DATA / "lhe").iterdir()), DATA / "vbf_higgs" / "smeftsim_VBFH-1.lhe.gz"]
FIELDS = {
    "weight": "weight",
    "particles": "nparticles",
    "process": "pid",
    "scale": "scale",
    "alpha_qed": "aqed",
    "alpha_qcd": "aqcd",
}
each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)


@functools.cache
def reference(path):
    file = pylhe.LesHouchesEvents.fromfile(path)
    return file.init, list(file.events)


@functools.cache
def final_states(path):
    """Each event's particles by falling pT, and the fewest that an event has."""
    events = [[one for one in event.particles if one.status == 1] for event in reference(path)[1]]
    events = [sorted(event, key=lambda one: -np.hypot(one.px, one.py)) for event in events]
    return events, min(map(len, events))


def request(path, output):
    events, fewest = final_states(path)
    numbers = sorted({abs(int(one.id)) for event in events for one in event})
    particles = {"all": numbers} | {f"id{number}": [number] for number in numbers}
    formulas = {f"n_{name}": f"count({name})" for name in particles}
    for index in range(fewest):
        for function in ("pt", "phi", "eta", "energy"):
            formulas[f"{function}{index}"] = f"{function}(all[{index}])"
    for function in ("mass", "rapidity"):
        formulas[function] = f"{function}(all[0] + all[1])"
    return [str(path), {"particles": particles, "formulas": formulas}, list(formulas), str(output)]


@pytest.fixture(scope="module")
def extracted(tmp_path_factory):
    """Functions of each file's particles, and its weights in picobarns."""
    folder = tmp_path_factory.mktemp("extracted")
    outputs = {path: folder / f"{path.name}.npz" for path in FILES}
    requests = folder / "requests.json"
    requests.write_text(json.dumps([request(*pair) for pair in outputs.items()]))
    command = ["cargo", "test", "--release", "--lib", "--", "--ignored", "extract_for_pylhe"]
    environment = os.environ | {"DENSFIT_EXTRACT": str(requests)}
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
    return {path: dict(np.load(output)) for path, output in outputs.items()}


@each_file
def test_event_lines_and_weights_are_the_same(path):
    table, events = package.Table(path), reference(path)[1]
    expected = {
        name: [getattr(event.eventinfo, field) for event in events]
        for name, field in FIELDS.items()
    }
    expected |= {name: [event.weights[name] for event in events] for name in events[0].weights}
    if "trials" in events[0].attributes:
        expected["trials"] = [float(event.attributes["trials"]) for event in events]
    assert set(table) == set(expected)
    for name, values in expected.items():
        np.testing.assert_array_equal(table[name], values, err_msg=name)


@each_file
def test_particles_are_the_same(path, extracted):
    found, (events, fewest) = extracted[path], final_states(path)
    np.testing.assert_array_equal(found["n_all"], [len(event) for event in events])
    for name in (name for name in found if name.startswith("n_id")):
        counts = [sum(abs(one.id) == int(name[4:]) for one in event) for event in events]
        np.testing.assert_array_equal(found[name], counts)
    momenta = np.array([[[p.px, p.py, p.pz, p.e] for p in event[:fewest]] for event in events])
    for index in range(fewest):
        pt, phi, eta = (found[f"{function}{index}"] for function in ("pt", "phi", "eta"))
        ours = [pt * np.cos(phi), pt * np.sin(phi), pt * np.sinh(eta), found[f"energy{index}"]]
        np.testing.assert_allclose(np.transpose(ours), momenta[:, index], rtol=1e-12, atol=1e-11)
    px, py, pz, energy = momenta[:, :2].sum(axis=1).T
    # The difference of the squares loses the digits that they share.
    squared = energy**2 - px**2 - py**2 - pz**2
    assert np.all(np.abs(found["mass"] ** 2 - squared) < 1e-14 * energy**2)
    np.testing.assert_allclose(found["rapidity"], np.arctanh(pz / energy), atol=1e-9)


@each_file
def test_the_weights_add_up_to_the_cross_section(path, extracted):
    (init, events), weights = reference(path), extracted[path]["weight"]
    if "trials" in events[0].attributes:
        # Sherpa's header states 1 pb for any process.
        trials = sum(float(event.attributes["trials"]) for event in events)
        total = sum(event.eventinfo.weight for event in events)
        assert weights.sum() == pytest.approx(total / trials, rel=1e-12)
        return
    stated = sum(process.xSection for process in init.procInfo)
    error = weights.std() * np.sqrt(len(weights))
    if error > 1e-9 * stated:
        error = np.hypot(error, np.linalg.norm([process.error for process in init.procInfo]))
    # A header has six digits or more.
    assert abs(weights.sum() - stated) < 3 * error + 1e-5 * stated
