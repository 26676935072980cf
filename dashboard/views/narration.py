"""An event of a plain algorithm in words, and its line in the pseudocode."""

from __future__ import annotations

import numpy as np

import pixelsim as ps
from pixelsim.teaching import FREE, PSEUDOCODE, Event

from .canvas import antenna_names

_PLAIN = {
    "initialize": "A starting state",
    "water-fill": "Water-filling",
    "perturb": "After random flips",
    "converge": "No flip helps any more",
    "incumbent": "The greedy search ends",
    "try": "The next state",
    "select": "The result",
}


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
    (bound, best), free = _two(event.node.bound, event.rate), int(np.sum(event.node.fixed == FREE))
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
        return f"{deed}: <b>{event.rate:.2f}</b> bit/s/Hz."
    rate, against = _two(event.rate, event.against)
    fate = '<span class="good">kept</span>' if event.kept else '<span class="warn">rejected</span>'
    return f"{deed}: <b>{rate}</b> against {against} bit/s/Hz, {fate}."


def listing(algorithm: str, event: Event) -> str:
    """The pseudocode, with the event's line marked."""
    lines = "".join(
        f'<li style="--depth:{line.depth}"{" aria-current=step" * line.has(event)}>{line.text}</li>'
        for line in PSEUDOCODE[algorithm]
    )
    return f'<ol class="code">{lines}</ol>'
