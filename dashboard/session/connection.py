"""Both ends of a session's connection notice when the other is gone."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.document import Document
from bokeh.events import DocumentReady
from bokeh.models import CustomJS, Spacer
from tornado.ioloop import IOLoop

from ..widgets.parts import asset, hold
from .visit import Visit

_BEAT_MS = 700
_MOST_VISITORS = 60  # of one process
_ARRIVAL_SECONDS = 10.0  # for which a page that was asked for holds a place without its browser
FULL = "This server has all the visitors that it can serve. Please try again in a few minutes."
_admitted: WeakKeyDictionary[Document, float] = WeakKeyDictionary()  # and until when


def _is_here(document: Document, until: float) -> bool:
    session = getattr(document.session_context, "session", None)
    return time.monotonic() < until or bool(session and session.connection_count)


def visitors() -> int:
    """Of this process."""
    return sum(_is_here(*each) for each in _admitted.items())


def admit(document: Document) -> bool:
    """Give a newcomer a place, if there is one."""
    most = pn.state.cache.get("most_visitors") or _MOST_VISITORS
    if visitors() >= most:
        return False
    _admitted[document] = time.monotonic() + _ARRIVAL_SECONDS
    return True


class Mailbox:
    """Runs functions on a page's thread, once its browser is ready.

    Panel drops what changes while a page loads, although the browser may have its copy already.
    """

    def __init__(self, document: Document) -> None:
        self._document, self._loop = document, IOLoop.current()
        self._early: list[Callable[[], None]] | None = []
        document.on_event(DocumentReady, lambda event: self._open())

    def _open(self) -> None:
        early, self._early = self._early, None
        for callback in early or ():
            self.post(callback)

    def post(self, callback: Callable[[], None]) -> None:
        """From any thread. A tick asked for during a hold can get lost, so the loop asks."""
        self._loop.add_callback(self._ask, callback)

    def _ask(self, callback: Callable[[], None]) -> None:
        if self._early is not None:
            self._early.append(callback)
            return
        with suppress(AttributeError, RuntimeError):  # the session has just been destroyed
            self._document.add_next_tick_callback(partial(callback))


def follow_connection(document: Document, visit: Visit) -> Spacer:
    """Solve only while a browser is there, and let it see that the server is.

    Bokeh keeps a session for a while after its browser has left, and a socket that dies in a
    laptop's sleep never closes. Returns the heartbeat, which must be in the page.
    """
    context, heartbeat = document.session_context, Spacer(visible=False, name="heartbeat", tags=[0])

    arrived = False  # a slow browser must not lose what its tab has begun

    def check() -> None:
        if context.session is None or context.session.connection_count:
            # Panel can leave a message that met a busy socket in its queue, until the next hold.
            with hold():
                heartbeat.tags = [heartbeat.tags[0] + 1]
        elif arrived:
            visit.halt()

    def begin(event: DocumentReady) -> None:
        nonlocal arrived
        arrived, _admitted[document] = True, 0.0
        visit.resume()

    document.add_periodic_callback(check, _BEAT_MS)
    document.on_event(DocumentReady, begin)
    document.on_session_destroyed(lambda context: visit.halt())
    document.js_on_event(DocumentReady, CustomJS(code=asset("connection.js")))
    return heartbeat
