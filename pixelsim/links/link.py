"""A MIMO link: pixel antennas at both ends of one virtual channel."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna
from ..common import checks
from ..common.notices import warn
from .capacity import achievable_rate, water_fill
from .terminal import Terminal

MAX_SPACING = 10.0  # wavelengths


@dataclass(frozen=True, eq=False, repr=False)
class Link:
    """y = H x + z with H = E_Rᴴ H_V E_T, unit noise power and tr E[xxᴴ] ≤ P.

    The columns of E_T and E_R are the patterns of the transmit and receive coders. The keyword
    options each lift one of the paper's idealizations.

    Attributes:
        antenna: The antenna at both ends.
        channel: H_V, (2K, 2K); rows receive and columns transmit.
        n_tx, n_rx: N_T and N_R, from 1 to 8.
        snr_db: 10·log₁₀ P, from −50 to 60.
        rx_antenna: Another antenna for the receiver, with the same K.
        spacing: Wavelengths between neighbors in a linear array along x; 0 is co-located.
        realized: Whether each unit pattern is scaled by its coder's `efficiency`. That is not the
            true gain: all the radiated power is still taken to go to the horizon.
    """

    antenna: Antenna
    channel: np.ndarray
    n_tx: int = 2
    n_rx: int = 2
    snr_db: float = 0.0
    _: KW_ONLY
    rx_antenna: Antenna | None = None
    spacing: float = 0.0
    realized: bool = False

    def __post_init__(self) -> None:
        checked = {
            "channel": checks.matrix("channel", self.channel),
            "n_tx": checks.integer("n_tx", self.n_tx, 1, checks.MAX_ANTENNAS),
            "n_rx": checks.integer("n_rx", self.n_rx, 1, checks.MAX_ANTENNAS),
            "snr_db": checks.number("snr_db", self.snr_db, *checks.SNR_RANGE_DB),
            "spacing": checks.number("spacing", self.spacing, 0, MAX_SPACING),
            "realized": checks.flag("realized", self.realized),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for name, antenna in (("antenna", self.antenna), ("rx_antenna", self.rx.antenna)):
            if not isinstance(antenna, Antenna):
                raise ValueError(f"{name} must be a pixelsim.Antenna, got {type(antenna).__name__}")
            if self.channel.shape != (2 * antenna.n_angles,) * 2:
                raise ValueError(
                    f"channel must have shape {(2 * antenna.n_angles,) * 2} to fit the "
                    f"{antenna.n_angles} angles of {name}, got {self.channel.shape}"
                )
        if (largest := np.abs(self.channel).max()) > checks.MAX_CHANNEL_ENTRY:
            raise ValueError(
                f"channel has an entry of size {largest:.3g}; the limit is "
                f"{checks.MAX_CHANNEL_ENTRY:g}. Scale it to about unit variance and use snr_db"
            )

    def __repr__(self) -> str:
        return f"Link({self.antenna}, n_tx={self.n_tx}, n_rx={self.n_rx}, snr_db={self.snr_db:g})"

    @property
    def power(self) -> float:
        """P, the linear SNR."""
        return 10 ** (self.snr_db / 10)

    @cached_property
    def tx(self) -> Terminal:
        """The transmitting end."""
        return Terminal(self.antenna, self.n_tx, self.spacing, self.realized)

    @cached_property
    def rx(self) -> Terminal:
        """The receiving end."""
        antenna = self.antenna if self.rx_antenna is None else self.rx_antenna
        return Terminal(antenna, self.n_rx, self.spacing, self.realized)

    @property
    def n_bits(self) -> int:
        """The number of switches in the whole link."""
        return sum(end.antenna.n_switches * end.count for end in (self.tx, self.rx))

    def patterns(self, tx_coders: ArrayLike, rx_coders: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """E_T (2K, N_T) and E_R (2K, N_R) for coders of shape (S, N_T) and (S, N_R)."""
        return (
            self.tx.patterns(checks.bits("tx_coders", tx_coders, self.tx.shape)),
            self.rx.patterns(checks.bits("rx_coders", rx_coders, self.rx.shape)),
        )

    def effective_channel(self, tx_coders: ArrayLike, rx_coders: ArrayLike) -> np.ndarray:
        """H: (N_R, N_T) for coders of shape (S, N_T) and (S, N_R)."""
        tx, rx = self.patterns(tx_coders, rx_coders)
        return rx.conj().T @ self.channel @ tx

    def rate(
        self, tx_coders: ArrayLike, rx_coders: ArrayLike, covariance: ArrayLike | None = None
    ) -> float:
        """The rate in bit/s/Hz with the given (N_T, N_T) covariance, or with water-filling."""
        channel = self.effective_channel(tx_coders, rx_coders)
        if covariance is None:
            return water_fill(channel, self.power).rate
        rate, total = achievable_rate(channel, covariance), np.trace(np.asarray(covariance)).real
        if total > 1.01 * self.power:
            warn(
                f"the covariance's trace is {total:.4g}, but the link's power is {self.power:.4g}. "
                "For a rate within that power, scale the covariance by link.power / trace"
            )
        return rate
