"""A study's means, along one axis or two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..common import checks
from ..common.colors import LIGHT
from ..common.notices import DefaultName
from ..solvers.result import COSTS
from .keys import as_label, as_text, entries_of, legend, listed, look, unlike
from .style import COLUMN, TWO_COLUMNS, drawing, new_sheet, shade, styled

if TYPE_CHECKING:
    import xarray as xr

    from ..studies.axes import Axis, Means

_DASHES = ("-", "--", ":", "-.", (0, (8, 2)), (0, (1, 3.5)))
_USUAL = DefaultName("rate")  # or the value of a study's one other objective
_ACROSS, _MOST_PANELS = 3, 24
_SLANTED: Any = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}


def study(
    dataset: xr.Dataset,
    ax: Axes | Sequence[Axes] | None = None,
    *,
    along: str | None = None,
    by: str | None = None,
    panels: bool = False,
    measure: str = _USUAL,
    labels: Mapping[str, str] | None = None,
) -> Any:
    """Each scheme's mean over the channels, in its 95% interval, along one or two axes of a study.

    Args:
        dataset: From `run_study`. Of more than two swept settings, fix some with `dataset.sel`.
        ax: With `panels`, one for each panel.
        along: The axis along x; by default the first swept one. Without any, the schemes are.
        by: The second axis; by default the other swept one. Each of its values gets a line style.
        panels: Whether each of those values gets a panel instead.
        measure: Any variable of the dataset that has a number for each channel. "seconds" and
            "evaluations" get a logarithmic axis. For a study of one other objective than the
            capacity, the default is its "value".
        labels: Your own names for schemes. They may hold mathematics between dollar signs.

    Returns:
        The axes; with `panels`, an array of them.

    Example:
        >>> plan = ps.studies.Study(["exact", "conventional"], {"snr_db": [0, 10]}, realizations=3)
        >>> ps.plots.study(ps.studies.run_study(plan)).get_xlabel()
        'SNR (dB)'
    """
    from ..studies.axes import means_of  # xarray is slow to import

    if by == "solver":
        raise ValueError("each scheme has its own color already; by takes a swept setting")
    means = means_of(dataset, None if measure is _USUAL else measure, along=along, by=by)
    x = means.axes[along or means.usual_x(by)]
    second = means.axes.get(by or next((name for name in means.swept if name != x.name), ""))
    require_fixed(means, "study", x.name, second.name if second else None)
    names = names_of(means, labels)
    if checks.flag("panels", panels):
        if second is None:
            raise ValueError("panels needs a second axis, and this dataset sweeps at most one")
        return _panels(ax, means, x, second, names)
    rows = len(names) + (len(second.values) if second else 0)
    with drawing(ax, 2.3 + 0.08 * rows) as axes:  # type: ignore[arg-type]
        alone = not entries_of(axes)
        short_key = _draw(axes, means, x, names, {}, second)
        if x.name != "solver" or second or not alone:
            entries = short_key if alone else entries_of(axes)
            legend(axes, entries, handlelength=3.5 if second else 2)
    return axes


def require_fixed(means: Means, call: str, *drawn: str | None) -> None:
    """Refuse a dataset that has more axes than a plot can draw."""
    if others := means.others("solver", *drawn):
        chosen = ", ".join(f"{axis.name}={axis.values[0]!r}" for axis in others)
        flags = " ".join(f"--at {axis.name}={axis.values[0]}" for axis in others)
        raise ValueError(
            f"the study also sweeps {' and '.join(axis.name for axis in others)}; choose a value, "
            f"as in {call}(dataset.sel({chosen})) or {flags}"
        )


def names_of(means: Means, labels: Mapping[str, str] | None) -> list[str]:
    """Each scheme's label."""
    own = means.own_names(labels)
    words = means.axes["solver"].words
    return [as_label(own[k]) if k in own else as_text(word) for k, word in enumerate(words)]


