import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
from support import ROOT


def test_the_wheel_needs_only_numpy_and_node(tmp_path):
    home, bin_folder = tmp_path / "environment", tmp_path / "bin"
    python = home / "bin" / "python"
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, ROOT / "python"], check=True)

    venv.create(home, symlinks=True)
    [packages] = home.glob("lib/python?.??/site-packages")
    for part in Path(np.__file__).parents[1].glob("numpy*"):
        (packages / part.name).symlink_to(part)
    subprocess.run([*pip, "--python", python, "install", "--no-index", *tmp_path.glob("*.whl")], check=True)
    bin_folder.mkdir()
    os.symlink(shutil.which("node"), bin_folder / "node")

    # Goals, rivals, proofs, warnings and workers each load more of the command.
    source = """
import fipdb, numpy as np
print(fipdb.__file__)
links = dict(gain=[[1, 0], [0, 3]], noise=1, budget=1)
for options in {}, dict(goal="max-min"), dict(algorithm="wmmse"), dict(certify=0.01), dict(efort="fast"):
    print(fipdb.check(fipdb.solve(**links, **options), **links).bits.min().round(3))
print(len(fipdb.solve(gain=np.ones((200, 64, 8, 8)), noise=1, budget=1, goal="proportional-fair", effort="fast").bits))
"""
    environment = {"PATH": str(bin_folder), "FIPDB_CORES": "2"}
    run = subprocess.run([python, "-c", source], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.stdout.split() == [str(packages / "fipdb" / "__init__.py"), *["1.0"] * 5, "200"], run.stderr
    assert run.stderr.count("FipdbWarning") == 1
    assert "nearest valid key is effort" in run.stderr
