"""A study's means as a table for a paper."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping

import numpy as np
import xarray as xr

from ..common import checks
from .axes import means_of

_ESCAPES = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be read as part of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "−": "$-$",
        "λ": r"$\lambda$",
        "°": r"$^\circ$",
    }
)


def _text(words: str) -> str:
    return " ".join(words.split()).translate(_ESCAPES).replace("--", "-{}-")


def _decimals(means: np.ndarray) -> int:
    """Enough to give the smallest mean two digits, and at least two."""
    sizes = np.abs(means[np.isfinite(means) & (means != 0)])
    return min(max(2, 1 - math.floor(math.log10(sizes.min(initial=1)))), 12)


def _cell(mean: float, high: float, decimals: int) -> str:
    if not math.isfinite(mean):
        return "--"
    if not math.isfinite(high):  # one channel has no interval
        return f"${mean:z.{decimals}f}$"
    return rf"${mean:z.{decimals}f} \pm {high - mean:.{decimals}f}$"


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def to_latex(
    dataset: xr.Dataset,
    measure: str | None = None,
    *,
    along: str | None = None,
    labels: Mapping[str, str] | None = None,
    decimals: int | None = None,
) -> str:
    """A `tabular` for the booktabs package: each mean ± half of its 95% interval.

    A row is a scheme, and a column is a value of one axis. Further axes group the rows. All names
    stay text, whatever signs they hold. A cell without a result has a dash.

    Args:
        measure: Any variable of the dataset that has a number for each channel.
        along: The axis of the columns; by default the first swept one. "solver" turns the table.
        labels: Your own names for schemes.
        decimals: By default two, or more if the smallest mean needs them.

    Example:
        >>> plan = ps.studies.Study(["ao"], {"snr_db": [0, 10]}, realizations=5)
        >>> print(ps.studies.to_latex(ps.studies.run_study(plan)).splitlines()[0])
        \\begin{tabular}{lcc}
    """
    means = means_of(dataset, measure, along=along)
    if decimals is None:
        decimals = _decimals(means.table["mean"].values)
    decimals = checks.integer("decimals", decimals, 0, 17)
    words = {name: list(axis.words) for name, axis in means.axes.items()}
    for place, label in means.own_names(labels).items():
        words["solver"][place] = label
    along = along or next(iter(means.swept), None)
    groups = [name for name in (*means.swept, "solver") if name != along]
    heads = [_text(means.axes[name].title) for name in groups]
    columns = [_text(means.title)]
    if along:
        axis = means.axes[along]
        columns = [_text(axis.named(word) if axis.numeric else word) for word in words[along]]

    lines = [rf"\begin{{tabular}}{{{'l' * len(heads)}{'c' * len(columns)}}}", r"\toprule"]
    if along:
        span = rf"\multicolumn{{{len(columns)}}}{{c}}{{{_text(means.title)}}}"
        lines.append(_row([*("" for _ in heads), span]))
        lines.append(rf"\cmidrule(lr){{{len(heads) + 1}-{len(heads) + len(columns)}}}")
    lines.append(_row([*heads, *columns]))
    for number, places in enumerate(itertools.product(*(range(len(words[x])) for x in groups))):
        if number == 0 or (len(groups) > 1 and places[-1] == 0):
            lines.append(r"\midrule")
        at = dict(zip(groups, places, strict=True))
        mean, _, high, _ = means.line(along or "", at)
        cells = [_cell(*pair, decimals) for pair in zip(mean, high, strict=True)]
        lines.append(_row([*(_text(words[name][at[name]]) for name in groups), *cells]))
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])
