import numpy as np
import pytest


@pytest.fixture
def problem():
    """3 scenarios of 4 links on 5 fading tones."""
    gain = np.random.default_rng(1).exponential(size=(3, 5, 4, 4)) * (0.1 + 0.9 * np.eye(4))
    return {"gain": gain, "noise": 0.01, "budget": 1.0}
