"""Gains of channels up to 8×8: water-filled, at a fixed covariance, and their ceilings."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...common.checks import MAX_ANTENNAS
from .jit import inline, inner


class Scratch(NamedTuple):
    """Working space for one thread. Hermitian matrices fill the upper triangle only."""

    gram: np.ndarray
    vectors: np.ndarray
    values: np.ndarray
    shares: np.ndarray

    @staticmethod
    def new() -> Scratch:
        square = (MAX_ANTENNAS, MAX_ANTENNAS)
        return Scratch(*np.zeros((2, *square), complex), *np.zeros((2, MAX_ANTENNAS)))


@inline
def abs2(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@inner
def largest(values: np.ndarray) -> float:
    """The largest of values ≥ 0. Their bits order like integers, whose maximum LLVM vectorizes."""
    top = np.int64(0)
    for i in range(len(values)):
        bits = np.float64(values[i]).view(np.int64)
        top = bits if bits > top else top
    return np.int64(top).view(np.float64)


@inline
def two_stream_gain(trace: float, determinant: float, power: float) -> float:
    """The water-filled gain at rank two or less, from the sum and product of the eigenvalues."""
    spread = math.sqrt(max(trace * trace - 4 * determinant, 0.0))
    lead = power * determinant
    both = power * trace / 2 + (lead * lead + spread * spread) / (4 * max(determinant, 1e-300))
    return both if lead > spread else power * (trace + spread) / 2


@inline
def combined(first: float, second: float) -> float:
    """The gain of two streams together: their rates add up."""
    return first + second + first * second


@inner
def least_received(gain: float, streams: int) -> float:
    """The P·‖H‖²_F that a channel needs to reach `gain`, with its best number of equal streams."""
    least = max(gain, 0.0)
    nats = math.log1p(least)
    for k in range(2, streams + 1):
        least = min(least, k * k * math.expm1(nats / k))
    return least


@inner
def diagonalize(scratch: Scratch, order: int, rows: int) -> None:
    """Diagonalize `gram` by Jacobi's method, into `values` and the first `rows` of `vectors`."""
    a, v, d = scratch.gram, scratch.vectors, scratch.values
    trace = 0.0
    for i in range(order):
        d[i] = a[i, i].real
        trace += d[i]
        for k in range(rows):
            v[k, i] = 1.0 if k == i else 0.0
    small = max((1e-15 * trace) ** 2, 1e-300)
    for _ in range(30):
        rotated = False
        for p in range(order - 1):
            for q in range(p + 1, order):
                size = abs2(a[p, q])
                if size <= small:
                    continue
                rotated = True
                half = (d[q] - d[p]) / 2
                ratio = 1 / (half + math.copysign(math.sqrt(half * half + size), half))
                cos = 1 / math.sqrt(1 + size * ratio * ratio)
                sin = a[p, q] * (ratio * cos)
                back = sin.conjugate()
                d[p] -= size * ratio
                d[q] += size * ratio
                a[p, q] = 0
                for k in range(p):
                    x, y = a[k, p], a[k, q]
                    a[k, p], a[k, q] = cos * x - back * y, sin * x + cos * y
                for k in range(p + 1, q):
                    x, y = a[p, k].conjugate(), a[k, q]
                    a[p, k], a[k, q] = (cos * x - back * y).conjugate(), sin * x + cos * y
                for k in range(q + 1, order):
                    x, y = a[p, k], a[q, k]
                    a[p, k], a[q, k] = cos * x - sin * y, back * x + cos * y
                for k in range(rows):
                    x, y = v[k, p], v[k, q]
                    v[k, p], v[k, q] = cos * x - back * y, sin * x + cos * y
        if not rotated:
            break


@inner
def fill_water(values: np.ndarray, order: int, power: float, shares: np.ndarray) -> bool:
    """Each stream's power, for eigenvalues in any order; False if the channel carries nothing.

    Heights count from the lowest floor, so that a tiny power is not lost in rounding.
    """
    top = 0.0
    for i in range(order):
        top = max(top, values[i])
    if top < 1e-100:
        return False
    for i in range(order):  # each floor's height, for now
        shares[i] = (top - values[i]) / (top * max(values[i], 1e-150))
    depth = power
    for _ in range(order):  # each pass lowers the water and dries a stream, or changes nothing
        total, wet = power, 0
        for i in range(order):
            if shares[i] < depth:
                total += shares[i]
                wet += 1
        if total / wet >= depth:
            break
        depth = total / wet
    for i in range(order):
        shares[i] = max(depth - shares[i], 0.0)
    return True


