"""Each antenna's port system as a pivoted tableau, so that a flip is one rank-one update.

A switch has two residuals, one that is zero when it is on and one that is zero when it is off.
The one that its state forces to zero is an input of the tableau and the other is an output, so
the feed's column is the whole solution, and a flip exchanges an input with an output.

Rows are the S switches, the feed's voltage, then the field's coordinates. Columns are the S
switches, the feed's current, then padding. Real and imaginary parts lie apart, to vectorize.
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
    wear: np.ndarray  # (N,)
    row: np.ndarray  # (2, columns) scratch
    wanted: np.ndarray  # (S,) scratch
    column: np.ndarray  # (rows,) complex: a solution, real or tried
    fault: np.ndarray  # (S + 2,) the first unusable state met: its cause, antenna and bits


@inner
def report(t: Tableaux, cause: int, antenna: int, coder: np.ndarray) -> None:
    """Note an unusable coder for Python to raise."""
    if t.fault[0] == 0:
        t.fault[0], t.fault[1] = cause, antenna
        for switch in range(len(coder)):
            t.fault[2 + switch] = coder[switch]


@inline
def entry(t: Tableaux, antenna: int, row: int, column: int) -> complex:
    return complex(t.current[antenna, 0, row, column], t.current[antenna, 1, row, column])


@inner
def _pivot(t: Tableaux, antenna: int, switch: int) -> None:
    re, im, row = t.current[antenna, 0], t.current[antenna, 1], t.row
    t.bits[antenna, switch] ^= 1
    pivot = entry(t, antenna, switch, switch)
    if abs2(pivot) < TINY:
        report(t, SINGULAR, antenna, t.bits[antenna])
        pivot = 1 + 0j
    size = abs2(pivot)
    t.wear[antenna] += 1 + 1e-3 * (size + 1 / size)  # a lopsided pivot loses more digits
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
def load(t: Tableaux, antenna: int, coder: np.ndarray) -> None:
    """Build an antenna's tableau afresh; `coder` may be its own bits."""
    base, current = t.bases[t.kinds[antenna]], t.current[antenna]
    for part in range(2):
        for i in range(base.shape[1]):
            for j in range(base.shape[2]):
                current[part, i, j] = base[part, i, j]
    for switch in range(t.sizes[antenna]):
        t.wanted[switch], t.bits[antenna, switch] = coder[switch], 1
    for switch in range(t.sizes[antenna]):
        if t.wanted[switch] == 0:
            _pivot(t, antenna, switch)
    t.wear[antenna] = 0.0


@inner
def flip(t: Tableaux, antenna: int, switch: int) -> None:
    """Flip one switch."""
    _pivot(t, antenna, switch)
    if t.wear[antenna] > MAX_WEAR:
        load(t, antenna, t.bits[antenna])


@inline
def efficiency(voltage: complex, lost: float) -> float:
    """Radiated over available power; the feed's voltage is in units of 50 Ω × 1 A."""
    return 4 * max(voltage.real - lost, 0.0) / max(abs2(voltage + 1), 1e-300)


@inner
def normalize(t: Tableaux, antenna: int, coder: np.ndarray, pattern: np.ndarray) -> None:
    """Scale the field in `t.column`, the solution for `coder`, into the (r,) `pattern`."""
    feed = t.bits.shape[1]
    power = 0.0
    for k in range(len(pattern)):
        power += abs2(t.column[feed + 1 + k])
    if power < TINY:
        report(t, SILENT, antenna, coder)
    scale = 1 / max(power, TINY)
    if t.realized:
        lost = 0.0
        for switch in range(t.sizes[antenna]):
            lost += t.losses[t.kinds[antenna], coder[switch], switch] * abs2(t.column[switch])
        scale *= efficiency(t.column[feed], lost)
    scale = math.sqrt(scale)
    for k in range(len(pattern)):
        pattern[k] = t.column[feed + 1 + k] * scale


@inner
def read_pattern(t: Tableaux, antenna: int, pattern: np.ndarray) -> None:
    """An antenna's present pattern, as (r,) coordinates."""
    for i in range(len(t.column)):
        t.column[i] = entry(t, antenna, i, t.bits.shape[1])
    normalize(t, antenna, t.bits[antenna], pattern)


@inner
def try_flips(
    t: Tableaux, antenna: int, switches: np.ndarray, system: np.ndarray, pattern: np.ndarray
) -> None:
    """The pattern that flipping `switches` would give, from their columns alone."""
    n, feed = len(switches), t.bits.shape[1]
    for i in range(n):
        for j in range(n):
            system[i, j] = entry(t, antenna, switches[i], switches[j])
        system[i, n] = -entry(t, antenna, switches[i], feed)
    for i in range(n):  # Gauss–Jordan; each pivot is that of flipping one more switch
        t.bits[antenna, switches[i]] ^= 1
        if abs2(system[i, i]) < TINY:
            report(t, SINGULAR, antenna, t.bits[antenna])
            system[i, i] = 1
        inverse = system[i, i].conjugate() * (1 / abs2(system[i, i]))
        for j in range(i + 1, n + 1):
            system[i, j] *= inverse
        for k in range(n):
            if k != i:
                for j in range(i + 1, n + 1):
                    system[k, j] -= system[k, i] * system[i, j]
    for row in range(0 if t.realized else feed + 1, len(t.column)):
        total = entry(t, antenna, row, feed)
        for j in range(n):
            total += entry(t, antenna, row, switches[j]) * system[j, n]
        t.column[row] = total
    for j in range(n):
        t.column[switches[j]] = system[j, n]
    normalize(t, antenna, t.bits[antenna], pattern)
    for j in range(n):
        t.bits[antenna, switches[j]] ^= 1


@inline
def gray_flip(step: int) -> int:
    """The bit that the Gray code flips to reach word `step`."""
    bit = 0
    while not step >> bit & 1:
        bit += 1
    return bit


@kernel
def tabulate(t: Tableaux, antenna: int, coders: np.ndarray, patterns: np.ndarray) -> None:
    """(2^b, r) patterns of (2^b, S) coders whose first b bits count up and whose rest is fixed."""
    load(t, antenna, coders[0])
    read_pattern(t, antenna, patterns[0])
    for step in range(1, len(coders)):
        flip(t, antenna, gray_flip(step))
        read_pattern(t, antenna, patterns[step ^ (step >> 1)])
