"""Saves the gains of an .npz file in the format that the output's name asks for.

Usage: python3 convert.py problem.npz output
"""
import json
import sys
from pathlib import Path

import numpy as np
from scipy.io import savemat


def save_long_table(path: str, gain: np.ndarray) -> None:
    rows = np.column_stack([np.indices(gain.shape).reshape(3, -1).T, gain.ravel()])
    np.savetxt(path, rows, "%d,%d,%d,%.9g", header="tone,receiver,transmitter,gain", comments="")


def save_touchstone(path: str, gain: np.ndarray) -> None:
    """Line n runs from port n to port N + n."""
    tones, users, _ = gain.shape
    s = np.zeros((tones, 2 * users, 2 * users, 2))
    s[:, users:, :users, 0] = np.sqrt(gain)
    rows = np.column_stack([4312.5 * np.arange(1, tones + 1), s.reshape(tones, -1)])
    np.savetxt(path, rows, "%.9g", header="# Hz S RI R 50", comments="")


def save_requests(path: str, gain: np.ndarray) -> None:
    """One request of `fipdb pipe` for each scenario."""
    values = {"noise": 4e-14, "budget": 0.1, "gap_db": 12}
    arrays = {"gain": {"type": "float32", "shape": gain.shape[-3:]}}
    header = json.dumps({"call": "solve", "values": values, "arrays": arrays}).encode() + b"\n"
    Path(path).write_bytes(b"".join(header + own.tobytes() for own in gain.reshape(-1, *gain.shape[-3:])))


SAVERS = {
    ".requests": save_requests,
    "plain.npz": lambda path, gain: np.savez(path, gain=gain),
    "deflated.npz": lambda path, gain: np.savez_compressed(path, gain=gain),
    ".npy": np.save,
    "v6.mat": lambda path, gain: savemat(path, {"gain": gain}),
    "v7.mat": lambda path, gain: savemat(path, {"gain": gain}, do_compression=True),
    ".json": lambda path, gain: Path(path).write_text(json.dumps({"gain": gain.tolist()})),
    "long.csv": save_long_table,
    "wide.csv": lambda path, gain: np.savetxt(path, gain.reshape(len(gain), -1), "%.9g", ","),
    "p": save_touchstone,
    ".bin": lambda path, gain: gain.tofile(path),
}

source, output = sys.argv[1:]
save = next(saver for ending, saver in SAVERS.items() if output.endswith(ending))
save(output, np.load(source)["gain"])
