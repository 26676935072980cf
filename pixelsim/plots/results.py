"""What schemes found on one link: the water-filling, the switches and the race."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from ..common import checks
from ..common.colors import LIGHT, SPARE
from ..links.alignment import align_ends
from ..links.link import Link, check_link
from ..objectives import Objective, objective_of
from ..solvers.first_use import STOOD_IN
from ..solvers.result import COSTS, MEASURES, Result
from ..solvers.run import first_best
from ..teaching.outlines import STREAM_WIDTH, across_band, in_a_row, lakes, staircase, water_ceiling
from .keys import (
    as_label,
    as_text,
    entries_of,
    label_once,
    legend,
    listed,
    look,
    name_of,
    searches,
    unlike,
)
from .style import drawing, tint

Results = Result | Iterable[Result] | Mapping[str, Result]
_INK = LIGHT["ink"]
_MOST_ACROSS = 32  # cells


def _check(result: object) -> None:
    if not isinstance(result, Result):
        raise ValueError(f"expected a pixelsim.Result, got {type(result).__name__}")


def _labeled(results: Any) -> list[tuple[str, Result]]:
    """Each result with its label, from one result, several, or a dict of them by labels."""
    if not isinstance(results, Mapping):
        given = results if isinstance(results, Iterable) else [results]
        pairs = [(None, result) for result in given]
    else:
        pairs = list(results.items())
    if not pairs:
        raise ValueError("there are no results to draw")
    for _, result in pairs:
        _check(result)
    return [
        (name_of(r.solver) if key in (None, r.solver) else as_label(key), r) for key, r in pairs
    ]


def _users(rates: np.ndarray, ax: Axes | None) -> Axes:
    users = np.arange(1, len(rates) + 1)
    with drawing(ax, 2.6) as axes:
        axes.bar_label(axes.bar(users, rates, STREAM_WIDTH, color=SPARE[: len(rates)]), fmt="%.2f")
        axes.set(xticks=users, xlabel="User", ylabel=MEASURES["rate"])
        axes.margins(y=0.12)
    return axes


def water(result: Result, ax: Axes | None = None) -> Axes:
    """Each stream's noise floor 1/σ², and the power that is poured over it.

    The singular values σ have an axis of their own, on the right. Across a band, each stream runs
    from its lowest subcarrier to its highest. For several users, it shows their rates instead.

    Example:
        >>> result = ps.solve(ps.Scenario(snr_db=10).link(seed=1), "exact")
        >>> ps.plots.water(result).get_ylabel()
        'Power / noise (linear)'
    """
    _check(result)
    if result.user_rates is not None:
        return _users(result.user_rates, ax)
    banded, rates = result.powers.ndim > 1, np.atleast_2d(result.stream_rates).mean(axis=0)
    streams = np.arange(1, len(rates) + 1)
    with drawing(ax, 2.6) as axes:
        for x, poured, floor in lakes(result):
            (lake,) = axes.fill(x, poured, color=tint(LIGHT["water"], 0.45), linewidth=0)
            (bed,) = axes.fill(x, floor, fc=LIGHT["metal"], ec=LIGHT["muted"], hatch="///", lw=0.4)
        level = axes.axhline(result.water_level, color=LIGHT["accent"], linestyle="--", lw=1)
        axes.set(xlim=(0.45, len(rates) + 0.55), ylim=(0, water_ceiling(result)))
        axes.set_xticks(streams, [f"{k}\n{rate:.2f}" for k, rate in enumerate(rates, 1)])
        across = " across the band" if banded else ""
        axes.set(xlabel=f"Stream{across}, with its rate (bit/s/Hz)")
        axes.set(ylabel="Power / noise (linear)")

        right, (places, steps) = axes.twinx(), across_band(np.atleast_2d(result.singular_values))
        if banded:
            sigma = right.plot(streams + STREAM_WIDTH * places[:, None], steps.T, c=_INK, lw=1)
        else:
            sigma = right.plot(streams, result.singular_values, "D", color=_INK, markersize=4)
        right.set(ylabel="Singular value σ (linear)", ylim=(0, 1.08 * steps.max() or 1))
        for artist, label in ((lake, "power"), (bed, "floor"), (level, "level")):
            label_once(axes, artist, label)
        # `ax.legend()` does not look at the axes on the right.
        stand_in = Line2D([], [])
        stand_in.update_from(sigma[0])
        label_once(axes, axes.add_line(stand_in), "σ")
        legend(axes, entries_of(axes), 4)
    return axes


def _cell(bit: int, differs: bool) -> dict[str, Any]:
    color = LIGHT["mark" if differs else "accent"]
    edge = color if differs or not bit else LIGHT["edge"]
    return {"facecolor": "white" if bit else color, "edgecolor": edge, "linewidth": 0.6}


def _objective(rows: Sequence[tuple[str, Result]]) -> Objective:
    """The objective that all results share. Values of several have no common unit."""
    names = list(dict.fromkeys(result.objective for _, result in rows))
    if len(names) > 1:
        raise ValueError(f"the results must share one objective, but have {' and '.join(names)}")
    return objective_of(names[0])


def picks(results: Results, ax: Axes | None = None, *, link: Link | None = None) -> Axes:
    """Who picked what: a row a scheme and a cell a switch. A full cell is on.

    The cells that differ from the best result's are orange, and carry a dot for print in gray.

    Args:
        results: Those of one link. In a dict, the keys are their labels.
        link: That link. Antennas that can trade places are then put in the order that differs
            least, as on the page.

    Example:
        >>> link = ps.Scenario().link(seed=1)
        >>> ax = ps.plots.picks([ps.solve(link, name) for name in ("exact", "all-on")], link=link)
        >>> [label.get_text() for label in ax.get_yticklabels()]
        ['Exact', 'All on']
    """
    rows = _labeled(results)
    goal = _objective(rows)
    coded = [(result.value, result.coders) for _, result in rows if result.coders]
    if not coded:
        raise ValueError("none of these results has coders; conventional MIMO has no switches")
    best = coded[first_best(np.array([value for value, _ in coded]))][1]
    shapes = {(tx.shape, rx.shape) for _, (tx, rx) in coded}
    if link is not None:
        check_link(link)
        shapes.add((link.tx.shape, link.rx.shape))
    if len(shapes) > 1:
        raise ValueError(f"the results must be of one link, but the coders' shapes are {shapes}")

    sizes = np.array([len(end) for end in best for _ in end.T])
    lines = min(-(-sizes.sum() // _MOST_ACROSS), sizes.max()) or 1  # each antenna's cells wrap
    across = np.maximum(-(-sizes // lines), 1)
    starts, owners = np.cumsum(across + 0.7) - across - 0.7, np.repeat(range(len(sizes)), sizes)
    line, column = np.divmod(np.concatenate([np.arange(n) for n in sizes]), across[owners])
    places, width, height = starts[owners] + column, starts[-1] + across[-1], 0.8 / lines
    with drawing(ax, 0.85 + (0.1 + 0.07 * lines) * len(rows)) as axes:
        for y, (_, result) in enumerate(rows):
            if not (coders := result.coders):
                axes.text(width / 2, y, "no switches", ha="center", va="center", size="small")
                continue
            bits = in_a_row(align_ends(link, coders, best) if link else coders)
            differs, tops = bits != in_a_row(best), y - 0.4 + height * line
            cells = [
                Rectangle((x + 0.1, top + 0.1 * height), 0.8, 0.8 * height, **_cell(bit, other))
                for x, top, bit, other in zip(places, tops, bits, differs, strict=True)
            ]
            axes.add_collection(PatchCollection(cells, match_original=True))
            dots = [_INK if bit else "white" for bit in bits[differs]]
            middles = places[differs] + 0.5, tops[differs] + height / 2
            axes.scatter(*middles, min(120 / width, 5), dots, linewidths=0)
        ends = zip(("TX", "RX" if rows[0][1].user_rates is None else "User"), best, strict=True)
        names = [f"{side} {n + 1}" for side, end in ends for n in range(end.shape[1])]
        names = [name[0] + name[-1] for name in names] if len(names) > 6 else names
        axes.set(xlim=(-0.2, width + 0.2), ylim=(len(rows) - 0.5, -0.5))
        axes.set_xticks(starts + across / 2, names, rotation=90 if len(names) > 10 else 0)
        axes.set_yticks(range(len(rows)), [name for name, _ in rows])
        axes.set_xlabel("Switches, by antenna")
        right = axes.secondary_yaxis(
            "right", ylabel=as_text(goal.title if len(rows) > 3 else goal.unit)
        )
        right.set_ticks(range(len(rows)), [goal.number(result.value) for _, result in rows])
        for each in (axes, right):
            each.tick_params(length=0)
            each.spines[:].set_visible(False)
        other = (
            Line2D([], [], ls="", marker="s", color=LIGHT["mark"]),
            Line2D([], [], ls="", marker=".", ms=3, c="white"),
        )
        on, off = (Patch(**_cell(bit, False)) for bit in (0, 1))
        legend(axes, [*entries_of(axes), (on, "on"), (off, "off"), (other, "differs")], 3)
    return axes


def race(results: Results, ax: Axes | None = None, *, x: str = "seconds") -> Axes:
    """Each scheme's value, by default its rate, against its cost.

    A line leads through a search's improvements. Plain Python among compiled searches is marked.

    Args:
        results: Those of one link. In a dict, the keys are their labels.
        x: "seconds" or "evaluations". The times are those of the results, from one run each.

    Example:
        >>> link = ps.Scenario().link(seed=1)
        >>> ps.plots.race([ps.solve(link, "ao")], x="evaluations").get_xlabel()
        'States evaluated'
    """
    x, rows = checks.choice("x", x, COSTS), _labeled(results)
    goal = _objective(rows)
    has_compiled = any(result.compiled and result.coders for _, result in rows)
    with drawing(ax, 2.3 + 0.08 * len(rows)) as axes:
        for name, result in rows:
            if STOOD_IN in result.note or (has_compiled and not result.compiled):
                name = f"{name} (plain Python)"
            label = listed(f"{name} (cut short)" if result.interrupted else name)
            style, cost = look(result.solver), getattr(result, x)
            if not cost:  # coders that were given took no time, which has no place on this axis
                level = unlike(axes, {"color": style["color"], "linewidth": 1})
                axes.axhline(result.value, **level, label=label)
                continue
            style = unlike(axes, style)
            if searches(result.solver) and result.trace:
                axes.plot(*staircase(result, x), color=tint(style["color"], 0.6), linewidth=0.7)
            axes.plot(cost, result.value, **style | {"linestyle": "", "zorder": 3}, label=label)
        if proven := [result.value for _, result in rows if result.optimal]:
            _mark_optimum(axes, max(proven))
        axes.set(xscale="log", xlabel=MEASURES[x], ylabel=as_text(goal.title))
        axes.grid(linewidth=0.3)
        legend(axes, entries_of(axes))
    return axes


def _mark_optimum(axes: Axes, rate: float) -> None:
    """Draw a line at the optimum, unless an earlier call has drawn the same one."""
    marked = [line.get_ydata()[0] for line, label in entries_of(axes) if label == "optimum"]
    if not np.isclose(marked, rate, atol=0).any():
        style = {"color": LIGHT["muted"], "linestyle": "--", "linewidth": 0.6}
        axes.axhline(rate, **unlike(axes, style), label="optimum")
