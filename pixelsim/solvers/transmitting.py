"""A state as a result, before anything is known of how it was found."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..common import checks
from ..links.downlink import Downlink
from ..links.link import Link
from ..objectives.water_filling import water_fill
from .result import Result


def _served(link: Downlink, channel: np.ndarray) -> dict[str, Any]:
    """What a result for several users has in place of a water-filling."""
    precoder, rates = link.serve(channel)
    arrays = {
        "precoder": precoder,
        "user_rates": rates,
        "covariance": precoder @ precoder.conj().swapaxes(-1, -2),
        "powers": np.sum(np.abs(precoder) ** 2, axis=-2),
        "singular_values": np.linalg.svd(channel, compute_uv=False),
    }
    frozen = {name: checks.frozen(array) for name, array in arrays.items()}
    return {"rate": float(rates.sum()), "water_level": 0.0, **frozen}


def transmission(link: Link, solver: str, coders: tuple[np.ndarray, np.ndarray] | None) -> Result:
    """A state with its rate, from the model's own equations and not the kernels' shortcuts."""
    if coders is None:
        tx, rx = link.conventional_patterns()
    else:
        tx, rx = link.tx.patterns(coders[0]), link.rx.patterns(coders[1])
    channel = rx.conj().T @ link.matrix @ tx
    if isinstance(link, Downlink):
        sent = _served(link, channel)
    else:
        sent = vars(water_fill(channel, link.power))
    return Result(
        **sent,
        solver=str(solver),
        objective=str(link.objective),
        value=sent["rate"] if link.goal.is_rate else link.goal.value(channel, link.power),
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
        precoder=moved.precoder,
    )