@inner
def gram_gain(scratch: Scratch, order: int, power: float) -> float:
    """The water-filled gain of the channel whose Gram matrix is in `scratch`, which is used up."""
    a = scratch.gram
    if order == 1:
        return power * a[0, 0].real
    if order == 2:
        determinant = a[0, 0].real * a[1, 1].real - abs2(a[0, 1])
        return two_stream_gain(a[0, 0].real + a[1, 1].real, determinant, power)
    diagonalize(scratch, order, 0)
    gain = 0.0
    if fill_water(scratch.values, order, power, scratch.shares):
        for i in range(order):
            gain = combined(gain, scratch.shares[i] * scratch.values[i])
    return gain


@inner
def fill_gram(gram: np.ndarray, matrix: np.ndarray, rows: int, columns: int) -> None:
    """gram = MᴴM over the leading block of M."""
    for i in range(columns):
        for j in range(i, columns):
            total = 0j
            for k in range(rows):
                total += matrix[k, i].conjugate() * matrix[k, j]
            gram[i, j] = total


@inner
def capacity_gain(channel: np.ndarray, power: float, scratch: Scratch) -> float:
    """The water-filled gain of an (N_R, N_T) channel."""
    n_rx, n_tx = channel.shape
    if n_tx <= n_rx:
        fill_gram(scratch.gram, channel, n_rx, n_tx)
    else:
        for i in range(n_rx):
            for k in range(n_tx):
                scratch.vectors[k, i] = channel[i, k]
        fill_gram(scratch.gram, scratch.vectors, n_tx, n_rx)
    return gram_gain(scratch, min(n_rx, n_tx), power)


@inner
def fill_beams(beams: np.ndarray, order: int, power: float, scratch: Scratch) -> int:
    """Water-fill the Gram matrix in `scratch` as Q = VVᴴ; V goes in `beams`. Returns its rank."""
    diagonalize(scratch, order, order)
    alive, streams = fill_water(scratch.values, order, power, scratch.shares), 0
    for i in range(order):
        # Equal power on a dead channel lets the next search see every antenna.
        share = scratch.shares[i] if alive else power / order
        if share > 0:
            for k in range(order):
                beams[k, streams] = scratch.vectors[k, i] * math.sqrt(share)
            streams += 1
    return streams


@inner
def factor(matrix: np.ndarray, order: int, ridge: float) -> tuple[float, float]:
    """Overwrite Hermitian A with U, where UᴴU = A + ridge·I.

    Returns that determinant and, for a ridge of 1, the same as a gain.
    """
    determinant, gain = 1.0, 0.0
    for i in range(order):
        pivot = max(matrix[i, i].real, 0.0) + ridge
        determinant, gain = determinant * pivot, combined(gain, max(matrix[i, i].real, 0.0))
        scale = 1 / math.sqrt(pivot)
        matrix[i, i] = pivot * scale
        for j in range(i + 1, order):
            matrix[i, j] *= scale
        for k in range(i + 1, order):
            for j in range(k, order):
                matrix[k, j] -= matrix[i, k].conjugate() * matrix[i, j]
    return determinant, gain


@inline
def divide_right(matrix: np.ndarray, rows: int, upper: np.ndarray, order: int) -> None:
    """M ← M·U⁻¹ for a factor U from `factor`."""
    for k in range(rows):
        for j in range(order):
            total = matrix[k, j]
            for i in range(j):
                total -= matrix[k, i] * upper[i, j]
            matrix[k, j] = total * (1 / upper[j, j].real)


@inline
def fixed_gain(channel: np.ndarray, beams: np.ndarray, streams: int, scratch: Scratch) -> float:
    """det(I + H Q Hᴴ) − 1 for Q = VVᴴ, with V the first `streams` columns of `beams`."""
    n_rx, n_tx = channel.shape
    if streams <= 2:
        first, second, cross = 0.0, 0.0, 0j
        for m in range(n_rx):
            u, v = 0j, 0j
            for n in range(n_tx):
                u += channel[m, n] * beams[n, 0]
                if streams == 2:
                    v += channel[m, n] * beams[n, 1]
            first += abs2(u)
            second += abs2(v)
            cross += u.conjugate() * v
        return combined(first, second) - abs2(cross)
    for m in range(n_rx):
        for d in range(streams):
            total = 0j
            for n in range(n_tx):
                total += channel[m, n] * beams[n, d]
            scratch.vectors[m, d] = total
    fill_gram(scratch.gram, scratch.vectors, n_rx, streams)
    return factor(scratch.gram, streams, 1.0)[1]
