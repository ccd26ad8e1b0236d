"""Families that have broken the search, or that join its options. Each function draws a batch, over a noise of 1."""

import numpy as np
from networks import Arrays, Random, links, macro_gains, square


def spread(rng: Random, db: float, *shape: int) -> np.ndarray:
    return 10 ** (rng.normal(0, db, shape) / 10)


def lognormal(rng: Random, shape: tuple[int, int, int], snr_db: float, cross_db: float, ripple_db: float) -> Arrays:
    """Gains that scatter by 4 dB from pair to pair, and noise that ripples from tone to tone. Flat spectra have 1 W."""
    scenarios, tones, users = shape
    level = 10 ** (np.where(np.eye(users), snr_db, snr_db + cross_db) / 10)
    gain = level * spread(rng, 4, scenarios, 1, users, users) * spread(rng, ripple_db, *shape, 1)
    budget = tones * spread(rng, 2, scenarios, users)
    return {"gain": gain, "budget": budget, "weight": spread(rng, 2, scenarios, users)}


def rayleigh(rng: Random, shape: tuple[int, int, int], snr_db: float, alike: bool = False) -> Arrays:
    """Every receiver hears every transmitter equally well on average. Tones fade apart, or differ by a tenth."""
    scenarios, tones, users = shape
    fading = rng.exponential(size=(scenarios, 1 if alike else tones, users, users))
    gain = 10 ** (snr_db / 10) * fading * rng.uniform(0.9, 1.1, (*shape, users))
    return {"gain": gain, "budget": float(tones), "weight": rng.uniform(0.5, 1, (scenarios, users))}


def near_the_noise(rng: Random) -> Arrays:
    return {**lognormal(rng, (60, 48, 9), 13, 0, 1.3), "gap_db": 12.9}


def many_near_the_noise(rng: Random) -> Arrays:
    return lognormal(rng, (4, 64, 40), 3, 0, 1.3)


def thousand_tones(rng: Random) -> Arrays:
    return lognormal(rng, (6, 1000, 5), 10, 3, 1.3)


def near_and_far(rng: Random) -> Arrays:
    """Two links on equal tones, of which often just one drowns the other."""
    return {"gain": links(rng, 200, 1, 2, 150).repeat(64, 1), "weight": rng.uniform(0, 1, (200, 2)), "budget": 640.0}


def sparse(rng: Random) -> Arrays:
    """Links of which several share each of the equal tones, under a mask that leaves no power to move between those."""
    gain = links(rng, 60, 1, 12, 500).repeat(48, 1)
    return {"gain": gain, "weight": rng.uniform(0, 1, (60, 12)), "budget": 48.0, "mask": 1.0}


def equal_tones(rng: Random) -> Arrays:
    return rayleigh(rng, (60, 48, 10), 10, alike=True)


def four_tones(rng: Random) -> Arrays:
    return rayleigh(rng, (300, 4, 10), 10)


def eight_tones(rng: Random) -> Arrays:
    return rayleigh(rng, (300, 8, 6), 20)


def two_hundred_links(rng: Random) -> Arrays:
    return rayleigh(rng, (4, 2, 200), 10)


def masked_and_capped(rng: Random) -> Arrays:
    arrays = lognormal(rng, (40, 200, 4), 30, -5, 0.5)
    mask = arrays["budget"][:, None] / 100 * spread(rng, 2, 40, 200, 4)
    return {**arrays, "mask": mask, "max_bits_per_tone": 8.0}


def fixed_users(rng: Random) -> Arrays:
    fixed = np.arange(8) < 2
    return {**rayleigh(rng, (100, 6, 8), 20), "fixed": fixed, "mask": np.where(fixed, 0.03, 6.0)}


def self_interference(rng: Random) -> Arrays:
    arrays = rayleigh(rng, (100, 12, 6), 25)
    return {**arrays, "self_gain": np.einsum("bknn->bkn", arrays["gain"]) * 0.01 * spread(rng, 5, 100, 1, 6)}


def factored(rng: Random) -> Arrays:
    """Uplinks of 4 cells with 3 users each. A user has one path to each site."""
    sites, cell = 400 * 1j ** np.arange(4), np.repeat(range(4), 3)
    users = sites[cell] + square(rng, 400, 20, 1, 12) - (200 + 200j)
    paths = macro_gains(rng, users, sites, 130 - 128.1, 8, 24).reshape(20, 24, 48)
    index = 4 * np.arange(12) + cell[:, None]
    return {"path_gain": paths, "path_index": index, "coupling": np.ones((20, 12, 12)), "budget": 24.0}


def exact(rng: Random) -> Arrays:
    return {**lognormal(rng, (60, 24, 4), 25, -5, 1), "budget_mode": "exact"}


def exact_and_capped(rng: Random) -> Arrays:
    return {**lognormal(rng, (100, 5, 2), 20, 0, 0.5), "budget_mode": "exact", "max_bits_per_tone": 4.0}


# fmt: off
STRESS = (
    near_the_noise, many_near_the_noise, thousand_tones, near_and_far, sparse, equal_tones, four_tones, eight_tones,
    two_hundred_links, masked_and_capped, fixed_users, self_interference, factored, exact, exact_and_capped,
)
