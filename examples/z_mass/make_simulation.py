"""Make simulation.parquet: Z/gamma* to muons at 7 TeV, on a grid of two parameters.

    pip install --only-binary :all: pythia8mc pandas pyarrow
    python make_simulation.py

The events come from Pythia 8 (https://pythia.org), with initial-state and QED
radiation, and without multiple interactions or hadronisation. Each muon's pT is
smeared by resolution * (1 + 0.25 eta^2) per cent. There is no trigger or efficiency.
"""

import argparse
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pythia8mc
from selection import MUON_COLUMNS, select

MASSES = (90.0, 90.5, 91.0, 91.5, 92.0)
RESOLUTIONS = (0.8, 1.2, 1.6, 2.0)
MUON = 13
Z_BOSON = 23
SETTINGS = (
    "Print:quiet = on",
    "Beams:eCM = 7000",
    "WeakSingleBoson:ffbar2gmZ = on",
    "23:onMode = off",
    "23:onIfAny = 13",
    "PhaseSpace:mHatMin = 60",
    "PartonLevel:MPI = off",
    "HadronLevel:all = off",
    "Random:setSeed = on",
)


def generate(m_z: float, count: int, random: np.random.Generator) -> pd.DataFrame:
    """The true muons of `count` collisions, less any that Pythia gives up on."""
    pythia = pythia8mc.Pythia("", False)
    seed = random.integers(1, 900_000_000)
    for setting in (*SETTINGS, f"23:m0 = {m_z}", f"Random:seed = {seed}"):
        if not pythia.readString(setting):
            raise RuntimeError(f"Pythia refused `{setting}`")
    if not pythia.init():
        raise RuntimeError("Pythia could not start")
    rows = [decay_muons(pythia.event) for _ in range(count) if pythia.next()]
    return pd.DataFrame(rows, columns=MUON_COLUMNS)


def decay_muons(event: pythia8mc.Event) -> list[float]:
    """The pT, eta and phi of the boson's two muons, after they have radiated."""
    # Pythia's record has the hard process's product at index 5.
    boson = event[event[5].iBotCopyId()]
    muons = [event[event[index].iBotCopyId()] for index in boson.daughterList()]
    if boson.id() != Z_BOSON or [muon.idAbs() for muon in muons] != [MUON, MUON]:
        raise RuntimeError("the event has no decay of a Z to two muons")
    return [value for muon in muons for value in (muon.pT(), muon.eta(), muon.phi())]


def smear(muons: pd.DataFrame, resolution: float, random: np.random.Generator) -> pd.DataFrame:
    """The muons as a detector with this resolution measures them."""
    measured = muons.copy()
    for pt, eta in (("pt1", "eta1"), ("pt2", "eta2")):
        measured[pt] *= random.normal(1, resolution / 100 * (1 + 0.25 * muons[eta] ** 2))
    return measured


def main() -> None:
    """Simulate each point with its own collisions."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--events", type=int, default=85_000, help="collisions a point, before cuts"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--output", type=Path, default="simulation.parquet")
    options = parser.parse_args()
    if options.events < 1:
        parser.error("--events must be at least 1")
    random = np.random.default_rng(options.seed)
    points = []
    for m_z, resolution in itertools.product(MASSES, RESOLUTIONS):
        events = select(smear(generate(m_z, options.events, random), resolution, random))
        points.append(events.assign(m_z=m_z, resolution=resolution))
        print(f"m_z = {m_z}, resolution = {resolution}: kept {len(events)} events")
    pd.concat(points).to_parquet(options.output, index=False)


if __name__ == "__main__":
    main()
