"""Each antenna's port system as a pivoted tableau, so that a flip is one rank-one update.

A switch has two residuals, one that is zero when it is on and one that is zero when it is off.
The one that its state forces to zero is an input of the tableau and the other is an output, so
the feed's column is the whole solution, and a flip exchanges an input with an output.

Rows are the S switches, the feed's voltage, the field's coordinates, and then any whose squares add
up to the antenna's own loss. Columns are the S switches, the feed's current, then padding. Real and
imaginary parts lie apart, to vectorize.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .gains import abs2
from .jit import inline, inner, kernel

SINGULAR, SILENT = 1, 2
TINY = 1e-26  # the square of a relative size that is rounding noise
MAX_WEAR = 256.0  # updates before a tableau is rebuilt, which stops rounding from adding up


class Tableaux(NamedTuple):
    """The switch states of all N antennas, transmitters first."""

    bases: np.ndarray  # (kinds, 2, rows, columns), with every switch off
    losses: np.ndarray  # (kinds, 2, S): ohms lost per squared output, by bit
    realized: bool
    kinds: np.ndarray  # (N,) which base; co-located antennas share one
    sizes: np.ndarray  # (N,) switches; the smaller antenna of a link is padded
    current: np.ndarray  # (N, 2, rows, columns)
    bits: np.ndarray  # (N, S)
    wear: (
        np.ndarray
    )  # (N,) about how many flips have added rounding; negative before the first load
    row: np.ndarray  # (2, columns) scratch
    wanted: np.ndarray  # (S,) scratch
    column: np.ndarray  # (rows,) complex: a solution, real or tried
    fault: np.ndarray  # (S + 2,) the first unusable state met: its cause, antenna and bits


@inner
def report(tableaux: Tableaux, cause: int, antenna: int, coder: np.ndarray) -> None:
    """Note a coder that has no pattern. Kernels cannot raise, so `TunedProblem.check` does."""
    if tableaux.fault[0] == 0:
        tableaux.fault[0], tableaux.fault[1] = cause, antenna
        for switch in range(len(coder)):
            tableaux.fault[2 + switch] = coder[switch]


@inline
def entry(tableaux: Tableaux, antenna: int, row: int, column: int) -> complex:
    return complex(
        tableaux.current[antenna, 0, row, column], tableaux.current[antenna, 1, row, column]
    )


@inner
def _pivot(tableaux: Tableaux, antenna: int, switch: int) -> None:
    re, im, row = tableaux.current[antenna, 0], tableaux.current[antenna, 1], tableaux.row
    tableaux.bits[antenna, switch] ^= 1
    pivot = entry(tableaux, antenna, switch, switch)
    if abs2(pivot) < TINY:
        report(tableaux, SINGULAR, antenna, tableaux.bits[antenna])
        pivot = 1 + 0j
    size = abs2(pivot)
    tableaux.wear[antenna] += 1 + 1e-3 * (size + 1 / size)  # a lopsided pivot loses more digits
    inverse = pivot.conjugate() * (1 / size)
    for j in range(re.shape[1]):
        row[0, j] = im[switch, j] * inverse.imag - re[switch, j] * inverse.real
        row[1, j] = -re[switch, j] * inverse.imag - im[switch, j] * inverse.real
        re[switch, j] = im[switch, j] = 0.0
    row[0, switch], row[1, switch] = inverse.real, inverse.imag
    re[switch, switch] = 1.0
    for i in range(re.shape[0]):
        x, y = re[i, switch], im[i, switch]
        for j in range(re.shape[1]):
            re[i, j] += x * row[0, j] - y * row[1, j]
            im[i, j] += x * row[1, j] + y * row[0, j]
        re[i, switch] = x * inverse.real - y * inverse.imag
        im[i, switch] = x * inverse.imag + y * inverse.real


@inner
def load(tableaux: Tableaux, antenna: int, coder: np.ndarray) -> None:
    """Build an antenna's tableau afresh; `coder` may be its own bits."""
    base, current = tableaux.bases[tableaux.kinds[antenna]], tableaux.current[antenna]
    for part in range(2):
        for i in range(base.shape[1]):
            for j in range(base.shape[2]):
                current[part, i, j] = base[part, i, j]
    for switch in range(tableaux.sizes[antenna]):
        tableaux.wanted[switch], tableaux.bits[antenna, switch] = coder[switch], 1
    for switch in range(tableaux.sizes[antenna]):
        if tableaux.wanted[switch] == 0:
            _pivot(tableaux, antenna, switch)
    tableaux.wear[antenna] = 0.0


@inner
def flip(tableaux: Tableaux, antenna: int, switch: int) -> None:
    """Flip one switch."""
    _pivot(tableaux, antenna, switch)
    if tableaux.wear[antenna] > MAX_WEAR:
        load(tableaux, antenna, tableaux.bits[antenna])


