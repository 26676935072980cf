import threading

import numpy as np
import pytest
from scipy.optimize import minimize

import pixelsim as ps
from pixelsim.solvers.plain import baselines
from pixelsim.solvers.tuned.bounds import spectral_bound
from pixelsim.solvers.tuned.exact import driver as exact
from pixelsim.solvers.tuned.fast.driver import replace_coders
from pixelsim.solvers.tuned.fast.tournament import Tournaments
from pixelsim.solvers.tuned.problem import TunedProblem
from pixelsim.solvers.tuned.run import TunedRun

from ..support import OPENEMS, PIXEL_SOLVERS, brute_force, builtin_link, random_antenna, random_link


def just_short_of_fast(run, effort):
    """Claim a gain a hair under that of `fast`, for a poor state that exact then has to beat."""
    replace_coders(run, effort)
    last = run.steps.pop()
    run.steps[:] = [last._replace(score=last.score * (1 - 1e-9), state=0 * last.state)]


@pytest.fixture(params=["warm start", "cold start", "screened"])
def start(request, monkeypatch):
    """The warm start is usually optimal already, which would hide a bound that cuts too much."""
    if request.param == "cold start":
        monkeypatch.setattr(exact, "replace_coders", lambda run, effort: baselines.uniform(run, 0))
    if request.param == "screened":  # from a start so close that the screen cuts most
        monkeypatch.setattr(exact, "SCREENED_ROWS", 1)
        monkeypatch.setattr(exact, "replace_coders", just_short_of_fast)


@pytest.mark.usefixtures("start")
@pytest.mark.parametrize("batch", range(10))
@pytest.mark.sampled(9)
def test_exact_equals_exhaustive(batch):
    for seed in range(24 * batch, 24 * batch + 24):
        rng = np.random.default_rng(seed)
        spaced = seed % 4 == 0
        link = random_link(rng, 16 if spaced else 21, spacing=0.3 * spaced, realized=seed % 3 == 0)
        result, capacity = ps.solve(link, "exact"), ps.solve(link, "exhaustive").rate
        assert result.optimal
        assert result.rate == pytest.approx(capacity, abs=1e-8), seed
        assert (result.bound_trace[:, 1] >= capacity - 1e-8).all()


@pytest.mark.usefixtures("start")
@pytest.mark.parametrize("snr_db", [-30, 0, 5, 20, 40, 60])
@pytest.mark.parametrize("size", [(6, 2, 2), (4, 3, 3), (3, 4, 4), (3, 2, 5), (9, 1, 1)])
@pytest.mark.long
@pytest.mark.sampled(23)
def test_exact_equals_exhaustive_on_the_built_in_antenna(size, snr_db):
    link = builtin_link(*size, snr_db, seed=snr_db + 30)
    assert ps.solve(link, "exact").rate == pytest.approx(
        ps.solve(link, "exhaustive").rate, abs=1e-7
    )


def test_repeated_patterns_do_not_multiply_the_work():
    small = random_antenna(np.random.default_rng(0), 2)
    impedance = np.eye(11, dtype=complex)
    impedance[:3, :3] = small.impedance
    large = ps.Antenna(impedance, np.pad(small.patterns, ((0, 0), (0, 8))))
    channel = ps.rayleigh_channel(6, 0)
    result = ps.solve(ps.Link(large, channel, snr_db=20), "exact")
    assert result.rate == pytest.approx(brute_force(ps.Link(small, channel, snr_db=20)))
    assert result.stats["states"] <= 100


@pytest.mark.parametrize("snr_db", [40, 60])
def test_a_rank_one_channel_is_settled_by_the_bounds(snr_db):
    left, right = ps.rayleigh_channel(72, 0)[:2]
    link = ps.Link(ps.builtin_antenna(6), np.outer(left, right), snr_db=snr_db)
    result = ps.solve(link, "exact")
    assert result.rate == pytest.approx(ps.solve(link, "exhaustive").rate, abs=1e-6)
    assert result.stats["states"] < 1000


@pytest.mark.parametrize("limit", [0, 0.003, 0.02, 0.05])
def test_a_cut_search_brackets_the_optimum(limit):
    link = builtin_link(9, snr_db=20, seed=2)
    result, capacity = ps.solve(link, "exact", time_limit=limit), ps.solve(link, "exact").rate
    assert result.rate - 1e-9 <= capacity <= result.upper_bound + 1e-9
    assert result.optimal != result.interrupted


@pytest.mark.parametrize(("kept", "finished"), [(slice(-1), True), (slice(1), False)])
def test_a_cut_after_the_bound_has_closed_is_no_cut(kept, finished, monkeypatch):
    def cut_short(run, tasks, seconds):
        real(run, list(tasks)[kept], seconds)
        run.interrupted = True

    monkeypatch.setattr(exact, "_TASK_WORK", 1)
    link, real = builtin_link(6, snr_db=20, seed=2), TunedRun.map
    whole = ps.solve(link, "exact")
    monkeypatch.setattr(TunedRun, "map", cut_short)
    result = ps.solve(link, "exact")
    assert (result.optimal, not result.interrupted, not result.note) == (finished,) * 3
    assert (result.evaluations == whole.evaluations) == finished


