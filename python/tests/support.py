import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT / "python"), str(ROOT / "python" / "tests")])}

TWO_LINKS = {"gain": [[1, 0], [0, 3]], "noise": 1, "budget": 1}
TWO_LINKS_BITS = [[1, 2]]


def endless():
    """A batch that no machine finishes while a test waits."""
    gain = np.random.default_rng(1).random((5000, 64, 8, 8), np.float32)
    options = {"effort": "thorough", "backend": "reference", "approximations": 16}
    return {"gain": gain, "noise": 0.01, "budget": 1, **options}


def bits_of(power, gain, noise):
    signal = np.einsum("...nn->...n", gain) * power
    return np.log2(1 + signal / (np.einsum("...nm,...m->...n", gain, power) - signal + noise)).sum(axis=-2)


def command(*arguments):
    return subprocess.run(["node", ROOT / "dist" / "cli.js", *arguments], capture_output=True, text=True, check=True)


def start_script(source):
    # A shell starts background jobs with SIGINT ignored, and Python then installs no handler.
    prelude = "import signal, fipdb, support\nsignal.signal(signal.SIGINT, signal.default_int_handler)"
    command = [sys.executable, "-u", "-c", f"{prelude}\n{source}"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, env=ENVIRONMENT, text=True, start_new_session=True, **pipes)


def pid_of(solver):
    return solver._process._child.pid


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return state != "" and not state.startswith("Z")


def ends(pid):
    """Whether a process ends in the time that a very busy machine might need."""
    for _ in range(1200):
        if not is_running(pid):
            return True
        time.sleep(0.05)
    return False
