"""One antenna under one coder: its board and its pattern."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Rectangle, RegularPolygon
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna
from ..antennas.board import Board
from ..antennas.sketches import board_sketch, sketch
from ..common import checks
from ..common.colors import LIGHT
from ..links.downlink import check_single
from ..links.link import Link, check_link
from ..teaching.insight import pattern_db
from ..teaching.outlines import FLOOR_DB, TOP_DB, wedges
from ..teaching.rays import Rays, rays_at
from .keys import as_label, entries_of, label_once, legend, listed, unlike
from .style import drawing, shade, tint

_BLUE, _ORANGE = LIGHT["accent"], LIGHT["mark"]
_HIDDEN_EDGES: dict[str, Any] = {"fill": False, "edgecolor": _ORANGE, "ls": "--", "lw": 0.8}
_DOTS = {  # marker, edge and fill
    "on (0)": ("o", _BLUE, _BLUE),
    "off (1)": ("o", _BLUE, "white"),
    "feed": ("D", _ORANGE, _ORANGE),
}


def _rectangle(x: float, y: float, width: float, height: float, **look: Any) -> Rectangle:
    """A rectangle around (x, y)."""
    return Rectangle((x - width / 2, y - height / 2), width, height, **look)


def board(antenna: Antenna | Board, coder: ArrayLike | None = None, ax: Axes | None = None) -> Axes:
    """The pixels, the feed and the switches. A full dot is on (bit 0), and a hollow one is off.

    The gaps are drawn wider than they are. Wires are seen from above, and an import, which has no
    geometry, is a strip. A stacked board's dipole shows between the pixels, with dashed edges.
    Two layers of pixels are drawn side by side.

    Args:
        coder: (S,) bits; by default, all switches are off.

    Example:
        >>> ax = ps.plots.board(ps.builtin_antenna(3), [0, 1, 0])
        >>> ax.get_xlabel()
        'x (λ)'
    """
    if not isinstance(antenna, Antenna | Board):
        raise ValueError(f"antenna must be an Antenna or a Board, got {type(antenna).__name__}")
    geometry = antenna if isinstance(antenna, Board) else antenna.board
    drawn = board_sketch(geometry) if geometry else sketch(antenna)
    scale, count, is_doubled = drawn.wavelengths, len(drawn.ports) - 1, len(drawn.layers) > 1
    bits = np.ones(count, int) if coder is None else checks.bits("coder", coder, (count,))
    (feed, *spots), radius = scale * drawn.gaps[drawn.ports], scale * drawn.radius
    with drawing(ax, 3.3) as axes:
        for piece in scale * np.array(drawn.metal):
            axes.add_patch(_rectangle(*piece, color=LIGHT["metal"], linewidth=0))
        if drawn.dipole:
            strip = scale * np.array(drawn.dipole)
            axes.add_patch(_rectangle(*strip, color=tint(_ORANGE, 0.6), linewidth=0, zorder=0.9))
            edges = axes.add_patch(_rectangle(*strip, **_HIDDEN_EDGES))
        axes.add_patch(RegularPolygon(feed, 4, radius=1.15 * radius, color=_ORANGE))
        axes.set(xlim=(-0.56 * scale, 0.56 * scale), ylim=(-0.56 * scale, 0.56 * scale), aspect=1)
        inches = axes.get_position().size * axes.figure.bbox.size / axes.figure.dpi
        points = min(72 * inches.min() * drawn.radius, 11)
        for number, (spot, bit) in enumerate(zip(spots, bits, strict=True), 1):
            fill, ink = ("white", _BLUE) if bit else (_BLUE, "white")
            axes.add_patch(Circle(spot, radius, facecolor=fill, edgecolor=_BLUE, linewidth=0.8))
            if points >= 4:
                axes.text(*spot, number, color=ink, size=points, ha="center", va="center_baseline")
        for (x, *_), name in (
            zip(drawn.layers, ("upper", "lower"), strict=True) if is_doubled else ()
        ):
            axes.text(x * scale, 0.52 * scale, f"{name} layer", ha="center", va="bottom")
        if not is_doubled and (geometry or getattr(antenna, "wires", None)):
            axes.set(xlabel="x (λ)", ylabel="y (λ)")
        else:
            axes.set_axis_off()
        for label, (marker, edge, fill) in _DOTS.items():
            dot = Line2D([], [], ls="", marker=marker, color=edge, mfc=fill)
            label_once(axes, axes.add_line(dot), label)
        if drawn.dipole:
            label_once(axes, edges, "dipole between them" if is_doubled else "dipole below")
        legend(axes, entries_of(axes), 2 if drawn.dipole else 3)
    return axes


def pattern(
    antenna: Antenna,
    coder: ArrayLike,
    ax: Axes | None = None,
    *,
    dbi: bool = False,
    link: Link | None = None,
    receive: bool = False,
    label: str = "",
) -> Axes:
    """The power on the horizon by azimuth: vertical polarization solid, horizontal dashed.

    By default it is the paper's unit pattern, in dB over one that is the same all round.

    Args:
        coder: (S,) bits.
        ax: Polar axes.
        dbi: Whether to show the true gain instead, with mismatch and loss.
        link: A link in space, whose strongest rays are marked. It implies `dbi`.
        receive: Whether those are the rays that arrive, and not the ones that leave. For one
            of several users, give that user's own link from `link.links`.
        label: Its name in the key, to tell it from other patterns on the same axes.

    Example:
        >>> link = ps.Scenario(channel="cdl-d").link(seed=0)
        >>> ps.plots.pattern(link.antenna, [0, 1, 0], link=link).get_xlabel()
        'True gain (dBi) by azimuth'
    """
    if not isinstance(antenna, Antenna):
        hint = "; ps.simulate(board) makes one" if isinstance(antenna, Board) else ""
        raise ValueError(f"antenna must be an Antenna, got {type(antenna).__name__}{hint}")
    if link is not None:
        check_link(link)
        if not link.in_space:
            raise ValueError("only a link in space has rays; use a channel such as cdl-a")
        if receive:
            check_single(link, "receive=True")
    elif receive:
        raise ValueError("receive chooses the end whose rays are drawn, so it needs a link")
    dbi, count = dbi or link is not None, antenna.n_angles
    if dbi:
        count = 360
        far = antenna.far_field(coder, np.c_[np.full(count, 90.0), np.arange(count)])
        levels = pattern_db(far.T.reshape(-1, 1) / np.sqrt(count))
    else:
        levels = pattern_db(antenna.pattern(coder)[:, None])
    rays = rays_at(link, link.n_tx if receive else 0) if link else None
    return draw_pattern(levels[..., 0], ax, dbi, rays, as_label(label))


def draw_pattern(
    levels: np.ndarray, ax: Axes | None, dbi: bool, rays: Rays | None, label: str = ""
) -> Axes:
    """Draw one pattern from its (2, K) decibels."""
    azimuths = np.linspace(0, 2 * np.pi, levels.shape[1] + 1)
    top = max(TOP_DB, np.ceil(levels.max()))
    with drawing(ax, 3.4, polar=True) as axes:
        if axes.lines:  # an earlier pattern may reach higher
            top = max(top, axes.get_ylim()[1])
        looks = ("vertical", _BLUE, "-"), ("horizontal", _ORANGE, "--")
        for level, (name, color, style) in zip(levels, looks, strict=True):
            closed = np.maximum(np.r_[level, level[0]], FLOOR_DB)
            line = unlike(axes, {"color": color, "linestyle": style, "linewidth": 1.3})
            axes.plot(azimuths, closed, **line, label=listed(f"{label}, {name}" if label else name))
        if rays is not None:
            for edges in wedges(rays):
                ray = axes.fill(edges, [FLOOR_DB, top, top], **shade(axes, LIGHT["good"], 0.3))
            label_once(axes, ray[0], "rays")
        axes.set(ylim=(FLOOR_DB, top), yticks=range(FLOOR_DB + 10, TOP_DB + 1, 10))
        axes.set_xlabel(f"{'True gain (dBi)' if dbi else 'Unit pattern (dB)'} by azimuth")
        axes.set_rlabel_position(67)
        axes.grid(linewidth=0.3)
        legend(axes, entries_of(axes), 2 if label else 3)
    return axes
