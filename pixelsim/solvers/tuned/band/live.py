"""A state across a band, and its gain. Every loop over the F subcarriers is the innermost one.

Real and imaginary parts lie apart, as (2, F). A Hermitian matrix on each subcarrier is (n, n, F),
with the real parts above the diagonal and the imaginary ones below it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.gains import Scratch, diagonalize, fill_water
from ...kernels.jit import inline, inner
from ...kernels.log import NO_GAIN

_HUGE = 1e150
_SLACK = 1e-9  # nats; keeps rounding in a bound from discarding a winner
_MANTISSA, _ONE = 2**52 - 1, 1023 << 52
_PIECE = 512  # mantissas whose product stays finite


class Band(NamedTuple):
    """One state across a band. It has N antennas, and each faces up to K at the other end."""

    power: float
    cores: np.ndarray  # (N_R, N_T, r·r, 2, F) between the bases of each two antennas
    patterns: np.ndarray  # (N, r); a receiver's is conjugated
    arrivals: np.ndarray  # (N, K, r, 2, F) what reaches each basis from the other end's patterns
    fresh: np.ndarray  # (N, K) whether that is up to date
    channel: np.ndarray  # (N_R, N_T, 2, F)
    gram: np.ndarray  # (n, n, F) on the side with fewer antennas; n is at least 2
    values: np.ndarray  # (8·F,) eigenvalues, stream by stream
    shares: np.ndarray  # (8·F,) their powers
    level: np.ndarray  # (1,) the last water level, or 0


@inline
def ends(band: Band, antenna: int) -> tuple[int, int, int, int]:
    """The first antenna and the count of this antenna's end, and then those of the other end."""
    n_rx, n_tx = band.channel.shape[:2]
    return (0, n_tx, n_tx, n_rx) if antenna < n_tx else (n_tx, n_rx, 0, n_tx)


@inner
def _mix(weights: np.ndarray, parts: np.ndarray, first: int, stride: int, out: np.ndarray) -> None:
    """out = Σ weights[k]·parts[first + k·stride], each (2, F). Two at a time halve the stores."""
    re, im, last = out[0], out[1], len(weights) - 1
    for f in range(len(re)):
        re[f] = im[f] = 0.0
    for k in range(0, len(weights), 2):
        u, v = weights[k], weights[k + 1] if k < last else 0j
        a, b = parts[first + k * stride], parts[first + min(k + 1, last) * stride]
        for f in range(len(re)):
            ar, ai, br, bi = a[0, f], a[1, f], b[0, f], b[1, f]
            re[f] += u.real * ar - u.imag * ai + v.real * br - v.imag * bi
            im[f] += u.real * ai + u.imag * ar + v.real * bi + v.imag * br


@inner
def hold(band: Band, antenna: int, pattern: np.ndarray) -> None:
    """Give an antenna an (r,) pattern. The channel follows at the next `connect`."""
    first, _, other, count = ends(band, antenna)
    changed = False
    for k in range(len(pattern)):
        value = pattern[k].conjugate() if first else pattern[k]
        changed |= value != band.patterns[antenna, k]
        band.patterns[antenna, k] = value
    if changed:
        for facing in range(other, other + count):
            band.fresh[facing, antenna - first] = False


@inner
def connect(band: Band, antenna: int) -> None:
    """Work out an antenna's row or column of the channel."""
    first, _, other, count = ends(band, antenna)
    rank = band.patterns.shape[1]
    for k in range(count):
        m, n = (antenna - first, k) if first else (k, antenna)
        arrivals = band.arrivals[antenna, k]
        for i in range(0 if band.fresh[antenna, k] else rank):
            start, stride = (i * rank, 1) if first else (i, rank)
            _mix(band.patterns[other + k], band.cores[m, n], start, stride, arrivals[i])
        band.fresh[antenna, k] = True
        _mix(band.patterns[antenna], arrivals, 0, 1, band.channel[m, n])


