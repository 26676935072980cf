"""Antennas, links and brute force that tests share."""

import itertools
import json
from pathlib import Path

import numpy as np

import pixelsim as ps

from . import literal

ROOT = Path(__file__).parents[1]
OPENEMS = ROOT / "assets" / "openems-2x2"
BEST_KNOWN = ROOT / "tests" / "benchmarks" / "best-known.json"
PIXEL_SOLVERS = [name for name in ps.SOLVERS if name != "conventional"]


def normal(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def random_antenna(rng, switches, angles=6, **options):
    """A reciprocal, strictly passive network with random patterns."""
    loss, reactance = rng.normal(size=(2, switches + 1, switches + 1))
    impedance = 10 * loss @ loss.T + np.eye(switches + 1) + 25j * (reactance + reactance.T)
    return ps.Antenna(impedance, normal(rng, 2 * angles, switches + 1), **options)


def random_link(rng, max_bits, **options):
    """A link of random size and SNR. Some have repeated patterns or a channel of low rank."""
    while True:
        switches, (n_tx, n_rx) = int(rng.integers(0, 8)), rng.integers(1, 6, 2).tolist()
        if switches * (n_tx + n_rx) <= max_bits and (switches or rng.random() < 0.1):
            break
    antenna = random_antenna(rng, switches, angles=int(rng.integers(3, 8)))
    if switches and rng.random() < 0.25:  # a switch that couples to nothing repeats every pattern
        impedance = antenna.impedance.copy()
        impedance[-1, :-1] = impedance[:-1, -1] = 0
        antenna = ps.Antenna(impedance, antenna.patterns)
    size = 2 * antenna.n_angles
    rank = rng.choice([1, 2, size, size, size])
    channel = normal(rng, size, rank) @ normal(rng, rank, size) / np.sqrt(4 * rank)
    return ps.Link(antenna, channel, n_tx, n_rx, rng.uniform(-30, 40), **options)


def builtin_link(switches=3, n_tx=2, n_rx=2, snr_db=0.0, seed=0, **options):
    channel = ps.rayleigh_channel(72, seed=seed)
    return ps.Link(ps.builtin_antenna(switches), channel, n_tx, n_rx, snr_db, **options)


def best_known():
    """(link, rate) pairs by (S, N, dB). The rates are those of long searches, not proven optima."""
    cases = {}
    for row in json.loads(BEST_KNOWN.read_bytes()):
        switches, count, snr_db = case = row["switches"], row["n"], row["snr_db"]
        link = builtin_link(switches, count, count, snr_db, row["seed"])
        tx, rx = (np.transpose([list(map(int, word)) for word in row[end]]) for end in ("tx", "rx"))
        cases.setdefault(case, []).append((link, link.rate(tx, rx)))
    return cases


def as_literal(link):
    antenna = link.antenna
    return literal.Problem(
        antenna.impedance, antenna.patterns, link.channel, link.n_tx, link.n_rx, link.power
    )


def all_coders(shape):
    for bits in itertools.product((0, 1), repeat=shape[0] * shape[1]):
        yield np.array(bits, int).reshape(shape)


def all_channels(link):
    """The effective channel of every state, with no kernel and no symmetry."""
    tx = np.array([link.tx.patterns(coders) for coders in all_coders(link.tx.shape)])
    rx = np.array([link.rx.patterns(coders) for coders in all_coders(link.rx.shape)])
    channels = rx.conj().transpose(0, 2, 1)[:, None] @ (link.channel @ tx)[None]
    return channels.reshape(-1, link.n_rx, link.n_tx)


def brute_force(link):
    return max(literal.rate(h, literal.water_fill(h, link.power)) for h in all_channels(link))


def correlation(a, b):
    return abs(np.vdot(a, b)) / np.linalg.norm(a) / np.linalg.norm(b)


def even_angles(count):
    """(count, 2) θ and φ that share the sphere equally: a Fibonacci lattice."""
    places = np.arange(count) + 0.5
    return np.column_stack(
        [np.degrees(np.arccos(1 - 2 * places / count)), 137.50776405 * places % 360]
    )
