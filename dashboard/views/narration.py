"""A plain algorithm in words: its events, its pseudocode, and how it relates to the headline."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

import pixelsim as ps
from pixelsim.solvers import label_of
from pixelsim.teaching import FREE, MAX_EVENTS, PSEUDOCODE, Event, antenna_names

from ..widgets.parts import chips
from ..work.solving import Frame

_PLAIN = {
    "initialize": "A starting state",
    "water-fill": "Water-filling",
    "perturb": "After random flips",
    "converge": "No flip helps any more",
    "incumbent": "The greedy search ends",
    "try": "The next state",
    "select": "The result",
}
SMALL_LINK = chips({"small_link=": "Step through a small link"}, "")
TOO_LONG = (
    f'<span class="warn">This run is too long: stepping ends after {MAX_EVENTS:,} steps, before '
    f"its result.</span> {SMALL_LINK}"
)


def switch_name(link: ps.Link, position: int) -> str:
    """Such as "TX 2 switch 1", for a place among all the link's switches."""
    sent = link.tx.shape[0] * link.n_tx
    end, rest, first = (
        (link.tx, position, 0) if position < sent else (link.rx, position - sent, link.n_tx)
    )
    antenna, switch = divmod(rest, end.shape[0])
    return f"{antenna_names(link)[first + antenna]} switch {switch + 1}"


def _two(first: float, second: float) -> tuple[str, str]:
    """Two rates with enough digits to differ, if they do."""
    digits = next((n for n in (2, 3, 4) if f"{first:.{n}f}" != f"{second:.{n}f}"), 2)
    return f"{first:.{digits}f}", f"{second:.{digits}f}"


def _about_a_node(event: Event) -> str:
    assert event.node is not None
    (bound, best), free = _two(event.node.bound, event.value), int(np.sum(event.node.fixed == FREE))
    if event.step == "branch":
        switch = switch_name(event.state.link, event.flipped[0])
        return f"Branch on {switch}: this node's bound of <b>{bound}</b> is the highest."
    if event.step == "enumerate":
        return f"With {free} switches free, all {2**free:,} states of this node are tried."
    if event.step == "prune":
        reason = f"no state here beats <b>{bound}</b>, and the incumbent has {best}"
        return f'<span class="warn">Cut:</span> {reason}.'
    fate = (
        '<span class="good">stays open</span>'
        if event.kept
        else '<span class="warn">cannot win</span>'
    )
    return f"A bound of <b>{bound}</b> against the incumbent's {best}: the node {fate}."


def verdict(event: Event) -> str:
    """What happened, with its rates in bit/s/Hz."""
    if event.node is not None and event.step != "try":
        return _about_a_node(event)
    deed = _PLAIN.get(event.step, "")
    if event.flipped and event.step != "perturb":
        names = [switch_name(event.state.link, position) for position in event.flipped]
        deed = "Flip " + (" and ".join(names) if len(names) <= 2 else f"{len(names)} switches")
    if event.against is None:
        return f"{deed}: <b>{event.value:.2f}</b> bit/s/Hz."
    rate, against = _two(event.value, event.against)
    fate = '<span class="good">kept</span>' if event.kept else '<span class="warn">rejected</span>'
    return f"{deed}: <b>{rate}</b> against {against} bit/s/Hz, {fate}."


def listing(algorithm: str, event: Event) -> str:
    """The pseudocode, with the event's line marked."""
    lines = "".join(
        f'<li style="--depth:{line.depth}"{" aria-current=step" if line.has(event) else ""}>'
        f"{line.text}</li>"
        for line in PSEUDOCODE[algorithm]
    )
    return f'<ol class="code">{lines}</ol>'


def _has_the_paper_s_bound(frame: Frame, algorithm: str) -> bool:
    return frame.request.options[algorithm].get("bound") == "paper"


def _never_branched(result: ps.Result) -> bool:
    """Whether branch and bound computed one bound a round, which is its root's."""
    stats = result.stats
    return not result.interrupted and "rounds" in stats and stats["bounds"] == stats["rounds"]


def _own_run(frame: Frame, algorithm: str) -> ps.Result | None:
    """The compiled run of the same steps. These are for the capacity."""
    return frame.results.get(algorithm) if frame.link.objective == "capacity" else None


def is_too_long(frame: Frame, algorithm: str) -> bool:
    """Whether the compiled run's counts show that a recording would end before the result."""
    if algorithm == "exhaustive":  # the compiled search skips states, and the plain one does not
        return bool(2**frame.link.n_bits >= MAX_EVENTS)
    result = _own_run(frame, algorithm)
    if result is None or _has_the_paper_s_bound(frame, algorithm):
        return False
    about_nodes = result.stats.get("bounds", 0) + result.stats.get("nodes", 0)
    return result.evaluations + about_nodes >= MAX_EVENTS


def remarks(frame: Frame, algorithm: str, selected: str) -> Iterator[str]:
    """The markup of each reason why the steps may surprise, given the `selected` solver."""
    result = _own_run(frame, algorithm)
    if selected != algorithm and frame.link.objective == "capacity":
        select = chips({f"solver={algorithm}": f"Select {label_of(algorithm)}"}, "")
        other = label_of(selected)
        yield f"The headline has the rate of {other}, not that of these steps. {select}"
    elif result is not None and result.interrupted:
        yield (
            "The time budget cut the headline's search short. These steps have no time limit, so "
            "they may end at another rate."
        )
    if frame.request.scenario.pilots is not None:
        yield (
            "The search sees only the pilots' estimate of the channel. So these are the rates that "
            "it believes, not the true ones."
        )
    if _has_the_paper_s_bound(frame, algorithm):
        valid = chips({"bound=valid": "Use the valid bound"}, "")
        yield f"These steps use the valid bound, not the paper's, so they are another run. {valid}"
    elif algorithm == "bnb" and result is not None and _never_branched(result):
        yield f"On this link the search ends at its root, so no tree grows. {SMALL_LINK}"
