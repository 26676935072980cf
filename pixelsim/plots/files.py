"""The figures that the commands write: the paper's, and the page's first screen."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.sources import check_writable, write_atomically
from ..links.link import Link
from ..solvers.result import Result
from ..teaching.insight import pattern_db, side_by_side
from ..teaching.rays import rays_at
from ..teaching.signal import drawn_antennas, locate
from .antennas import board, draw_pattern
from .keys import name_of
from .results import picks, race, water
from .studies import study
from .style import COLUMN, TWO_COLUMNS, Sheet, styled

if TYPE_CHECKING:
    import xarray as xr

_KINDS = ("pdf", "svg", "png", "eps")
_ACROSS = 4  # antennas in a row


def write_figures(datasets: dict[str, xr.Dataset], folder: Path) -> list[Path]:
    """Each of the paper's figures as PDF and PNG, and its means and 95% intervals as CSV.

    A study of format version 1 has no evaluations, and so no figure of them.
    """
    from ..studies import FIGURES, interval

    written = {}
    for name, (axis, variable) in FIGURES.items():
        summary = interval(datasets[axis][variable])
        if variable == "evaluations" and not summary["count"].any():
            continue
        table = summary.reset_coords(drop=True).to_dataframe()
        written[folder / f"{name}.csv"] = table.to_csv().encode()
        with styled():
            sheet = Sheet(figsize=(COLUMN, 3.9), layout="constrained")
            study(datasets[axis], sheet.subplots(), along=axis, measure=variable)
        written |= {folder / f"{name}.{kind}": sheet.as_bytes(kind) for kind in ("pdf", "png")}
    for path, data in written.items():
        write_atomically(path, data)
    return list(written)


def check_picture(path: Path) -> str:
    """The kind of picture that a path asks for, once it is known that it can be written."""
    if (kind := path.suffix[1:].lower()) not in _KINDS:
        raise ValueError(f"{path} must end in one of .{', .'.join(_KINDS)}")
    check_writable(path)
    return kind


def _antennas(part: Any, link: Link, shown: Result) -> None:
    """Boards over their patterns, with one key for all."""
    each = drawn_antennas(link)
    levels, across = pattern_db(side_by_side(shown)), min(len(each), _ACROSS)
    grid = part.add_gridspec(2 * -(-len(each) // across), across)
    keys: dict[str, Any] = {}
    for k, (antenna, name) in enumerate(each.items()):
        side, end, place = locate(link, antenna)
        row, column = 2 * (k // across), k % across
        top, bottom = (part.add_subplot(grid[row + j, column], polar=bool(j)) for j in (0, 1))
        if shown.coders is None:
            top.text(0.5, 0.5, "no switches", ha="center")
        else:
            board(end.antenna, shown.coders[side][:, place], top)
        rays = rays_at(link, antenna) if link.in_space else None
        draw_pattern(levels[..., antenna], bottom, link.in_space, rays)
        top.set_axis_off()
        top.set_title(name)
        bottom.set_xticks(bottom.get_xticks(), [])
        for key in filter(None, (top.get_legend(), bottom.get_legend())):
            keys |= {
                text.get_text(): x for text, x in zip(key.texts, key.legend_handles, strict=True)
            }
            key.remove()
        caption = bottom.get_xlabel()
        bottom.set_xlabel("")
    below = {"loc": "outside lower center", "ncols": len(keys), "frameon": False}
    part.legend(
        keys.values(), keys, title=f"Boards, over their {caption[0].lower()}{caption[1:]}", **below
    )


def first_screen(link: Link, results: Sequence[Result]) -> Sheet:
    """The page's overview, two columns wide. The best pixel scheme's state is the one on show."""
    shown = max(results, key=lambda r: (r.coders is not None, float(f"{r.value:.10g}"), r.optimal))
    heights = 0.4 + 3.4 * -(-len(drawn_antennas(link)) // _ACROSS), 5.6
    with styled():
        sheet: Any = Sheet(figsize=(TWO_COLUMNS, sum(heights)), layout="constrained")
        sheet.suptitle(f"{name_of(shown.solver)}: {link.goal.amount(shown.value)}")
        upper, lower = sheet.subfigures(2, height_ratios=heights)
        _antennas(upper, link, shown)
        left, right = lower.subfigures(1, 2)
        first, second = left.subfigures(2, height_ratios=(2.5, 3.1))
        water(shown, first.subplots())
        if shown.coders:
            picks(results, second.subplots(), link=link)
        race(results, right.subplots())
    return sheet
