"""Time the command, and take its peak memory, as datasets grow.

Usage: scale.py DENSFIT FOLDER. The folder needs 2 GB.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

BATCH = 250_000
TRAININGS = [(10**6, 4), (10**6, 12), (10**6, 40), (10**7, 4), (10**7, 12), (10**7, 40)]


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


def main() -> None:
    """Print two tables in Markdown."""
    densfit, folder = sys.argv[1], Path(sys.argv[2])
    measure(densfit, "demo", "--out", folder, "-n", "3000")
    print("| events fitted | table, MB | seconds | peak, MB |\n| --- | --- | --- | --- |")
    for power in range(4, 8):
        data, count = folder / "data.parquet", 10**power
        measure(densfit, "toy", "--at", "c_x=0.8,c_y=0.8", "-n", str(count), "-o", data)
        cells = measure(densfit, "fit", folder / "model.safetensors", data)
        print(f"| {count:,} | {count * 4 * 8 / 1e6:g} | {cells} |", flush=True)
    print("\n| events trained | observables | table, MB | seconds | peak, MB |")
    print("| --- | --- | --- | --- | --- |")
    for count, observables in TRAININGS:
        settings, model = write_chain(folder, count, observables), folder / "chain.safetensors"
        cells = measure(densfit, "train", settings, "-o", model, "--set", "training.epochs=1")
        size = count * (observables + 1) * 4 / 1e6
        print(f"| {count:,} | {observables} | {size:g} | {cells} |", flush=True)
    os.remove(folder / "chain.parquet")


if __name__ == "__main__":
    main()
