"""Several users: the solvers' speed and quality, the gain over rivals, and a drag in the room."""

import time
from dataclasses import replace

import numpy as np

import pixelsim as ps
from dashboard.state.starts import STARTS
from pixelsim.common import blas
from pixelsim.links import FOR_USERS

from ..browser.driver import Visitor, chromium, serve
from .report import table
from .solvers import measure, unit

# Counts the new data that the room has painted.
_COUNT = """() => {
    const room = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("room"));
    let changed = false;
    window.updates = 0;
    const users = Bokeh.documents[0].get_model_by_name("users");
    users.properties.data.change.connect(() => { changed = true; });
    room.repainted.connect(() => { updates += changed; changed = false; });
}"""


def total(results):
    return sum(result.value for result in results)


def links(draws, **setting):
    return list(map(ps.Scenario(**{"switches": 6, "snr_db": 10} | setting).link, range(draws)))


def solvers(u):
    """Shares of the optimum or, for four users, of the best that any of them found."""
    cases = [(name, 2, 6, 12) for name in FOR_USERS]
    cases += [("zero-forcing", 3, 4, 12), ("zero-forcing", 4, 6, 12), ("wmmse", 4, 6, 4)]
    for objective, users, switches, draws in cases:
        own = links(draws, objective=objective, users=users, n_tx=users, switches=switches)
        runs = {name: measure(name, own) for name in ("exact", "fast", "sebo")[users == 4 :]}
        pairs = zip(own, runs["fast"][0], strict=True)
        again = [ps.solve(link, "sebo", time_limit=each, use_budget=True) for link, each in pairs]
        runs["sebo, as long"] = np.array([each.seconds for each in again]), again
        best = np.max([[each.value for each in results] for _, results in runs.values()], axis=0)
        cells = [
            f"{total(results) / best.sum():.1%} in {np.median(seconds) / u:.2g} U"
            for seconds, results in runs.values()
        ]
        yield f"`{objective}`", users, switches, *[""] * (users == 4), *cells


def for_whom():
    """The fair rate at 0 dB and S = 3, with the coders of the sum capacity and with its own."""
    fair = links(200, objective="fair", users=2, switches=3, snr_db=0)
    picks = (ps.solve(replace(link, objective="sum-capacity"), "exact").coders for link in fair)
    borrowed = [link.value(*coders) for link, coders in zip(fair, picks, strict=True)]
    yield f"{np.mean(borrowed):.2f}", f"{total(measure('exact', fair)[1]) / len(fair):.2f}"


def gains(counts, snr_db, draws=30):
    station = {"antenna": "dipole", "n_tx": 8, "spacing": 0.5}
    for channel in ("room", "cdl-c"):
        for title, end, link in (
            ("4 boards", "antenna", {"n_tx": 4}),
            ("8 dipoles", "rx_antenna", station),
        ):
            cells = []
            for users in counts:
                setting = {"switch_type": "pin", "channel": channel, "users": users, **link}
                board, ring = (
                    links(draws, **setting, **{end: name}, snr_db=snr_db)
                    for name in ("steerable", "ring")
                )
                ours = total(measure("fast", board)[1])
                rivals = (total(measure(*x)[1]) for x in (("conventional", board), ("fast", ring)))
                cells.append(", ".join(f"{ours / each:.2f}" for each in rivals))
            yield f"`{channel}`", title, *cells


def drags():
    """The pointer moves 60 times a second, along the far wall and so past the other user."""
    with serve() as server, chromium() as browser:
        for changes in ({}, {"objective": "fair"}, {"users": 4, "n_tx": 4, "solver": "fast"}):
            visitor = Visitor(browser, server.url).open(**STARTS["users"].values | changes)
            visitor.page.wait_for_timeout(4000)
            first, last = (np.array(visitor.pixel("room", *at)) for at in ((2.5, 4), (11.5, 5)))
            visitor.page.mouse.move(*first)
            visitor.page.mouse.down()
            visitor.page.evaluate(_COUNT)
            started, seconds = time.monotonic(), 10
            while (share := (time.monotonic() - started) / seconds) < 1:
                visitor.page.mouse.move(*(first + share * (last - first)))
                time.sleep(1 / 60)
            yield changes or "the start", visitor.page.evaluate("updates") / seconds
            visitor.context.close()


@blas.one_thread()
def main():
    u, counts = unit(), (1, 2, 4, 6)
    table("A drag in the room (target: 5 at the start)", ["link", "updates a second"], drags())
    table(
        "At 10 dB, with a transmitter for each user (targets for zero-forcing: a proof for two "
        "in 0.2 U, and fast for four in 0.5 U)",
        ["objective", "users", "S", "`exact`", "`fast`", "`sebo`", "`sebo` in the time of `fast`"],
        solvers(u),
    )
    table("The fair rate of two users", ["the sum's coders", "its own"], for_whom())
    for snr_db in (0, 20):
        title = f"steerable over dipoles and over the ring, by the users, at {snr_db} dB"
        table(title, ["channel", "base station", *counts], gains(counts, snr_db))
