"""The plain algorithms against the compiled ones, and against what their own events claim."""

from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.antennas.coders import canonical
from pixelsim.solvers.plain.ao import ao
from pixelsim.solvers.plain.events import FREE, State
from pixelsim.solvers.plain.sebo import sebo
from pixelsim.solvers.tuned.bnb.driver import fixed_covariance_search
from pixelsim.solvers.tuned.run import TunedRun
from pixelsim.teaching.plain.bnb import bnb
from pixelsim.teaching.plain.bnb_bound import Bound
from pixelsim.teaching.plain.bnb_tree import Tree
from pixelsim.teaching.plain.exhaustive import exhaustive

from ..support import all_coders, builtin_link, normal, random_link

SCENARIOS = [
    ps.Scenario(),
    ps.Scenario(switches=0),
    ps.Scenario(switches=7, n_tx=3, snr_db=20),
    ps.Scenario(switches=20, n_rx=1, snr_db=-50),
    ps.Scenario(switches=2, n_tx=4, n_rx=4, snr_db=60),
    ps.Scenario(switches=5, rx_switches=2, spacing=0.5, realized=True, switch_type="pin"),
    ps.Scenario(switches=3, rx_switches=6, channel="clustered", snr_db=10),
]


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.long)])
@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize(
    ("plain", "options"), [(ao, {"starts": 3}), (sebo, {}), (sebo, {"block": 4, "rounds": 1})]
)
@pytest.mark.sampled(11)
def test_ao_and_sebo_take_the_compiled_path(plain, options, scenario, seed):
    link = scenario.link(seed)
    events = list(plain(link, seed, **options))
    compiled = ps.solve(link, plain.__name__, seed=seed, **options)
    assert events[-1].step == "select"
    assert events[-1].value == pytest.approx(compiled.rate, rel=1e-9)
    for end, ours, theirs in zip(
        (link.tx, link.rx), events[-1].state.coders, compiled.coders, strict=True
    ):
        assert np.array_equal(canonical(ours) if end.interchangeable else ours, theirs)
    assert sum(e.step in ("initialize", "perturb", "try") for e in events) == compiled.evaluations


def test_ao_s_events_tell_each_flip_and_its_fate():
    link, fates = builtin_link(4, snr_db=10), set()
    for event in ao(link, starts=2):
        if event.step == "water-fill":
            state, rate, covariance = (
                event.state,
                event.value,
                ps.water_fill(event.state.channel, link.power).covariance,
            )
            assert rate == pytest.approx(link.rate(*state.coders))
        elif event.step == "try":
            assert tuple(np.flatnonzero(event.state.bits != state.bits)) == event.flipped
            assert event.value == pytest.approx(link.rate(*event.state.coders, covariance))
            assert event.kept == (event.value > rate + 1e-10)
            fates.add(event.kept)
            state, rate = (event.state, event.value) if event.kept else (state, rate)
    assert fates == {True, False}


@pytest.mark.parametrize("seed", range(8))
def test_exhaustive_rates_every_state_once_and_finds_the_compiled_rate(seed):
    link = random_link(np.random.default_rng(seed), 8, spacing=0.4 * (seed % 2))
    *tried, result = exhaustive(link)
    assert len({tuple(event.state.bits) for event in tried}) == len(tried) == 2**link.n_bits
    assert result.value == [event.value for event in tried if event.kept][-1]
    assert result.value == pytest.approx(ps.solve(link, "exhaustive").rate, rel=1e-9)


@pytest.mark.parametrize("seed", range(16))
def test_the_tree_finds_the_compiled_rate_at_a_fixed_covariance_and_accounts_for_every_state(seed):
    rng = np.random.default_rng(seed)
    link = random_link(rng, 9, spacing=0.4 * (seed % 2), realized=seed % 3 == 0)
    beams = normal(rng, link.n_tx, rng.integers(1, link.n_tx + 1))
    covariance = beams @ beams.conj().T * link.power / np.linalg.norm(beams) ** 2
    tree = Tree(Bound(link), covariance, start := State.random(link, rng))
    events = list(tree.search([start], leaf_bits=seed % 3))

    run = TunedRun(link, seed)
    state = fixed_covariance_search(run, 1, 2, np.empty(0))(covariance / run.problem.scale**2)
    assert tree.best_rate == pytest.approx(link.rate(*run.problem.coders(state), covariance), 1e-9)

    states = np.array([bits.ravel() for bits in all_coders((link.n_bits, 1))])
    rates = np.array([State(link, bits).value_at(covariance) for bits in states])
    covered = np.zeros(len(states), int)
    for event in (event for event in events if event.step in ("prune", "enumerate")):
        inside = ((states == event.node.fixed) | (event.node.fixed == FREE)).all(axis=1)
        covered += inside
        assert rates[inside].max() <= event.node.bound * (1 + 1e-9)
        assert event.step != "prune" or (event.reason and event.node.bound <= event.value + 1e-9)
    assert (covered == 1).all()


@pytest.mark.parametrize("snr_db", [0, 20])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.long
@pytest.mark.sampled(2)
def test_bnb_reaches_the_compiled_result(seed, snr_db):
    link = builtin_link(3, snr_db=snr_db, seed=seed)
    *_, result = bnb(link, seed, dives=1, leaf_bits=1)
    assert result.value == pytest.approx(ps.solve(link, "bnb", seed=seed, dives=1).rate, rel=1e-9)


def test_bnb_shows_every_step_that_the_paper_describes():
    events = [e for s in range(3) for e in bnb(builtin_link(3, snr_db=20, seed=s), s, 1, 0)]
    steps = "initialize water-fill dive incumbent bound branch prune enumerate try select"
    assert {event.step for event in events} == {*steps.split(), "local search"}
    assert len({event.reason for event in events if event.step == "prune"}) == 2


def test_a_dead_channel_ends_and_a_link_too_large_is_refused():
    dead = replace(builtin_link(1), channel=np.zeros((144, 144)))
    assert [list(plain(dead))[-1].value for plain in (ao, sebo, bnb, exhaustive)] == [0] * 4
    with pytest.raises(ValueError, match="stops at S = 10"):
        next(bnb(builtin_link(11)))
