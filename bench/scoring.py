"""Reads a problem archive and scores powers on it in float64, sharing no code with fipdb."""

from dataclasses import dataclass

import numpy as np

BUDGET_TOLERANCE = 1e-12


@dataclass
class Batch:
    """B scenarios of K tones and N users, with every array at its full shape."""

    gain: np.ndarray  # [B,K,receiver,transmitter]
    noise: np.ndarray  # [B,K,N]
    mask: np.ndarray  # [B,K,N]
    budget: np.ndarray  # [B,N]
    weight: np.ndarray  # [B,N]
    gap: float

    @classmethod
    def read(cls, path):
        with np.load(path) as archive:
            arrays = {"mask": np.inf, "weight": 1.0, "gap_db": 0.0, **archive}
        gain = arrays["gain"][(np.newaxis,) * (4 - arrays["gain"].ndim)]
        per_tone = [np.broadcast_to(arrays[name], gain.shape[:3]) for name in ("noise", "mask")]
        per_user = [np.broadcast_to(arrays[name], gain[:, 0, 0].shape) for name in ("budget", "weight")]
        return cls(gain, *per_tone, *per_user, 10 ** (float(arrays["gap_db"]) / 10))

    def __len__(self):
        return len(self.gain)

    def __getitem__(self, scenarios):
        arrays = (self.gain, self.noise, self.mask, self.budget, self.weight)
        return Batch(*(array[scenarios] for array in arrays), self.gap)

    def scenarios_within(self, gains):
        """How many scenarios hold about this many gains between them."""
        return max(1, gains // self.gain[0].size)

    def mean_objective(self, power):
        """Weighted bits per symbol, averaged over the scenarios."""
        others = 1 - np.eye(self.gain.shape[-1])
        total = 0.0
        for gain, noise, weight, sent in zip(self.gain, self.noise, self.weight, power.astype(np.float64)):
            signal = np.diagonal(gain, axis1=1, axis2=2) * sent
            interference = noise + np.einsum("knm,km->kn", gain * others, sent)
            total += np.sum(weight * np.log2(1 + signal / (self.gap * interference)))
        return total / len(self)

    def find_violation(self, power):
        """The kind of constraint that the powers break, if they break one."""
        if power.shape != self.noise.shape:
            return f"the powers have shape {power.shape} instead of {self.noise.shape}"
        if not np.all((power >= 0) & (power <= self.mask)):
            return "a power lies outside the range from 0 to its mask"
        if not np.all(power.sum(axis=1) <= self.budget * (1 + BUDGET_TOLERANCE)):
            return "a user spends more than its budget"
        return None
