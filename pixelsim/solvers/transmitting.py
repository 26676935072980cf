"""A state as a result, before anything is known of how it was found."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common import checks
from ..links.link import Link
from ..objectives.water_filling import water_fill
from .result import Result


def transmission(link: Link, solver: str, coders: tuple[np.ndarray, np.ndarray] | None) -> Result:
    """The water-filled state, from the model's own equations and not the kernels' shortcuts."""
    if coders is None:
        tx, rx = link.conventional_patterns()
    else:
        tx, rx = link.tx.patterns(coders[0]), link.rx.patterns(coders[1])
    channel = rx.conj().T @ link.matrix @ tx
    filling, is_rate = water_fill(channel, link.power), link.objective == "capacity"
    return Result(
        **vars(filling),
        solver=str(solver),
        objective=str(link.objective),
        value=filling.rate if is_rate else link.goal.value(channel, link.power),
        tx_coders=None if coders is None else checks.frozen(coders[0]),
        rx_coders=None if coders is None else checks.frozen(coders[1]),
        tx_patterns=checks.frozen(link.tx.on_horizon(tx)),
        rx_patterns=checks.frozen(link.rx.on_horizon(rx)),
        effective_channel=checks.frozen(channel),
    )


def reordered(link: Link, result: Result, coders: tuple[np.ndarray, np.ndarray]) -> Result:
    """A result with its own coders in another order, which co-located antennas leave free."""
    moved = transmission(link, result.solver, coders)
    return replace(
        result,
        tx_coders=moved.tx_coders,
        rx_coders=moved.rx_coders,
        tx_patterns=moved.tx_patterns,
        rx_patterns=moved.rx_patterns,
        effective_channel=moved.effective_channel,
        covariance=moved.covariance,
    )
