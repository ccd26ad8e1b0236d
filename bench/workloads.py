"""Writes one of the race's seeded workloads as a problem archive."""

import argparse
from dataclasses import dataclass
from typing import Callable

import numpy as np

TONE_SPACING_HZ = 4312.5
# ANSI's 1% worst-case far-end crosstalk, per Hz² and metre.
COUPLING = 2.5407e-20


def from_db(db):
    return 10 ** (db / 10)


def tone_watts(dbm_per_hz, spacing_hz=TONE_SPACING_HZ):
    return from_db(dbm_per_hz - 30) * spacing_hz


def path_gain(hz, length_m):
    """The power gain of 24 AWG between 100 Ω ends, [tones, *length_m.shape]."""
    hz = hz.reshape(-1, *[1] * length_m.ndim)
    omega = 2 * np.pi * hz
    skin = (hz / 553_760) ** 1.1529766
    henries = 1e-6 * (478.97099 + (617.29539 - 478.97099) / (1 + skin))
    ohms_per_km = np.sqrt(np.hypot(174.55888**2, np.sqrt(0.053073481) * hz)) + 1j * omega * henries
    siemens_per_km = 2.3487476e-13 * hz**1.38 + 1j * omega * 5e-8
    characteristic = np.sqrt(ohms_per_km / siemens_per_km)
    # The wave that arrives, with its echoes between the two mismatched ends.
    echo = ((100 - characteristic) / (100 + characteristic)) ** 2
    passed = np.exp(-np.sqrt(ohms_per_km * siemens_per_km) * length_m / 1000)
    return np.abs((1 - echo) * passed / (1 - echo * passed**2)) ** 2


def binder(random, tones, offset_m, length_m, path_m):
    """Gain and noise of lines in one cable. `path_m` runs from each transmitter to each receiver, [N,N] or [N]."""
    hz = tones * TONE_SPACING_HZ
    users = len(length_m)
    end_m = offset_m + length_m
    shared_m = (np.minimum(end_m[:, None], end_m) - np.maximum(offset_m[:, None], offset_m)).clip(min=0)
    # Real pairs couple unevenly, and their coupling ripples with frequency.
    pairs = (users, users)
    turns = np.multiply.outer(tones, 1 / random.uniform(80, 600, pairs)) + random.random(pairs)
    uneven = from_db(random.normal(-3, 5, pairs) + 2 * np.sin(2 * np.pi * turns))
    crosstalk = COUPLING * np.multiply.outer(hz**2, shared_m) * uneven
    gain = path_gain(hz, np.atleast_2d(path_m)) * np.where(np.eye(users, dtype=bool), 1, crosstalk)

    noise_dbm_per_hz = random.normal(-138, 1, gain.shape[:2])
    for radio_tone in random.integers(len(tones), size=4):
        noise_dbm_per_hz[radio_tone] += random.uniform(10, 35, users)
    return {"gain": gain, "noise": tone_watts(noise_dbm_per_hz)}


def adsl_downstream(random, users):
    """Each line starts at the central office or, as likely, at a remote terminal."""
    is_remote = random.integers(2, size=users) == 1
    offset_m = is_remote * random.uniform(1500, 3500)
    length_m = random.uniform(np.where(is_remote, 500, 2000), np.where(is_remote, 3000, 5500))
    path_m = np.abs((offset_m + length_m)[:, None] - offset_m)
    channel = binder(random, np.arange(32, 256), offset_m, length_m, path_m)
    return {**channel, "weight": random.uniform(0.2, 1, users)}


def vdsl_upstream(random, users):
    """Lines of one cabinet, weighted toward the far ones, which the near ones drown."""
    length_m = random.uniform(200, 1200, users)
    tones = np.concatenate([np.arange(870, 1206), np.arange(1972, 2783)])
    return {**binder(random, tones, np.zeros(users), length_m, length_m), "weight": length_m / 1000}


def wireless_links(random, users):
    """Links scattered over a square, with shadowing, and Rayleigh fading on each of 64 tones."""
    transmitter = 150 * np.sqrt(users) * random.random((users, 2))
    bearing = random.uniform(-np.pi, np.pi, users)
    receiver = transmitter + random.uniform(10, 80, (users, 1)) * np.column_stack([np.cos(bearing), np.sin(bearing)])
    distance_m = np.linalg.norm(receiver[:, None] - transmitter, axis=2).clip(min=5)
    mean_gain = distance_m**-3.76 * from_db(random.normal(-35.3, 8, distance_m.shape))
    gain = random.exponential(mean_gain, (64, users, users))
    return {"gain": gain, "noise": np.full(gain.shape[:2], tone_watts(-165, 180e3)), "weight": np.ones(users)}


@dataclass
class Workload:
    draw: Callable
    scenarios: int
    users: int
    budget_dbm: float
    mask_dbm_per_hz: float
    gap_db: float

    def write(self, path, seed, scenarios=None):
        drawn = []
        for index in range(scenarios or self.scenarios):
            scenario = self.draw(np.random.default_rng([seed, index]), self.users)
            drawn.append({name: array.astype(np.float32) for name, array in scenario.items()})
        arrays = {name: np.stack([scenario[name] for scenario in drawn]) for name in drawn[0]}
        budget, mask = from_db(self.budget_dbm - 30), tone_watts(self.mask_dbm_per_hz)
        np.savez(path, **arrays, budget=budget, mask=mask, gap_db=self.gap_db)


WORKLOADS = {
    "adsl": Workload(adsl_downstream, scenarios=2000, users=8, budget_dbm=20.4, mask_dbm_per_hz=-36.5, gap_db=12.9),
    "vdsl": Workload(vdsl_upstream, scenarios=64, users=24, budget_dbm=11.5, mask_dbm_per_hz=-52, gap_db=12.9),
    "large": Workload(vdsl_upstream, scenarios=4, users=128, budget_dbm=11.5, mask_dbm_per_hz=-52, gap_db=12.9),
    "cell": Workload(wireless_links, scenarios=2000, users=16, budget_dbm=30, mask_dbm_per_hz=np.inf, gap_db=3),
}


def add_workload_flags(parser):
    parser.add_argument("workload", choices=WORKLOADS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scenarios", type=int, help="how many to draw (default: the workload's own number)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_workload_flags(parser)
    parser.add_argument("-o", "--output", required=True, help="the .npz to write")
    flags = parser.parse_args()
    WORKLOADS[flags.workload].write(flags.output, flags.seed, flags.scenarios)
