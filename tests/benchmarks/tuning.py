"""Tunes the sizes of `ring` and `selection`, by the score and the targets of `steerable`.

    python -m tests.benchmarks.tuning > assets/boards/wires.toml

It takes about half an hour. No channel model plays a part.
"""

import inspect
from itertools import pairwise

import numpy as np
from scipy.optimize import differential_evolution, minimize

import pixelsim as ps
from pixelsim.antennas import wires as shapes
from pixelsim.antennas.antenna import pin_diode
from pixelsim.antennas.board import usual_spacing
from pixelsim.common import blas
from pixelsim.fields.row import driven
from pixelsim.fields.steering import Targets, pair_score
from pixelsim.fields.wired import FREQUENCY_HZ, wired_row

COUNTS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 28)
WIDEST = ps.builtin_board("steerable").width / 2 - shapes.WIRE_RADIUS
RADIUS, LENGTH = (0.1, WIDEST), (0.35, 0.6)
BOUNDS = {
    "ring": [LENGTH, RADIUS, RADIUS, LENGTH, LENGTH, (0, 2)],
    "selection": [RADIUS, LENGTH, (0, 1)],
}
TARGETS, DIODE = Targets(np.random.default_rng(0)), pin_diode(FREQUENCY_HZ)
LISTED = 10  # switches, up to which every coder is tried


def candidates(count):
    """(n, S) closed switches: all ways, or else the arcs on either circle and on both."""
    if count <= LISTED:
        return (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    steps = np.arange(count)
    arcs = ((steps - steps[:, None]) % count <= steps[:, None, None]).reshape(-1, count)
    others = np.random.default_rng(0).random((256, count)) < 0.5
    return np.unique(
        np.vstack([arcs, arcs & (steps % 2 == 0), arcs & (steps % 2 == 1), others]), axis=0
    )


def score(wires, targets=TARGETS):
    """As for a board: each target picks its coder without coupling, and gets it with coupling."""
    count = len(wires.lengths) - 1
    closed, spacing = candidates(count)[:, None], usual_spacing(wires.width)
    alone, pair = wired_row(wires, count), wired_row(wires, count, 2, spacing)
    single, paired = (
        targets.responses(row.far_fields(np.eye(len(row.loss)), targets.angles))
        for row in (alone, pair)
    )
    fields = single @ driven(alone.impedance, closed, *DIODE)[..., 0].T
    best = np.sum(fields.real**2 + fields.imag**2, axis=0).argmax(axis=1)
    used, picks = np.unique(best, return_inverse=True)
    return pair_score(paired, driven(pair.impedance, closed[used].repeat(2, axis=1), *DIODE)[picks])


def loss(sizes, name, count):
    return -score(getattr(shapes, name)(count, *sizes))


def refined(name, count, start, steps):
    """The sizes, to a thousandth of a wavelength, that a simplex search finds from a start."""
    options = {"maxfev": steps, "xatol": 1e-3, "fatol": 1e-4}
    found = minimize(
        loss, start, (name, count), "Nelder-Mead", bounds=BOUNDS[name], options=options
    )
    return np.clip(found.x.round(3), *np.transpose(BOUNDS[name]))


def evolved(name, count, before=None, generations=None, seed=0):
    """The best sizes of an evolution. `before` joins its first generation."""
    generations = generations or (20 if count <= 8 else 8)
    inside = None if before is None else before * (1 - 1e-9) + 1e-10
    options = {"maxiter": generations, "popsize": 6, "x0": inside, "seed": seed, "polish": False}
    found = differential_evolution(loss, BOUNDS[name], (name, count), **options)
    return refined(name, count, found.x, 15 * generations)


def way_up(name):
    table, sizes = {}, None
    for count in COUNTS:
        table[count] = sizes = evolved(name, count, sizes)
    return table


def way_down(name, table):
    """A shape that many wires have found may also suit fewer."""
    for more, count in pairwise(reversed(COUNTS)):
        other = refined(name, count, table[more], 200)
        table[count] = min(table[count], other, key=lambda sizes: loss(sizes, name, count))
    return table


def write(name, table):
    _, *names = inspect.signature(getattr(shapes, name)).parameters
    print(f"\n# {', '.join(names)}\n[{name}]")
    for count, sizes in table.items():
        print(f"{count} = {sizes.round(3).tolist()}  # score {-loss(sizes, name, count):.3f}")


@blas.one_thread()
def main():
    print("# From python -m tests.benchmarks.tuning. Sizes are in wavelengths, by the number of")
    print("# switches. A number that is not listed takes the sizes of the one before it.")
    for name in BOUNDS:
        write(name, way_down(name, way_up(name)))


if __name__ == "__main__":
    main()
