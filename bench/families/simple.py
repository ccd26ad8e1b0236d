"""Simple answers that the search must not lose to. Noise is 1, and no tone gets more than an even share of a budget."""

import numpy as np


def dense(arrays: dict) -> np.ndarray:
    """[B,K,N,N], from either form of gains."""
    if "gain" in arrays:
        return arrays["gain"]
    return arrays["path_gain"][..., arrays["path_index"]] * arrays["coupling"][:, None]


def gains(arrays: dict) -> tuple[np.ndarray, np.ndarray]:
    """The direct gains over the gap, [B,K,N], and the crosstalk with self-interference on its diagonal, [B,K,N,N]."""
    gain = dense(arrays)
    own = np.eye(gain.shape[-1])
    cross = gain * (1 - own) + np.asarray(arrays.get("self_gain", 0))[..., None] * own
    return np.einsum("bknn->bkn", gain) / 10 ** (arrays.get("gap_db", 0) / 10), cross


def limits(arrays: dict) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most power on each tone, [B,K,N]. They are equal for a fixed user."""
    scenarios, tones, users, _ = dense(arrays).shape
    budget, fixed = (np.broadcast_to(arrays.get(name, 0), (scenarios, users))[:, None] for name in ("budget", "fixed"))
    most = np.minimum(arrays.get("mask", np.inf), budget / tones * np.ones((tones, 1)))
    return most * fixed, most


def weights(arrays: dict) -> np.ndarray | float:
    return arrays["weight"][:, None] if "weight" in arrays else 1.0


def weighted_bits(arrays: dict, sinr: np.ndarray) -> np.ndarray:
    return weights(arrays) * np.minimum(np.log2(1 + sinr), arrays.get("max_bits_per_tone", np.inf))


def objectives(arrays: dict, power: np.ndarray) -> np.ndarray:
    direct, cross = gains(arrays)
    return weighted_bits(arrays, direct * power / (1 + np.matmul(cross, power[..., None])[..., 0])).sum((1, 2))


def flat(arrays: dict) -> np.ndarray:
    return limits(arrays)[1]


def wmmse(arrays: dict) -> np.ndarray:
    """100 iterations from full power."""
    (direct, cross), (least, most), weight = gains(arrays), limits(arrays), weights(arrays)
    power = most
    for _ in range(100):
        floor = 1 + (cross @ power[..., None])[..., 0]
        harm = weight * direct * power / (floor * (floor + direct * power))
        wanted = weight * direct * np.sqrt(power) / floor / ((harm[..., None, :] @ cross)[..., 0, :] + harm * direct)
        power = np.clip(wanted**2, least + 1e-40, most)
    return power


def on_off(arrays: dict) -> np.ndarray:
    """From the best single user on each tone, switch users on or off for as long as one helps."""
    (direct, cross), (least, most) = gains(arrays), limits(arrays)
    users = direct.shape[2]
    switches, power = np.eye(users + 1, users, -1, dtype=bool)[:, None, None], least
    for _ in range(users):
        trials = np.where(switches, least + most - power, power)
        heard = np.moveaxis(cross @ np.moveaxis(trials, 0, -1), -1, 0)
        best = weighted_bits(arrays, direct * trials / (1 + heard)).sum(3).argmax(0)
        if not best.any():
            break
        power = np.take_along_axis(trials, best[None, ..., None], 0)[0]
    return power


def best_in_cell(arrays: dict) -> np.ndarray:
    """Every cell sends flat, and gives each tone to the user that gains most from it."""
    direct, cross = gains(arrays)
    group = np.broadcast_to(arrays["budget_group"] - 1, direct[:, 0].shape)[:, None]
    together = group[..., None] == group[..., None, :]
    level = arrays["group_budget"][group] / direct.shape[1]
    outside = ((cross * ~together) @ (level / together.sum(3))[..., None])[..., 0]
    value = weighted_bits(arrays, direct * level / (1 + outside))
    return level * ((value[..., None, :] * together).argmax(3) == np.arange(direct.shape[2]))


def methods_for(arrays: dict) -> list:
    """Those whose answers meet the constraints."""
    if "budget_group" in arrays:
        return [best_in_cell]
    return [flat] if arrays.get("budget_mode") == "exact" else [wmmse, on_off]
