"""One end's antenna in a small basis of its patterns. Nothing here depends on the channel."""

from __future__ import annotations

import cmath
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..antennas.antenna import NEGLIGIBLE
from ..antennas.codebook import Codebook
from ..common import blas
from ..links.terminal import Terminal

_REFERENCE = 50.0  # ohms

Books = tuple[Codebook, Codebook]


@dataclass(frozen=True, eq=False)
class Ports:
    """What the kernels need of one end that does not depend on the channel.

    Attributes:
        basis: (D, r) orthonormal columns that span all of the end's patterns.
        outputs: (S + 1, S + 1) the switches' outputs and the feed's voltage, with all off.
        fields: (kinds, r, S + 1) the field's coordinates; one kind for each distinct position.
        losses: (2, S) power lost for each squared output, by bit.
        heat: (m, S + 1) outputs whose squares add up to the antenna's own loss, if that counts.
    """

    basis: np.ndarray
    outputs: np.ndarray
    fields: np.ndarray
    losses: np.ndarray
    heat: np.ndarray


@lru_cache(maxsize=32)
@blas.one_thread()
def ports_of(end: Terminal) -> Ports:
    """An end's all-off tableau, in an orthonormal basis of its patterns."""
    antenna, size = end.radiator, end.antenna.n_switches
    impedance, on = antenna.impedance, antenna.on_impedance
    leak = 0 if cmath.isinf(antenna.off_impedance) else 1 / antenna.off_impedance
    antenna.currents(
        np.ones(size)
    )  # raises if the all-off state, where tableaux start, is singular

    # Inputs are the off residuals i + v/z_off and the feed's current, which goes last.
    unit = np.eye(size + 1)
    currents = np.linalg.inv(np.vstack([unit[1:] + leak * impedance[1:], unit[:1]]))
    outputs = np.vstack([impedance[1:] + on * unit[1:], impedance[:1] / _REFERENCE]) @ currents
    # Each switch gets its own unit, so that a pivot's size tells whether it is noise.
    largest = np.abs(outputs[:size]).max(axis=1, initial=0)
    units = np.sqrt(np.append(np.where(largest > 0, largest, 1), 1))
    outputs /= np.outer(units, units)
    losses = np.stack([on.real / units[:size] ** 2, leak.real * units[:size] ** 2])

    patterns = antenna.patterns / np.abs(antenna.patterns).max() @ currents / units
    placed = end.placed(patterns)[: end.kinds]
    stacked = np.hstack(list(placed))
    lengths = np.linalg.norm(stacked, axis=0)
    left, singular, _ = np.linalg.svd(stacked / np.where(lengths > 0, lengths, 1), False)
    basis = np.ascontiguousarray(left[:, singular > NEGLIGIBLE * singular[0]])
    losses = losses / (_REFERENCE * abs(1 - leak * on) ** 2)
    heat = np.empty((0, size + 1))
    if end.realized and antenna.loss_ohms is not None and antenna.loss_ohms.any():
        ohms, drives = np.linalg.eigh(antenna.loss_ohms)
        heat = np.sqrt(np.maximum(ohms, 0) / _REFERENCE)[:, None] * drives.conj().T
    return Ports(basis, outputs, basis.conj().T @ placed, losses, heat @ currents / units)


@lru_cache(maxsize=32)
def book_patterns(end: Terminal, book: Codebook) -> np.ndarray:
    """(kinds, size, r) in the end's basis; one kind for each distinct position."""
    placed = end.placed(end.alone.patterns(book.coders))[: end.kinds]
    return placed.swapaxes(1, 2) @ ports_of(end).basis.conj()
