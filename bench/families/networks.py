"""Families of problems on which a local search goes wrong. Each function draws a batch, over a noise of 1.

The settings of a family that names a paper are those of its authors' public code. The draws are our own.
"""

import numpy as np
from simple import wmmse

Arrays = dict[str, np.ndarray | float]
Random = np.random.Generator

CAP_OF_30_DB = np.log2(1001)


def square(rng: Random, side: float, *shape: int) -> np.ndarray:
    return rng.uniform(0, side, (*shape, 2)) @ [1, 1j]


def around(rng: Random, centres: np.ndarray, metres: np.ndarray) -> np.ndarray:
    return centres + metres * np.exp(2j * np.pi * rng.random(metres.shape))


def hexagons(columns: int, rows: int, apothem: float) -> np.ndarray:
    row, column = np.divmod(np.arange(columns * rows), columns)
    return apothem * (2 * column + row % 2 + 1j * np.sqrt(3) * row)


def pair_distances(rng: Random, scenarios: int, users: int, side: float) -> np.ndarray:
    """Pairs of 2 to 65 m in a square, [B,1,N,N]."""
    tx = square(rng, side, scenarios, 1, users)
    return np.maximum(1, abs(around(rng, tx, rng.uniform(2, 65, tx.shape))[..., None] - tx[..., None, :]))


def shadowed_links(rng: Random, scenarios: int, users: int, side: float) -> np.ndarray:
    metres = pair_distances(rng, scenarios, users, side)
    loss_db = 40 + 20 * np.log10(metres) + 20 * np.log10(np.maximum(1, metres / 72)) + rng.normal(0, 8, metres.shape)
    return 10 ** (13.2 - loss_db / 10)


def links(rng: Random, scenarios: int, tones: int, users: int, side: float) -> np.ndarray:
    return shadowed_links(rng, scenarios, users, side) * rng.exponential(size=(scenarios, tones, users, users))


def macro_gains(rng: Random, users: np.ndarray, sites: np.ndarray, db_at_1km: float, shadow_db: float, tones: int):
    """From each site to each of the users, [B,1,N], with Rayleigh fading: [B,K,N,sites]."""
    km = abs(users[..., None] - sites) / 1e3
    gain = 10 ** ((db_at_1km - 37.6 * np.log10(km) + rng.normal(0, shadow_db, km.shape)) / 10)
    return gain * rng.exponential(size=(len(km), tones, *km.shape[2:]))


def crowded(rng: Random) -> Arrays:
    return {"gain": links(rng, 300, 1, 10, 200), "weight": rng.uniform(0, 1, (300, 10)), "budget": 10.0}


def uneven_weights(rng: Random) -> Arrays:
    return {"gain": links(rng, 60, 1, 50, 500), "weight": rng.lognormal(0, 1.5, (60, 50)), "budget": 10.0}


def drowning(rng: Random) -> Arrays:
    gain = rng.exponential(size=(300, 1, 3, 3)) * rng.uniform(0.7, 1.3, (300, 12, 3, 3))
    return {"gain": 1e3 * gain, "weight": rng.uniform(0.5, 1, (300, 3)), "budget": 12.0}


def stale_start(rng: Random) -> Arrays:
    """The start is the simple answer to the same links before they faded."""
    before = {"gain": links(rng, 100, 1, 20, 300), "weight": rng.uniform(0, 1, (100, 20)), "budget": 10.0}
    return {**before, "gain": before["gain"] * rng.exponential(size=before["gain"].shape), "start": wmmse(before)}


def cells(rng: Random) -> Arrays:
    """Downlink OFDMA on 32 tones: the 20 users of each of 7 cells share its transmitter and its budget."""
    sites, cell = np.r_[0, 500 * np.exp(1j * np.pi / 3 * np.arange(6))], np.repeat(range(7), 20)
    users = around(rng, sites[cell], np.sqrt(rng.uniform(35**2, 250**2, (3, 1, 140))))
    gain = macro_gains(rng, users, sites, 142 - 128.1, 8, 32)[..., cell]
    return {"gain": gain, "budget_group": cell + 1, "group_budget": np.full(7, 20.0)}


def wideband(rng: Random) -> Arrays:
    """Crowded links that fade independently on 64 tones."""
    return {"gain": links(rng, 40, 64, 12, 200), "weight": rng.uniform(0, 1, (40, 12)), "budget": 10.0}


def multipath(rng: Random) -> Arrays:
    """Crowded links whose 96 tones are alike, since the channels have one strong tap and one weak."""
    taps = rng.normal(size=(40, 2, 10, 10, 2)) @ [1, 1j] * np.array([0.7, 0.2])[:, None, None]
    gain = shadowed_links(rng, 40, 10, 200) * abs(np.fft.fft(taps, 96, axis=1)) ** 2
    return {"gain": gain, "weight": rng.uniform(0, 1, (40, 10)), "budget": 10.0}


