#!/usr/bin/env bash
# Lints all Python code, type-checks the package and runs its tests, with tools that it installs in build/python.
# They come from conda-forge if micromamba is at hand, and otherwise from PyPI. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

tools=$PWD/build/python
if ! cmp -s python/tools.txt "$tools/tools.txt"; then
  rm -rf "$tools"
  if command -v micromamba >/dev/null; then
    micromamba create --yes --quiet --prefix "$tools" --channel conda-forge --file python/tools.txt python=3.12
  else
    python3 -m venv "$tools"
    "$tools/bin/pip" install --quiet --requirement python/tools.txt
  fi
  cp python/tools.txt "$tools"
fi
export PATH=$tools/bin:$PATH

ruff check .
ruff format --check python
mypy --config-file python/pyproject.toml --cache-dir build/mypy-cache python/fipdb
pytest -p no:cacheprovider python/tests "$@"
