"""Labels, each scheme's look, and the key that lists them.

Curves carry their labels, and a key is made from all that the axes hold. So plots can share axes
with each other and with a user's own curves.
"""

from __future__ import annotations

import colorsys
import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser

from ..common.colors import LIGHT, SPARE
from ..common.notices import warn
from ..solvers.registry import ENTRIES, STYLES, label_of

# The page shows a user's solver as a shape with a dot. Here it is filled, with a dark edge. A
# star would pass for that of `exact`.
_OWN_MARKERS = {"star": "p", "diamond": "D", "square": "s", "hex": "h", "triangle": "^"}
_SPARE_MARKERS = "ov<>PXd*pDsh^"  # they are filled, and those of our schemes are hollow
_GOLDEN = 0.381966  # of a turn; hues that far apart never repeat


def as_text(words: object) -> str:
    """Words from a file, which Matplotlib must not take for mathematics."""
    return str(words).replace("$", r"\$")


def as_label(words: object) -> str:
    """A caller's words, which may hold mathematics. What cannot be set as such stays text."""
    label = str(words)
    if label.count("$") > 1 and not matplotlib.rcParams["text.usetex"]:
        try:
            for line in label.splitlines():
                MathTextParser("path").parse(line)
        except ValueError:
            warn(f"the label {label} holds no valid mathematics, so it is shown as text")
            return as_text(label)
    return label


def name_of(solver: str) -> str:
    return as_text(label_of(solver))


def listed(label: str) -> str:
    """A label that `ax.legend()` will list. It leaves out those that begin with an underscore."""
    return f" {label}" if label.startswith("_") else label


def searches(solver: str) -> bool:
    return solver not in ENTRIES or ENTRIES[solver].scheme.searches


def look(solver: str) -> dict[str, Any]:
    """A scheme's line. No two of ours have the same marker, so they can be told apart in gray."""
    color, shape, marker = STYLES[solver]
    line = "-" if searches(solver) else ":" if solver == "conventional" else "--"
    own = solver not in ENTRIES and solver != "yours"
    return {
        "color": color,
        "linestyle": line,
        "linewidth": 1,
        "marker": _OWN_MARKERS[shape.removesuffix("_dot")] if own else marker,
        "markersize": 5,
        "markeredgewidth": 0.9,
        "markeredgecolor": LIGHT["ink"] if own else color,
        "markerfacecolor": color if own else "none",
    }


def _shape(line: Line2D) -> tuple[Any, bool]:
    return line.get_marker(), line.get_markerfacecolor() == "none"


def _colors() -> Iterator[str]:
    yield from SPARE
    for turn in itertools.count():
        yield to_hex(colorsys.hsv_to_rgb(turn * _GOLDEN % 1, 0.85, 0.45 + 0.1 * (turn % 4)))


def unlike(ax: Axes, style: Mapping[str, Any]) -> dict[str, Any]:
    """A line's style or, if an entry of the axes' key has it already, one that none has."""
    lines = [x for x in ax.get_legend_handles_labels()[0] if isinstance(x, Line2D)]
    wanted, taken = Line2D([], [], **style), {to_hex(line.get_color()) for line in lines}
    color = next(color for color in _colors() if to_hex(color) not in taken)
    if "marker" not in style:
        plain = {to_hex(line.get_color()) for line in lines if line.get_marker() == "None"}
        return {**style, "color": color} if to_hex(style["color"]) in plain else dict(style)
    shapes = [_shape(line) for line in lines]
    if _shape(wanted) not in shapes:
        return dict(style)
    marker = min(_SPARE_MARKERS, key=lambda marker: shapes.count((marker, False)))
    colors = dict.fromkeys(("color", "markeredgecolor", "markerfacecolor"), color)
    return {**style, **colors, "marker": marker}


def label_once(ax: Axes, artist: Any, label: str) -> None:
    """Label something that means the same each time that it is drawn."""
    if label not in ax.get_legend_handles_labels()[1]:
        artist.set_label(label)


def entries_of(ax: Axes) -> list[tuple[Any, str]]:
    """All that has a label on the axes."""
    return list(zip(*ax.get_legend_handles_labels(), strict=True))


def legend(ax: Axes, entries: Iterable[tuple[Any, str]], columns: int = 2, **more: Any) -> None:
    """A key above the axes."""
    if not (entries := list(entries)):
        return
    handles, labels = zip(*entries, strict=True)
    ax.legend(
        handles,
        labels,
        loc="lower center",
        bbox_to_anchor=(0.5, 1.09 if ax.name == "polar" else 1),
        ncols=columns,
        frameon=False,
        labelspacing=0.2,
        columnspacing=1,
        handletextpad=0.5,
        borderaxespad=0.1,
        **more,
    )
