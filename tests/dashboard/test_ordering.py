"""Races between the page's messages, forced on a real session whose socket only takes notes."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.events import DocumentReady
from bokeh.models import Spacer
from bokeh.protocol import Protocol
from bokeh.server.contexts import BokehSessionContext
from bokeh.server.session import ServerSession
from panel.io import document as panel_io
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop
from tornado.locks import Lock

from dashboard.session.connection import Mailbox, follow_connection
from dashboard.widgets.parts import hold
from dashboard.work.worker import Worker


class Socket:
    def __init__(self):
        self.write_lock, self.sent, self.drained = Lock(), [], None


class Connection:
    """Bokeh sends through this, and Panel goes around it to the socket."""

    def __init__(self):
        self._socket, self.protocol = Socket(), Protocol()

    async def send_patch_document(self, event):
        write(self, [event])


def write(connection, events=None, msg=None):
    socket, message = connection._socket, msg or connection.protocol.create("PATCH-DOC", events)
    socket.sent += [event["new"][0] for event in message.content["events"]]
    return [socket.drained] if socket.drained else []


@pytest.fixture
def run(monkeypatch):
    """Runs a test's coroutine in the document of a page that has loaded."""
    monkeypatch.setitem(panel_io.extra_socket_handlers, Socket, write)

    async def main(test):
        document, connection = Document(), Connection()
        document.add_root(first := Spacer())
        document.add_root(second := Spacer())
        context = BokehSessionContext("a", None, document)
        document._session_context = lambda: context
        context._set_session(session := ServerSession("a", document, IOLoop.current()))
        pn.state._thread_id_[document] = threading.get_ident()
        pn.state._on_load(document)
        page = SimpleNamespace(document=document, session=session, socket=connection._socket)
        page.first, page.second, page.connect = (
            first,
            second,
            partial(session.subscribe, connection),
        )
        with set_curdoc(document):
            await asyncio.wait_for(test(page), 60)

    def in_a_thread(test):  # Playwright keeps a loop running in the main one
        with ThreadPoolExecutor(1) as pool:
            pool.submit(asyncio.run, main(test)).result()

    return in_a_thread


async def until(condition):
    while not condition():
        await asyncio.sleep(0.001)


async def behind_a_busy_socket(page, model, value):
    """Panel queues a change that meets a write of Bokeh's."""
    with await page.socket.write_lock.acquire(), hold():
        model.tags = [value]


def test_a_worker_s_result_does_not_overtake_a_tab_that_is_still_queued(run):
    async def test(page):
        page.connect()
        worker, ready = Worker(lambda callback: ready.set(), pytest.fail), threading.Event()
        worker.submit(lambda stop: (yield ["result"]), partial(setattr, page.second, "tags"))
        ready.wait(60)
        await behind_a_busy_socket(page, page.first, "tab")
        await page.session.with_document_locked(worker.deliver)
        await until(lambda: len(page.socket.sent) == 2)
        assert page.socket.sent == ["tab", "result"]

    run(test)


def test_a_tick_that_is_asked_for_as_a_hold_ends_is_not_lost(run):
    async def test(page):
        page.connect()
        ticks, post = [], Mailbox(page.document).post
        page.document.callbacks.trigger_event(DocumentReady())

        class Events(list):
            def __iter__(self):
                """Panel copies the held events and then drops them. A thread comes between."""
                yield from self[:]
                if not asked:
                    asked.append(threading.Thread(target=post, args=[lambda: ticks.append(1)]))
                    asked[0].start()
                    asked[0].join()

        asked = []
        with hold():
            page.document.callbacks._held_events = Events()
            page.first.tags = [1]
        assert asked
        await until(lambda: ticks)

    run(test)


def test_a_message_that_panel_leaves_in_its_queue_goes_out_with_the_heartbeat(run, monkeypatch):
    async def test(page):
        beats = []
        monkeypatch.setattr(
            Document, "add_periodic_callback", lambda _, beat, ms: beats.append(beat)
        )
        await page.session.with_document_locked(
            lambda: page.document.add_root(follow_connection(page.document, None))
        )
        page.connect()
        page.socket.drained = drained = asyncio.get_running_loop().create_future()
        await behind_a_busy_socket(page, page.first, "early")
        await until(lambda: page.socket.sent)
        # The first write ends, and a second change comes before Panel has seen that.
        drained.set_result(None)
        with hold():
            page.second.tags = ["last"]
        await asyncio.sleep(0.05)
        await page.session.with_document_locked(beats[0])
        await until(lambda: "last" in page.socket.sent)

    run(test)


def test_nothing_is_drawn_while_the_browser_loads_the_page(run):
    async def test(page):
        ticks = []
        Mailbox(page.document).post(lambda: ticks.append(1))
        await asyncio.sleep(0.05)
        assert not ticks
        page.document.callbacks.trigger_event(DocumentReady())
        await until(lambda: ticks)

    run(test)
