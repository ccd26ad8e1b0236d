import gc
import multiprocessing
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy.testing import assert_allclose
from support import TWO_LINKS, TWO_LINKS_BITS, endless, ends, is_running, pid_of, start_script

import fipdb


def test_one_process_serves_every_call_and_ends_with_the_block():
    with fipdb.Solver() as solver:
        pid = pid_of(solver)
        with pytest.raises(ValueError, match="no gain"):
            solver.solve()
        solver.solve(**TWO_LINKS)
        assert pid_of(solver) == pid
    assert not is_running(pid)


def test_a_forgotten_solver_ends_its_process():
    pid = pid_of(fipdb.Solver().__enter__())
    gc.collect()
    assert not is_running(pid)


def test_a_bad_backend_fails_on_entry():
    with pytest.raises(ValueError, match="Give one of auto"), fipdb.Solver(backend="cuda"):
        pass


@pytest.mark.parametrize("is_at_work", [False, True])
def test_a_dead_process_is_an_error_and_the_next_call_starts_another(is_at_work):
    with fipdb.Solver() as solver:

        def kill(*_):
            os.kill(pid_of(solver), signal.SIGKILL)

        if not is_at_work:
            kill()
        with pytest.raises(fipdb.SolverError, match="ended by signal 9"):
            solver.solve(**endless(), progress=kill)
        assert_allclose(solver.solve(**TWO_LINKS).bits, TWO_LINKS_BITS)


def test_says_why_node_does_not_start(monkeypatch):
    monkeypatch.setenv("NODE_OPTIONS", "--no-such-option")
    with pytest.raises(fipdb.SolverError, match=r"(?s)exited with code 9.*--no-such-option"):
        fipdb.Solver().solve(**TWO_LINKS)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(fipdb.SolverError, match="no `node` on the PATH"):
        fipdb.Solver().solve(**TWO_LINKS)


def test_progress_rises_to_the_end(problem):
    seen = []
    fipdb.solve(**problem, progress=lambda done, total: seen.append((done, total)))
    assert seen == sorted(seen)
    assert seen[-1] == (3, 3)


def test_a_long_batch_shows_progress_and_ctrl_c_stops_it():
    with start_script("""
solver = fipdb.Solver().__enter__()
print(support.pid_of(solver))
try:
    solver.solve(**support.endless())
except KeyboardInterrupt:
    print(solver.solve(**support.TWO_LINKS).bits.round())
""") as script:
        pid = int(script.stdout.readline())
        assert "/5000 scenarios" in script.stderr.readline()
        os.killpg(script.pid, signal.SIGINT)
        assert script.stdout.read() == "[[1. 2.]]\n"
    assert not is_running(pid)


def test_ctrl_c_between_calls_leaves_the_process_alone():
    with start_script("""
import os, signal
fipdb.solve(**support.TWO_LINKS)
signal.signal(signal.SIGINT, lambda *_: None)
os.killpg(0, signal.SIGINT)
print(fipdb.solve(**support.TWO_LINKS).bits.round())
""") as script:
        assert script.communicate() == ("[[1. 2.]]\n", "")


@pytest.mark.parametrize(
    "ending",
    [
        "pass",
        "os.kill(os.getpid(), 9)",
        "solver.solve(**support.endless(), progress=lambda *_: os.kill(os.getpid(), 9))",
        # The child outlives its parent until the test closes its output.
        "os.fork() and os._exit(0)\nwhile True: os.write(1, b'.'); time.sleep(0.05)",
    ],
    ids=["exit", "killed", "killed at work", "forked"],
)
def test_no_process_is_left_behind(ending):
    source = f"import os, time\nsolver = fipdb.Solver().__enter__()\nprint(support.pid_of(solver))\n{ending}"
    with start_script(source) as script:
        assert ends(int(script.stdout.readline()))


def bits_at(budget, solver=fipdb):
    return solver.solve(gain=[[1]], noise=1, budget=budget).objective[0]


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_works_under_multiprocessing(method):
    with fipdb.Solver(threads=1) as solver:
        pid = pid_of(solver)
        assert bits_at(1) == pytest.approx(1)
        with multiprocessing.get_context(method).Pool(2) as pool:
            assert_allclose(pool.map(bits_at, [1, 3, 7, 15]), [1, 2, 3, 4])
            assert pool.apply(bits_at, (3, solver)) == pytest.approx(2)
        assert [bits_at(3), bits_at(7, solver)] == pytest.approx([2, 3])
        assert pid_of(solver) == pid


def test_threads_take_turns():
    with ThreadPoolExecutor(4) as pool:
        assert_allclose(list(pool.map(bits_at, [2**n - 1 for n in range(1, 30)])), range(1, 30))
