import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import bits_of

import fipdb


def test_grades_each_scenario(problem):
    power = np.full((3, 5, 4), 0.2, np.float32)  # rounding takes their sum over the budget
    bits = bits_of(power, problem["gain"], 0.01)
    grade = fipdb.check(power, **problem, weight=[1, 2, 3, 4], min_bits=10, goal="max-min")
    assert_allclose(grade.bits, bits, rtol=1e-6)
    assert_allclose(grade.objective, bits @ [1, 2, 3, 4], rtol=1e-6)
    assert_allclose(grade.goal_value, bits.min(axis=1), rtol=1e-6)
    assert_allclose(grade.shortfall, np.maximum(0, 10 - bits), atol=1e-5)
    assert grade.feasible.tolist() == [True] * 3


def test_names_powers_that_break_a_budget(problem):
    power = np.full((3, 5, 4), 0.1)
    power[1, :, 2] = 0.25
    with pytest.warns(fipdb.FipdbWarning, match="User 2 of scenario 1 spends 1.25 W of a budget of 1 W"):
        grade = fipdb.check(power, **problem)
    assert grade.feasible.tolist() == [True, False, True]


def test_grades_a_result_by_its_own_settings(problem):
    result = fipdb.solve(**problem, goal="max-min", whole_bits=True)
    grade = fipdb.check(result, **problem)
    assert_allclose(grade.bits, result.bits)
    assert_allclose(grade.goal_value, result.bits.min(axis=1))


def test_proves_how_far_powers_are_from_the_optimum():
    # On one tone two links do best both on, or one alone: here the second, with 4 bits.
    grade = fipdb.check([1, 0], gain=[[3, 9], [9, 15]], noise=1, budget=1, certify=0.001)
    assert 4 <= grade.upper_bound[0] <= 4.005
    assert_allclose(grade.gap, [1], atol=0.003)


def test_refuses_bad_input(problem):
    with pytest.raises(ValueError, match=r"power has shape \[3,4,5\], but the problem has \[3,5,4\]"):
        fipdb.check(np.zeros((3, 4, 5)), **problem)
    with pytest.raises(ValueError, match=r"noise\[0,0,0\]"):
        fipdb.check(np.zeros((3, 5, 4)), **problem | {"noise": 0})
