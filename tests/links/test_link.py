import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.special import exp1

import pixelsim as ps
from pixelsim.links.alignment import align

from ..support import as_literal, builtin_link, random_antenna


@pytest.mark.parametrize(("n_tx", "n_rx"), [(1, 1), (1, 8), (3, 2), (8, 8)])
def test_effective_channel_equals_the_literal_equation(n_tx, n_rx):
    link = builtin_link(7, n_tx, n_rx, snr_db=7)
    state = np.random.default_rng(0).integers(0, 2, (7, n_tx + n_rx))
    coders = state[:, :n_tx], state[:, n_tx:]
    assert link.effective_channel(*coders) == pytest.approx(
        as_literal(link).channel(state), abs=1e-7
    )
    assert link.rate(*coders) == pytest.approx(as_literal(link).capacity(state), abs=1e-7)


def test_rayleigh_entries_are_circular_with_unit_variance():
    channel = ps.rayleigh_channel(200, seed=0)
    assert np.mean(abs(channel) ** 2) == pytest.approx(1, abs=0.01)
    assert np.mean(abs(channel) ** 4) == pytest.approx(2, abs=0.05)
    assert abs(np.mean(channel**2)) < 0.01


def test_a_seed_names_one_channel_for_good():
    real, imaginary = np.random.default_rng(5).standard_normal(2) / np.sqrt(2)
    assert ps.rayleigh_channel(72, seed=5)[0, 0] == pytest.approx(complex(real, imaginary))


def wishart_mean():
    """The water-filled mean of 2×2 Rayleigh MIMO at 0 dB, from the eigenvalues' density."""

    def weighted(low, high):
        two = 1 / low - 1 / high < 1
        gain = (1 + 1 / low + 1 / high) ** 2 * low * high / 4 if two else 1 + high
        return np.log2(gain) * (high - low) ** 2 * np.exp(-low - high)

    return dblquad(weighted, 0, 40, 0, lambda high: high, epsabs=1e-4)[0]


@pytest.mark.parametrize("solver", ["all-on", "all-off", "conventional"])
@pytest.mark.long
@pytest.mark.sampled(1)
def test_mean_rates_agree_with_theory(solver):
    expected = wishart_mean() if solver == "conventional" else np.exp(0.25) * exp1(0.25) / np.log(2)
    antenna = ps.simulate(ps.builtin_board().with_switches(3), n_angles=8)
    links = (ps.Link(antenna, ps.rayleigh_channel(8, seed)) for seed in range(3000))
    rates = [ps.solve(link, solver).rate for link in links]
    assert abs(np.mean(rates) - expected) < 3.5 * np.std(rates) / np.sqrt(len(rates))


@pytest.mark.parametrize("angles", [4, 5, 8, 72])
def test_conventional_patterns_are_orthonormal(angles):
    antenna = random_antenna(np.random.default_rng(0), 1, angles)
    link = ps.Link(antenna, ps.rayleigh_channel(angles, 0), 8, 8)
    patterns = ps.solve(link, "conventional").tx_patterns
    assert patterns.conj().T @ patterns == pytest.approx(np.eye(8))


def test_align_finds_the_order_with_fewest_differences():
    reference = np.array([[0, 0, 0], [1, 1, 1]]).T
    assert align(np.array([[0, 1, 1], [1, 0, 0]]).T, reference).T.tolist() == [[1, 0, 0], [0, 1, 1]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"channel": np.ones((72, 72))}, r"shape \(144, 144\)"),
        ({"channel": np.full((144, 144), np.nan)}, "NaN"),
        ({"channel": np.full((144, 144), 1e200)}, "limit"),
        ({"n_tx": 0}, "n_tx must be an integer from 1 to 8, got 0"),
        ({"n_rx": 9}, "n_rx"),
        ({"n_rx": True}, "n_rx"),
        ({"snr_db": 61}, "from -50 to 60"),
        ({"snr_db": "3"}, "snr_db"),
        ({"antenna": None}, "pixelsim.Antenna"),
        ({"spacing": -1}, "spacing"),
        ({"realized": "no"}, "True or False"),
    ],
)
def test_bad_links_are_named(change, message):
    good = {"antenna": ps.builtin_antenna(3), "channel": ps.rayleigh_channel(72, 0)}
    with pytest.raises(ValueError, match=message):
        ps.Link(**good | change)


@pytest.mark.long
def test_the_engine_imports_no_plotting_library_and_studies_only_on_first_use():
    program = """
import sys, pixelsim as ps, pixelsim.cli
print({'panel', 'bokeh', 'matplotlib', 'xarray'} & set(sys.modules), ps.studies.Study.__name__)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set() Study\n"
