"""How much of the best known objective each effort reaches, on average and in the worst scenario.

Usage: efforts.py [--seed N] [WORKLOAD...]      after `npm run build`
The best known is the highest that any effort finds for the scenario. Objectives are worked out again in NumPy.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE / "yardstick"))

import model
import numpy as np
import workloads

EFFORTS = ("fast", "normal", "thorough")


def objectives(problem, path, effort):
    result = f"{path}.{effort}.npz"
    solve = ["node", HERE.parent / "dist" / "cli.js", "solve", path, "-o", result, "--effort", effort]
    subprocess.run(solve, check=True, stdout=subprocess.DEVNULL)
    return model.judge(problem, result)


parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("names", nargs="*", default=list(workloads.WORKLOADS), metavar="WORKLOAD")
parser.add_argument("--seed", type=int, default=1)
flags = parser.parse_args()
print("workload", *(f"{effort + ': mean, worst':>22}" for effort in EFFORTS))
for name in flags.names:
    if name not in workloads.WORKLOADS:
        parser.error(f"there is no workload {name}; give {', '.join(workloads.WORKLOADS)}")
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/problem.npz"
        workloads.write(name, path, flags.seed)
        problem = model.load(path)
        reached = np.array([objectives(problem, path, effort) for effort in EFFORTS])
    shares = reached / reached.max(axis=0)
    print(f"{name:8}", *(f"{own.mean():14.2%} {own.min():7.2%}" for own in shares), flush=True)
