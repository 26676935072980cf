"""A base station that sends to several users at once, each of whom has one antenna."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna
from ..common import checks
from ..common.notices import quietly, warn
from ..objectives import OBJECTIVES, Objective, as_objective, objective_of
from ..objectives.objective import Serving
from ..objectives.precoding import user_rates
from ..propagation.paths import Paths
from .link import USUAL_SPACING, Link, check_link
from .space import SpaceTerminal
from .subcarriers import MAX_ENTRIES, USUAL_SUBCARRIERS
from .terminal import SeparateTerminal, Terminal

MAX_USERS = checks.MAX_ANTENNAS
FOR_USERS = tuple(name for name, each in OBJECTIVES.items() if each.serving)
_HIGHEST_SNR_DB = 100  # as received; beyond, rounding hides what users hear of each other


def check_for_users(objective: Any) -> str:
    """An objective that several users can have: one of `FOR_USERS`, or a user's function."""
    name = as_objective(objective)
    if name in OBJECTIVES and name not in FOR_USERS:
        raise ValueError(
            f"the objective {name} is for a single link, since users cannot decode together. "
            f"Choose from {', '.join(FOR_USERS)}"
        )
    return name


def _listed(channels: Any) -> list[Any]:
    """One channel for each user."""
    is_one = isinstance(channels, Paths) or getattr(channels, "ndim", 3) != 3
    if is_one or isinstance(channels, str) or not isinstance(channels, Sequence | np.ndarray):
        raise ValueError(
            "channels must be a list with a matrix or Paths for each user, got "
            f"{'a single channel' if is_one else type(channels).__name__}"
        )
    checks.integer("the number of users", len(channels), 1, MAX_USERS)
    if len({isinstance(each, Paths) for each in channels}) > 1:
        raise ValueError("channels mixes matrices and Paths; give all users the same kind")
    return list(channels)


