"""Does it pay in practice? The contest, and under it a small book of coders and pilots."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
import param

import pixelsim as ps
from pixelsim.formats import codebook_text
from pixelsim.practice import BookRates, PilotRates, book_rates, pilot_rates
from pixelsim.solvers import DEFAULT_SIZE, default_books

from ..session.visit import Visit
from ..views.book import MOST, BookPatterns
from ..views.sidebar import in_practice
from ..views.tradeoffs import Tradeoffs, about
from ..widgets.parts import box, button, dim, grid, text
from ..work.shared import follow, once
from ..work.solving import Frame, wait_until_ready
from ..work.timing import GivingWay, dear_drawing
from .base import Tab
from .contest import Contest, KeptCosts

_COHERENCE = 1000
_DONE = object()  # a job's last value
_REST_SECONDS, _REDRAW_SECONDS = 0.2, 1.5  # a drag starts no work


class _ForTheAnswer(NamedTuple):
    """Means whose words go ahead of their plots, for which a class has to line up."""

    found: PilotRates


def _streamed(source: Any, scenario: ps.Scenario, stop: threading.Event) -> Iterator[Any]:
    """A source's values as they grow. They are means, so visitors with any seed share them."""
    if wait_until_ready(["exact", "fast"], stop):
        key = source.__name__, scenario
        values = follow(
            key, lambda own: source(scenario, stop=GivingWay(own)), stop, _REDRAW_SECONDS
        )
        with closing(values):
            for value in values:
                if isinstance(value, PilotRates):
                    yield _ForTheAnswer(value)
                with dear_drawing(stop):
                    yield value
        yield _DONE


def _book(frame: Frame) -> tuple[ps.Codebook, np.ndarray]:
    book = frame.request.scenario.book or default_books(frame.link, frame.request.scenario)[0]
    return book, frame.link.tx.shapes(book.coders[:, :MOST])


def _answer(found: PilotRates, coherence: int) -> str:
    net, plain = found.net(found.estimated, coherence), float(found.conventional_net(coherence))
    even, count = found.break_even(found.estimated), len(found.free)
    verdict = (
        f"Conventional MIMO wins <b>below about {about(even)} symbols</b>."
        if even
        else f"With up to {found.pilots[-1]:,} pilots there is no clear lead at any length."
    )
    best = (
        f"<b>{found.pilots[net.argmax()]:,} pilots leave {net.max():.2f} bit/s/Hz</b>, against "
        f"{plain:.2f} for conventional MIMO"
        if net.max() > 0
        else "there is no time for pilots"
    )
    channels = f"{count} of {found.planned}" if count < found.planned else count
    return (
        f"<p>If the channel lasts {coherence:,} symbols, {best}. {verdict} "
        f'<span class="muted">Means over {channels} channels.</span></p>'
    )


class Settings(param.Parameterized):
    kept_costs = KeptCosts("", doc="settings with their values, like channel:cdl-d,coherence:200")