@pytest.mark.parametrize("snr_db", [-20, 0, 20, 60])
@pytest.mark.parametrize("size", [(9, 2, 2), (8, 3, 2)])
@pytest.mark.long
def test_the_screen_keeps_the_optimum(size, snr_db, monkeypatch):
    link = builtin_link(*size, snr_db, seed=snr_db + 30, realized=size[1] == 3)
    monkeypatch.setattr(exact, "replace_coders", just_short_of_fast)
    screened = ps.solve(link, "exact")
    monkeypatch.setattr(exact, "SCREENED_ROWS", 10**6)
    assert screened.rate == pytest.approx(ps.solve(link, "exact").rate, rel=1e-12)
    assert screened.rate >= ps.solve(link, "fast").rate * (1 - 1e-12)


def test_past_its_table_exact_searches_until_it_is_stopped(monkeypatch):
    link, stop, efforts, play = builtin_link(39, seed=1), threading.Event(), [], Tournaments._play
    fast = ps.solve(link, "fast")

    def stop_after_two(self, effort):
        efforts.append(play(self, effort))
        if len(efforts) == 2:
            stop.set()

    monkeypatch.setattr(Tournaments, "_play", stop_after_two)
    result = ps.solve(link, "exact", time_limit=1e4, stop=stop)
    assert "cannot tabulate" in result.note
    assert (result.optimal, result.interrupted) == (False, True)
    assert result.evaluations > 3 * fast.evaluations
    assert result.rate >= fast.rate


@pytest.mark.parametrize("snr_db", [0, 20])
@pytest.mark.parametrize(("switches", "draws"), [(6, 60), (10, 4), (11, 2)])
@pytest.mark.long
@pytest.mark.sampled(2)
def test_fast_is_near_the_optimum(switches, draws, snr_db):
    links = [builtin_link(switches, snr_db=snr_db, seed=seed) for seed in range(draws)]
    shares = [ps.solve(link, "fast").rate / ps.solve(link, "exact").rate for link in links]
    assert np.mean(shares) >= 0.995


@pytest.mark.parametrize("size", [(2, 2, -20), (2, 2, 0), (2, 2, 20), (1, 3, 0), (4, 3, 10)])
@pytest.mark.long
@pytest.mark.sampled(2)
def test_fast_beats_sebo_on_the_full_board(size):
    links = [builtin_link(39, *size, seed=seed) for seed in range(8)]
    assert np.mean([ps.solve(k, "fast").rate - ps.solve(k, "sebo").rate for k in links]) > 0


@pytest.mark.parametrize("seed", range(24))
def test_every_solver_handles_the_link_s_options(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    real = {"on_impedance": 3 + 9j, "off_impedance": 40 - 500j} if seed % 2 else {}
    link = ps.Link(
        random_antenna(rng, int(rng.integers(0, 4)), **real),
        ps.rayleigh_channel(6, seed),
        *rng.integers(1, 3, 2).tolist(),
        snr_db=rng.uniform(-10, 30),
        rx_antenna=random_antenna(rng, int(rng.integers(0, 3)), **real),
        spacing=rng.choice([0, 0.5]),
        realized=bool(seed % 3),
    )
    capacity = brute_force(link)
    if seed % 4 < 2 and link.n_bits:
        monkeypatch.setattr("pixelsim.solvers.pool.pool.TABLE_SWITCHES", 0)
    for solver in PIXEL_SOLVERS:
        result = ps.solve(link, solver)
        assert result.rate <= capacity + 1e-9 <= result.upper_bound + 2e-9
        for step in result.trace:
            assert link.rate(step.tx_coders, step.rx_coders) == pytest.approx(step.rate, abs=1e-8)
        if solver in ("exhaustive", "exact", "fast"):
            assert result.rate == pytest.approx(capacity, abs=1e-8), solver


@pytest.mark.parametrize(
    "antenna", [ps.builtin_antenna(39), random_antenna(np.random.default_rng(0), 128, 72)]
)
def test_a_long_chain_of_rank_one_updates_matches_a_fresh_solve(antenna):
    problem = TunedProblem(ps.Link(antenna, np.eye(144), 1, 1))
    coders, coordinates = problem.table(0, bits=15, block=0x5A5A5A)  # 32,767 updates in a row
    basis = problem.ports[0].basis
    for row in [2**14, *np.random.default_rng(0).integers(0, 2**15, 100)]:
        assert np.abs(basis @ coordinates[row] - antenna.pattern(coders[row])).max() < 1e-8


@pytest.mark.parametrize("snr_db", [-10, -3, 0, 2, 5, 10, 30])
@pytest.mark.sampled(2)
def test_the_spectral_bound_is_what_an_optimizer_finds_over_free_patterns(snr_db):
    link, rng = builtin_link(0, 3, 4, snr_db), np.random.default_rng(0)

    def loss(values):
        patterns = values.reshape(3, 7) / np.linalg.norm(values.reshape(3, 7), axis=0)
        return -ps.water_fill(patterns[:, 3:].T @ patterns[:, :3], link.power).rate

    best = max(-minimize(loss, rng.normal(size=21), tol=1e-3).fun for _ in range(6))
    assert best - 1e-9 <= spectral_bound(1.0, link, link.power) < best + 0.01


@pytest.mark.parametrize("seed", range(2000, 2012))
@pytest.mark.sampled(5)
def test_fast_never_misses_the_best_single_beam_of_many_antennas(seed):
    link = ps.Link(ps.load_antenna(OPENEMS / "antenna"), ps.rayleigh_channel(72, seed), 8, 8, -10)
    coders = [np.tile(np.array(coder)[:, None], 8) for coder in np.ndindex(2, 2, 2)]
    best = max(link.rate(tx, rx) for tx in coders for rx in coders)
    assert ps.solve(link, effort=0.1).rate >= best - 1e-9
