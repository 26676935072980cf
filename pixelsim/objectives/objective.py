"""What an objective tells about itself. It knows channels, and nothing of switches."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Covariance(NamedTuple):
    """The covariance Q or the precoder, which AO and SEBO hold while they flip switches.

    Attributes:
        best: From a channel and the power to the best Q for it.
        value_at: From a channel and a Q to the objective's value with that Q.
    """

    best: Callable[[np.ndarray, float], np.ndarray]
    value_at: Callable[[np.ndarray, np.ndarray], float]


class Serving(NamedTuple):
    """How an objective serves K users, who each have one row of H and cannot decode together.

    Attributes:
        precoders: From (n, K, N_T) channels and the power to their (n, N_T, K) precoders.
        apart: From the rows' (n, K) powers and the power P to the (n,) values that the users would
            have if none disturbed another. No channel with such rows has more.
        seconds: A rough guess of the time that one channel takes, for each pair of users.
        cancels: Whether a user is free of the signals for the users before it.
    """

    precoders: Callable[[np.ndarray, float], np.ndarray]
    apart: Callable[[np.ndarray, float], np.ndarray]
    seconds: float
    cancels: bool = False


@dataclass(frozen=True)
class Objective:
    """A number that the schemes maximize.

    Attributes:
        label: Its name in a menu.
        quantity, unit: What its values are, as on an axis.
        values: From (n, F, N_R, N_T) channels and the power P to (n,) values. Without a band,
            F is 1.
        ceiling: From (k,) values W, P, min(N_T, N_R) and F to (k,) values that no channel beats
            whose ‖H‖²_F is at most W on average over the band. It must rise with W. Without a
            ceiling, a proof has to rate every state.
        covariance: The step that AO and SEBO alternate with. Without one, they rate each flip
            in full.
        ignores_order: Whether swapping two rows or two columns of H leaves the value as it is.
        is_rate: Whether its value is a result's `rate`.
        serving: Only an objective for several users has it.
    """

    label: str
    quantity: str
    unit: str
    values: Callable[[np.ndarray, float], np.ndarray]
    ceiling: Callable[[np.ndarray, float, int, int], np.ndarray] | None = None
    covariance: Covariance | None = None
    ignores_order: bool = False
    is_rate: bool = False
    serving: Serving | None = None

    def value(self, channel: np.ndarray, power: float) -> float:
        """The value of one (N_R, N_T) or (F, N_R, N_T) channel."""
        return float(self.values(channel.reshape(1, -1, *channel.shape[-2:]), power)[0])

    @property
    def title(self) -> str:
        """An axis's label, such as "Rate (bit/s/Hz)"."""
        return f"{self.quantity} ({self.unit})" if self.unit else self.quantity

    def amount(self, value: float, decimals: int = 2) -> str:
        """A value with its unit."""
        return f"{self.number(value, decimals)} {self.unit}".rstrip()

    def number(self, value: float, decimals: int = 2) -> str:
        """A value as short text. Only rates are known to be of a size that suits fixed decimals."""
        if self.unit == "bit/s/Hz" or value == 0 or 0.1 <= abs(value) < 100:
            return f"{value:z.{decimals}f}"
        if 100 <= abs(value) < 1e5:
            return f"{value:.{max(decimals - 2, 0)}f}"
        if 0.01 <= abs(value) < 0.1:
            return f"{value:.{decimals + 2}f}"
        digits, _, exponent = f"{value:.{decimals}e}".partition("e")
        return f"{digits}e{int(exponent)}" if exponent else digits
