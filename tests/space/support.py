"""Links in space, and the oracle's view of them."""

from functools import cache, partial
from pathlib import Path

import numpy as np

import pixelsim as ps

from .. import oracle
from ..support import all_coders

HERE = Path(__file__).parent
STREET = dict(np.load(HERE / "street.npz"))
ARRAYS = ("gains", "departure_deg", "arrival_deg", "delays_s")


def street():
    return ps.Paths(*map(STREET.get, ARRAYS))


@cache
def small(switches=2, **mount):
    board = ps.Board(2, 2, 0.45, switches=[1, 2, 3], **{"tilt_deg": 70, "roll_deg": 20} | mount)
    return ps.simulate(board.with_switches(switches)).with_pin_diodes()


def oracle_channel(link, tx, rx, offsets=(0.0,)):
    """(F, N_R, N_T), from `far_field` and the oracle's sum over the paths."""
    ends = zip((link.tx.antenna, link.rx.antenna), (tx, rx), strict=True)
    fields = [[partial(antenna.far_field, b) for b in coders.T] for antenna, coders in ends]
    return oracle.channel(vars(link.channel), *fields, link.spacing, offsets)


def brute_force(link, offsets=(0.0,)):
    """The best rate, with none of the engine's modes, tables or kernels."""
    paths, ends = link.channel, []
    for end, angles in ((link.tx, paths.departure_deg), (link.rx, paths.arrival_deg)):
        known = {b: end.antenna.far_field(b, angles) for b in np.ndindex(*[2] * end.shape[0])}
        rows = ([lambda _, e=known[tuple(b)]: e for b in each.T] for each in all_coders(end.shape))
        ends.append(np.array([oracle.sampled(row, angles, link.spacing) for row in rows]))
    turns = np.exp(-2j * np.pi * np.outer(offsets, paths.delays_s))
    every = np.einsum(
        "fp,apir,pij,bpjt->abfrt", turns, ends[1], paths.gains, ends[0], optimize=True
    )
    return max(oracle.rate(each, link.power) for each in every.reshape(-1, *every.shape[2:]))
