"""Trains examples/vbf_higgs on files 1 to 3, and scores its ratios on files 4 and 5.

Usage: python benches/vbf_higgs.py DENSFIT FOLDER_OF_THE_FILES [SEEDS]

With r = p(x | θ) / p(x | 0), and means that use the events' weights at θ and at 0, the separation
2000 (mean_θ ln r - ln mean_0 r) is a lower bound on the expected q of 1,000 events.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

COEFFICIENTS = ["cHbox", "cHDD", "cHW", "cHB", "cHWB"]
SIZES = {"cHW": 0.3, "cHB": 1.0, "cHWB": 0.7}
TRAINING = Path(__file__).resolve().parent.parent / "examples" / "vbf_higgs" / "training.toml"


def run(folder: Path, *arguments: str) -> None:
    command = [str(Path(sys.argv[1]).resolve()), *arguments]
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if finished.returncode != 0:
        sys.exit(finished.stderr)


def log_density(folder: Path, **values: float) -> NDArray[np.float64]:
    point = ",".join(f"{name}={values.get(name, 0)}" for name in COEFFICIENTS)
    run(folder, "logpdf", "model.safetensors", "events.npy", "--at", point, "-o", "logs.npy")
    return np.asarray(np.load(folder / "logs.npy")["log_density"])


def scores(folder: Path) -> list[float]:
    """The separations at both signs of each size, and the most that cHbox moves ln p."""
    columns = ["SM"] + [f"{name}_0p{step}" for name in SIZES for step in (1, 2)]
    kept = [word for column in columns for word in ("--keep", column)]
    files = "smeftsim_VBFH-[45].lhe.gz"
    run(folder, "extract", "model.safetensors", files, *kept, "-o", "events.npy")
    events, origin = np.load(folder / "events.npy"), log_density(folder)
    results = []
    for name, size in SIZES.items():
        known = [events["SM"], events[f"{name}_0p1"], events[f"{name}_0p2"]]
        quadratic = np.polyfit([0, 0.1, 0.2], known, 2)
        for value in (size, -size):
            ratios = log_density(folder, **{name: value}) - origin
            mean = np.average(ratios, weights=np.polyval(quadratic, value))
            results.append(2000 * (mean - np.log(np.average(np.exp(ratios), weights=known[0]))))
    moved = (np.abs(log_density(folder, cHbox=end) - origin).max() for end in (-2, 2))
    return [*results, max(moved)]


def main() -> None:
    seeds = int(sys.argv[3]) if len(sys.argv) > 3 else 5
    points = [f"{name}={sign * size}" for name, size in SIZES.items() for sign in (1, -1)]
    print("seed", *(f"{label:>9}" for label in [*points, "cHbox"]))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(TRAINING, folder)
        for file in Path(sys.argv[2]).resolve().glob("smeftsim_VBFH-*.lhe.gz"):
            (folder / file.name).symlink_to(file)
        for seed in range(seeds):
            run(folder, "train", "training.toml", "-o", "model.safetensors", "--seed", str(seed))
            *separations, moved = scores(folder)
            print(f"{seed:4}", *(f"{value:9.2f}" for value in separations), f"{moved:9.1e}")


if __name__ == "__main__":
    main()