@inner
def fill_gram(channel: np.ndarray, start: int, stop: int, gram: np.ndarray) -> None:
    """The Gram matrices of the side with fewer antennas, as some of the other side's see it."""
    n_rx, n_tx = channel.shape[:2]
    for i in range(min(n_rx, n_tx)):
        for j in range(i, min(n_rx, n_tx)):
            re, im = gram[i, j], gram[j, i]
            for f in range(len(re)):
                re[f] = im[f] = 0.0
            for k in range(start, stop):
                a, b = (
                    (channel[k, i], channel[k, j])
                    if n_tx <= n_rx
                    else (channel[i, k], channel[j, k])
                )
                for f in range(len(re)):
                    re[f] += a[0, f] * b[0, f] + a[1, f] * b[1, f]
                if i != j:
                    for f in range(len(re)):
                        im[f] += a[0, f] * b[1, f] - a[1, f] * b[0, f]


@inline
def accumulate(nats: float, gain: float, more: float) -> tuple[float, float]:
    """Add a stream to ln(1 + gain) + nats. Few logarithms are taken, and small gains stay exact."""
    gain = gain * (1 + more) + more
    return (nats + math.log(gain), 0.0) if gain > _HUGE else (nats, gain)


@inline
def _eigenvalues(gram: np.ndarray, f: int | np.uint64) -> tuple[float, float]:
    mean, half = (gram[0, 0, f] + gram[1, 1, f]) / 2, (gram[0, 0, f] - gram[1, 1, f]) / 2
    spread = math.sqrt(half * half + gram[0, 1, f] ** 2 + gram[1, 0, f] ** 2)
    return mean + spread, mean - spread


@inner
def _ceiling(gram: np.ndarray, power: float, level: float) -> float:
    """A bound in nats on two streams. It holds for any water level ν, and is met at the true one.

    By duality, nats ≤ P/ν + the mean of Σ ln x − 1 + 1/x over the streams with x = ν·λ > 1. The
    logarithms are those of products, with exponents and mantissas apart, which vectorizes.
    """
    carriers, total = gram.shape[2], 0.0
    for start in range(0, carriers, _PIECE):
        product, exponents, count = 1.0, np.int64(0), min(_PIECE, carriers - start)
        for step in range(count):
            strong, weak = _eigenvalues(gram, np.uint64(start + step))  # never negative
            x, y = max(level * strong, 1.0), max(level * weak, 1.0)
            total += (x + y) / (x * y)
            bits = np.float64(x * y).view(np.int64)
            exponents += bits >> 52
            product *= np.int64(bits & _MANTISSA | _ONE).view(np.float64)
        total += math.log(product) + math.log(2) * (exponents - 1023 * count)
    return power / level + total / carriers - 2


@inner
def band_gain(band: Band, needed: float, scratch: Scratch) -> float:
    """The water-filled gain of `band.gram`, or `NO_GAIN` if it must be under `needed` nats."""
    gram, values, shares = band.gram, band.values, band.shares
    order, _, carriers = gram.shape
    if order == 2:
        screens = needed > _SLACK and band.level[0] > 0
        if screens and _ceiling(gram, band.power, band.level[0]) < needed - _SLACK:
            return NO_GAIN
        weaker = values[carriers:]
        for f in range(carriers):
            values[f], weaker[f] = _eigenvalues(gram, f)
    else:
        for f in range(carriers):
            for i in range(order):
                for j in range(i, order):
                    scratch.gram[i, j] = complex(gram[i, j, f], gram[j, i, f])
            diagonalize(scratch, order, 0)
            for i in range(order):
                values[i * carriers + f] = scratch.values[i]
    if not fill_water(values, order * carriers, band.power * carriers, shares):
        return 0.0
    nats, gain, wet = 0.0, 0.0, 0
    for i in range(order * carriers):
        nats, gain = accumulate(nats, gain, shares[i] * values[i])
        wet = i if shares[i] > 0 else wet
    band.level[0] = shares[wet] + 1 / values[wet]
    return math.expm1((nats + math.log1p(gain)) / carriers)


@inline
def present_gain(band: Band, needed: float, scratch: Scratch) -> float:
    """`band_gain` of the channel as it is."""
    fill_gram(band.channel, 0, max(band.channel.shape[0], band.channel.shape[1]), band.gram)
    return band_gain(band, needed, scratch)
