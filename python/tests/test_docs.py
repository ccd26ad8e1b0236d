"""Runs the Python blocks of each page, in order, as one program."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROOT, bits_of

WIRELESS = ROOT / "docs" / "wireless.md"
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text()]


def run_page(page):
    names = {}
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)), names)
    return names


@pytest.mark.parametrize("page", [page for page in PAGES if page != WIRELESS], ids=lambda page: page.name)
def test_a_page_runs_without_a_warning(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "fipdb" in run_page(page)


def test_the_wireless_models_are_what_they_say(tmp_path, monkeypatch):
    """Each rate is worked out again from the model's own formula."""
    monkeypatch.chdir(tmp_path)
    page = SimpleNamespace(**run_page(WIRELESS))
    beta, gamma, noise = page.beta, page.gamma, page.NOISE

    assert np.load("training.npz")["labels"].shape == (2000, 10)
    assert page.average.min() > 0.1

    sent = page.uplink.power[0, 0]
    heard = np.einsum("mk,mj,j->k", gamma, beta, sent) + noise * gamma.sum(axis=0)
    assert_allclose(np.log2(1 + sent * gamma.sum(axis=0) ** 2 / heard), page.uplink.goal_value[0], rtol=1e-4)
    assert sent.max() == pytest.approx(0.1)

    sent = page.share * page.downlink.power[0, 0]
    heard = beta.T @ sent.sum(axis=1) + noise
    assert_allclose(np.log2(1 + np.sqrt(sent * gamma).sum(axis=0) ** 2 / heard), page.downlink.goal_value[0], rtol=1e-4)
    assert sent.sum(axis=1).max() == pytest.approx(0.2)

    sent = page.ofdma.power[0]
    assert_allclose(page.ofdma.bits[0], bits_of(sent, page.paths[:, :, page.cell], noise), rtol=1e-6)
    assert np.bincount(page.cell, sent.sum(axis=0)).max() <= 10 * (1 + 1e-9)

    assert (page.to_primaries @ page.underlay.power[0].sum(axis=0)).max() == pytest.approx(10 * noise, rel=1e-3, abs=0)

    # Each weak user takes just what doubles the power that it hears, and the strongest gets the rest.
    left = 1.0
    for strength in page.strength[:-1]:
        left = (left - noise / strength) / 2
    assert_allclose(page.noma.bits[0], [1, 1, 1, np.log2(1 + left * page.strength[-1] / noise)], rtol=1e-3)

    assert page.frugal.goal_value[0] == pytest.approx(page.frugal.bits.sum() / (4 * page.frugal.power.sum() + 0.5))