def flat_fading(rng: Random) -> Arrays:
    """Crowded links whose 48 tones are all the same."""
    return {"gain": links(rng, 100, 1, 10, 200).repeat(48, 1), "weight": rng.uniform(0, 1, (100, 10)), "budget": 10.0}


def gaussian(rng: Random) -> Arrays:
    """Sun and others, "Learning to optimize" (IEEE TSP, 2018): 30 Rayleigh links. github.com/Haoran-S/TSP-DNN"""
    return {"gain": rng.exponential(size=(200, 1, 30, 30)), "budget": 1.0}


def ad_hoc(rng: Random) -> Arrays:
    """ "Unfolding WMMSE using graph neural networks" (arXiv 2009.10812). github.com/ArCho48/Unrolled-WMMSE"""
    tx = square(rng, 40, 200, 1, 20)
    rx = tx + square(rng, 10, 200, 1, 20) - (5 + 5j)
    amplitude = abs(rx[..., None] - tx[..., None, :]) ** -2.2 * rng.rayleigh(size=(200, 1, 20, 20))
    return {"gain": amplitude**2 * 10**9.1, "budget": 1.0}


def device_to_device(rng: Random) -> Arrays:
    """Cui, Shen and Yu, "Spatial deep learning for wireless scheduling" (IEEE JSAC): 50 links in a square kilometre.
    github.com/willtop/Spatial_Deep_Learning_for_Wireless_Scheduling"""
    wavelength, height = 0.125, 1.5
    slope_db = 20 * np.log10(pair_distances(rng, 60, 50, 1000) * wavelength / (4 * height**2))
    loss_db = 20 * np.log10(8 * np.pi * height**2 / wavelength**2) + 6 + slope_db + np.maximum(0, slope_db)
    noise_db = -169 - 30 + 10 * np.log10(5e6)
    return {"gain": 10 ** ((2.5 * np.eye(50) - loss_db - noise_db) / 10), "budget": 10.0, "gap_db": 6.0}


def multi_user_cells(rng: Random) -> Arrays:
    """ "Power allocation in multi-user cellular networks" (arXiv 1901.07159): 25 cells of 4 links, each with a budget.
    The shadowing of 8 dB is our choice. github.com/mengxiaomao/PA_TWC"""
    sites, cell = hexagons(5, 5, 1000), np.repeat(range(25), 4)
    users = around(rng, sites[cell], rng.uniform(10, 1000, (16, 1, 100)))
    gain = macro_gains(rng, users, sites, 144 - 120.9, 8, 1)[..., cell]
    return {"gain": gain, "budget": 10**0.8, "max_bits_per_tone": CAP_OF_30_DB}


def subbands(rng: Random) -> Arrays:
    """Nasir and Guo, "Deep reinforcement learning for joint spectrum and power allocation in cellular networks":
    10 cells of 2 links on 4 subbands, of which a link may use several here.
    github.com/sinannasir/Spectrum-Power-Allocation"""
    sites, cell = hexagons(5, 2, 400), np.repeat(range(10), 2)
    users = around(rng, sites[cell], np.sqrt(rng.uniform(35**2, 400**2, (60, 1, 20))))
    gain = macro_gains(rng, users, sites, 144 - 128.1, 10, 4)[..., cell]
    return {"gain": gain, "budget": 10**0.8, "max_bits_per_tone": CAP_OF_30_DB}


def access_points(rng: Random) -> Arrays:
    """ "Learning resilient radio resource management policies with graph neural networks" (arXiv 2203.11012): 40 users
    share the budget of the strongest of 8 access points. github.com/navid-naderi/Resilient_RRM_GNN"""
    metres = np.maximum(10, abs(square(rng, 500, 30, 40, 1) - square(rng, 500, 30, 1, 8)))
    loss_db = 39 + 20 * np.log10(metres) + 20 * np.log10(np.maximum(1, metres / 100)) + rng.normal(0, 7, metres.shape)
    point = loss_db.argmin(2)
    heard = 10 ** (13.4 - loss_db / 10) * rng.exponential(size=metres.shape)
    gain = np.take_along_axis(heard, point[:, None], 2)[:, None]
    return {"gain": gain, "budget_group": point + 1, "group_budget": np.full(8, 0.01)}


OURS = crowded, uneven_weights, drowning, stale_start, cells, wideband, multipath, flat_fading
PUBLISHED = gaussian, ad_hoc, device_to_device, multi_user_cells, subbands, access_points
