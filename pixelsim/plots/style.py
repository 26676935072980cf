"""What all plots share: their size, their type, and each scheme's look."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..common.colors import LIGHT
from ..solvers.registry import ENTRIES, STYLES
from ..solvers.result import Result

COLUMN = 3.5  # inches
_STYLE: Any = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "legend.fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}
# The page shows a user's solver as a shape with a dot. Here it is filled, with a dark edge. A
# star would pass for that of `exact`.
_OWN_MARKERS = {"star": "p", "diamond": "D", "square": "s", "hex": "h", "triangle": "^"}


class Sheet(Figure):
    """A figure that embeds TrueType fonts, since publishers refuse Matplotlib's usual Type 3."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}), styled():
            super().savefig(*arguments, **keywords)

    def as_bytes(self, kind: str) -> bytes:
        self.savefig(output := io.BytesIO(), format=kind, dpi=300)
        return output.getvalue()


def styled() -> Any:
    return matplotlib.rc_context(_STYLE)


@contextmanager
def drawing(ax: Axes | None, height: float, polar: bool = False) -> Iterator[Any]:
    """The axes to draw on. A user's own keep the user's style."""
    if ax is None:
        from matplotlib import pyplot  # it picks a backend, which given axes do not need

        with styled():
            size = {"figsize": (COLUMN, height), "dpi": 130, "layout": "constrained"}
            yield pyplot.figure(FigureClass=Sheet, **size).add_subplot(polar=polar)  # type: ignore[arg-type]
    elif not isinstance(ax, Axes):
        raise ValueError(f"ax must be one Matplotlib Axes, got {type(ax).__name__}")
    elif (ax.name == "polar") != polar:
        how = 'made with projection="polar"' if polar else "not polar"
        raise ValueError(f"this plot needs axes that are {how}")
    else:
        yield ax


def as_text(words: object) -> str:
    """Words that Matplotlib shows as they are, and does not take for mathematics."""
    return str(words).replace("$", r"\$")


def legend(ax: Axes, entries: Iterable[tuple[Any, str]], columns: int = 2) -> None:
    """A key above the axes."""
    handles, labels = zip(*entries, strict=True)
    key = ax.legend(
        handles,
        [""] * len(labels),
        loc="lower center",
        bbox_to_anchor=(0.5, 1.09 if ax.name == "polar" else 1),
        ncols=columns,
        frameon=False,
        labelspacing=0.2,
        columnspacing=1,
        handletextpad=0.5,
        borderaxespad=0.1,
    )
    # Set afterward, since Matplotlib 3.9 drops an entry whose label starts with an underscore.
    for text, label in zip(key.texts, labels, strict=True):
        text.set_text(label)


def name_of(solver: str) -> str:
    """A scheme's name as people see it."""
    if solver in ENTRIES:
        return ENTRIES[solver].scheme.label
    return "Yours" if solver == "yours" else as_text(solver)


def searches(solver: str) -> bool:
    return solver not in ENTRIES or ENTRIES[solver].scheme.searches


def look(solver: str) -> dict[str, Any]:
    """A scheme's line. No two have the same marker, so they can be told apart in gray."""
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


def check_result(result: object) -> None:
    if not isinstance(result, Result):
        raise ValueError(f"expected a pixelsim.Result, got {type(result).__name__}")


def labeled(results: Any) -> list[tuple[str, Result]]:
    """From one result, several, or a dict of them by labels of your own."""
    if not isinstance(results, Mapping):
        given = results if isinstance(results, Iterable) else [results]
        pairs = [(None, result) for result in given]
    else:
        pairs = list(results.items())
    if not pairs:
        raise ValueError("there are no results to draw")
    for _, result in pairs:
        check_result(result)
    return [(name_of(r.solver) if key in (None, r.solver) else as_text(key), r) for key, r in pairs]
