"""Generators' Les Houches files, against pylhe."""

import functools
import json
import os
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
QUICK = {"network": {"components": 1, "width": 4}, "training": {"epochs": 1}}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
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


def particle_lists(path):
    numbers = sorted({abs(int(one.id)) for event in final_states(path)[0] for one in event})
    return {"all": numbers} | {f"id{number}": [number] for number in numbers}


def extracted(path):
    """Functions of the particles, as the formulas of a model give them."""
    particles = particle_lists(path)
    formulas = {f"n_{name}": f"count({name})" for name in particles}
    for index in range(final_states(path)[1]):
        for function in ("pt", "phi", "eta", "energy"):
            formulas[f"{function}{index}"] = f"{function}(all[{index}])"
    for function in ("mass", "rapidity"):
        formulas[function] = f"{function}(all[0] + all[1])"
    # Only its formulas matter, so it learns from noise in columns of their names.
    noise = np.random.default_rng(1).normal(size=(200, len(formulas)))
    model = package.Model.train(
        observable=[{"name": name, "formula": text} for name, text in formulas.items()],
        particles=particles,
        sample={"data": package.Table(noise, list(formulas))},
        **QUICK,
    )
    return model.read_events(path)


def picobarns(path):
    """The rate of a model of the file. A short one is named many times, as equal runs."""
    copies = 1 + 200 // len(reference(path)[1])
    return package.Model.train(
        toml=f"[[sample]]\nfile = {json.dumps([str(path)] * copies)}",
        observable={"name": "azimuth", "formula": "phi(all[0])"},
        particles=particle_lists(path),
        **QUICK,
    ).rate()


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
def test_particles_are_the_same(path):
    found, (events, fewest) = extracted(path), final_states(path)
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
def test_the_weights_add_up_to_the_cross_section(path):
    (init, events), found = reference(path), picobarns(path)
    weights = np.array([event.eventinfo.weight for event in events])
    if "trials" in events[0].attributes:
        # Sherpa's header states 1 pb for any process.
        trials = sum(float(event.attributes["trials"]) for event in events)
        assert found == pytest.approx(weights.sum() / trials, rel=1e-12)
        return
    stated = sum(process.xSection for process in init.procInfo)
    error = found * weights.std() * np.sqrt(len(weights)) / weights.sum()
    if error > 1e-9 * stated:
        error = np.hypot(error, np.linalg.norm([process.error for process in init.procInfo]))
    # A header has six digits or more.
    assert abs(found - stated) < 3 * error + 1e-5 * stated
