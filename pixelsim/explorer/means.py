"""A measure's means with their intervals, over any number of axes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from ..common.notebook import in_notebook
from ..solvers.result import COSTS
from ..studies.axes import Axis, Means, means_of, name_and_unit
from .series import Series, chart, plain, scheme_looks, spare_looks, styled

MAX_FRAMES = 200  # settings of the sliders and menus
MAX_CURVES = 56  # as many as there are looks


@dataclass(frozen=True)
class View:
    """One way to look at means: an axis along x, one for the curves, and the others held.

    Attributes:
        curves: The same as `x` where the schemes stand side by side.
        names: Each scheme's label.
    """

    means: Means
    x: Axis
    curves: Axis
    names: list[str]

    @classmethod
    def of(
        cls,
        dataset: xr.Dataset,
        along: str | None = None,
        measure: str | None = None,
        overlay: str | None = None,
        labels: Mapping[str, str] | None = None,
    ) -> View:
        """The view that the arguments of `plots.explore` describe."""
        means = means_of(dataset, measure, along=along, overlay=overlay)
        x = means.axes[along or means.usual_x(overlay)]
        curves = means.axes[overlay or "solver"]
        if len(curves.values) > MAX_CURVES:
            raise ValueError(
                f"{curves.name} has {len(curves.values)} values, and at most {MAX_CURVES} curves "
                "can be told apart; put it along x, or select some of its values"
            )
        own = means.own_names(labels)
        names = [own.get(place, word) for place, word in enumerate(means.axes["solver"].words)]
        return cls(means, x, curves, names)

    @property
    def held(self) -> list[Axis]:
        """The axes that need a slider or a menu."""
        return self.means.others(self.x.name, self.curves.name)

    def words(self, axis: Axis) -> list[str]:
        return self.names if axis.name == "solver" else axis.words

    def choices(self, axis: Axis) -> list[str]:
        """The entries of an axis's menu. Where two words are the same, all get a number."""
        words = self.words(axis)
        if len(set(words)) < len(words):
            return [f"{word} ({number})" for number, word in enumerate(words, 1)]
        return words

    def _phrase(self, axis: Axis, place: int) -> str:
        return self.names[place] if axis.name == "solver" else axis.phrase(place)

    def _series(self, places: Mapping[str, int], number: int, look: tuple[str, str]) -> Series:
        x, curves, alone = self.x, self.curves, self.x is self.curves
        label = self._phrase(curves, number)
        table = self.means.line("" if alone else x.name, {**places, curves.name: number})
        mean, low, high, count = table
        if self.means.measure in COSTS:  # a logarithmic axis has no zero
            mean = np.where(mean > 0, mean, np.nan)
            low = np.where(low > 0, low, mean)
        if alone:
            where, heads = np.array([float(number)]), [label]
        else:
            aside = 0.6 * ((number + 0.5) / len(curves.values) - 0.5)
            where = np.divide(x.values, x.scale) if x.numeric else np.arange(len(mean)) + aside
            heads = [f"{label}, {self._phrase(x, place)}" for place in range(len(mean))]
        unit = name_and_unit(self.means.title)[1]
        tips = [
            f"{head}: {_spread(unit, *numbers)}"
            for head, *numbers in zip(heads, mean, high, count, strict=True)
        ]
        dash = "solid" if x.numeric else ""
        return Series(label, where, mean, *look, dash, np.array([low, high]), tips)

    def frame(self, places: Mapping[str, int]) -> Any:
        """The overlay of the curves, at one position on each held axis."""
        x, curves = self.x, self.curves
        looks = scheme_looks(curves.values) if curves.name == "solver" else spare_looks()
        series = [
            self._series(places, number, look)
            for number, look in zip(range(len(curves.values)), looks, strict=False)
        ]
        options: dict[str, Any] = {}
        if self.means.measure in COSTS:
            options |= {"logy": True, "ylim": _log_limits(self.means)}
        if not x.numeric:
            words = [plain(word) for word in self.words(x)]
            options |= {"xticks": list(enumerate(words)), "xlim": (-0.5, len(words) - 0.5)}
            options["xrotation"] = 30 if len("".join(words)) > 50 else 0
        elif all(isinstance(value, int) for value in x.values) and np.ptp(x.values) < 10:
            options["xticks"] = x.values  # no half switches
        return chart(series, x.title, self.means.title, **options)


def _log_limits(means: Means) -> tuple[float, float]:
    """Around all means. HoloViews would let the axis of a constant reach down to zero."""
    values = means.table["mean"].values
    values = values[values > 0]
    return (values.min() / 1.5, values.max() * 1.5) if values.size else (1, 10)


def _spread(unit: str, mean: float, high: float, count: float) -> str:
    if count < 2:
        return f"{mean:.4g} {unit}".strip() + " on one channel"
    return f"{mean:.4g} ± {high - mean:.2g} {unit}".strip() + f" over {count:,.0f} channels"


@cache
def _prepare_notebook() -> None:
    if in_notebook():
        hv.extension("bokeh", logo=False)


def _control(view: View, axis: Axis) -> Any:
    """Numbers get a slider, and words a menu."""
    title = axis.title.replace("<", "‹")  # a notebook's slider takes its title for markup
    if axis.numeric and len(set(axis.values)) == len(axis.values):
        values = axis.values if axis.scale == 1 else [x / axis.scale for x in axis.values]
        return hv.Dimension(axis.name, label=title, values=values)
    return hv.Dimension(axis.name, label=title, values=view.choices(axis))


def explore(view: View) -> Any:
    """A view's overlay or, if it holds any axes, a HoloMap of its overlays."""
    held = view.held
    if (count := math.prod(len(axis.values) for axis in held)) > MAX_FRAMES:
        names = " and ".join(axis.name for axis in held)
        raise ValueError(
            f"{names} would give the sliders {count:,} settings, "
            f"and the limit is {MAX_FRAMES}; put the longest along x, or select some of its values"
        )
    _prepare_notebook()
    look = {"width": 660, "height": 420, "legend_position": "right", "show_grid": True}
    controls, frames = [_control(view, axis) for axis in held], []
    for places in itertools.product(*(range(len(axis.values)) for axis in held)):
        key = tuple(control.values[place] for control, place in zip(controls, places, strict=True))
        frame = view.frame({axis.name: place for axis, place in zip(held, places, strict=True)})
        frames.append((key, styled(frame, **look, fontscale=1.25)))
    return hv.HoloMap(frames, controls, sort=False) if held else frames[0][1]
