"""What all plots share: their size, their type and their faint shades."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patheffects import AbstractPathEffect

COLUMN = 3.5  # inches
TWO_COLUMNS = 7.16
_FONT = "STIXGeneral"
_STYLE: Any = {
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "legend.fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


class Sheet(Figure):
    """A figure that embeds TrueType fonts, since publishers refuse Matplotlib's usual Type 3."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}), styled():
            super().savefig(*arguments, **keywords)

    def as_bytes(self, kind: str) -> bytes:
        self.savefig(output := io.BytesIO(), format=kind, dpi=300)
        return output.getvalue()


def styled() -> Any:
    """Our type. The user's fonts supply the characters that it lacks."""
    fonts = dict.fromkeys([_FONT, *matplotlib.rcParams["font.family"]])
    return matplotlib.rc_context(_STYLE | {"font.family": list(fonts)})


def new_sheet(width: float, height: float) -> Any:
    """A figure that pyplot shows, with its size in inches. Call it inside `styled`."""
    from matplotlib import pyplot  # it picks a backend, which given axes do not need

    size: Any = {"figsize": (width, height), "dpi": 130, "layout": "constrained"}
    return pyplot.figure(FigureClass=Sheet, **size)


@contextmanager
def drawing(ax: Axes | None, height: float, polar: bool = False) -> Iterator[Any]:
    """The axes to draw on. A user's own keep the user's style."""
    if ax is None:
        with styled():
            yield new_sheet(COLUMN, height).add_subplot(polar=polar)
    elif not isinstance(ax, Axes):
        raise ValueError(f"ax must be one Matplotlib Axes, got {type(ax).__name__}")
    elif (ax.name == "polar") != polar:
        how = 'made with projection="polar"' if polar else "not polar"
        raise ValueError(f"this plot needs axes that are {how}")
    else:
        yield ax


def tint(color: Any, strength: float) -> tuple[float, ...]:
    """The opaque color that `color` has on white paper, at an alpha of `strength`."""
    return tuple(1 - strength * (1 - np.array(to_rgb(color))))


class _OutlineInPostScript(AbstractPathEffect):
    """PostScript has no transparency, and an opaque band would hide what lies under it."""

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax

    def draw_path(self, renderer: Any, gc: Any, path: Any, affine: Any, face: Any = None) -> None:
        if face is None or self._ax.figure.canvas.get_default_filetype() not in ("ps", "eps"):
            renderer.draw_path(gc, path, affine, face)
            return
        pen = renderer.new_gc()
        pen.copy_properties(gc)
        pen.set_alpha(1.0)
        pen.set_foreground(tint(face[:3], 0.5))
        pen.set_linewidth(0.4)
        renderer.draw_path(pen, path, affine, None)
        pen.restore()


def shade(ax: Axes, color: Any, alpha: float = 0.15) -> dict[str, Any]:
    """The look of an area that others show through. In an EPS file it is a thin outline."""
    effects = [_OutlineInPostScript(ax)]
    return {"color": color, "alpha": alpha, "linewidth": 0, "path_effects": effects}
