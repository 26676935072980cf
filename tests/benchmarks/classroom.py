"""A class on one server, on loopback. Visitors speak Bokeh's protocol, without a browser."""

import asyncio
import json
import re
import sys
import time
from functools import partial

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

import pixelsim as ps

from ..browser.driver import serve
from ..support import builtin_link
from .report import table
from .solvers import unit

CLASS, VISITS = 30, 120
HEAVY = "switches=39&n_tx=8&n_rx=8&solver=bnb&budget=60"
BAND = "channel=cdl-c&bandwidth_hz=2e7&"
CROWDED = (
    "switches=12&budget=60",
    f"{BAND}switches=39",
    f"{BAND}switches=39&pilots=100&tab=fading",
)
QUICK_CLEANUP = ("--unused-session-lifetime", "3000", "--check-unused-sessions", "1000")
# Words that arrive once a tab shows its content, and not only its empty cards.
DRAWN = {
    "cause": "Stages 1 to 3 follow",
    "gallery": "Page 1 of",
    "steps": "Step 0.",
    "replay": "bit/s/Hz&lt;/b&gt; after",
    "compare": "The first ",
    "studies": "10% outage rate",
    "fading": " flips in ",
    "practice": "best: ",
    "antenna": "independent patterns",
    "bandwidth": "The coder of",
    "lessons": "Start lesson 1",
    "share": "import pixelsim as ps",
    "closeup": "bit/s/Hz, &lt;b&gt;",
}


def find(node, key, value):
    """The id of the first model with that attribute."""
    if isinstance(node, dict) and node.get("attributes", {}).get(key) == value:
        return node["id"]
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return next(filter(None, (find(child, key, value) for child in children)), None)


