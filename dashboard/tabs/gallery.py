"""The patterns that the solvers have to choose from."""

from __future__ import annotations

import math
import threading
from functools import partial
from typing import Any, ClassVar

import numpy as np
import param
from panel import widgets

import pixelsim as ps
from pixelsim.antennas import bit_string
from pixelsim.teaching import antenna_names, locate, sample_coders

from ..session.visit import Visit
from ..state.link import MOST_ANTENNAS
from ..views.boards import feed_facts
from ..views.gallery import PAGE, PatternGallery, Sheet
from ..widgets.parts import box, button, grid, on_value, text, widget
from ..work.solving import Frame
from .base import Tab

_LISTED = 1024  # coders; a larger antenna is sampled


def _count(antenna: ps.Antenna, stop: threading.Event) -> str:
    size = antenna.n_switches
    coders = f"{2**size:,}" if size <= 20 else f"2<sup>{size}</sup>"
    count = ps.independent_patterns(antenna)
    return f"<p>{coders} coders amount to <b>{count:.1f} independent patterns</b>.</p>"


def _page(frame: Frame, side: int, which: str, page: int) -> Sheet:
    """One page of all of an end's coders, or of the solvers' picks."""
    antenna = (end := (frame.link.tx, frame.link.rx)[side]).antenna
    picks: dict[str, list[str]] = {}
    picked: dict[str, np.ndarray] = {}
    for result in frame.results.values():
        own = {bit_string(coder): coder for coder in result.coders[side].T} if result.coders else {}
        picked |= own
        for word in own:
            picks.setdefault(word, []).append(result.solver)
    coders, sampled = sample_coders(antenna.n_switches, _LISTED), 2**antenna.n_switches > _LISTED
    if picked and which == "picks":
        coders, sampled = np.column_stack(list(picked.values())), False
    elif sampled:  # a sample would hardly ever hold a pick
        coders = np.column_stack([*picked.values(), coders])[:, :_LISTED]
    pages = math.ceil(coders.shape[1] / PAGE)
    page = min(page, pages)
    coders = coders[:, (page - 1) * PAGE : page * PAGE]
    facts = [feed_facts(antenna, coder)[1] for coder in coders.T]
    return Sheet(coders, end.shapes(coders), facts, picks, page, pages, sampled)


class Settings(param.Parameterized):
    page = param.Integer(1, bounds=(1, 999))
    gallery: Any = param.Selector(objects=["all", "picks"])
    target = param.Integer(0, bounds=(0, 2 * MOST_ANTENNAS - 1))


class Gallery(Tab):
    Settings = Settings
    views: ClassVar = {"gallery": "Patterns"}

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._counter, self._pages = self.new_worker(), 1
        self._view = PatternGallery(self.theme, self._load)
        self._target = widget(widgets.Select, label="A click loads into", width=190)
        on_value(self._target, lambda event: self.settings.param.update(target=event.new or 0))
        choices = {"All coders": "all", "Solvers' picks": "picks"}
        self._back = button("Previous", partial(self._turn, -1))
        self._next = button("Next", partial(self._turn, 1))
        self._place, self._summary = text(sizing_mode=None, min_width=130), text(min_width=250)
        which = widget(
            widgets.Select, self.settings.param.gallery, label="Show", options=choices, width=200
        )
        self.layout = box(
            "stack fill",
            box("bar", self._target, which, self._back, self._next, self._place, self._summary),
            grid("gallery", "1fr", self._view.card.at("gallery", "long")),
        )
        self.settings.param.watch(self.redraw, ["page", "gallery", "target"])

    def _turn(self, pages: int) -> None:
        self.settings.page = min(max(min(self.settings.page, self._pages) + pages, 1), self._pages)

    def draw(self, frame: Frame, before: Frame | None) -> None:
        link, (side, end, index) = frame.link, locate(frame.link, self.settings.target)
        names = {name: number for number, name in enumerate(antenna_names(link))}
        self._target.param.update(options=names, value=side * link.n_tx + index)
        work = partial(_page, frame, side, self.settings.gallery, self.settings.page)
        current = bit_string(frame.shown.coders[side][:, index]) if frame.shown.coders else ""
        self.worker.submit(lambda stop: work(), partial(self._show, current))
        self._counter.submit(
            partial(_count, end.antenna), partial(setattr, self._summary, "object")
        )

    def _show(self, current: str, sheet: Sheet) -> None:
        self._pages = sheet.pages
        self._back.disabled, self._next.disabled = sheet.page == 1, sheet.page == sheet.pages
        self._place.object = (
            f"<p>Page {sheet.page} of {sheet.pages}{', sampled' if sheet.sampled else ''}</p>"
        )
        self._view.show(sheet, current)

    def _load(self, coder: np.ndarray) -> None:
        if self.frame is None or not self.visit.on_link:
            return
        start = self.frame.shown.coders or next((r.coders for r in self.frame.pixel_results), None)
        if start is not None:
            coders = start[0].copy(), start[1].copy()
            side, _, index = locate(self.frame.link, self.settings.target)
            coders[side][:, index] = coder
            self.state.set_yours(coders)
