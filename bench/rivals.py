"""Solves a problem archive with DSB, SCALE or WMMSE, vectorised over scenarios in float32 on every core."""

import argparse
import os
from concurrent.futures import ThreadPoolExecutor

# Each core takes its own scenarios, so the linear algebra must not start threads too. NumPy reads this as it loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np

from scoring import Batch

GAINS_PER_CHUNK = 1_000_000
# A multiplier lies between the user's weight and this many nepers below it. The search finds it to about 0.1%.
SEARCH_RANGE = 20.0
SEARCH_STEPS = 14
# No power falls below this, in units of a flat spectrum, because subnormal numbers are slow.
TRACE = 1e-12


# Each method takes the last point and returns the powers that the users want as a function of their multipliers.
def dsb(weight, power, interference, price):
    return lambda multiplier: weight / (price + multiplier) - interference


def scale(weight, power, interference, price):
    slope = weight * power / (power + interference)
    return lambda multiplier: slope / (price + multiplier)


def wmmse(weight, power, interference, price):
    pull = weight / interference
    curvature = price + pull * power / (power + interference)
    pull *= np.sqrt(power)
    return lambda multiplier: np.square(pull / (curvature + multiplier))


METHODS = {"dsb": dsb, "scale": scale, "wmmse": wmmse}


class Solver:
    """Iterates on a batch from the flat spectrum. Power is counted in units of the mean budget per tone."""

    def __init__(self, batch, method):
        _, tones, users, _ = batch.gain.shape
        self.method = METHODS[method]
        self.unit = float(batch.budget.mean()) / tones
        per_direct = (batch.gap / np.diagonal(batch.gain, axis1=2, axis2=3)).astype(np.float32)
        self.cross = np.multiply(batch.gain, per_direct[..., np.newaxis], dtype=np.float32)
        self.cross[..., range(users), range(users)] = 0
        self.noise = (batch.noise * per_direct / self.unit).astype(np.float32)
        self.mask = (batch.mask / self.unit).astype(np.float32)
        self.budget = (batch.budget[:, np.newaxis] / self.unit).astype(np.float32)
        self.weight = batch.weight[:, np.newaxis].astype(np.float32)
        self.power = np.minimum(self.budget / tones, self.mask)
        self.all_tones = np.ones((1, tones), np.float32)

    def step(self):
        power = self.power
        interference = self.noise + np.matmul(self.cross, power[..., np.newaxis]).squeeze(-1)
        loss = self.weight * power / (interference * (interference + power))
        price = np.matmul(loss[..., np.newaxis, :], self.cross).squeeze(-2)
        self.power = self.keep_budgets(self.method(self.weight, power, interference, price))

    def keep_budgets(self, wanted):
        """The powers at the least multipliers that keep all budgets, found one binary digit of the logarithm a step."""

        def allowed(multiplier):
            power = wanted(multiplier)
            return np.minimum(np.maximum(power, TRACE, out=power), self.mask, out=power)

        # At this multiplier no method asks for more than the budget.
        multiplier = self.weight * self.all_tones.size / self.budget
        for digit in range(1, SEARCH_STEPS + 1):
            lower = multiplier * np.float32(np.exp(-SEARCH_RANGE / 2**digit))
            multiplier = np.where(self.all_tones @ allowed(lower) <= self.budget, lower, multiplier)
        return allowed(multiplier)

    def watts(self):
        return self.power * self.unit


def solve(batch, method, iterations):
    def solve_chunk(first):
        solver = Solver(batch[first : first + size], method)
        for _ in range(iterations):
            solver.step()
        return solver.watts()

    size = batch.scenarios_within(GAINS_PER_CHUNK)
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        return np.concatenate(list(threads.map(solve_chunk, range(0, len(batch), size))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", help="a problem .npz")
    parser.add_argument("-o", "--output", required=True, help="an .npz to write the powers to")
    parser.add_argument("--method", choices=METHODS, default="dsb")
    parser.add_argument("--iterations", type=int, default=50)
    flags = parser.parse_args()
    np.savez(flags.output, power=solve(Batch.read(flags.problem), flags.method, flags.iterations))