@contextmanager
def _naming(user: int) -> Iterator[None]:
    """Say whose channel is at fault."""
    try:
        yield
    except ValueError as error:
        if not str(error).startswith("channel"):
            raise
        raise ValueError(str(error).replace("channel", f"channels[{user}]", 1)) from None


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Downlink(Link):
    """y_k = h_k W s + z_k for each user k, with unit noise power and ‖W‖²_F ≤ P.

    Row k of H is user k's channel h_k, and column k of the precoder W carries that user's signal.
    The users are the link's receiving end, so `n_rx` counts them and `rx_coders` has a column
    for each. The other keywords are those of `Link`.

    Attributes:
        antenna: The base station's, and the users' unless `rx_antenna` is given.
        channels: For each of up to eight users, a (2K, 2K) matrix; or `Paths` for each.
        n_tx: The base station's antennas: up to 8, or up to 64 without switches.
        objective: "zero-forcing", "sum-capacity", "wmmse" or "fair". With a function of your own,
            the rates are those of zero-forcing.
        links: Each user's own link, as if the others were not there.

    Example:
        >>> channels = [ps.rayleigh_channel(72, seed=user) for user in range(3)]
        >>> result = ps.solve(ps.Downlink(ps.builtin_antenna(2), channels, 4, 10), "fast")
        >>> result.user_rates.shape, result.precoder.shape
        ((3,), (4, 3))
    """

    channel: Any = field(init=False)
    n_rx: int = field(init=False)
    rx_spacing: float | None = field(init=False)
    links: tuple[Link, ...] = field(init=False)
    channels: tuple[Any, ...] = ()

    def __init__(
        self,
        antenna: Antenna,
        channels: Sequence[Any],
        n_tx: int = 2,
        snr_db: float = 0.0,
        *,
        objective: Any = FOR_USERS[0],
        rx_antenna: Antenna | None = None,
        spacing: float = USUAL_SPACING,
        realized: bool = False,
        bandwidth_hz: float = 0.0,
        subcarriers: int = USUAL_SUBCARRIERS,
    ) -> None:
        objective, links = check_for_users(objective), list[Link]()
        shared: dict[str, Any] = {
            "antenna": antenna,
            "n_tx": n_tx,
            "snr_db": snr_db,
            "rx_antenna": rx_antenna,
            "spacing": spacing,
            "realized": realized,
            "bandwidth_hz": bandwidth_hz,
            "subcarriers": subcarriers,
        }
        for user, channel in enumerate(channels := _listed(channels)):
            with quietly(), _naming(user):
                links.append(link := Link(channel=channel, n_rx=1, **shared))
            if link.wideband and len(channels) * link.matrix.size > MAX_ENTRIES:
                raise ValueError(
                    f"subcarriers is {subcarriers}, but with so many users the channel fits in "
                    f"memory for {MAX_ENTRIES // (len(channels) * link.matrix[0].size)} at most"
                )
        checked = tuple(link.channel for link in links)
        self._keep(**{name: getattr(links[0], name) for name in shared}, objective=objective)
        self._keep(links=tuple(links), channels=checked, channel=checked)
        self._keep(n_rx=len(links), rx_spacing=None)
        self._check_strength()
        for text in self.doubts:
            warn(text)

    def _check_strength(self) -> None:
        gain = max(np.mean(np.abs(link.matrix) ** 2) for link in self.links)
        if self.power * gain > 10 ** (_HIGHEST_SNR_DB / 10):
            raise ValueError(
                f"a user would receive {10 * np.log10(self.power * gain):.0f} dB over the noise, "
                f"and the limit is {_HIGHEST_SNR_DB}. Lower snr_db, or scale the channels down"
            )

    def __repr__(self) -> str:
        return (
            f"Downlink({self.antenna}, users={self.n_rx}, n_tx={self.n_tx}, "
            f"snr_db={self.snr_db:g}, objective={str(self.objective)!r})"
        )

    @property
    def size_in_words(self) -> str:
        return f"{self.n_tx}×1, {self.n_rx}-user"

    @property
    def channel_in_words(self) -> str:
        return "paths in space for each user" if self.in_space else "a matrix for each user"

    @property
    def spacings(self) -> str:
        return f"{self.spacing:g} λ"

    @property
    def doubts(self) -> list[str]:
        return list(dict.fromkeys(text for link in self.links for text in link.doubts))

    @property
    def in_space(self) -> bool:
        return self.links[0].in_space

    @cached_property
    def rx(self) -> Terminal:
        """The users."""
        users = self._receiving, self.n_rx, 0.0, self.realized
        return SpaceTerminal(*users, True) if self.in_space else SeparateTerminal(*users)

    @cached_property
    def matrix(self) -> np.ndarray:
        """The `matrix` of each user's own link, one below the other."""
        return checks.frozen(np.concatenate([link.matrix for link in self.links], axis=-2))

    @property
    def serving(self) -> Serving:
        """How its objective serves the users."""
        return serving_of(self.goal)

    def serve(self, channel: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (N_T, K) precoder for a (K, N_T) channel H, and the users' (K,) rates with it.

        Across a band, H and the precoder have an axis of F in front, and the rates are means.
        """
        stack = channel.reshape(-1, *channel.shape[-2:])
        precoders = self.serving.precoders(stack, self.power)
        rates = user_rates(stack, precoders, self.serving.cancels).mean(axis=0)
        return precoders if self.wideband else precoders[0], rates

    def rate(
        self, tx_coders: ArrayLike, rx_coders: ArrayLike, covariance: ArrayLike | None = None
    ) -> float:
        """The sum of the users' rates in bit/s/Hz, with the objective's precoder."""
        if covariance is not None:
            raise ValueError("a covariance does not say which user gets what, so leave it out")
        return float(self.serve(self.effective_channel(tx_coders, rx_coders))[1].sum())


def serving_of(goal: Objective) -> Serving:
    """How an objective serves several users. A user's function leaves that to zero-forcing."""
    return goal.serving or objective_of(FOR_USERS[0]).serving  # type: ignore[return-value]


def check_single(link: Any, what: str) -> None:
    """Refuse anything but a single link. `what` names what needs one."""
    check_link(link)
    if isinstance(link, Downlink):
        raise ValueError(f"{what} is for a single link, and not for several users")
