import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import TWO_LINKS, TWO_LINKS_BITS, bits_of, command

import fipdb


def test_water_fills_one_link():
    result = fipdb.solve(gain=np.reshape([1, 1 / 2, 1 / 10], (3, 1, 1)), noise=1, budget=3)
    assert_allclose(result.power, [[[2], [1], [0]]], atol=1e-3)
    assert_allclose(result.bits, [[np.log2(4.5)]], rtol=1e-6)
    assert list(result.status) == ["converged"]


@pytest.mark.parametrize("scenarios", [3, 2000], ids=["sent", "lent"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_problem_file_gives_the_members_of_the_commands_result(tmp_path, scenarios, dtype):
    gain = np.random.default_rng(2).exponential(size=(scenarios, 16, 4, 4)).astype(dtype)
    labels = {"names": list("abcé"), "frequency_hz": 1e3 * np.arange(16), "symbol_rate_hz": 4000}
    np.savez(tmp_path / "in.npz", gain=gain, noise=0.1, budget=[1, 2, 3, 4], gap_db=3, mask=np.inf, **labels)
    command("solve", tmp_path / "in.npz", "-o", tmp_path / "out.npz", "--effort", "fast", "--max-rounds", "9")
    with np.load(tmp_path / "in.npz") as problem, np.load(tmp_path / "out.npz") as stored:
        result = fipdb.solve(**problem, effort="fast", max_rounds=np.int64(9))
        assert set(result) == set(stored)
        for name in stored:
            assert_array_equal(getattr(result, name), stored[name], name)


def test_large_arrays_can_go_through_the_pipe(monkeypatch):
    gain = np.random.default_rng(2).exponential(size=(700, 16, 4, 4))
    monkeypatch.setattr("fipdb._process._open_memory", lambda: None)
    with fipdb.Solver(effort="fast") as solver:
        result = solver.solve(gain=gain, noise=0.1, budget=1)
    assert_allclose(result.bits, bits_of(result.power, gain, 0.1))


def test_a_saved_result_passes_the_commands_check(tmp_path, problem):
    np.savez(tmp_path / "problem.npz", **problem)
    np.savez(tmp_path / "result.npz", **fipdb.solve(**problem, goal="max-min"))
    assert "The result is feasible" in command("check", tmp_path / "problem.npz", tmp_path / "result.npz").stdout


class Tensor:
    """Converts as a PyTorch tensor does."""

    def __init__(self, values, requires_grad=False):
        self.values, self.requires_grad = values, requires_grad

    def detach(self):
        return Tensor(self.values)

    def __array__(self, dtype=None, copy=None):
        if self.requires_grad:
            raise RuntimeError("detach it first")
        return self.values


FORMS = {
    "lists": np.ndarray.tolist,
    "integers": lambda gain: gain.astype(np.int16),
    "float16": lambda gain: gain.astype(np.float16),
    "objects": lambda gain: gain.astype(object),
    "big-endian": lambda gain: gain.astype(">f4"),
    "fortran": np.asfortranarray,
    "strided": lambda gain: np.repeat(gain, 2, axis=-1)[..., ::2],
    "tensor": lambda gain: Tensor(gain, requires_grad=True),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_takes_whatever_converts_to_an_array(form):
    gain = np.array([[[9.0, 1], [2, 30]], [[20, 3], [0, 7]]])
    result = fipdb.solve(gain=form(gain), noise=np.float32(0.5), budget=(1, 2), weight=None)
    assert_allclose(result.bits, bits_of(result.power, gain, 0.5))
    assert_allclose(result.power.sum(axis=1), [[1, 2]], rtol=1e-6)


def test_a_name_can_state_a_unit():
    density = {"noise_dbm_per_hz": 0, "tone_spacing_khz": 1}
    result = fipdb.solve(gain_db=[[0, -np.inf], [-np.inf, 10 * np.log10(3)]], budget_dbm=30, **density)
    assert_allclose(result.bits, TWO_LINKS_BITS)


def test_options_reach_the_solver(problem):
    earlier = fipdb.solve(**problem)
    with fipdb.Solver(backend="reference", seed=5, effort="thorough") as solver:
        result = solver.solve(**problem, start=earlier, deadline_ms=0, effort="fast")
    assert result.backend == "reference"
    assert json.loads(result.settings).items() >= {"seed": 5, "effort": "fast"}.items()
    assert set(result.status) == {"deadline"}
    assert_allclose(result.power, earlier.power)


def test_a_result_outlasts_later_calls(problem):
    first = fipdb.solve(**problem)
    kept = first.power.copy()
    fipdb.solve(**problem | {"budget": 2})
    assert_array_equal(first.power, kept)
    assert "power [3, 5, 4]" in repr(first)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gain": [[1, -3], [0, 1]]}, r"gain\[0,0,0,1\] .* is -3\. It looks like dB"),
        ({"gain": [[1, 1j], [0, 1]]}, r"gain is complex\. .* abs\(h\) \*\* 2"),
        ({"gain": [[1, 2], [3]]}, "gain does not convert to an array"),
        ({"gain": {"a": 1}}, "gain is of type dict"),
        ({"gain": np.ones((0, 2, 2))}, "no empty axis"),
        ({"noise": None}, "has no noise"),
        ({"noise": np.nan}, r"noise\[0,0,0\] .* is NaN"),
        ({"noise": "loud"}, "noise must be a number"),
        ({"noise_dbm": 0}, "noise_dbm gives the noise again"),
        ({"min_bits": [1, 2, 3]}, r"min_bits has shape \[3\]"),
        ({"gap_db": [1, 2]}, r"\(gap_db\) is an array. Give a number"),
        ({"effort": "hard"}, "Give one of fast, normal, thorough"),
        ({"deadline_ms": -1}, "deadline_ms is -1"),
        ({"backend": "cuda"}, 'backend is "cuda"'),
    ],
)
def test_bad_input_raises_value_error_and_the_next_call_works(change, message):
    with pytest.raises(ValueError, match=message):
        fipdb.solve(**TWO_LINKS | change)
    assert_allclose(fipdb.solve(**TWO_LINKS).bits, TWO_LINKS_BITS)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"deadline": 1}, "nearest valid key is deadline_ms"), ({"gap_db": -1}, "promises more than capacity")],
)
def test_warnings_are_pythons_and_point_at_the_call(change, message):
    for _ in range(2):
        with pytest.warns(fipdb.FipdbWarning, match=message) as caught:
            fipdb.solve(**TWO_LINKS | change)
        assert [warning.filename for warning in caught] == [__file__]


def test_skips_invalid_scenarios_if_asked(problem):
    problem["gain"][1, 0, 0, 0] = np.nan
    with pytest.warns(fipdb.FipdbWarning, match="Skipped 1 of the 3 scenarios"):
        result = fipdb.solve(**problem, skip_invalid=True)
    assert list(result.status) == ["converged", "invalid", "converged"]
    assert result.faults[0].startswith("gain[1,0,0,0]")
