"""A MIMO link: pixel antennas at both ends of one virtual channel."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna
from ..antennas.sketches import sketch
from ..common import checks
from ..common.cards import card
from ..common.notices import DefaultNumber, warn
from ..objectives import Objective, as_objective, objective_of
from ..objectives.water_filling import achievable_rate, water_fill
from ..propagation.paths import Paths
from .space import SpaceTerminal, check_room, default_spacing, matrix_of, overlap_doubts
from .subcarriers import (
    MAX_BANDWIDTH_HZ,
    MAX_SUBCARRIERS,
    NO_DELAYS,
    USUAL_SUBCARRIERS,
    band_doubts,
    offsets_of,
)
from .terminal import Terminal

MAX_FIXED_ANTENNAS = 64  # at an end without switches
MAX_SPACING = 10.0  # wavelengths
USUAL_SPACING = DefaultNumber(0.0)
MAX_SNR_DB = 300.0  # before a path loss


def highest_snr_db(channel: object) -> float:
    """The usual limit, which holds after the loss of paths."""
    loss = max(round(-channel.gain_db), 0) if isinstance(channel, Paths) else 0
    return min(checks.SNR_RANGE_DB[1] + loss, MAX_SNR_DB)


def check_count(name: str, count: object, switches: int) -> int:
    """The number of antennas at an end, each of which has so many switches."""
    if not switches:
        return checks.integer(name, count, 1, MAX_FIXED_ANTENNAS)
    try:
        return checks.integer(name, count, 1, checks.MAX_ANTENNAS)
    except ValueError as error:
        raise ValueError(
            f"{error}. An end without switches may have {MAX_FIXED_ANTENNAS}"
        ) from None


@dataclass(frozen=True, eq=False, repr=False)
class Link:
    """y = H x + z with H = E_Rᴴ H_V E_T, unit noise power and tr E[xxᴴ] ≤ P.

    The columns of E_T and E_R are the patterns of the transmit and receive coders. The keyword
    options each lift one of the paper's idealizations.

    Over `Paths` the link lies in space. Each antenna then has its true `far_field`, with mismatch
    and loss. Conventional MIMO is vertical half-wave dipoles; if only one end has switches, they
    stand in for that end alone.

    Attributes:
        antenna: The antenna at both ends.
        channel: H_V, (2K, 2K); rows receive and columns transmit. Or `Paths`.
        n_tx, n_rx: N_T and N_R, from 1 to 8, or to 64 at an end without switches.
        snr_db: 10·log₁₀ P, from −50 to 60, and higher by the loss of paths.
        rx_antenna: Another antenna for the receiver, with the same K.
        spacing: Wavelengths between neighbors in a linear array along x; 0 is co-located. In
            space the boards cannot overlap, and the default is 1, or more for wide ones.
        rx_spacing: The receiver's, where it differs.
        realized: Whether each unit pattern is scaled by its coder's `efficiency`. That is not the
            true gain: all the radiated power is still taken to go to the horizon.
        bandwidth_hz: The width of an OFDM band, over `Paths`; 0 is one frequency. One set of coders
            and one water level hold for all of it, and the antennas stay as at the carrier.
        subcarriers: F, up to 4,096 equal slices of that band. Each has the power P on average.
        objective: What the schemes maximize: "capacity", "power" for P·σ₁², or a function(h, power)
            from (…, N_R, N_T) channels to (…) values. Across a band, its mean counts.

    Example:
        >>> link = ps.Link(ps.builtin_antenna(1), ps.rayleigh_channel(72, seed=1), n_tx=2, n_rx=3)
        >>> link.effective_channel([[0, 1]], [[0, 1, 1]]).shape
        (3, 2)
    """

    antenna: Antenna
    channel: Any
    n_tx: int = 2
    n_rx: int = 2
    snr_db: float = 0.0
    _: KW_ONLY
    rx_antenna: Antenna | None = None
    spacing: float = USUAL_SPACING
    rx_spacing: float | None = None
    realized: bool = False
    bandwidth_hz: float = 0.0
    subcarriers: int = USUAL_SUBCARRIERS
    objective: Any = "capacity"

    def __post_init__(self) -> None:
        asked = None if isinstance(self.spacing, DefaultNumber) else self.spacing
        highest = MAX_SNR_DB if isinstance(self, Believed) else highest_snr_db(self.channel)
        ends = {"antenna": self.antenna, "rx_antenna": self._receiving}
        for name, antenna in ends.items():
            if not isinstance(antenna, Antenna):
                raise ValueError(f"{name} must be a pixelsim.Antenna, got {type(antenna).__name__}")
        self._keep(
            n_tx=check_count("n_tx", self.n_tx, self.antenna.n_switches),
            n_rx=check_count("n_rx", self.n_rx, self._receiving.n_switches),
            snr_db=checks.number("snr_db", self.snr_db, checks.SNR_RANGE_DB[0], highest),
            realized=checks.flag("realized", self.realized) or self.in_space,
            bandwidth_hz=checks.number("bandwidth_hz", self.bandwidth_hz, 0, MAX_BANDWIDTH_HZ),
            subcarriers=checks.integer("subcarriers", self.subcarriers, 1, MAX_SUBCARRIERS),
            objective=as_objective(self.objective),
        )
        if self.goal.serving:
            raise ValueError(
                f"the objective {self.objective} is for several users; use pixelsim.Downlink"
            )
        if asked is not None:
            self._keep(spacing=(asked := checks.number("spacing", asked, 0, MAX_SPACING)))
        if self.rx_spacing is not None:
            self._keep(rx_spacing=checks.number("rx_spacing", self.rx_spacing, 0, MAX_SPACING))
        if self.in_space:
            self._enter_space(asked)
        else:
            self._check_matrix(ends)
        for text in self.doubts:
            warn(text)

    def _keep(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _enter_space(self, spacing: float | None) -> None:
        ends = [(self.antenna, self.n_tx), (self._receiving, self.n_rx)]
        if spacing is None:
            sharing = ends if self.rx_spacing is None else ends[:1]
            self._keep(spacing=default_spacing(antenna for antenna, count in sharing if count > 1))
        check_room("spacing", self.tx)
        check_room("spacing" if self.rx_spacing is None else "rx_spacing", self.rx)
        self.matrix  # noqa: B018  (now, so that no solve pays for the paths)

    def _check_matrix(self, ends: dict[str, Antenna]) -> None:
        self._keep(channel=checks.matrix("channel", self.channel))
        for name, antenna in ends.items():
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
    def size_in_words(self) -> str:
        """Its numbers of antennas, such as "2×2"."""
        return f"{self.n_tx}×{self.n_rx}"

    @property
    def channel_in_words(self) -> str:
        """What its channel is made of."""
        paths = isinstance(self.channel, Paths)
        return f"{len(self.channel)} paths in space" if paths else "a matrix"

    def _repr_html_(self) -> str:
        band = f"{self.bandwidth_hz / 1e6:g} MHz"
        facts = {
            "transmit": f"{self.n_tx} antennas with {self.tx.shape[0]} switches each",
            "receive": f"{self.n_rx} antennas with {self.rx.shape[0]} switches each",
            "spacing": self.spacings if self.spacing or self.rx_spacing else "",
            "channel": self.channel_in_words,
            "band": f"{self.subcarriers} subcarriers over {band}" if self.wideband else "",
            "patterns": "true gain"
            if self.in_space
            else "realized"
            if self.realized
            else "unit power",
            "objective": "" if self.objective == "capacity" else self.goal.label,
        }
        antennas = dict.fromkeys((self.antenna, self._receiving))
        pictures = "".join(sketch(antenna).thumbnail() for antenna in antennas)
        return card(f"{self.size_in_words} link at {self.snr_db:g} dB", facts, pictures)

    @property
    def spacings(self) -> str:
        """Both ends' spacing in words, such as "1 λ" or "0.5 λ and 1 λ"."""
        return " and ".join(dict.fromkeys(f"{end.spacing:g} λ" for end in (self.tx, self.rx)))

    @property
    def power(self) -> float:
        """P, the linear SNR."""
        return 10 ** (self.snr_db / 10)

    @property
    def goal(self) -> Objective:
        """The `objective` as an object, with its function, its ceiling and its unit."""
        return objective_of(self.objective)

    def order_is_free(self, end: Terminal) -> bool:
        """Whether the antennas of `tx` or of `rx` can trade coders and leave the value as it is."""
        return end.interchangeable and self.goal.ignores_order

    @property
    def doubts(self) -> list[str]:
        """What it warns of when it is made."""
        sliced = self.subcarriers != USUAL_SUBCARRIERS
        if not isinstance(paths := self.channel, Paths):
            if not self.in_space and (self.bandwidth_hz or sliced):
                return [NO_DELAYS]
            return []
        known = (end.antenna.frequency_hz for end in (self.tx, self.rx))
        carriers, traced = list(dict.fromkeys(filter(None, known))), paths.frequency_hz
        doubts = [
            f"the paths were traced at {traced / 1e9:g} GHz, but the antenna is for {own / 1e9:g}"
            for own in carriers
            if traced and abs(own / traced - 1) > 0.05
        ]
        doubts += overlap_doubts((self.tx, self.rx))
        if self.wideband:
            return doubts + band_doubts(self.bandwidth_hz, paths, carriers)
        if sliced:
            doubts.append("subcarriers has no effect without a band; set bandwidth_hz")
        return doubts

    @property
    def wideband(self) -> bool:
        """Whether it spans a band. Its channels and results then have an axis of F in front."""
        return self.in_space and self.bandwidth_hz > 0

    @property
    def offsets_hz(self) -> np.ndarray:
        """(F,) from the carrier to each subcarrier; a single 0 without a band."""
        return offsets_of(self.bandwidth_hz, self.subcarriers if self.wideband else 1)

    @property
    def mean_gain(self) -> float:
        """The power that both ends expect of an entry of H: 1, but for the loss of paths."""
        return 10 ** (self.channel.gain_db / 10) if isinstance(self.channel, Paths) else 1.0

    @property
    def in_space(self) -> bool:
        """Whether its channel is one of paths."""
        return isinstance(self.channel, Paths)

    @property
    def _receiving(self) -> Antenna:
        return self.antenna if self.rx_antenna is None else self.rx_antenna

    def _end(self, antenna: Antenna, count: int, receives: bool) -> Any:
        own = self.rx_spacing if receives else None
        row = antenna, count, self.spacing if own is None else own, self.realized
        return SpaceTerminal(*row, receives) if self.in_space else Terminal(*row)

    @cached_property
    def tx(self) -> Terminal:
        """The transmitting end."""
        return self._end(self.antenna, self.n_tx, False)

    @cached_property
    def rx(self) -> Terminal:
        """The receiving end."""
        return self._end(self._receiving, self.n_rx, True)

    @cached_property
    def matrix(self) -> np.ndarray:
        """The channel before any coder is chosen.

        On the horizon it is the (2K, 2K) H_V. In space it is (N_R d_R, N_T d_T), between the d
        modes of each antenna. Across a band it has a first axis of F subcarriers.
        """
        if not isinstance(self.channel, Paths):
            return self.channel
        matrix = matrix_of(self.tx, self.rx, self.channel, self.offsets_hz)  # type: ignore[arg-type]
        return matrix if self.wideband else matrix[0]

    @property
    def n_bits(self) -> int:
        """The number of switches in the whole link."""
        return sum(end.antenna.n_switches * end.count for end in (self.tx, self.rx))

    @property
    def kept_ends(self) -> tuple[bool, bool]:
        """Whether conventional MIMO keeps the transmitter, and the receiver, as they are.

        In space it keeps an end without switches, such as a base station, if the other has some.
        """
        tx, rx = self.tx.shape[0] > 0, self.rx.shape[0] > 0
        return self.in_space and rx and not tx, self.in_space and tx and not rx

    def conventional_patterns(self) -> tuple[np.ndarray, np.ndarray]:
        """E_T and E_R of conventional MIMO, in the coordinates of `matrix`."""
        tx, rx = (
            end.patterns(np.zeros(end.shape, int)) if is_kept else end.conventional_patterns()
            for end, is_kept in zip((self.tx, self.rx), self.kept_ends, strict=True)
        )
        return tx, rx

    def patterns(self, tx_coders: ArrayLike, rx_coders: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """E_T (2K, N_T) and E_R (2K, N_R) for coders of shape (S, N_T) and (S, N_R).

        In space they are the far fields on the horizon, over √K.
        """
        tx, rx = self._patterns(tx_coders, rx_coders)
        return self.tx.on_horizon(tx), self.rx.on_horizon(rx)

    def _patterns(
        self, tx_coders: ArrayLike, rx_coders: ArrayLike
    ) -> tuple[np.ndarray, np.ndarray]:
        return (
            self.tx.patterns(checks.bits("tx_coders", tx_coders, self.tx.shape)),
            self.rx.patterns(checks.bits("rx_coders", rx_coders, self.rx.shape)),
        )

    def effective_channel(self, tx_coders: ArrayLike, rx_coders: ArrayLike) -> np.ndarray:
        """H for coders of shape (S, N_T) and (S, N_R): (N_R, N_T), or (F, N_R, N_T) in a band."""
        tx, rx = self._patterns(tx_coders, rx_coders)
        return rx.conj().T @ self.matrix @ tx

    def value(self, tx_coders: ArrayLike, rx_coders: ArrayLike) -> float:
        """The objective for coders of shape (S, N_T) and (S, N_R)."""
        return self.goal.value(self.effective_channel(tx_coders, rx_coders), self.power)

    def rate(
        self, tx_coders: ArrayLike, rx_coders: ArrayLike, covariance: ArrayLike | None = None
    ) -> float:
        """The rate in bit/s/Hz with the given (N_T, N_T) covariance, or with water-filling."""
        channel = self.effective_channel(tx_coders, rx_coders)
        if covariance is None:
            return water_fill(channel, self.power).rate
        rate = achievable_rate(channel, covariance)
        total = np.trace(np.asarray(covariance), axis1=-2, axis2=-1).real.mean()
        if total > 1.01 * self.power:
            warn(
                f"the covariance's trace is {total:.4g}, but the link's power is {self.power:.4g}. "
                "For a rate within that power, scale the covariance by link.power / trace"
            )
        return rate


class Believed(Link):
    """A link in space with an estimate of its `matrix` as its channel. The paths are unknown."""

    in_space = True

    def _enter_space(self, spacing: float | None) -> None:
        pass


def with_matrix(link: Link, matrix: np.ndarray) -> Link:
    """The same two ends, over another `matrix`."""
    values = {field.name: getattr(link, field.name) for field in fields(link)}
    values["channel"] = matrix
    return (Believed if link.in_space else Link)(**values)


def check_link(link: Any) -> None:
    if not isinstance(link, Link):
        raise ValueError(f"link must be a pixelsim.Link, got {type(link).__name__}")
