"""A study's four plots."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from typing import Any

import xarray as xr

from pixelsim import explorer
from pixelsim.studies import caption, measure_names, usual_measure

from ..widgets.parts import chips
from ..widgets.theme import Theme
from .explored import Explored, for_page, show_all

_BUTTONS = {"seconds": "Time", "evaluations": "States"}
_FLAGS = ("interrupted", "optimal", "compiled")  # measures too, but not worth a button
# Each card's title, explanation and key.
_CARDS: dict[str, Any] = {
    "means": (
        "Mean rate",
        "The mean in its 95% confidence interval. All schemes see the same channels. Click an "
        "entry of the legend to mute its curve.",
    ),
    "spread": (
        "Distribution",
        "The share of channels with a lower value. 90% reach the marked one.",
        [("◆", "muted", "10% outage")],
    ),
    "cost": (
        "Rate versus time",
        "The mean against the mean time on one core. Up and to the left is better.",
    ),
    "shares": (
        "Switches on",
        "How often each scheme has each switch on, over its antennas and the channels.",
        [("■", "#deebf7", "never"), ("■", "#2171b5", "always")],
    ),
}


@dataclass(frozen=True)
class Pictures:
    """All that the cards show, worked out away from the page's thread.

    Attributes:
        places: The position on each of the view's axes. The details are those of that point.
        by_card: The HoloViews objects.
        detailed: The measure that the details show.
    """

    view: explorer.View
    places: dict[str, int]
    by_card: dict[str, Any]
    measures: list[str]
    caption: str
    detailed: str

    @classmethod
    def of(cls, dataset: xr.Dataset, view: explorer.View, places: dict[str, int]) -> Pictures:
        axes = view.means.axes
        point = dataset.sel({x: axes[x].values[places[x]] for x in axes if x != "solver"})
        by_card = {
            "means": for_page(view.frame(places), legend_position="top", show_grid=True),
            "spread": for_page(explorer.distribution(point), show_grid=True),
            "cost": for_page(explorer.rate_against_time(point), show_grid=True),
            "shares": for_page(explorer.switches_on(point)),
        }
        offered = [name for name in measure_names(dataset) if name not in _FLAGS]
        return cls(view, places, by_card, offered, caption(dataset), usual_measure(point))


def _button(measure: str) -> str:
    words = _BUTTONS.get(measure, measure.replace("_", " "))
    return words[:1].upper() + words[1:]


class StudyPlots:
    def __init__(self, theme: Theme) -> None:
        self._plots = {x: Explored(theme, f"study-{x}", *words) for x, words in _CARDS.items()}
        self.cards = {name: plot.card for name, plot in self._plots.items()}

    def show(self, pictures: Pictures, origin: str) -> None:
        """Draw them under a caption. `origin` says in plain text where the study is from."""
        show_all({plot: pictures.by_card[name] for name, plot in self._plots.items()})
        means = pictures.view.means
        choices = {f"study_measure={name}": _button(name) for name in pictures.measures}
        title = _button(means.measure)
        card = self.cards["means"]
        switch = chips(choices, f"study_measure={means.measure}")
        card.set_keys([], f"Mean {title[:1].lower()}{title[1:]}", switch)
        card.set_detail(f"<p><b>{escape(origin)}</b> {escape(pictures.caption)}</p>")
        self.cards["cost"].set_keys([], f"{_button(pictures.detailed)} versus time")
        point = ", ".join(means.axes[x].phrase(pictures.places[x]) for x in means.swept)
        for name in ("spread", "cost", "shares"):
            self.cards[name].set_detail(f'<p class="muted">At {escape(point)}</p>' if point else "")
