"""Time the command, and take its peak memory, as datasets grow.

Usage: scale.py DENSFIT FOLDER. It takes ten minutes, and the folder needs 2 GB.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

BATCH = 250_000
FITS = [(10**4, 1024), (10**5, 1024), (10**6, 1024), (10**7, 4096), (10**7, 1024)]
TRAININGS = [(10**6, 4), (10**6, 12), (10**6, 40), (10**7, 4), (10**7, 12)]


def measure(*command: str | Path) -> str:
    """The cells of seconds and of peak megabytes."""
    start = time.perf_counter()
    # A fresh, small process does the forking, since a child inherits its parent's peak.
    script = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    kilobytes = int(subprocess.check_output([sys.executable, "-c", script, *command]))
    return f"{time.perf_counter() - start:.1f} | {kilobytes * 1024 / 1e6:.0f}"


def write_chain(folder: Path, events: int, observables: int) -> Path:
    """A chain of observables that each follow the one before and a parameter."""
    random, names = np.random.default_rng(1), [f"x{index}" for index in range(observables)]
    schema = pa.schema([(name, pa.float32()) for name in ["a", *names]])
    with pq.ParquetWriter(folder / "chain.parquet", schema, use_dictionary=False) as writer:
        for _ in range(events // BATCH):
            columns = [random.uniform(-1, 1, BATCH).astype(np.float32)]
            for _name in names:
                noise = random.standard_normal(BATCH, np.float32)
                columns.append(np.tanh(columns[-1]) + 0.3 * columns[0] + noise)
            writer.write_table(pa.table(columns, schema=schema))
    entries = [f'[[observable]]\nname = "{name}"\n' for name in names]
    entries += ['[[parameter]]\nname = "a"\n', '[[sample]]\nfile = "chain.parquet"\n']
    (folder / "chain.toml").write_text("".join(entries))
    return folder / "chain.toml"


def print_fits(densfit: str, folder: Path) -> None:
    """The whole `fit` command on the toy, with eight starts and both intervals."""
    measure(densfit, "demo", "--out", folder, "-n", "3000")
    print("| events fitted | table, MB | feature budget, MiB | seconds | peak, MB |")
    print("| --- | --- | --- | --- | --- |")
    model, data = folder / "model.safetensors", folder / "data.parquet"
    for count, budget in FITS:
        measure(densfit, "toy", "--at", "c_x=0.8,c_y=0.8", "-n", str(count), "-o", data)
        cells = measure(densfit, "fit", model, data, "--feature-memory", str(budget))
        print(f"| {count:,} | {count * 4 * 8 / 1e6:g} | {budget:,} | {cells} |", flush=True)
    data.unlink()


def print_trainings(densfit: str, folder: Path) -> None:
    """The whole `train` command, with its pilots and one epoch."""
    print("| events trained | observables | weights | table, MB | seconds | peak, MB |")
    print("| --- | --- | --- | --- | --- | --- |")
    for count, observables in TRAININGS:
        settings, model = write_chain(folder, count, observables), folder / "chain.safetensors"
        cells = measure(densfit, "train", settings, "-o", model, "--set", "training.epochs=1")
        info = json.loads(subprocess.check_output([densfit, "info", str(model), "--json"]))
        weights = sum(observable["weights"] for observable in info["observables"])
        size = count * (observables + 1) * 4 / 1e6
        print(f"| {count:,} | {observables} | {weights:,} | {size:g} | {cells} |", flush=True)
    (folder / "chain.parquet").unlink()


def main() -> None:
    """Print two tables in Markdown."""
    densfit, folder = sys.argv[1], Path(sys.argv[2])
    print_fits(densfit, folder)
    print()
    print_trainings(densfit, folder)


if __name__ == "__main__":
    main()
