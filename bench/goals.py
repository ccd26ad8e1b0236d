"""Judges every goal against yardstick/goals.py, scenario by scenario, and times it against the plain weighted sum.

Usage: python3 bench/goals.py WORKLOAD [--seed 1] [--scenarios 32] [--copies 1] [--json]

A score is the worst scenario's value over the yardstick's, so 1 or more is as good. `--copies` repeats the scenarios
for the solver alone, which makes a batch long enough to time. Times are the best of three: of the whole command, and of
its `seconds`, which leave out starting Node.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "bench/yardstick"))
import goals
import model
import workloads


def cases(problem, plain_bits):
    """Each case's name, flags and arrays, and its score from the powers and bits of an answer.

    `plain_bits` solves for the weighted sum, with some arrays changed.
    """
    weight = problem["weight"]
    users = weight.shape[1]
    fair = goals.bits(problem, goals.proportional_fair(problem))
    lowest = goals.bits(problem, goals.max_min(problem)).min(1)
    odd = np.arange(users) % 2

    def weighted(bits):
        return (weight * bits).sum(1)

    def against_fair(_, bits):
        return weighted(bits) / weighted(fair)

    yield "max-min", ["--goal", "max-min"], {}, lambda _, bits: bits.min(1) / lowest
    yield (
        "proportional-fair",
        ["--goal", "proportional-fair"],
        {},
        (lambda _, bits: np.exp(weighted(np.log(bits / fair)) / weight.sum(1))),
    )
    yield "all minimums", [], {"min_bits": 0.99 * fair}, against_fair
    yield "half as floors", [], {"min_bits": 0.99 * fair * odd}, against_fair
    yield "half held", ["--min-rate-mode", "hold"], {"min_bits": 0.99 * fair * odd}, against_fair

    other = plain_bits(weight=np.random.default_rng(0).uniform(0.2, 1, weight.shape))
    yield "other weights", [], {"min_bits": 0.99 * other}, lambda _, bits: weighted(bits) / weighted(other)

    least = goals.least_power(problem, 0.7 * fair).sum((1, 2))
    yield "least-power", ["--goal", "least-power"], {"min_bits": 0.7 * fair}, lambda power, _: least / power.sum((1, 2))

    wider = {**problem, "gap": 4 * problem["gap"]}
    promised = goals.bits(wider, goals.proportional_fair(wider))
    yield (
        "max-margin",
        ["--goal", "max-margin"],
        {"min_bits": promised},
        (lambda power, _: (goals.bits(wider, power) / promised).min(1)),
    )

    group = np.arange(users) // 4
    member, budget = np.eye(group[-1] + 1)[group], np.full(group[-1] + 1, problem["budget"].max())
    rival = np.maximum(
        weighted(goals.bits(problem, goals.shared_budget(problem, member, budget))),
        weighted(plain_bits(budget=budget[0] / 4)),
    )
    yield (
        "shared budgets",
        [],
        {"budget_group": group + 1, "group_budget": budget},
        lambda _, bits: weighted(bits) / rival,
    )
    yield "out of reach", [], {"min_bits": 1.5 * fair}, None


def timed(command):
    began = time.perf_counter()
    summary = subprocess.run(command, capture_output=True, check=True).stdout
    return time.perf_counter() - began, json.loads(summary)["seconds"]


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("workload", choices=workloads.WORKLOADS)
    for name, default in ("seed", 1), ("scenarios", 32), ("copies", 1):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        path, result = f"{folder}/problem.npz", f"{folder}/result.npz"
        workloads.write(args.workload, path, args.seed, args.scenarios)
        drawn = dict(np.load(path))
        problem = model.load(path)

        def solve(flags=(), **arrays):
            """Returns the powers, their bits in float64, and the seconds of the command and of its solve."""
            arrays = {**drawn, **arrays}
            np.savez(
                path, **{name: np.concatenate([a] * args.copies) if np.ndim(a) > 1 else a for name, a in arrays.items()}
            )
            command = ["node", ROOT / "dist/cli.js", "solve", path, *flags, "--backend", "simd", "-o", result, "--json"]
            seconds = np.min([timed(command) for _ in range(3 if args.copies > 1 else 1)], 0)
            power = np.load(result)["power"][: args.scenarios]
            return power, goals.bits(problem, power), seconds

        rows = {}
        for name, flags, arrays, score in cases(problem, lambda **own: solve(**own)[1]):
            # A shared machine's speed drifts, so the weighted sum is timed again beside each case.
            plain = solve()[2]
            power, bits, seconds = solve(flags, **arrays)
            rows[name] = {
                "score": score and float(score(power, bits).min()),
                "missed": int((bits < arrays.get("min_bits", 0) * (1 - 1e-9)).any(1).sum()),
                "command": seconds[0] / plain[0],
                "solve": seconds[1] / plain[1],
            }

    if args.json:
        return print(json.dumps(rows))
    print(
        f"{'case':18} {'score':>7} {'missed':>7} {'command':>8} {'solve':>6}   (weighted sum: {plain[0]:.2f} s)"
    )
    for name, row in rows.items():
        score = "" if row["score"] is None else f"{row['score']:.4f}"
        print(f"{name:18} {score:>7} {row['missed']:7} {row['command']:8.1f} {row['solve']:6.1f}")


if __name__ == "__main__":
    main()
