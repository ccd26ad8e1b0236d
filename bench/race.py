"""Times `fipdb solve` against DSB, SCALE and WMMSE in NumPy, each as a whole process from file to file.

The rivals first run 150 iterations on the first few scenarios, and the best objective among them counts as converged.
Each is then timed on all scenarios with just the iterations that it needed for 99.8% of that.
Flags that are not listed here, such as --effort fast, go to `fipdb solve`.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import rivals  # first, because it limits NumPy's threads

import numpy as np

from scoring import Batch
from workloads import WORKLOADS, add_workload_flags

FIPDB = Path(__file__).resolve().parent.parent / "dist" / "cli.js"
GAINS_IN_SAMPLE = 3_000_000
ITERATIONS = 150
GOOD_ENOUGH = 0.998


def time_once(command):
    began = perf_counter()
    finished = subprocess.run(command, stdout=subprocess.DEVNULL, check=False)
    if finished.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} exited with {finished.returncode}.")
    return perf_counter() - began


def learning_curve(sample, method):
    """The mean objective by number of iterations. Scoring costs more than iterating, so late ones are sparse."""
    solver = rivals.Solver(sample, method)
    curve = {}
    for iteration in range(1, ITERATIONS + 1):
        solver.step()
        if iteration % (1 + iteration // 16) == 0 or iteration == ITERATIONS:
            curve[iteration] = sample.mean_objective(solver.watts())
    return curve


def race(problem, result, solve_flags, repeats):
    """A row for fipdb and one for each rival. A rival that never gets good enough has no time."""

    def best_time(*command):
        return min(time_once([*command, problem, "-o", result]) for _ in range(repeats))

    seconds = best_time("node", FIPDB, "solve", *solve_flags)
    batch = Batch.read(problem)
    with np.load(result) as archive:
        power = archive["power"]
    if violation := batch.find_violation(power):
        sys.exit(f"fipdb's answer is not feasible: {violation}.")

    sample = batch[: batch.scenarios_within(GAINS_IN_SAMPLE)]
    curves = {method: learning_curve(sample, method) for method in rivals.METHODS}
    converged = max(value for curve in curves.values() for value in curve.values())
    share = sample.mean_objective(power[: len(sample)]) / converged
    rows = [{"solver": "fipdb", "share": share, "iterations": None, "seconds": seconds}]
    for method, curve in curves.items():
        needed = min((count for count in curve if curve[count] >= GOOD_ENOUGH * converged), default=None)
        seconds = needed and best_time(sys.executable, rivals.__file__, "--method", method, "--iterations", str(needed))
        share = curve[needed or ITERATIONS] / converged
        rows.append({"solver": method, "share": share, "iterations": needed or ITERATIONS, "seconds": seconds})
    return rows


def print_table(rows, speedup):
    print("Solver  Of converged  Iterations     Time")
    for row in rows:
        time = f"{row['seconds']:.2f} s" if row["seconds"] else "-"
        print(f"{row['solver']:6}  {row['share']:12.2%}  {row['iterations'] or '-':>10}  {time:>7}")
    print(f"\nfipdb ran at {speedup:.2f} times the speed of the fastest rival.")


def main():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add_workload_flags(parser)
    parser.add_argument("--repeats", type=int, default=2, help="runs of each solver; the quickest counts (default: 2)")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    flags, solve_flags = parser.parse_known_args()
    if flags.repeats < 1:
        parser.error("give --repeats of 1 or more")
    with TemporaryDirectory() as folder:
        problem, result = Path(folder, "problem.npz"), Path(folder, "result.npz")
        WORKLOADS[flags.workload].write(problem, flags.seed, flags.scenarios)
        rows = race(problem, result, solve_flags, flags.repeats)
    speedup = min(row["seconds"] for row in rows[1:] if row["seconds"]) / rows[0]["seconds"]
    if flags.json:
        print(json.dumps({"workload": flags.workload, "seed": flags.seed, "speedup": speedup, "solvers": rows}))
    else:
        print_table(rows, speedup)


if __name__ == "__main__":
    main()