class Student:
    """It reads all the time, as a browser does, and notes when what it waits for has come."""

    async def join(self, url, query=""):
        page = (await AsyncHTTPClient().fetch(f"{url}?{query}", request_timeout=300)).body.decode()
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        self.socket = await websocket_connect(f"ws{url[4:]}/ws", subprotocols=["bokeh", token])
        self.wanted, self.dropped, self.silence = None, False, 0.0
        self.reader = asyncio.ensure_future(self._read())
        await self.expect("ACK")
        await self.send("PULL-DOC-REQ", {})
        document = json.loads(await self.expect('"roots"'))
        self.slider, self.orders = (
            find(document, *x) for x in (("title", "SNR (dB)"), ("name", "orders"))
        )
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}
        await self.send("PATCH-DOC", {"events": [event]})
        return self

    async def _read(self):
        last = time.perf_counter()
        while (message := await self.socket.read_message()) is not None:
            self.silence, last = max(self.silence, time.perf_counter() - last), time.perf_counter()
            if self.wanted and isinstance(message, str) and self.wanted[0] in message:
                (_, future), self.wanted = self.wanted, None
                future.set_result(message)
        self.dropped = True

    def expect(self, marker):
        self.wanted = marker, asyncio.get_running_loop().create_future()
        return asyncio.wait_for(self.wanted[1], 120)

    async def send(self, kind, content):
        for part in ({"msgid": str(time.time_ns()), "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(part))

    async def wait(self, delay, model, name, value, marker):
        """Seconds from a change until the marker arrives."""
        await asyncio.sleep(delay)
        started, arrival = time.perf_counter(), self.expect(marker)
        change = {"kind": "ModelChanged", "model": {"id": model}, "attr": name, "new": value}
        await self.send("PATCH-DOC", {"events": [change]})
        await arrival
        return time.perf_counter() - started

    def open_tab(self, tab, delay):
        return self.wait(delay, self.orders, "tags", [f"tab={tab}", time.time_ns()], DRAWN[tab])

    def slide(self, snr_db, rate, delay=0):
        return self.wait(delay, self.slider, "value", snr_db, f"&gt;{rate:.2f}&lt;")


class Class:
    """Each student has a channel of their own, so that no result can be shared."""

    def __init__(self, u, switches=3, same_channel=False):
        self.u, self.switches, self.same, self.snr_db = u, switches, same_channel, -20

    async def join(self, url, size=CLASS):
        self.seeds = [1 if self.same else seed for seed in range(size)]
        query = f"switches={self.switches}&snr_db={self.snr_db}&seed="
        self.students = [await Student().join(url, f"{query}{seed}") for seed in self.seeds]
        await asyncio.sleep(2)
        return self

    def spread(self, lags):
        return tuple(f"{np.percentile(lags, share) / self.u:.2g} U" for share in (50, 95))

    async def slide(self, seconds, rounds=2):
        """Every student moves the slider once a round, spread over `seconds`."""
        lags = []
        for _ in range(rounds):
            self.snr_db = self.snr_db % 20 + 1
            links = (builtin_link(self.switches, snr_db=self.snr_db, seed=k) for k in self.seeds)
            rates = [ps.solve(link, "exact").rate for link in links]
            delays = np.linspace(0, seconds, len(rates), endpoint=False)
            moves = zip(self.students, rates, delays, strict=True)
            lags += await asyncio.gather(*(s.slide(self.snr_db, *move) for s, *move in moves))
            await asyncio.sleep(0 if seconds else 5)  # until the last round's other schemes are in
        return self.spread(lags)

    async def open_tab(self, tab, seconds=6):
        delays = np.linspace(0, seconds, len(self.students), endpoint=False)
        opened = (s.open_tab(tab, delay) for s, delay in zip(self.students, delays, strict=True))
        return self.spread(await asyncio.gather(*opened))

    def leave(self):
        for student in self.students:
            student.socket.close()


def show(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


async def open_a_tab(tab, server, u):
    """Within 6 s the class opens a tab that is new to the server. Then each moves every 3 s."""
    group = await Class(u).join(server.url)
    opened = await group.open_tab(tab)
    await asyncio.sleep(2)
    show(f"`{tab}`", *opened, *await group.slide(3))


async def load(process):
    await asyncio.sleep(2)
    process.cpu_percent()
    await asyncio.sleep(2)
    return f"{process.cpu_percent():.0f}%"


async def teach(server, u):
    table(
        f"A class (U = {u:.2f} s; targets: 1 U at the same instant, and 0.3 U every 3 s)",
        ["case", "median to new rate", "95%"],
        [],
    )
    for title, *setting in (("S = 6, one channel", 6, True), ("S = 6", 6), ("S = 3", 3)):
        group = await Class(u, *setting).join(server.url)
        show(f"{title}: at the same instant", *await group.slide(0, rounds=3))
        show(f"{title}: each every 3 s", *await group.slide(3, rounds=3))
        if setting != [3]:
            group.leave()
    heavy, process = await Student().join(server.url, HEAVY), psutil.Process(server.process.pid)
    show("S = 3: every 3 s, beside a search at S = 39, 8×8", *await group.slide(3, rounds=3))
    busy = await load(process)
    heavy.socket.close()
    print(
        f"\nServer load with that search: {busy}; 2 s after its tab closed: {await load(process)}."
    )


async def hall(server, u):
    """A hundred visitors on a process a core."""
    parent = psutil.Process(server.process.pid)

    def megabytes():
        return (
            f"{sum(p.memory_full_info().pss for p in (parent, *parent.children(True))) / 1e6:.0f}"
        )

    await asyncio.sleep(5)
    empty, group = megabytes(), await Class(u).join(server.url, 100)
    table("100 visitors", ["case", "median", "95%", "MB"], [("none yet", "", "", empty)])
    for student in group.students:
        student.silence = 0.0
    show("each moving every 10 s", *await group.slide(10), megabytes())
    show("each moving every 3 s", *await group.slide(3), megabytes())
    show("all moving at the same instant", *await group.slide(0), megabytes())
    show("opening Follow the signal within 6 s", *await group.open_tab("cause"), megabytes())
    dropped, silence = (
        sum(s.dropped for s in group.students),
        max(s.silence for s in group.students),
    )
    print(f"\nDropped: {dropped}. The longest silence of a connection was {silence:.1f} s.")


async def come_and_go(server, u):
    process, sizes = psutil.Process(server.process.pid), []
    for visit in range(1, VISITS + 1):
        student = await Student().join(server.url, f"seed={visit}")
        await student.wait(0, student.slider, "value", 3, "headline")
        student.socket.close()
        if visit % 40 == 0:
            await asyncio.sleep(6)
            sizes.append(f"{process.memory_info().rss / 1e6:.0f}")
    table("Memory", ["visits", *range(40, VISITS + 1, 40)], [("resident MB", *sizes)])


async def fill_up(small, large, server, u):
    """The peak memory of a class on one address, each with its own channel, beside a large link."""
    process, peak = psutil.Process(server.process.pid), 0

    async def watch():
        nonlocal peak
        while True:
            peak = max(peak, process.memory_info().rss)
            await asyncio.sleep(0.02)

    watcher, queries = asyncio.ensure_future(watch()), [large, *[small] * (CLASS - 1)]
    students = [await Student().join(server.url, f"{q}&seed={k}") for k, q in enumerate(queries)]
    for snr_db in (3, 6):
        await asyncio.sleep(8)
        for student in students:
            change = {"kind": "ModelChanged", "model": {"id": student.slider}, "attr": "value"}
            await student.send("PATCH-DOC", {"events": [change | {"new": snr_db}]})
    await asyncio.sleep(8)
    watcher.cancel()
    show(f"`{small.removeprefix(BAND)}`", f"{peak / 1e6:,.0f} MB")


def memory_table(u):
    table("A class at the page's limits", ["29 visitors", "peak memory"], [])
    large = f"{BAND}switches=39&subcarriers=522&pilots=100&tab=practice"
    for small in CROWDED:
        run(partial(fill_up, small, large), u)


def run(scenario, u, *flags):
    with serve((sys.executable, "-m", "pixelsim", "serve", *QUICK_CLEANUP, *flags)) as server:
        asyncio.run(scenario(server, u))


def main():
    run(teach, u := unit())
    table(
        "Every tab (target: a median of 3 U to open)",
        ["tab", "median to open", "95%", "median to new rate", "95%"],
        [],
    )
    for tab in DRAWN:
        run(partial(open_a_tab, tab), u)
    run(hall, u, "--num-procs", "0", "--max-visitors", "100")
    run(come_and_go, u)
    memory_table(u)
