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
from networks import OURS, PUBLISHED, Arrays
from stress import STRESS

COMMAND = ["node", Path(__file__).resolve().parents[2] / "dist" / "cli.js", "solve"]
FAMILIES = {draw.__name__.replace("_", "-"): draw for draw in OURS + STRESS + PUBLISHED}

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
    """The objectives of each effort. `started` is `normal` from the family's start, or else from a simple answer."""
    simple_powers = [method(arrays) for method in simple.methods_for(arrays)]
    with tempfile.TemporaryDirectory() as folder:
        path, start, out = (Path(folder, name) for name in ("problem.npz", "start.npy", "result.npz"))
        np.savez(path, noise=1.0, **{name: arrays[name] for name in arrays.keys() - {"start", "budget_mode"}})
        np.save(start, arrays.get("start", simple_powers[0]))
        mode = arrays.get("budget_mode", "at-most")
        command = [*COMMAND, path, "-o", out, "--backend", backend, "--budget-mode", mode]

        def solve(*flags: str | Path) -> np.ndarray:
            subprocess.run([*command, *flags], check=True, capture_output=True)
            return simple.objectives(arrays, np.load(out)["power"])

        found = {effort: solve("--effort", effort) for effort in ("fast", "normal", "thorough")}
        others = [solve("--algorithm", "iwf"), *(simple.objectives(arrays, power) for power in simple_powers)]
        return {**found, "started": solve("--start", start), "simple": np.max(others, 0)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(FAMILIES), metavar="FAMILY")
    parser.add_argument("--seed", type=int, action="append")
    parser.add_argument("--backend", default="simd")
    flags = parser.parse_args()
    if unknown := set(flags.names) - set(FAMILIES):
        parser.error(f"there is no family {', '.join(unknown)}; give {', '.join(FAMILIES)}")
    print(f"{'':20}", *(f"{own + '/' + other:>16}" for own, other in PROMISES))
    worst = np.full(len(PROMISES), np.inf)
    for name in flags.names:
        runs = [answers(FAMILIES[name](np.random.default_rng(seed)), flags.backend) for seed in flags.seed or [1]]
        shares = [min((run[own] / run[other]).min() for run in runs) for own, other in PROMISES]
        worst = np.minimum(worst, shares)
        print(f"{name:20}", *(f"{share:16.2%}" for share in shares), flush=True)
    print(f"{'all':20}", *(f"{share:16.2%}" for share in worst))
    sys.exit(int(any(worst < list(PROMISES.values()))))


if __name__ == "__main__":
    main()
