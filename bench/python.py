"""Times the Python package: a warm call on 10 links, and a batch in memory. Usage: python.py [SCENARIOS]"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(ROOT / "python"), str(ROOT / "bench" / "yardstick")]
import workloads

import fipdb

LINKS, CALLS, WARM_UP, RACES = 10, 1000, 200, 5

LIBRARY = """
import { readFileSync } from 'node:fs';
import { createSolver } from './dist/index.js';
const [links, warmUp] = process.argv.slice(1).map(Number);
const gains = new Float64Array(new Uint8Array(readFileSync(0)).buffer);
const [solver, times] = [await createSolver(), []];
for (let at = 0; at < gains.length; at += links ** 2) {
  const gain = { shape: [links, links], data: gains.subarray(at, at + links ** 2) };
  const began = performance.now();
  await solver.solve({ gain, noise: 1, budget: 1 });
  times.push(performance.now() - began);
}
console.log(times.slice(warmUp).join(' '));
await solver.dispose();
"""


def wmmse(gain: np.ndarray, iterations: int = 100) -> np.ndarray:
    """Shi, Razaviyayn, Luo and He's method on one tone, with a noise and a budget of 1."""
    direct, v = np.sqrt(np.diag(gain)), np.ones(len(gain))
    for _ in range(iterations):
        u = direct * v / (gain @ (v * v) + 1)
        w = 1 / (1 - u * direct * v)
        v = np.minimum(w * u * direct / (gain.T @ (w * u * u)), 1)
    return v * v


def milliseconds(work, *arguments, **keywords) -> float:
    began = time.perf_counter()
    work(*arguments, **keywords)
    return 1000 * (time.perf_counter() - began)


def race_calls() -> None:
    gains = np.random.default_rng(1).exponential(size=(WARM_UP + CALLS, LINKS, LINKS))
    command = ["node", "--input-type=module", "-e", LIBRARY, str(LINKS), str(WARM_UP)]
    library = subprocess.run(command, input=gains.tobytes(), cwd=ROOT, stdout=subprocess.PIPE, check=True)
    times = {
        "fipdb.solve": [milliseconds(fipdb.solve, gain=gain, noise=1, budget=1) for gain in gains][WARM_UP:],
        "the JavaScript library": list(map(float, library.stdout.split())),
        "100 iterations of WMMSE": [milliseconds(wmmse, gain) for gain in gains][WARM_UP:],
    }
    for name, own in times.items():
        print(f"{LINKS} links, {name}: {statistics.median(own):.3f} ms")


def race_batch(scenarios: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "problem.npz"), Path(folder, "result.npz")
        workloads.write("adsl", source, 1, scenarios)
        problem = dict(np.load(source))
        for effort in "fast", "normal":
            command = ["node", ROOT / "dist" / "cli.js", "solve", source, "-o", result, "--effort", effort]
            races = [
                (
                    milliseconds(fipdb.solve, **problem, effort=effort, progress=False),
                    milliseconds(subprocess.run, command, stdout=subprocess.DEVNULL, check=True),
                )
                for _ in range(RACES)
            ]
            ours, whole = np.median(races, axis=0)
            print(f"{scenarios} ADSL binders, {effort}: fipdb.solve {ours:.0f} ms, the command {whole:.0f} ms")


if __name__ == "__main__":
    race_calls()
    race_batch(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
