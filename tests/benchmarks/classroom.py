"""A class on one server, on loopback. Visitors speak Bokeh's protocol, without a browser."""

import asyncio
import json
import re
import time

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

import pixelsim as ps
from dashboard.tabs import TABS

from ..browser.driver import PANEL, serve
from ..support import builtin_link
from .report import table

CLASS, VISITS, ROUNDS = 30, 200, 4
HEAVY = "switches=39&n_tx=8&n_rx=8&solver=bnb&budget=60"
QUICK_CLEANUP = ("--unused-session-lifetime", "3000", "--check-unused-sessions", "1000")


def find(node, key, value):
    """The id of the first model with that attribute."""
    if isinstance(node, dict) and node.get("attributes", {}).get(key) == value:
        return node["id"]
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return next(filter(None, (find(child, key, value) for child in children)), None)


class Student:
    async def join(self, url, query=""):
        page = (await AsyncHTTPClient().fetch(f"{url}?{query}", request_timeout=120)).body.decode()
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        self.socket = await websocket_connect(f"ws{url[4:]}/ws", subprotocols=["bokeh", token])
        await self.read("ACK")
        await self.send("PULL-DOC-REQ", {})
        document = json.loads(await self.read('"roots"'))
        self.slider, self.orders = (
            find(document, "title", "SNR (dB)"),
            find(document, "name", "orders"),
        )
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}
        await self.send("PATCH-DOC", {"events": [event]})
        return self

    async def send(self, kind, content):
        for part in ({"msgid": str(time.time_ns()), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def read(self, marker):
        while True:
            message = await asyncio.wait_for(self.socket.read_message(), 60)
            if isinstance(message, str) and marker in message:
                return message

    async def change(self, model, name, value):
        change = {"kind": "ModelChanged", "model": {"id": model}, "attr": name, "new": value}
        await self.send("PATCH-DOC", {"events": [change]})

    async def slide(self, snr_db):
        await self.change(self.slider, "value", snr_db)

    async def open_tab(self, tab):
        """Seconds until the tab has arrived."""
        started = time.perf_counter()
        await self.change(self.orders, "tags", [f"tab={tab}", time.time_ns()])
        await self.read(f"tab={tab}")
        return time.perf_counter() - started

    async def lag(self, snr_db, rate, delay=0):
        """Seconds from a move of the slider until this student's own rate arrives."""
        await asyncio.sleep(delay)
        started = time.perf_counter()
        await self.slide(snr_db)
        await self.read(f"&gt;{rate:.2f}&lt;")
        return time.perf_counter() - started


async def lesson(students, first_snr, seconds, rounds=ROUNDS):
    """Every student moves the slider once a round, spread over `seconds`."""
    lags = []
    for snr_db in range(first_snr, first_snr + rounds):
        rates = [
            ps.solve(builtin_link(snr_db=snr_db, seed=k), "exact").rate
            for k in range(len(students))
        ]
        moves = (
            s.lag(snr_db, rates[k], seconds * k / len(students)) for k, s in enumerate(students)
        )
        lags += await asyncio.gather(*moves)
    return spread(lags)


def spread(lags):
    return f"{np.median(lags) * 1e3:.0f} ms", f"{np.percentile(lags, 95) * 1e3:.0f} ms"


async def tour(server, tabs=tuple(TABS)[1:]):
    """The class opens each tab one by one, and then moves the slider every three seconds."""
    students = [await Student().join(server.url, f"seed={seed}") for seed in range(CLASS)]
    table("Every tab", ["tab", "median to open", "median to new rate", "95th percentile"], [])
    for place, tab in enumerate(tabs):
        opened, _ = spread([await student.open_tab(tab) for student in students])
        row = tab, opened, *await lesson(students, 1 + 2 * place, 3, rounds=2)
        print(f"| {' | '.join(row)} |", flush=True)


async def load(process):
    await asyncio.sleep(2)
    process.cpu_percent()
    await asyncio.sleep(2)
    return f"{process.cpu_percent():.0f}%"


async def teach(server):
    process = psutil.Process(server.process.pid)
    students = [await Student().join(server.url, f"seed={seed}") for seed in range(CLASS)]
    rows = [("one visitor", *await lesson(students[:1], 1, 0))]
    rows.append((f"{CLASS} visitors, each moving every 3 s", *await lesson(students, 5, 3)))
    rows.append((f"{CLASS} visitors moving at the same instant", *await lesson(students, 9, 0)))
    heavy = await Student().join(server.url, HEAVY)
    await heavy.slide(5)
    rows.append(("every 3 s, beside a search at S = 39, 8×8", *await lesson(students, 13, 3)))
    table("A class", ["case", "median to new rate", "95th percentile"], rows)
    busy = await load(process)
    heavy.socket.close()
    print(
        f"\nServer load with that search: {busy}; 2 s after its tab closed: {await load(process)}."
    )
    for student in students:
        student.socket.close()


async def come_and_go(server):
    process, sizes = psutil.Process(server.process.pid), []
    for visit in range(1, VISITS + 1):
        student = await Student().join(server.url, f"seed={visit}")
        await student.slide(3)
        await student.read("headline")
        student.socket.close()
        if visit % 40 == 0:
            await asyncio.sleep(6)
            sizes.append(f"{process.memory_info().rss / 1e6:.0f}")
    table("Memory", ["visits", *range(40, VISITS + 1, 40)], [("resident MB", *sizes)])


def main():
    for scenario in (teach, tour, come_and_go):
        with serve((*PANEL, "dashboard", *QUICK_CLEANUP)) as server:
            asyncio.run(scenario(server))
