"""Does it pay in practice? A small book of coders, and pilots instead of a known channel."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

import pixelsim as ps
from pixelsim.formats import codebook_text
from pixelsim.practice import BookRates, PilotRates, book_rates, pilot_rates
from pixelsim.solvers import DEFAULT_SIZE, default_books

from ..session.visit import Visit
from ..views.book import MOST, BookPatterns
from ..views.sidebar import in_practice
from ..views.tradeoffs import Tradeoffs, about
from ..widgets.parts import box, dim, grid, text
from ..work.shared import follow, once
from ..work.solving import Frame, wait_until_ready
from ..work.timing import GivingWay
from .base import Tab

_COHERENCE = 1000
_REST_SECONDS, _REDRAW_SECONDS = 0.2, 0.7  # a drag starts no work


def _streamed(source: Any, scenario: ps.Scenario, stop: threading.Event) -> Iterator[Any]:
    """A source's values as they grow. They are means, so visitors with any seed share them."""
    if wait_until_ready(["exact", "fast"], stop):
        key = source.__name__, scenario
        yield from follow(
            key, lambda own: source(scenario, stop=GivingWay(own)), stop, _REDRAW_SECONDS
        )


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


class Practice(Tab):
    title = "In practice"
    views: ClassVar = {
        "sizes": "Book size",
        "book": "The book",
        "sounding": "Pilots",
        "lengths": "Coherence length",
    }
    takes_turns = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._means, self._trainer = (self.worker, self.new_worker()), self.new_worker()
        self._plots, self._patterns = Tradeoffs(self.theme), BookPatterns(self.theme)
        self._asked: ps.Scenario | None = None
        self._found: PilotRates | None = None
        self._book: ps.Codebook | None = None
        self._answer = text()
        self._save = visit.download("Save book", "codebook.csv", self._book_file)
        self._cards = {name: plot.card.at(name) for name, plot in self._plots.plots.items()}
        boxes = in_practice(self.state, book_size=DEFAULT_SIZE, coherence=_COHERENCE)
        self.layout = box(
            "stack fill",
            box("bar", *boxes, self._save),
            self._answer,
            grid(
                "sounding lengths / sizes book",
                "1.15fr 1fr",
                *map(self._cards.get, ("sounding", "lengths", "sizes")),
                self._patterns.card.at("book"),
                rows="1.15fr 1fr",
            ),
        )

    def _book_file(self) -> bytes:
        return codebook_text(self._book).encode() if self._book else b""

    def leave(self) -> None:
        self._asked = None
        super().leave()

    def draw(self, frame: Frame, before: Frame | None) -> None:
        asked = replace(frame.request.scenario, pilots=None, coherence=None)
        if asked == self._asked:
            self._show_pilots(self._found)
            return
        self._asked, self._found = asked, None
        self._answer.object = "<p>Sounding channels and training books…</p>"
        for card in self._cards.values():
            dim(card, True)
        sources: Any = (pilot_rates, self._show_pilots), (book_rates, self._show_books)
        for worker, (source, show) in zip(self._means, sources, strict=True):
            rest = _REST_SECONDS * (before is not None or worker is not self.worker)
            worker.submit(partial(_streamed, source, asked), show, delay=rest)
        self._trainer.submit(
            partial(once, ("book", asked), lambda _: _book(frame)), self._show_book
        )

    def _show_book(self, found: tuple[ps.Codebook, np.ndarray]) -> None:
        self._book, patterns = found
        self._save.disabled = not len(self._book.coders)
        self._patterns.show(patterns, self._book.size)

    def _show_books(self, found: BookRates) -> None:
        dim(self._cards["sizes"], False)
        self._plots.show_books(found, self._book.size if self._book else DEFAULT_SIZE)

    def _show_pilots(self, found: PilotRates | None) -> None:
        self._found, coherence = found, self.state.coherence or _COHERENCE
        if found is not None:
            self._plots.show_pilots(found, coherence, self.state.pilots)
            self._plots.show_lengths(found, coherence)
            self._answer.object = _answer(found, coherence)
            for name in ("sounding", "lengths"):
                dim(self._cards[name], False)
