"""Judges the solver on cell-free networks against SciPy, scenario by scenario, and times it against the plain sum.

Usage: python3 bench/wireless.py [--sites 100] [--users 40] [--scenarios 16] [--copies 1] [--seed 1] [--json]

The sites have one antenna each, estimate the channels from 20 shared pilots, and beam by their conjugates. In the
uplink each user has a budget. In the downlink each user has one factor on its beam, and each site limits the sum of the
beams that it sends. A score is the worst scenario's value over the rival's. A cost is `seconds` over that of the sum
rate on the same gains without self-interference and limits. `--copies` repeats the scenarios for the solver alone.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

ROOT = Path(__file__).resolve().parent.parent
Arrays = dict[str, np.ndarray]

PILOTS = 20
NOISE_WATTS = 6.36e-13


def draw(rng: np.random.Generator, sites: int, users: int, is_downlink: bool) -> Arrays:
    """One network in a square kilometre, in units of the noise."""
    places = [rng.random((count, 2)) @ [1, 1j] for count in (sites, users)]
    km = np.maximum(abs(places[0][:, None] - places[1]), 0.01)
    loss_db = 140.7 + 20 * np.log10(km) + 15 * np.log10(np.maximum(km, 0.05))
    beta = 10 ** (((km > 0.05) * rng.normal(0, 8, km.shape) - loss_db) / 10) / NOISE_WATTS
    same_pilot = np.arange(users)[:, None] % PILOTS == np.arange(users) % PILOTS
    gamma = 0.1 * PILOTS * beta**2 / (0.1 * PILOTS * beta @ same_pilot + 1)
    coherent = ((gamma / beta).T @ beta) ** 2 * same_pilot
    spread = gamma.T @ beta
    if is_downlink:
        coherent, spread = coherent.T, spread.T
        limits = {"noise": np.ones(users), "limit_gain": gamma, "limit": np.full(sites, 0.2)}
    else:
        limits = {"noise": gamma.sum(0), "budget": np.full(users, 0.1)}
    gain = coherent + spread * (1 - np.eye(users))
    return {"gain": gain[None], "self_gain": np.diag(spread)[None], **limits, "noise": limits["noise"][None]}


def parts_of(network: Arrays) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Crosstalk with self-interference on its diagonal, and noise, over the direct gains. Then rows that hold at 1."""
    direct = np.diag(network["gain"][0])
    cross = network["gain"][0] + np.diag(network["self_gain"][0] - direct)
    rows = network["limit_gain"] / network["limit"][:, None] if "limit" in network else np.diag(1 / network["budget"])
    return cross / direct[:, None], network["noise"][0] / direct, rows


def best_lowest(network: Arrays) -> float:
    """The highest common ratio is the inverse of the largest Perron root that any row gives."""
    cross, noise, rows = parts_of(network)
    return np.log2(1 + 1 / max(abs(np.linalg.eigvals(cross + np.outer(noise, row))).max() for row in rows))


def slsqp_sum(network: Arrays) -> float:
    cross, noise, rows = parts_of(network)
    unit = 1 / rows.max(0)

    def loss(x: np.ndarray) -> tuple[float, np.ndarray]:
        heard = noise + cross @ (unit * x)
        total = heard + unit * x
        return -np.log(total / heard).sum(), -unit * (1 / total + (1 / total - 1 / heard) @ cross)

    start = np.full(len(unit), 1 / (rows @ unit).max())
    within = {"type": "ineq", "fun": lambda x: 1 - rows @ (unit * x), "jac": lambda _: -rows * unit}
    options = {"maxiter": 500, "ftol": 1e-9}
    x = minimize(
        loss, start, jac=True, method="SLSQP", bounds=[(0, 1)] * len(unit), constraints=within, options=options
    ).x
    return -loss(x / max(1, (rows @ (unit * x)).max()))[0] / np.log(2)


def solve(arrays: Arrays, copies: int, *flags: str) -> tuple[np.ndarray, float]:
    """The goal's values, and the solve's seconds."""
    with tempfile.TemporaryDirectory() as folder:
        path, result = f"{folder}/problem.npz", f"{folder}/result.npz"
        np.savez(path, **{name: np.concatenate([array] * copies) for name, array in arrays.items()})
        command = ["node", ROOT / "dist/cli.js", "solve", path, *flags, "--threads", "1", "-o", result, "--json"]
        summary = subprocess.run([*command, "--backend", "simd"], capture_output=True, check=True).stdout
        return np.load(result)["goal_value"][: len(arrays["gain"])], json.loads(summary)["seconds"]


def main() -> None:
    parser = argparse.ArgumentParser()
    for name, default in ("sites", 100), ("users", 40), ("scenarios", 16), ("copies", 1), ("seed", 1):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    rows = {}
    for link in "uplink", "downlink":
        networks = [draw(rng, args.sites, args.users, link == "downlink") for _ in range(args.scenarios)]
        arrays = {name: np.array([network[name] for network in networks]) for name in networks[0]}
        budget = np.array([1 / parts_of(network)[2].max(0) for network in networks])
        plain = solve({"gain": arrays["gain"], "noise": arrays["noise"], "budget": budget}, args.copies)[1]
        for goal, rival in ("max-min", best_lowest), ("weighted-sum", slsqp_sum):
            values, seconds = solve(arrays, args.copies, "--goal", goal)
            scores = values / [rival(network) for network in networks]
            rows[f"{link}, {goal}"] = {"score": scores.min(), "best": scores.max(), "cost": seconds / plain}
    if args.json:
        return print(json.dumps(rows))
    for name, row in rows.items():
        print(f"{name:24} score {row['score']:.6f} to {row['best']:.6f}, cost {row['cost']:.1f}")


if __name__ == "__main__":
    main()
