"""Optimise transmit powers for interfering wireless links and DSL binders.

>>> import fipdb
>>> fipdb.solve(gain=[[1.0, 0.1], [0.2, 1.0]], noise=0.01, budget=1.0).power.shape
(1, 1, 2)

The work is done by one Node process, which starts at the first call and stays for the next.
"""

from ._errors import FipdbWarning, SolverError
from ._result import Result
from ._solver import Solver, check, solve

__all__ = ["FipdbWarning", "Result", "Solver", "SolverError", "check", "solve"]