@inline
def reach(tableaux: Tableaux, antenna: int, coder: np.ndarray) -> bool:
    """Go to a coder by flips or afresh, whichever is less work. False if it was there already."""
    differing = on = 0
    for switch in range(tableaux.sizes[antenna]):
        differing += coder[switch] != tableaux.bits[antenna, switch]
        on += coder[switch] == 0
    if tableaux.wear[antenna] < 0 or on + 1 < differing:  # negative wear: never loaded
        load(tableaux, antenna, coder)
    elif differing == 0:
        return False
    for switch in range(tableaux.sizes[antenna]):
        if coder[switch] != tableaux.bits[antenna, switch]:
            flip(tableaux, antenna, switch)
    return True


@inline
def efficiency(voltage: complex, lost: float) -> float:
    """Radiated over available power; the feed's voltage is in units of 50 Ω × 1 A."""
    return 4 * max(voltage.real - lost, 0.0) / max(abs2(voltage + 1), 1e-300)


@inner
def normalize(tableaux: Tableaux, antenna: int, coder: np.ndarray, pattern: np.ndarray) -> None:
    """Scale the field in `tableaux.column`, the solution for `coder`, into the (r,) `pattern`."""
    feed = tableaux.bits.shape[1]
    power = 0.0
    for k in range(len(pattern)):
        power += abs2(tableaux.column[feed + 1 + k])
    if power < TINY:
        report(tableaux, SILENT, antenna, coder)
    scale = 1 / max(power, TINY)
    if tableaux.realized:
        lost = 0.0
        for row in range(feed + 1 + len(pattern), len(tableaux.column)):
            lost += abs2(tableaux.column[row])
        for switch in range(tableaux.sizes[antenna]):
            lost += tableaux.losses[tableaux.kinds[antenna], coder[switch], switch] * abs2(
                tableaux.column[switch]
            )
        scale *= efficiency(tableaux.column[feed], lost)
    scale = math.sqrt(scale)
    for k in range(len(pattern)):
        pattern[k] = tableaux.column[feed + 1 + k] * scale


@inner
def read_pattern(tableaux: Tableaux, antenna: int, pattern: np.ndarray) -> None:
    """An antenna's present pattern, as (r,) coordinates."""
    for i in range(len(tableaux.column)):
        tableaux.column[i] = entry(tableaux, antenna, i, tableaux.bits.shape[1])
    normalize(tableaux, antenna, tableaux.bits[antenna], pattern)


@inner
def try_flips(
    tableaux: Tableaux, antenna: int, switches: np.ndarray, system: np.ndarray, pattern: np.ndarray
) -> None:
    """The pattern that flipping `switches` would give, from their columns alone."""
    n, feed = len(switches), tableaux.bits.shape[1]
    for i in range(n):
        for j in range(n):
            system[i, j] = entry(tableaux, antenna, switches[i], switches[j])
        system[i, n] = -entry(tableaux, antenna, switches[i], feed)
    for i in range(n):  # Gauss–Jordan; each pivot is that of flipping one more switch
        tableaux.bits[antenna, switches[i]] ^= 1
        if abs2(system[i, i]) < TINY:
            report(tableaux, SINGULAR, antenna, tableaux.bits[antenna])
            system[i, i] = 1
        inverse = system[i, i].conjugate() * (1 / abs2(system[i, i]))
        for j in range(i + 1, n + 1):
            system[i, j] *= inverse
        for k in range(n):
            if k != i:
                for j in range(i + 1, n + 1):
                    system[k, j] -= system[k, i] * system[i, j]
    for row in range(0 if tableaux.realized else feed + 1, len(tableaux.column)):
        total = entry(tableaux, antenna, row, feed)
        for j in range(n):
            total += entry(tableaux, antenna, row, switches[j]) * system[j, n]
        tableaux.column[row] = total
    for j in range(n):
        tableaux.column[switches[j]] = system[j, n]
    normalize(tableaux, antenna, tableaux.bits[antenna], pattern)
    for j in range(n):
        tableaux.bits[antenna, switches[j]] ^= 1


@inline
def gray_flip(step: int) -> int:
    """The bit that the Gray code flips to reach word `step`."""
    bit = 0
    while not step >> bit & 1:
        bit += 1
    return bit


@kernel
def tabulate(tableaux: Tableaux, antenna: int, coders: np.ndarray, patterns: np.ndarray) -> None:
    """(2^b, r) patterns of (2^b, S) coders whose first b bits count up and whose rest is fixed."""
    load(tableaux, antenna, coders[0])
    read_pattern(tableaux, antenna, patterns[0])
    for step in range(1, len(coders)):
        flip(tableaux, antenna, gray_flip(step))
        read_pattern(tableaux, antenna, patterns[step ^ (step >> 1)])
