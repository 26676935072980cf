"""The geometry of a pixel board and the role of each of its gaps."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy.constants import speed_of_light

from ..common import checks
from ..common.cards import card
from .dipole import Dipole, as_dipole, depth
from .directions import Mount, mounting
from .doubts import frequency_doubts, warn_about
from .sketches import board_sketch
from .substrate import Substrate, as_substrate

PIXEL = 5  # a pixel's side, in gap widths
PITCH = PIXEL + 1
MAX_SIDE = 16
ROLES = ("feed", "switch", "open", "shorted")


@dataclass(frozen=True, init=False)
class Board:
    """A grid of square, perfectly conducting pixels in the xy plane, centered on the origin.

    A bridge one gap wide joins each two neighbors and holds one port. Gaps are numbered from 0:
    first those between x-neighbors (row by row from the bottom, left to right), then those
    between y-neighbors in the same order, and then those of a second layer. A gap with no other
    role is fixed open.

    The feed is in a gap or, on a stacked board, in a dipole below the pixels. Either kind may lie
    over a ground plane. The layers are in air, but for the pixels' substrate.

    Args:
        columns, rows: Pixels along x and y.
        aperture: The longer side, in wavelengths.
        frequency_hz: In hertz, such as 2.4e9. It sets the physical size and what PIN diodes do.
            Without a substrate, the fields depend on `aperture` alone.
        tilt_deg: How the board is mounted: its tilt about x, with 0 lying flat.
        roll_deg: Its turn about its own normal, before the tilt. At 90 its y axis lies along the
            world's x, so the dipole of an upright board is vertical.
        feed: The gap that holds the feed; None on a stacked board.
        switches: The gaps that hold switches, in coder order. By default, every gap that is
            neither the feed nor shorted.
        shorted: The gaps that are bridged for good.
        parked_on: The switches that become shorts, not opens, when `with_switches` fixes them.
        dipole: The driven element of a stacked board.
        ground_depth: How far an infinite ground plane lies below the lowest layer, in
            wavelengths. It tilts with the board, and nothing radiates behind it.
        substrate: What the pixels are printed on. It lies on their side toward the dipole.
        pixel_layers: With 2, a second grid lies as far below the dipole as the first is above it.

    Example:
        >>> board = ps.Board(2, 2, aperture=0.5)
        >>> board.feed, board.switches
        (0, (1, 2, 3))
    """

    columns: int
    rows: int
    aperture: float
    frequency_hz: float
    tilt_deg: float
    roll_deg: float
    feed: int | None
    switches: tuple[int, ...]
    shorted: tuple[int, ...]
    parked_on: tuple[int, ...]
    dipole: Dipole | None
    ground_depth: float | None
    substrate: Substrate | None
    pixel_layers: int

    def __init__(
        self,
        columns: int,
        rows: int,
        aperture: float = 0.5,
        *,
        frequency_hz: float = 2.4e9,
        tilt_deg: float = 45.0,
        roll_deg: float = 0.0,
        feed: int | None = 0,
        switches: Sequence[int] | None = None,
        shorted: Sequence[int] = (),
        parked_on: Sequence[int] = (),
        dipole: Dipole | None = None,
        ground_depth: float | None = None,
        substrate: Substrate | None = None,
        pixel_layers: int = 1,
    ) -> None:
        def keep(name: str, value: Any) -> None:
            object.__setattr__(self, name, value)

        keep("columns", checks.integer("columns", columns, 1, MAX_SIDE))
        keep("rows", checks.integer("rows", rows, 1, MAX_SIDE))
        keep("aperture", checks.positive("aperture", aperture))
        keep("frequency_hz", checks.positive("frequency_hz", frequency_hz))
        warn_about(frequency_doubts(self.frequency_hz))
        keep("tilt_deg", checks.number("tilt_deg", tilt_deg, -180, 180))
        keep("roll_deg", checks.number("roll_deg", roll_deg, -180, 180))
        keep("pixel_layers", checks.integer("pixel_layers", pixel_layers, 1, 2))
        keep("substrate", as_substrate(substrate))
        if self.n_gaps == 0:
            raise ValueError("a 1×1 board has no gap for a port; use at least two pixels")
        keep("dipole", as_dipole(dipole))
        keep("ground_depth", None if ground_depth is None else depth("ground_depth", ground_depth))
        if self.pixel_layers == 2 and not self.dipole:
            raise ValueError("pixel_layers is 2, which needs a dipole between the layers")
        if self.dipole and feed not in (0, None):
            raise ValueError(f"feed is gap {feed}, but the dipole holds the feed; set feed=None")
        feed = None if self.dipole else checks.integer("feed", feed, 0, self.n_gaps - 1)
        keep("feed", feed)
        keep("shorted", tuple(sorted(self._gap_numbers("shorted", shorted))))
        if switches is None:
            switches = [gap for gap in range(self.n_gaps) if gap not in (feed, *self.shorted)]
        keep("switches", self._gap_numbers("switches", switches))
        keep("parked_on", tuple(sorted(set(self._gap_numbers("parked_on", parked_on)))))

        used = [self.feed, *self.switches, *self.shorted]
        if self.feed == 0 and 0 in used[1:]:
            raise ValueError(
                "gap 0 is listed twice: it is the feed, as it is by default, and also in switches "
                "or shorted. Set feed to another gap"
            )
        for gap in used:
            if used.count(gap) > 1:
                raise ValueError(f"gap {gap} is listed twice among feed, switches and shorted")
        for gap in set(self.parked_on) - set(self.switches):
            raise ValueError(f"gap {gap} is in parked_on but is not a switch")
        if len(self.switches) > checks.MAX_SWITCHES:
            raise ValueError(
                f"the board has {len(self.switches)} switches; the limit is {checks.MAX_SWITCHES}"
            )

    def _repr_html_(self) -> str:
        facts = {
            "pixels": f"{self.columns}×{self.rows}, over {self.aperture:g} λ"
            + (", on both sides" if self.pixel_layers == 2 else ""),
            "substrate": self.substrate and str(self.substrate),
            "frequency": checks.hertz(self.frequency_hz),
            "switches": len(self.switches),
            "feed": f"a dipole, {self.dipole.depth:g} λ below"
            if self.dipole
            else f"gap {self.feed}",
            "ground plane": self.ground_depth and f"{self.ground_depth:g} λ below",
            "mounting": f"tilted {self.tilt_deg:g}°, rolled {self.roll_deg:g}°",
        }
        return card("Board", facts, board_sketch(self).thumbnail())

    def _gap_numbers(self, name: str, gaps: Any) -> tuple[int, ...]:
        if not isinstance(gaps, Iterable):
            raise ValueError(f"{name} must be a sequence of gap numbers, got {gaps!r}")
        return tuple(checks.integer(f"a gap in {name}", gap, 0, self.n_gaps - 1) for gap in gaps)

    def with_switches(self, count: int) -> Board:
        """This board with only its first `count` switches; the rest are fixed as parked.

        Every state of the result is a state of this board, so capacity never falls with `count`.
        """
        kept = self.switches[: checks.integer("switches", count, 0, len(self.switches))]
        return replace(
            self,
            switches=kept,
            shorted=(*self.shorted, *(gap for gap in self.parked_on if gap not in kept)),
            parked_on=tuple(gap for gap in self.parked_on if gap in kept),
        )

    def role(self, gap: int) -> str:
        """What a gap holds: one of `ROLES`."""
        held = {"feed": (self.feed,), "switch": self.switches, "shorted": self.shorted}
        return next((role for role, gaps in held.items() if gap in gaps), "open")

    def with_role(self, gap: int, role: str, place: int | None = None) -> Board:
        """This board with one gap changed. A feed that moves leaves a short behind.

        Args:
            place: Where a switch goes in the coder; by default, last.
        """
        gap = checks.integer("gap", gap, 0, self.n_gaps - 1)
        if checks.choice("role", role, ROLES) != "feed" and gap == self.feed:
            raise ValueError("a board needs a feed: move it to another gap first")
        if role == "feed" and self.dipole:
            raise ValueError("a stacked board is fed at its dipole, not in a gap")
        switches, shorted, parked = (
            [other for other in gaps if other != gap]
            for gaps in (self.switches, self.shorted, self.parked_on)
        )
        if role == "switch":
            switches.insert(len(switches) if place is None else place, gap)
            if gap in self.shorted or gap in self.parked_on:
                parked.append(gap)
        elif role == "shorted":
            shorted.append(gap)
        elif role == "feed" and self.feed is not None and gap != self.feed:
            shorted.append(self.feed)
        feed = gap if role == "feed" else self.feed
        return replace(
            self,
            feed=feed,
            switches=tuple(switches),
            shorted=tuple(shorted),
            parked_on=tuple(parked),
        )

    def with_dipole(self, dipole: Dipole | None) -> Board:
        """This board fed by a dipole or, with None, in a gap.

        A gap that loses the feed is shorted, and the gap nearest the center gains it.
        """
        if dipole is not None:
            left = () if self.feed is None else (self.feed,)
            return replace(self, dipole=dipole, feed=None, shorted=(*self.shorted, *left))
        if self.dipole is None:
            return self
        board = self.with_pixel_layers(1).with_role(self.central_gap, "open")
        return replace(board, dipole=None, feed=self.central_gap)

    def with_pixel_layers(self, count: int) -> Board:
        """This board with one layer of pixels or two. A new layer's gaps are open."""
        gaps = count * self.n_gaps // self.pixel_layers
        switches, shorted, parked = (
            tuple(gap for gap in each if gap < gaps)
            for each in (self.switches, self.shorted, self.parked_on)
        )
        return replace(
            self, pixel_layers=count, switches=switches, shorted=shorted, parked_on=parked
        )

    @property
    def central_gap(self) -> int:
        """The gap nearest the center, of those whose current runs along the longer side."""
        across = self.gap_axes != int(self.rows > self.columns)
        return int(np.argmin(np.hypot(*self.gap_centers.round(9).T) + 99 * across))

    @property
    def n_gaps(self) -> int:
        """The number of gaps, whatever their role."""
        return self.pixel_layers * (2 * self.columns * self.rows - self.columns - self.rows)

    @property
    def ports(self) -> list[int]:
        """The gaps of the feed and of each switch. A dipole's counts as number `n_gaps`."""
        return [self.n_gaps if self.feed is None else self.feed, *self.switches]

    @property
    def levels(self) -> dict[str, float]:
        """The z of any "pixels", "dipole", "lower pixels" and "ground", in wavelengths."""
        levels = {"pixels": 0.0} | ({"dipole": -self.dipole.depth} if self.dipole else {})
        if self.pixel_layers == 2:
            levels["lower pixels"] = 2 * levels["dipole"]
        if self.ground_depth is not None:
            levels["ground"] = min(levels.values()) - self.ground_depth
        return levels

    @property
    def pixel_levels(self) -> list[float]:
        """The z of each layer of pixels, in wavelengths."""
        return [z for name, z in self.levels.items() if name.endswith("pixels")]

    @property
    def slab_thickness(self) -> float:
        """That of its substrate in wavelengths, or 0."""
        return self.substrate.thickness_mm / self.wavelength_mm if self.substrate else 0.0

    @property
    def outline(self) -> np.ndarray:
        """(2,) the size of a layer of pixels with any substrate, in wavelengths."""
        rim = 2 if self.substrate else 0
        return (PITCH * np.array([self.columns, self.rows]) - 1 + rim) * self.gap_width

    @property
    def mount(self) -> Mount:
        return Mount(self.tilt_deg, self.roll_deg)

    @property
    def extent(self) -> np.ndarray:
        """(2,) the size of all its parts along its own x and y, in wavelengths."""
        dipole = (self.dipole.length, self.dipole.width) if self.dipole else 0
        return np.maximum(self.outline, dipole)

    @property
    def width(self) -> float:
        """The wavelengths that it takes up, as mounted, in a row of boards along x."""
        return round(float(np.abs(mounting(*self.mount)[0, :2]) @ self.extent), 9)

    @property
    def wavelength_mm(self) -> float:
        """The millimeters in one of the wavelengths that its dimensions are given in."""
        return 1e3 * speed_of_light / self.frequency_hz

    @property
    def gap_width(self) -> float:
        """The width of a gap, in wavelengths."""
        return self.aperture / (PITCH * max(self.columns, self.rows) - 1)

    @property
    def pixel_width(self) -> float:
        """The side of a pixel, in wavelengths."""
        return PIXEL * self.gap_width

    @property
    def pixel_centers(self) -> np.ndarray:
        """(columns · rows, 2): x and y in wavelengths, row by row from the bottom."""
        return self._grid(self.columns, self.rows)

    @property
    def gap_centers(self) -> np.ndarray:
        """(n_gaps, 2): x and y in wavelengths, in gap order."""
        layer = [self._grid(self.columns - 1, self.rows), self._grid(self.columns, self.rows - 1)]
        return np.vstack(self.pixel_layers * layer)

    @property
    def gap_axes(self) -> np.ndarray:
        """(n_gaps,): 0 where a gap's current runs along +x, 1 where it runs along +y."""
        counts = (self.columns - 1) * self.rows, self.columns * (self.rows - 1)
        return np.tile(np.repeat([0, 1], counts), self.pixel_layers)

    @property
    def gap_layers(self) -> np.ndarray:
        """(n_gaps,): 0 for a gap of the upper layer of pixels, 1 for one of the lower."""
        return np.arange(self.n_gaps) * self.pixel_layers // self.n_gaps

    def _grid(self, nx: int, ny: int) -> np.ndarray:
        x, y = np.meshgrid(np.arange(nx) - (nx - 1) / 2, np.arange(ny) - (ny - 1) / 2)
        return np.column_stack([x.ravel(), y.ravel()]) * PITCH * self.gap_width


def board_values(board: Board) -> dict[str, Any]:
    """The keywords that make this board, as plain values. What it does not have is left out."""
    values = asdict(board) | {"roll_deg": board.roll_deg or None}
    values |= {"pixel_layers": None} if board.pixel_layers == 1 else {}
    return {name: value for name, value in values.items() if value is not None}


def usual_spacing(width: float) -> float:
    """The wavelengths between the centers of boards in a row: 1, or more for wide ones."""
    return max(1.0, math.ceil(2 * width + 0.4) / 2)
