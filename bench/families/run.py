"""How each effort compares with simple answers, and with the next effort, in the worst scenario of each family.

Usage: run.py [--seed N]... [--backend NAME] [FAMILY...]      after `npm run build`
Objectives are worked out again in NumPy. The exit code is 1 if a share is below its promise.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import simple
from networks import FAMILIES, Arrays

COMMAND = ["node", Path(__file__).resolve().parents[2] / "dist" / "cli.js", "solve"]

# The lowest share that one answer may have of another.
PROMISES = {
    ("fast", "simple"): 0.95,
    ("normal", "simple"): 0.999,
    ("normal", "thorough"): 0.97,
    ("normal", "fast"): 0.999,
    ("thorough", "normal"): 0.999,
    ("started", "normal"): 0.9999,
}


def answers(arrays: Arrays, backend: str) -> dict[str, np.ndarray]:
    """The objectives of each effort. `started` is `normal` from the family's start, or else from WMMSE's answer."""
    with tempfile.TemporaryDirectory() as folder:
        path, start, out = (Path(folder, name) for name in ("problem.npz", "start.npy", "result.npz"))
        np.savez(path, noise=1.0, **{name: value for name, value in arrays.items() if name != "start"})
        start_from = simple.best_in_cell if "budget_group" in arrays else simple.wmmse
        np.save(start, arrays["start"] if "start" in arrays else start_from(arrays))

        def solve(*flags: str | Path) -> np.ndarray:
            subprocess.run([*COMMAND, path, "-o", out, "--backend", backend, *flags], check=True, capture_output=True)
            return simple.objectives(arrays, np.load(out)["power"])

        found = {effort: solve("--effort", effort) for effort in ("fast", "normal", "thorough")}
        return {**found, "started": solve("--start", start), "simple": simple.best_objectives(arrays)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(FAMILIES), metavar="FAMILY")
    parser.add_argument("--seed", type=int, action="append")
    parser.add_argument("--backend", default="simd")
    flags = parser.parse_args()
    if unknown := set(flags.names) - set(FAMILIES):
        parser.error(f"there is no family {', '.join(unknown)}; give {', '.join(FAMILIES)}")
    print(f"{'':17}", *(f"{own + '/' + other:>16}" for own, other in PROMISES))
    worst = np.full(len(PROMISES), np.inf)
    for name in flags.names:
        runs = [answers(FAMILIES[name](np.random.default_rng(seed)), flags.backend) for seed in flags.seed or [1]]
        shares = [min((run[own] / run[other]).min() for run in runs) for own, other in PROMISES]
        worst = np.minimum(worst, shares)
        print(f"{name:17}", *(f"{share:16.2%}" for share in shares), flush=True)
    print(f"{'all':17}", *(f"{share:16.2%}" for share in worst))
    sys.exit(int(any(worst < list(PROMISES.values()))))


if __name__ == "__main__":
    main()
