import functools
import json
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.cli import main

from ..support import as_literal, builtin_link
from . import mine
from .mine import broken, guesses

LINK = builtin_link(6, seed=3)
ZEROS = np.zeros((6, 2), int)


def test_the_result_is_the_best_guess_by_the_literal_equations():
    result, rng = ps.solve(LINK, guesses, seed=4, count=60), np.random.default_rng(4)
    states = np.concatenate([rng.integers(2, size=(60, 6, 2)) for _ in "tr"], axis=2)
    rates = np.array([as_literal(LINK).capacity(state) for state in states])
    records = np.flatnonzero(rates > np.maximum.accumulate(np.r_[-1, rates[:-1]]) + 1e-9)
    assert (result.solver, result.evaluations, result.interrupted) == ("guesses", 60, False)
    assert result.rate == pytest.approx(rates.max())
    assert [step.evaluations for step in result.trace] == (records + 1).tolist()
    assert [step.rate for step in result.trace] == pytest.approx(rates[records])
    assert type(pickle.loads(pickle.dumps(result)).solver) is str


@pytest.mark.parametrize(
    "setting",
    [
        {"switches": 39, "n_tx": 1, "n_rx": 3, "snr_db": 30},
        {"switches": 4, "rx_switches": 0, "spacing": 0.5, "realized": True},
        {"switches": 2, "rx_switches": 4, "n_rx": 3, "switch_type": "pin"},
        {"switches": 0, "snr_db": -50},
    ],
)
def test_rates_are_the_link_s_own_one_by_one_or_at_once(setting):
    def probe(search):
        tx, rx = (search.rng.integers(2, size=(20, *end.shape)) for end in (link.tx, link.rx))
        expected = list(map(link.rate, tx, rx))
        assert search.rates(tx, rx) == pytest.approx(expected, rel=1e-7)
        assert list(map(search.rate, tx * 1.0, rx == 1)) == pytest.approx(expected, rel=1e-7)
        assert search.rates(tx[:0], rx[:0]).shape == (0,)
        return tx[np.argmin(expected)], rx[np.argmin(expected)]

    link = ps.Scenario(**setting).link(1)
    result = ps.solve(link, probe)
    assert result.evaluations == 40
    assert result.rate == pytest.approx(link.rate(*result.coders))
    assert [step.rate for step in result.trace] == pytest.approx([result.rate])  # its own answer


@pytest.mark.parametrize("how", ["stop", "time_limit"])
def test_one_that_is_cut_short_gives_the_best_state_that_it_saw(how):
    stop, seen = threading.Event(), []

    def endless(search):
        while True:
            try:
                seen.append(search.rate(*search.rng.integers(2, size=(2, 6, 2))))
            except Exception:
                pytest.fail("the end of a search is no error")
            if len(seen) == 30:
                stop.set()

    result = ps.solve(LINK, endless, **{how: stop if how == "stop" else 0.05})
    assert result.interrupted
    assert how != "stop" or result.evaluations == 30
    assert result.rate == pytest.approx(max(seen, default=LINK.rate(ZEROS, ZEROS)))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda search: 1 / 0, "ZeroDivisionError"),
        (lambda search: sys.exit(3), "SystemExit"),
        (lambda search: search.rate(ZEROS.T, ZEROS), r"tx must have shape \(6, 2\)"),
        (lambda search: search.rates([ZEROS] * 2, [ZEROS]), r"rxs must have shape \(2, 6, 2\)"),
        (lambda search: (ZEROS, ZEROS[0]), r"rx must have shape \(6, 2\)"),
        (lambda search: (ZEROS + 2, ZEROS), "tx holds 2"),
        (lambda search: None, r"the pair \(tx, rx\), not NoneType"),
        (lambda: None, "takes 0 positional arguments"),
    ],
)
def test_a_fault_names_the_function_s_file_and_line(function, message):
    line = function.__code__.co_firstlineno
    with pytest.raises(ValueError, match=rf"test_solver.py, line {line}\b.*{message}"):
        ps.solve(LINK, function)


def test_it_goes_by_its_name_but_takes_none_of_ours():
    def ao(search):
        return ZEROS, ZEROS

    assert ps.solve(LINK, ao).solver == "own-ao"
    assert ps.solve(LINK, functools.partial(guesses, count=5)).solver == "guesses(count=5)"


def test_with_pilots_it_sees_the_estimate_and_is_rated_on_the_truth():
    result = ps.solve_scenario(ps.Scenario(switches=6, pilots=8), guesses, 3)
    believed = ps.solve(ps.estimate_link(LINK, 8, 3), guesses)
    assert result.believed_rate == pytest.approx(believed.rate)
    assert result.rate == pytest.approx(LINK.rate(*believed.coders))


def test_the_command_keeps_the_other_schemes_when_one_function_fails(capsys):
    names = f"{mine.__file__}:broken,ao,{mine.__file__}:guesses"
    assert main(["solve", "--json", "--switches", "6", "--seed", "3", "--solver", names]) == 2
    output = capsys.readouterr()
    rates = {each["solver"]: each["rate"] for each in json.loads(output.out)["results"]}
    assert rates == {"ao": ps.solve(LINK, "ao").rate, "guesses": ps.solve(LINK, guesses).rate}
    assert f"mine.py, line {broken.__code__.co_firstlineno + 2}: KeyError" in output.err


@pytest.mark.parametrize(
    ("source", "word", "message"),
    [
        ("", "none.py:f", "there is no file none.py"),
        ("", "a.py", "write it as FILE.py:NAME"),
        ("def g(search): pass", "a.py:f", "a.py has no function f; it has g"),
        ("\ndef f(:", "a.py:f", "a.py, line 2"),
        ("\n\nimport nowhere", "a.py:f", "a.py, line 3: ModuleNotFoundError"),
    ],
)
def test_a_file_that_gives_no_function_says_why(
    source, word, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.py").write_text(source, encoding="utf-8-sig")
    assert main(["solve", "--solver", word]) == 2
    assert message in capsys.readouterr().err


@pytest.fixture
def restless_threads():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual)


@pytest.mark.usefixtures("restless_threads")
@pytest.mark.parametrize(
    "setting", [{"switches": 20}, {"switches": 6, "channel": "cdl-c", "bandwidth_hz": 2e7}]
)
def test_several_threads_get_the_rates_of_their_own_states(setting):
    link = ps.Scenario(**setting).link(1)
    states, rates = np.random.default_rng(0).integers(2, size=(600, 2, *link.tx.shape)), []

    def population(search):
        with ThreadPoolExecutor(4) as pool:
            rates.extend(pool.map(lambda state: search.rate(*state), states))
        return states[np.argmax(rates)]

    assert ps.solve(link, population).evaluations == len(states)
    assert rates == pytest.approx([link.rate(*state) for state in states], rel=1e-7)


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ThreadPool])
def test_a_stop_reaches_a_function_through_its_threads(kind):
    stop, seen = threading.Event(), []

    def endless(search):
        def rate(state):
            seen.append(search.rate(*state))
            if len(seen) >= 30:
                stop.set()

        with kind(2) as pool:
            while True:
                list(pool.map(rate, search.rng.integers(2, size=(8, 2, 6, 2))))

    result = ps.solve(LINK, endless, stop=stop)
    assert result.interrupted
    assert result.rate >= max(seen) - 1e-9
