"""Run densfit beside the JAX peer, on the same cores, and print medians and ratios.

It needs cargo and the packages in benches/requirements.txt, and takes about five minutes.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / "target" / "bench-cache"
DENSE_GRID_EVENTS = 81 * 50_000


class Row(NamedTuple):
    """One comparison. The ratio is how many times better densfit is."""

    work: str
    ours: str
    theirs: str
    unit: str = "s"


ROWS = [
    Row("value and gradient, 400 events", "gradient_400", "gradient_400"),
    Row("... against factorised JAX", "gradient_400", "factorised_gradient_400"),
    Row("value and gradient, 40,000 events", "gradient_40000", "gradient_40000"),
    Row("... against factorised JAX", "gradient_40000", "factorised_gradient_40000"),
    Row("... with the paper's network", "paper_gradient_40000", "gradient_40000"),
    Row("one toy, against the peer's fit", "toy_400", "fit_400"),
    Row("training the paper's network, an event", "train_event", "train_event"),
    Row("training the default, against one epoch", "train_dense", "epoch"),
    Row("sampling, an event", "sample_event", "sample_event"),
    Row("NUTS, effective samples", "posterior_ess_per_second", "posterior_ess_per_second", "/s"),
]
OWN_ONLY = ["toy_400_one_thread", "adaptive_region", "kernel_flops", "product_flops", "les_houches"]


def last_json(command: list[str], **environment: str) -> dict[str, Any]:
    """Run a command, and read the JSON object that it prints."""
    # These variables hold NumPy back on some machines.
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS")}
    done = subprocess.run(
        command, cwd=ROOT, env=inherited | environment, stdout=subprocess.PIPE, check=True
    )
    results: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    return results


def densfit(names: list[str], **environment: str) -> dict[str, Any]:
    """Measure densfit's ordinary release build."""
    command = ["cargo", "bench", "--quiet", "--bench", "speed", "--", str(CACHE), *names]
    return last_json(command, **environment)


def show(value: float | None, unit: str) -> str:
    """Three digits, with a unit that suits them."""
    if value is None:
        return ""
    for scale, prefix in ((1e-6, "n"), (1e-3, "µ"), (1.0, "m")):
        if unit == "s" and value < scale:
            return f"{1000 * value / scale:.3g} {prefix}s"
    return f"{value:.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def main() -> None:
    """Print the table in Markdown."""
    CACHE.mkdir(parents=True, exist_ok=True)
    # Training comes first, since it makes the model that the rest use.
    names = list(dict.fromkeys(["train_dense", *(row.ours for row in ROWS)]))
    ours = densfit(names + OWN_ONLY)
    avx2: dict[str, Any] = {}
    if ours["vector_instructions"] == "avx512":
        avx2 = densfit([name for name in names if name != "train_dense"], DENSFIT_VECTOR="avx2")
    peer = [sys.executable, "benches/peer/measure.py", "--cache", str(CACHE / "peer.npz")]
    theirs = last_json(peer + sorted({row.theirs for row in ROWS} - {"epoch"}))
    theirs["epoch"] = theirs["train_event"] * DENSE_GRID_EVENTS

    print(f"| work | JAX | densfit, {ours['vector_instructions']} | ratio | with AVX2 |")
    print("| --- | --- | --- | --- | --- |")
    for row in ROWS:
        measured, other = ours[row.ours], theirs[row.theirs]
        ratio = other / measured if row.unit == "s" else measured / other
        cells = [show(other, row.unit), show(measured, row.unit), f"{ratio:.1f}"]
        print(f"| {row.work} | {' | '.join(cells)} | {show(avx2.get(row.ours), row.unit)} |")
    speed_up = ours["toy_400_one_thread"] / ours["toy_400"]
    kernel, product = ours["kernel_flops"] / 1e9, ours["product_flops"] / 1e9
    print(f"\nToys on {os.cpu_count()} threads run {speed_up:.2f} times as fast as on one.")
    print(f"An adaptive region of 21 by 21 points takes {ours['adaptive_region']:.0f} s.")
    print(f"The likelihood reaches {kernel:.0f} GFLOP/s a core, and gemm {product:.0f}.")
    print(f"Les Houches files are read at {ours['les_houches']:.2f} times the speed of gzip -d.")


if __name__ == "__main__":
    main()
