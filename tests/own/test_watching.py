"""On the page, a solver that never returns costs its own result and nothing else."""

import pickle
import threading

import pytest

import pixelsim as ps
from pixelsim.solvers import watching
from pixelsim.solvers.registry import as_solver

from ..support import builtin_link
from .mine import guesses

LINK = builtin_link()


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr(watching, "GRACE_SECONDS", 0.0)


def test_one_that_returns_or_rates_gives_what_it_gives_unwatched():
    watched = pickle.loads(pickle.dumps(as_solver(guesses).watched()))
    assert watched.is_watched
    assert ps.solve(LINK, watched, time_limit=600).rate == ps.solve(LINK, guesses).rate
    with pytest.raises(ValueError, match=r"mine.py, line .*TypeError"):
        ps.solve(LINK, watched, count="many")


def test_an_endless_loop_is_named_and_ended():
    threads = []

    def spins(search):
        threads.append(threading.current_thread())
        while True:
            pass

    with pytest.raises(ValueError, match=r"spins in .*test_watching.py, line \d+ did not return"):
        ps.solve(LINK, as_solver(spins).watched(), time_limit=0.2)
    for thread in threads:
        thread.join(60)
        assert not thread.is_alive()


def test_a_stop_does_not_wait_for_it_and_its_calls_do_not_pile_up(monkeypatch):
    monkeypatch.setattr(watching, "_MOST_LEFT_BEHIND", 2)
    monkeypatch.setattr(watching, "GRACE_SECONDS", 600.0)
    stop, release = threading.Event(), threading.Event()

    def waits(search):
        stop.set()
        release.wait()

    for _ in range(2):
        assert ps.solve(LINK, as_solver(waits).watched(), stop=stop).interrupted
    with pytest.raises(ValueError, match=r"waits in .* earlier calls still hang"):
        ps.solve(LINK, as_solver(waits).watched(), stop=stop)
    release.set()


def test_one_that_hangs_after_some_states_gives_the_best_of_them(monkeypatch):
    release, rates = threading.Event(), []

    def waits(search):
        rates.extend(search.rates(*search.rng.integers(2, size=(2, 5, 3, 2))))
        monkeypatch.setattr(watching, "GRACE_SECONDS", -1000.0)  # its time is over
        release.wait()

    result = ps.solve(LINK, as_solver(waits).watched(), time_limit=600)
    release.set()
    assert (result.rate, result.interrupted) == (pytest.approx(max(rates)), True)
    assert "did not return" in result.note
