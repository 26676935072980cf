"""Codebooks: their training, and the choice from them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.solvers.tuned import codebook as search

from ..support import builtin_link, random_antenna, random_link

FULL = ps.builtin_antenna(39)


def best_choice(link, *books):
    tx, rx = (
        [book.coders[:, picks] for picks in itertools.product(range(book.size), repeat=count)]
        for book, count in zip(books, (link.n_tx, link.n_rx), strict=True)
    )
    return max(link.rate(*pair) for pair in itertools.product(tx, rx))


def random_book(antenna, size, seed=0):
    return ps.Codebook(np.random.default_rng(seed).integers(0, 2, (antenna.n_switches, size)))


def mean_rate(scenario, book, channels=150):
    links = map(scenario.link, range(channels))
    return np.mean([ps.solve(link, "codebook", book=book).rate for link in links])


@pytest.mark.parametrize("seed", range(16))
def test_the_choice_is_that_of_brute_force(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    link = random_link(rng, 40, spacing=0.4 * (seed % 2), realized=seed % 3 == 0)
    other = random_antenna(rng, 3, link.antenna.n_angles)
    link = replace(link, n_tx=min(link.n_tx, 3), n_rx=min(link.n_rx, 3), rx_antenna=other)
    books = random_book(link.antenna, 3, seed), random_book(other, 3, seed)
    best, result = best_choice(link, *books), ps.solve(link, "codebook", book=books)
    assert (result.rate, result.stats["best_in_book"]) == (pytest.approx(best), 1)
    assert result.upper_bound >= ps.solve(link).rate * (1 - 1e-9)
    monkeypatch.setattr(search, "QUICK_SECONDS", 1e-30)
    climbed = ps.solve(link, "codebook", book=books)
    assert 0.99 * best <= climbed.rate <= best * (1 + 1e-9)
    assert "best_in_book" not in climbed.stats
    assert ps.solve(link, "strongest", book=books).rate <= best * (1 + 1e-9)


def test_only_a_book_of_all_coders_is_optimal():
    link = builtin_link(5, snr_db=10)
    few, whole = (
        ps.solve(link, "codebook", book=ps.train_codebook(link.antenna, n)) for n in (4, 32)
    )
    assert (few.optimal, whole.optimal) == (False, True)
    assert few.upper_bound >= whole.rate == pytest.approx(ps.solve(link, "exact").rate)
    repeated = ps.Codebook(np.zeros((5, 32)))
    assert not ps.solve(link, "codebook", book=repeated).optimal


def test_strongest_keeps_the_best_pair_at_low_snr_and_two_at_high():
    link, book = builtin_link(6, snr_db=-20), ps.train_codebook(ps.builtin_antenna(6), 8)
    alike = [np.tile(coder[:, None], 2) for coder in book.coders.T]
    best = max(link.rate(tx, rx) for tx in alike for rx in alike)
    assert ps.solve(link, "strongest", book=book).rate == pytest.approx(best)
    assert ps.solve(replace(link, snr_db=30), "strongest", book=book).powers.all()


def test_without_a_book_each_end_gets_a_default_one():
    link = ps.Scenario(switches=6, rx_switches=2).link(1)
    books = ps.train_codebook(link.tx.antenna, 16), ps.train_codebook(link.rx.antenna, 4)
    assert ps.solve(link, "codebook").rate == ps.solve(link, "codebook", book=books).rate
    fixed = ps.Scenario(switches=6, rx_switches=0).link(1)
    assert ps.solve(fixed, "codebook", book=books[0]).rate == ps.solve(fixed, "codebook").rate


@pytest.mark.thorough
@pytest.mark.long
def test_sixteen_trained_coders_come_near_sixteen_orthogonal_ones():
    book, rng = ps.train_codebook(FULL, 16), np.random.default_rng(5)
    targets = rng.standard_normal((20_000, 144, 2)) @ [1, 1j] / np.sqrt(2)
    patterns = np.transpose([FULL.pattern(coder) for coder in book.coders.T])
    harmonic = sum(1 / n for n in range(1, 17))  # the mean of the largest of 16 exponentials
    assert 0.945 * harmonic < np.mean(np.max(np.abs(targets @ patterns) ** 2, axis=1)) < harmonic
    scenario = ps.Scenario(switches=39)
    assert mean_rate(scenario, book) > mean_rate(scenario, random_book(FULL, 16)) + 0.1


@pytest.mark.thorough
@pytest.mark.long
@pytest.mark.parametrize("setting", [{"realized": True}, {"channel": "clustered", "clusters": 1}])
def test_a_book_for_the_scenario_beats_the_plain_one_there(setting):
    scenario = ps.Scenario(switches=39, **setting)
    own, plain = (ps.train_codebook(FULL, 8, scenario=each) for each in (scenario, None))
    assert mean_rate(scenario, own) > mean_rate(scenario, plain) + 0.03


@pytest.mark.long
@pytest.mark.parametrize(
    ("switches", "size"), [(0, 1), (10, 1), (10, 1024), (11, 1024), (39, 1024)]
)
@pytest.mark.parametrize("realized", [False, True])
@pytest.mark.sampled(4)
def test_a_book_has_its_size_in_distinct_coders(switches, size, realized):
    scenario = ps.Scenario(realized=realized)
    book = ps.train_codebook(ps.builtin_antenna(switches), size, scenario=scenario)
    assert book.coders.shape == (switches, size)
    assert len({tuple(coder) for coder in book.coders.T}) == size


def test_training_is_seeded():
    antenna = ps.builtin_antenna(8)
    assert ps.train_codebook(antenna, 6) != ps.train_codebook(antenna, 6, seed=1)
    assert ps.train_codebook(antenna.board, 6) == ps.train_codebook(antenna, 6, seed=0)


def test_a_book_knows_its_antenna_through_rounding_and_real_switches():
    antenna = ps.builtin_antenna(6)
    book = ps.train_codebook(antenna, 4)
    book.check(replace(antenna, impedance=antenna.impedance * (1 + 1e-9)).with_pin_diodes())
    book.check(ps.simulate(antenna.board, n_angles=36))
    swapped = replace(antenna.board, switches=antenna.board.switches[::-1])
    for other in (ps.simulate(swapped), ps.simulate(antenna.board, tilt_deg=60)):
        with pytest.raises(ValueError, match="made for another antenna than the transmit antenna"):
            ps.solve(replace(builtin_link(6), antenna=other), "codebook", book=book)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.train_codebook(ps.builtin_antenna(3), 9), "only 8 coders"),
        (lambda: ps.train_codebook(FULL, 1025), "size must be an integer from 1 to 1024"),
        (lambda: ps.train_codebook(FULL, 4, scenario="clustered"), "Scenario"),
        (lambda: ps.Codebook([[0, 2]]), "a bit must be"),
        (lambda: ps.Codebook([0, 1]), r"shape \(S, size\)"),
        (lambda: ps.Codebook([[0, 1]], FULL), r"shape \(39, 2\)"),
        (lambda: ps.solve(builtin_link(), "codebook", book=random_book(FULL, 2)), "39 switches"),
        (lambda: ps.solve(builtin_link(), "codebook", book="a.csv"), "must be a pixelsim.Codebook"),
        (lambda: ps.solve(builtin_link(), "ao", book=random_book(FULL, 2)), "takes no book"),
        (lambda: ps.Scenario(book=random_book(FULL, 2), book_size=4), "only one of them"),
    ],
)
def test_bad_books_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