def _panels(given: Any, means: Means, x: Axis, second: Axis, names: list[str]) -> np.ndarray:
    count = checks.integer("the number of panels", len(second.values), 1, _MOST_PANELS)

    def fill(panels: np.ndarray) -> None:
        for place, panel in enumerate(panels):
            with drawing(panel, 0) as axes:
                _draw(axes, means, x, names, {second.name: place}, None)
                axes.set_title(as_text(second.phrase(place)))

    if given is not None:
        if (panels := np.ravel(given)).size != count:
            raise ValueError(f"{second.name} needs {count} axes, one for each of its values")
        fill(panels)
        panels[0].legend(frameon=False)
        return panels
    across = 2 if count == 4 else min(count, _ACROSS)
    down, columns = -(-count // across), 2 if count == 1 else 4
    with styled():
        height = 2.1 * down + 0.2 * -(-len(names) // columns)
        sheet = new_sheet(COLUMN if count == 1 else TWO_COLUMNS, height)
        grid = sheet.subplots(down, across, sharey=True, squeeze=False).ravel()
        for unused in grid[count:]:
            unused.remove()
        fill(panels := grid[:count])
        for place, panel in enumerate(panels):
            if place % across:
                panel.set_ylabel("")
        if x.name != "solver":
            key = panels[0].get_legend_handles_labels()
            sheet.legend(*key, loc="outside upper center", ncols=columns, frameon=False)
    return panels


def _variants(second: Axis | None, joined: bool) -> list[dict[str, Any]]:
    """What tells the second axis's values apart: dashes, or the markers' size without a line."""
    count = len(second.values) if second else 1
    if not joined:
        sizes = np.linspace(3.5, 8, count) if second else [5]
        return [{"linestyle": "", "markersize": size} for size in sizes]
    dotted = ((0, (5, 1.5, *(1, 1.5) * dots)) for dots in range(2, count))
    return [{"linestyle": dashes} if second else {} for dashes in (*_DASHES, *dotted)][:count]


def _draw(
    axes: Any, means: Means, x: Axis, names: list[str], at: dict[str, int], second: Axis | None
) -> list[tuple[Any, str]]:
    """Draw the curves. Returns a short key, with each scheme and each variant once."""
    axes.set(ylabel=as_text(means.title), yscale="log" if means.measure in COSTS else "linear")
    axes.grid(linewidth=0.3)
    variants, key = _variants(second, x.numeric), list[tuple[Any, str]]()
    phrases = [as_text(second.phrase(k)) for k in range(len(variants))] if second else []
    for number, (solver, name) in enumerate(zip(means.axes["solver"].values, names, strict=True)):
        style = unlike(axes, look(solver))
        for k, variant in enumerate(variants):
            places = at | {"solver": number} | ({second.name: k} if second else {})
            mean, low, high, _ = means.line("" if x.name == "solver" else x.name, places)
            if means.measure in COSTS:  # an interval may reach below zero
                low = np.where(low > 0, low, mean)
            if x.numeric:
                where: Any = x.values
                axes.fill_between(where, low, high, **shade(axes, style["color"]))
            else:
                where = _side_by_side(x, number, len(names), (k + 0.5) / len(variants))
                axes.vlines(where, low, high, color=style["color"], linewidth=1)
            label = listed(f"{name}, {phrases[k]}" if second else name)
            (line,) = axes.plot(where, mean, **style | variant, label=label)
        if x.name != "solver":
            marker_alone: dict[str, Any] = {**style, "linestyle": ""}
            key.append((Line2D([], [], **marker_alone) if second else line, listed(name)))
    dot: dict[str, Any] = {"color": LIGHT["ink"], "lw": 1, "marker": "" if x.numeric else "o"}
    for variant, phrase in zip(variants, phrases, strict=False):
        key.append((Line2D([], [], **dot | variant), listed(phrase)))
    _label_x(axes, x, names)
    return key


def _side_by_side(x: Axis, number: int, schemes: int, share: float) -> np.ndarray:
    """Where a scheme's marks stand on an axis of words. `share` places one of its variants."""
    if x.name == "solver":
        return np.array([number + 0.6 * (share - 0.5)])
    return np.arange(len(x.values)) + 0.6 * ((number + share) / schemes - 0.5)


def _label_x(axes: Any, x: Axis, names: list[str]) -> None:
    if x.numeric:
        whole = all(isinstance(value, int) for value in x.values)
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=whole, steps=[1, 2, 5, 10]))
        if x.scale != 1:  # the curves keep the dataset's own numbers
            axes.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick / x.scale:g}"))
    else:
        words = names if x.name == "solver" else [as_text(word) for word in x.words]
        crowded = x.name == "solver" or len("".join(words)) > 40
        axes.set_xticks(range(len(words)), words, **_SLANTED if crowded else {})
        axes.set_xlim(-0.5, len(words) - 0.5)
    if x.name != "solver":
        axes.set_xlabel(as_text(x.title))
