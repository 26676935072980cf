"""Each of the paper's schemes against the literal equations or brute force."""

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.solvers.tuned import exhaustive
from pixelsim.solvers.tuned.bnb import driver as bnb
from pixelsim.solvers.tuned.run import TunedRun

from .. import literal
from ..support import all_channels, as_literal, builtin_link, normal, random_link


@pytest.mark.parametrize(
    ("switches", "n_tx", "n_rx", "snr_db"),
    [(3, 2, 2, 0), (2, 3, 2, 20), (2, 1, 3, -10), (4, 1, 1, 5), (0, 2, 2, 0), (1, 4, 5, 30)],
)
@pytest.mark.sampled(3)
def test_exhaustive_equals_the_literal_search(switches, n_tx, n_rx, snr_db):
    link = builtin_link(switches, n_tx, n_rx, snr_db)
    result = ps.solve(link, "exhaustive")
    assert result.rate == pytest.approx(literal.exhaustive(as_literal(link)), abs=1e-6)
    assert result.optimal


@pytest.mark.parametrize("seed", range(20))
def test_exhaustive_on_random_antennas(seed):
    link = random_link(np.random.default_rng(seed), max_bits=9)
    expected = literal.exhaustive(as_literal(link))
    assert ps.solve(link, "exhaustive").rate == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("block_bits", [1, 2, 8])
def test_exhaustive_visits_each_state_once_whatever_the_table_size(block_bits, monkeypatch):
    link = builtin_link(4, 2, 3, 15)
    expected = ps.solve(link, "exact").rate
    monkeypatch.setattr(exhaustive, "_BLOCK_BITS", block_bits)
    result = ps.solve(link, "exhaustive")
    assert result.stats["states"] == (16 * 17 // 2) * (16 * 17 * 18 // 6)
    assert result.rate == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("size", [(7, 2, 2, 0), (5, 3, 4, 20), (4, 1, 3, 10)])
@pytest.mark.sampled(5)
def test_ao_and_sebo_take_the_literal_path_from_the_same_seed(seed, size):
    link = builtin_link(*size, seed=seed)
    ao = literal.alternating(as_literal(link), np.random.default_rng(seed), starts=3)
    # One round only: between reorderings of one state, the literal search picks by rounding.
    sebo = literal.sebo(as_literal(link), np.random.default_rng(seed), flips=1)
    assert ps.solve(link, "ao", seed=seed, starts=3).rate == pytest.approx(ao, abs=1e-6)
    assert ps.solve(link, "sebo", seed=seed, rounds=1).rate == pytest.approx(sebo, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_no_single_flip_improves_ao_at_its_own_covariance(seed):
    link = builtin_link(15, 3, 2, 10, seed)
    result = ps.solve(link, "ao", starts=1, seed=seed)
    state = np.hstack([result.tx_coders, result.rx_coders])
    for flip in np.eye(state.size, dtype=int).reshape(-1, *state.shape):
        flipped = state ^ flip
        assert link.rate(flipped[:, :3], flipped[:, 3:], result.covariance) <= result.rate + 1e-9


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("variant", ["table", "no table", "tiny queue", "spaced"])
@pytest.mark.long
@pytest.mark.sampled(53)
def test_bnb_s_inner_search_equals_brute_force_at_fixed_covariance(seed, variant, monkeypatch):
    rng = np.random.default_rng(seed)
    link = random_link(rng, max_bits=12, spacing=0.4 * (variant == "spaced"))
    if variant == "no table":
        monkeypatch.setattr(bnb, "TABLE_ENTRIES", 0)
    if variant == "tiny queue":
        monkeypatch.setattr(bnb, "_QUEUE_BYTES", 0)
    beams = normal(rng, link.n_tx, rng.integers(1, link.n_tx + 1))
    covariance = beams @ beams.conj().T * link.power / np.linalg.norm(beams) ** 2
    run = TunedRun(link, seed)
    state = bnb.fixed_covariance_search(run, 1, seed % 4, np.empty(0))(
        covariance / run.problem.scale**2
    )
    expected = max(literal.rate(channel, covariance) for channel in all_channels(link))
    assert link.rate(*run.problem.coders(state), covariance) == pytest.approx(expected, abs=1e-8)
    assert min(bound for _, bound in run.bounds) >= expected - 1e-8


def test_bnb_uses_every_part_that_the_paper_describes():
    results = [ps.solve(builtin_link(5, snr_db=20, seed=s), "bnb", dives=1) for s in range(6)]
    for part in ("pruned", "pruned_from_queue", "enumerated", "local_searches"):
        assert sum(result.stats[part] for result in results) > 0, part
    assert max(result.stats["rounds"] for result in results) > 1


def test_the_printed_bound_prunes_nothing_or_too_much_and_proves_nothing():
    link = builtin_link(4, snr_db=20)
    loose = ps.solve(link, "bnb", bound="paper", dives=1)
    harsh = ps.solve(link, "bnb", bound="paper", dives=1, c1=1e-6, c2=1e-6)
    assert loose.stats["pruned"] == 0
    assert harsh.stats["enumerated"] == 0
    assert harsh.rate < loose.rate
    assert harsh.upper_bound >= ps.solve(link, "exact").rate
    assert not ps.solve(builtin_link(2, 1, 1), "bnb", bound="paper").optimal


@pytest.mark.parametrize(("word", "bit"), [("on", 0), ("off", 1)])
def test_fixed_rules(word, bit):
    link = builtin_link(4, 2, 3, 5)
    states = np.eye(20, dtype=int).reshape(20, 4, 5) ^ (1 - bit)
    rates = np.array([as_literal(link).capacity(state) for state in states])
    assert ps.solve(link, f"best-single-{word}").rate == pytest.approx(rates.max())

    drawn = [ps.solve(link, f"random-single-{word}", seed=seed) for seed in range(200)]
    assert {(np.hstack([r.tx_coders, r.rx_coders]) == bit).sum() for r in drawn} == {1}
    assert len({round(result.rate, 9) for result in drawn}) == 8  # 4 switches at 2 ends

    uniform = ps.solve(link, f"all-{word}")
    assert (uniform.tx_coders == bit).all()
    assert (uniform.rx_coders == bit).all()
    assert np.count_nonzero(uniform.singular_values) == 1
