"""The steerable board against dipoles, also in ways that its search never saw."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

import pixelsim as ps
from pixelsim.common import blas, quietly

from .. import oracle
from ..space.support import street
from .band import ascend, entries, rates_of
from .report import table
from .space import CHANNELS

BOARD = ps.builtin_board("steerable").with_switches(6)
DRAWS, TRAINING = 200, range(10_000, 10_020)
CODERS = np.array(list(np.ndindex(*[2] * 6)))


@cache
def antenna(scale=1.0, cells=None):
    """The same metal at `scale` times its frequency."""
    dipole = ps.Dipole(*(scale * size for size in vars(BOARD.dipole).values()))
    board = replace(
        BOARD, aperture=scale * BOARD.aperture, dipole=dipole, frequency_hz=scale * 2.4e9
    )
    return ps.simulate(board, cells_per_gap=cells).with_pin_diodes()


def link_of(channel, seed, snr_db=0, scale=1.0, cells=None, bandwidth_hz=20e6):
    if channel == "street":
        paths = street().normalized().turned(*np.random.default_rng(seed).uniform(-180, 180, 2))
    else:
        paths = ps.Scenario(channel=channel).scene(seed).paths
    with quietly():
        return ps.Link(
            antenna(scale, cells), paths, 2, 2, snr_db, spacing=scale, bandwidth_hz=bandwidth_hz
        )


def dipoles(link):
    return ps.solve(link, "conventional").rate


def switched(link):
    return ps.rate_with_coupling(link, *ps.solve(link, "fast").coders)


def slanted(sign, angles_deg):
    """A half-wave dipole at ±45° in the plane of the row."""
    axis, toward = np.array([sign, 0, 1]) / np.sqrt(2), oracle.directions(angles_deg)
    theta, phi = angles_deg.T
    units = [
        oracle.directions(np.c_[a, b]) for a, b in ((theta + 90, phi), (0 * phi + 90, phi + 90))
    ]
    size = np.sqrt(1.6409) * np.cos(np.pi / 2 * toward @ axis) / (1 - (toward @ axis) ** 2)
    return np.transpose([size * (unit @ axis) for unit in units])


def crossed(link):
    pair = [partial(slanted, sign) for sign in (1, -1)]
    return oracle.rate(
        oracle.channel(vars(link.channel), pair, pair, 0, link.offsets_hz), link.power
    )


@cache
def best_fixed(channel):
    """The state with the best mean over other draws of that very model."""
    tables = [entries(replace(link_of(channel, seed), subcarriers=4)) for seed in TRAINING]
    state = ascend(lambda states: sum(rates_of(x, 1, states) for x in tables), 64, 4)[1]
    return CODERS[list(state[2:])].T, CODERS[list(state[:2])].T


def means(rate, channel, draws=DRAWS, **setting):
    """Its mean and the dipoles', and half the 95% interval of their ratio."""
    links = (link_of(channel, seed, **setting) for seed in range(draws))
    ours, theirs = np.transpose([(rate(link), dipoles(link)) for link in links])
    spread = np.std(ours - ours.mean() / theirs.mean() * theirs) / theirs.mean()
    return ours.mean(), theirs.mean(), 1.96 * spread / draws**0.5


def rows():
    channels = (*CHANNELS, "street")
    yield "vertical dipoles, bit/s/Hz", *(f"{means(dipoles, x)[0]:.2f}" for x in channels), ""

    def row(title, rate, **setting):
        found = [means(partial(rate, x), x, **setting) for x in channels]
        return title, *(f"{a / b:.2f}" for a, b, _ in found), f"± {np.max(found, axis=0)[2]:.2f}"

    def coupled(channel, link):
        return switched(link)

    yield row("**`steerable`**", coupled)
    yield row("without coupling", lambda _, link: ps.solve(link, "fast").rate)
    yield row(
        "with its best fixed coders", lambda x, link: ps.rate_with_coupling(link, *best_fixed(x))
    )
    yield row("crossed dipoles", lambda _, link: crossed(link))
    yield row("`steerable` at 20 dB", coupled, snr_db=20)
    yield row("crossed dipoles at 20 dB", lambda _, link: crossed(link), snr_db=20)
    yield row("`steerable` on a mesh twice as fine", coupled, cells=2)
    yield row("its carrier 2% lower", coupled, scale=0.98)
    yield row("its carrier 2% higher", coupled, scale=1.02)
    yield row("at one frequency", coupled, bandwidth_hz=0)


def drift(preset):
    """What holding the antenna overstates on CDL-C."""
    for share in (0.01, 0.02, 0.04, 0.1):
        with quietly():
            setting = {"channel": "cdl-c", "bandwidth_hz": share * 2.4e9, "drift": True}
            scenario = ps.Scenario(antenna=ps.builtin_board(preset), switches=6, **setting)
            found = [ps.solve_scenario(scenario, "fast", seed) for seed in range(20)]
        yield f"{1 - sum(x.drifted_rate for x in found) / sum(x.rate for x in found):.1%}"


@blas.one_thread()
def main():
    table("Rates over the dipoles'", ["", *CHANNELS, "street", "95% interval"], rows())
    table(
        "The rate that drift takes, by the band's share of the carrier",
        ["board", "1%", "2%", "4%", "10%"],
        ([f"`{name}`", *drift(name)] for name in ("5x5", "matched", "stacked", "steerable")),
    )
