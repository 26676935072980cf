"""`Search.rates` against the literal equations, on 1,000 random states."""

import numpy as np

import pixelsim as ps

from ..support import as_literal, builtin_link
from .report import table, timed


def row(switches):
    link, times = builtin_link(switches), []
    tx, rx = np.random.default_rng(0).integers(2, size=(2, 1000, switches, 2))
    plain, states = as_literal(link), np.concatenate([tx, rx], axis=2)

    def measure(search):
        times.append([timed(search.rates, tx, rx)[0], timed(list, map(search.rate, tx, rx))[0]])
        return tx[0], rx[0]

    for _ in range(5):
        ps.solve(link, measure)
        times[-1].append(timed(list, map(plain.capacity, states))[0])
    batch, single, literal = np.median(times, axis=0)
    return switches, f"{literal:.2f} s", f"{literal / batch:.0f}×", f"{literal / single:.1f}×"


def main():
    table(
        "Your own solver (target at S = 6: 100× for `rates`)",
        ["S", "baseline", "`rates`", "`rate`, one by one"],
        map(row, (6, 39)),
    )