class Practice(Tab):
    Settings = Settings
    title = "In practice"
    is_for_one_link = True
    views: ClassVar = {
        "waterfall": "Where the gain goes",
        "rivals": "Against the rivals",
        "sizes": "Book size",
        "book": "The book",
        "sounding": "Pilots",
        "lengths": "Coherence length",
    }
    takes_turns, is_about_rates = False, True

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._means, self._trainer = (self.new_worker(), self.new_worker()), self.new_worker()
        self._contest = Contest(self, self._offer_stop)
        self._plots, self._patterns = Tradeoffs(self.theme), BookPatterns(self.theme)
        self._asked: ps.Scenario | None = None
        self._found: PilotRates | None = None
        self._books: BookRates | None = None
        self._book: ps.Codebook | None = None
        self._answer = text()
        self._save = visit.download("Save book", "codebook.csv", self._book_file)
        self._cards = {name: plot.card.at(name) for name, plot in self._plots.plots.items()}
        self._stop = button("Stop", self._toggle, width=80)
        self._working = set[object]()
        boxes = in_practice(self.state, book_size=DEFAULT_SIZE, coherence=_COHERENCE)
        # A lesson that points at one of these cards brings them to the top.
        looks = " - ".join(f"var(--look-{card}, 0)" for card in (*self._cards, "book"))
        below = box(
            "stack",
            box("bar", *boxes, self._stop, self._save),
            self._answer,
            grid(
                "sounding lengths / sizes book",
                "1.15fr 1fr",
                *map(self._cards.get, ("sounding", "lengths", "sizes")),
                self._patterns.card.at("book"),
                rows="max(34vh,15rem) max(30vh,13rem)",
            ),
            styles={"order": f"calc(0 - {looks})"},
        )
        self.layout = box("stack", self._contest.layout, below)
        self.settings.param.watch(self.redraw, "kept_costs")

    def _book_file(self) -> bytes:
        return codebook_text(self._book).encode() if self._book else b""

    def leave(self) -> None:
        self._asked = None
        self._contest.forget()
        super().leave()

    def draw(self, frame: Frame, before: Frame | None) -> None:
        self._contest.show(frame.request.scenario, _REST_SECONDS if before else 0)
        self._offer_stop()
        asked = replace(frame.request.scenario, pilots=None, coherence=None, objective="capacity")
        if asked == self._asked:
            self._show_pilots(self._found)
            return
        self._asked, self._found, self._books, self._book = asked, None, None, None
        self._answer.object = "<p>Sounding channels and training books…</p>"
        dim(True, *self._cards.values())
        self._work(asked, _REST_SECONDS)
        self._trainer.submit(
            partial(once, ("book", asked), lambda _: _book(frame)), self._show_book
        )

    def _work(self, asked: ps.Scenario, rest: float = 0) -> None:
        """Start both kinds of means, after `rest` seconds."""
        sources: Any = (pilot_rates, self._show_pilots), (book_rates, self._show_books)
        for worker, (source, show) in zip(self._means, sources, strict=True):
            job = partial(_streamed, source, asked)
            worker.submit(job, partial(self._take, source, show), delay=rest)
        self._working = {source for source, _ in sources}
        self._stop.param.update(label="Stop", disabled=False)

    def _offer_stop(self) -> None:
        self._stop.disabled = not (self._working or self._contest.working)

    def _take(self, source: object, show: Callable[[Any], None], news: Any) -> None:
        if isinstance(news, _ForTheAnswer):
            self._answer.object = _answer(news.found, self.state.coherence or _COHERENCE)
        elif news is _DONE:
            self._working.discard(source)
            self._offer_stop()
        else:
            show(news)

    def _toggle(self) -> None:
        """What has been worked out stays on show, and is not worked out again."""
        if self._stop.label != "Stop" and self._asked is not None:
            self._work(self._asked)
            self._contest.go_on()
            return
        self._contest.stop()
        for worker in self._means:
            worker.cancel()
        self._stop.label = "Go on"
        if self._found is None:
            self._answer.object = "<p>Stopped before the first means.</p>"

    def _show_book(self, found: tuple[ps.Codebook, np.ndarray]) -> None:
        self._book, patterns = found
        self._save.disabled = not len(self._book.coders)
        self._patterns.show(patterns, self._book.size)
        if self._books is not None:  # they mark the book's size
            self._show_books(self._books)

    def _show_books(self, found: BookRates) -> None:
        self._books = found
        dim(False, self._cards["sizes"])
        self._plots.show_books(found, self._book.size if self._book else DEFAULT_SIZE)

    def _show_pilots(self, found: PilotRates | None) -> None:
        self._found, coherence = found, self.state.coherence or _COHERENCE
        if found is not None:
            self._plots.show_pilots(found, coherence, self.state.pilots)
            self._answer.object = _answer(found, coherence)
            dim(False, self._cards["sounding"], self._cards["lengths"])
