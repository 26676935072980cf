"""A study's axes as people read them, and a measure's means over those axes.

The plots, the explorer and the LaTeX table all start from `means_of`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..common import checks
from ..solvers.registry import label_of
from .labels import LABELS, along
from .measures import measure_title, measured, title_of, usual_measure
from .statistics import interval
from .study import AXES

_HERTZ, _MEGAHERTZ = "bandwidth_hz", 1e6  # its control is in MHz
_SHORT = {"switches": "S", "n_tx": "Transmitters", "n_rx": "Receivers"}


@dataclass(frozen=True)
class Axis:
    """The schemes, a swept setting, or a dimension of the user's own.

    Attributes:
        title: Its name with its unit, such as "Bandwidth (MHz)".
        values: Its labels in the dataset.
        words: Each of them as plain text, in the title's unit.
        scale: What the values are divided by for that unit.
    """

    name: str
    title: str
    values: list[Any]
    words: list[str]
    scale: float = 1.0

    @classmethod
    def of(cls, labels: xr.DataArray) -> Axis:
        """The axis of a dataset's coordinate."""
        name, values = str(labels.name), np.ravel(labels).tolist()
        if name == "solver":
            return cls(name, "Scheme", values, [label_of(str(value)) for value in values])
        if name not in AXES:
            return cls(name, title_of(labels), values, [_written(value) for value in values])
        title, choices = AXES[name].label, AXES[name].choices
        if name == _HERTZ:
            words = [_written(value / _MEGAHERTZ) for value in values]
            return cls(name, title.replace("Hz", "MHz"), values, words, _MEGAHERTZ)
        titles = choices if isinstance(choices, Mapping) else {}
        return cls(name, title, values, [titles.get(x) or _written(x) for x in values])

    @property
    def numeric(self) -> bool:
        """Whether it has several numbers, so that a line may join its points."""
        return len(self.values) > 1 and all(type(value) in (int, float) for value in self.values)

    def phrase(self, place: int) -> str:
        """One value with the axis's name, such as "SNR = 5 dB" or "Channel: Line of sight"."""
        return self.words[place] if self.name == "solver" else self.named(self.words[place])

    def named(self, word: str) -> str:
        """A text for some of its values, between the axis's name and its unit."""
        name, unit = name_and_unit(self.title)
        name = _SHORT.get(self.name, name)
        if type(self.values[0]) not in (int, float):
            return f"{name}: {word}"
        return f"{name} = {word} {unit}".strip().replace(" °", "°")


def name_and_unit(title: str) -> tuple[str, str]:
    """The parts of a title such as "SNR (dB)". The unit may be empty."""
    if not (title.endswith(")") and " (" in title):
        return title, ""
    name, unit = title.removesuffix(")").rsplit(" (", 1)
    return name, unit


def _written(value: Any) -> str:
    if type(value) not in (int, float):
        return str(value)
    return f"{value:.12g}".replace("-", "−")


@dataclass(frozen=True)
class Means:
    """One measure's means over the channels.

    Attributes:
        table: `mean`, `low`, `high` and `count`, over the axes. Numbers are in rising order.
        axes: By their names; "solver" is one of them.
        title: The measure's name with its unit.
    """

    table: xr.Dataset
    axes: dict[str, Axis]
    measure: str
    title: str

    @property
    def swept(self) -> list[str]:
        """The axes that have several values, apart from the schemes."""
        return [x for x, axis in self.axes.items() if x != "solver" and len(axis.values) > 1]

    def others(self, *names: str | None) -> list[Axis]:
        """The axes with several values that are not among `names`."""
        return [axis for x, axis in self.axes.items() if x not in names and len(axis.values) > 1]

    def usual_x(self, taken: str | None = None) -> str:
        """The first swept axis of numbers, or else of words, or else the schemes."""
        free = [name for name in self.swept if name != taken]
        return next(iter(sorted(free, key=lambda name: not self.axes[name].numeric)), "solver")

    def own_names(self, labels: Mapping[str, str] | None) -> dict[int, str]:
        """A caller's names for schemes, by the schemes' positions."""
        solvers, labels = self.axes["solver"].values, labels or {}
        for name in labels:
            checks.choice("a key of labels", name, solvers)
        return {place: str(labels[name]) for place, name in enumerate(solvers) if name in labels}

    def line(self, along: str, places: Mapping[str, int]) -> np.ndarray:
        """(4, n): the mean, its low and high end, and its channels, along one axis or at one point.

        Args:
            places: The position on each other axis; 0 where it is not given.
        """
        index = tuple(slice(None) if x == along else places.get(x, 0) for x in self.axes)
        rows = [self.table[x].values[index] for x in ("mean", "low", "high", "count")]
        return np.reshape(rows, (4, -1))


def means_of(dataset: xr.Dataset, measure: str | None, **roles: str | None) -> Means:
    """The means of a dataset in any order or shape.

    Args:
        measure: None is the `usual_measure`.
        roles: The axes that a caller was asked for, by its keywords' names. Each must be in the
            dataset, as a dimension or as a fixed setting, and no two may be the same.
    """
    measure = usual_measure(dataset) if measure is None else measure
    values = measured(along(dataset, "solver"), measure)
    named = {role: name for role, name in roles.items() if name is not None}
    known = [x for x in (*values.dims, *values.coords) if x in values.dims or x in LABELS]
    for role, name in named.items():
        checks.choice(role, name, [str(x) for x in dict.fromkeys(known) if x != "realization"])
    if len(set(named.values())) < len(named):
        raise ValueError(f"{' and '.join(named)} must be different axes")
    fixed = [name for name in named.values() if name not in values.dims]
    values = along(values.to_dataset(name="values"), *fixed)["values"].unstack()
    if empty := [str(name) for name, size in values.sizes.items() if not size]:
        raise ValueError(f"the dataset has no value of {empty[0]} left")
    # Ours in their usual order, however the dataset was transposed.
    names = [str(x) for x in dict.fromkeys([*LABELS, *values.dims]) if x in values.dims]
    names.remove("realization")
    table = interval(values).transpose(*names)
    table = table.sortby(
        [x for x in names if x in table.coords and Axis.of(table[x]).numeric] or []
    )
    axes = {name: Axis.of(table[name]) for name in names}
    return Means(table, axes, measure, measure_title(dataset, measure))
