import os
import threading
import warnings
import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from ._errors import FipdbWarning, SolverError
from ._process import Process
from ._progress import ProgressDisplay
from ._protocol import Message, Request
from ._result import Result

Progress = bool | Callable[[int, int], object]

_solvers: "weakref.WeakSet[Solver]" = weakref.WeakSet()


class Solver:
    """A solver with a process of its own, and keywords for all its calls, such as `backend="simd"` or `threads=1`.

    `with` starts the process, fails if the backend cannot run, and ends the process afterwards. Calls from several
    threads take turns. A solver that reaches another process, by a fork or a pickle, starts its own there.
    """

    def __init__(self, **defaults: Any) -> None:
        self._defaults = defaults
        self._process: Process | None = None
        self._lock = threading.Lock()
        _solvers.add(self)

    def solve(self, *, progress: Progress = True, **keywords: Any) -> Result:
        """As `fipdb.solve`."""
        return self._call("solve", keywords, progress)

    def check(self, power: ArrayLike | Result, *, progress: Progress = True, **keywords: Any) -> Result:
        """As `fipdb.check`."""
        return self._call("check", _graded(power) | keywords, progress)

    def close(self) -> None:
        """Ends the process, once a call under way has ended. A later call starts another."""
        with self._lock:
            self._stop()

    def __enter__(self) -> "Solver":
        try:
            self._call("open", {}, progress=False)
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Callable[[], "Solver"], tuple[()]]:
        return partial(Solver, **self._defaults), ()

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.stop()

    def _after_fork(self) -> None:
        if self._process:
            self._process.disown()
        self._process, self._lock = None, threading.Lock()

    def _call(self, call: str, keywords: dict[str, Any], progress: Progress) -> Result:
        given = self._defaults | keywords
        request = Request(call, {name: own.power if isinstance(own, Result) else own for name, own in given.items()})
        display = ProgressDisplay()

        def on_progress(reply: Message) -> None:
            if callable(progress):
                progress(reply["done"], reply["total"])
            elif progress:
                display.update(reply)

        with self._lock:
            try:
                self._process = self._process or Process()
                last, members = self._process.exchange(request, on_progress)
            except BaseException:
                # Ctrl-C, for one. The process may be at work, and its pipes in the middle of a message.
                self._stop()
                raise
            finally:
                display.finish()
        for warning in last["warnings"]:
            warnings.warn(warning, FipdbWarning, stacklevel=3)
        if last["type"] == "error":
            raise (ValueError if last["kind"] == "input" else SolverError)(last["message"])
        return Result(members)


def _graded(power: ArrayLike | Result) -> dict[str, Any]:
    """A result brings its settings along, so that it is graded by its own goal."""
    return {"power": power, "settings": power.get("settings") if isinstance(power, Result) else None}


def _after_fork() -> None:
    for solver in _solvers:
        solver._after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)

_shared = Solver()


def solve(*, progress: Progress = True, **keywords: Any) -> Result:
    """Optimises the powers of one scenario or a batch.

    The keywords are the members of a problem's .npz file, such as `gain` [B,K,N,N] (receiver, then transmitter),
    `noise` and `budget`, and the options, such as `effort="fast"`, `goal="max-min"` or `start=earlier_result`.
    Arrays broadcast as in NumPy, and `None` leaves a keyword out.

    A long call shows its progress, unless `progress` is False or a function that takes `(done, total)`.
    Bad input raises `ValueError`, and a solver that cannot run raises `SolverError`.
    """
    return _shared._call("solve", keywords, progress)


def check(power: ArrayLike | Result, *, progress: Progress = True, **keywords: Any) -> Result:
    """Grades powers from anywhere, in watts, on the problem that the keywords state as for `solve`.

    The result has the `bits`, `objective`, `goal_value` and `shortfall` that the powers give, and whether they are
    `feasible`. With `certify`, such as 0.01, it also has an `upper_bound` on the goal's value and the `gap` to it.
    """
    return _shared._call("check", _graded(power) | keywords, progress)
