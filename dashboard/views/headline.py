"""The selected scheme's value, by default its rate, and what is known about it."""

from __future__ import annotations

from html import escape

import pixelsim as ps
from pixelsim.links import differences
from pixelsim.solvers import FIRST_START, STYLES, label_of

from ..state.link import YOURS, runnable
from ..widgets.parts import minus
from ..work.means import Means
from ..work.solving import Frame

_SAME = 1e-9  # of the value
_TELLING = 0.15  # of the value; a bound that is further off says nothing


def _gap(frame: Frame, gap: float) -> str:
    return frame.link.goal.number(gap) if gap >= 0.01 else f"{gap:.1g}"


def _figure(frame: Frame | None) -> str:
    if frame is None:
        return '<span class="rate">…</span>'
    goal = frame.link.goal
    unit = goal.unit or goal.label
    if goal.serving:
        unit += " in all" if goal.is_rate else " each"
    return f'<span class="rate">{minus(goal.number(frame.shown.value))}</span> {unit}'


def _dipoles(frame: Frame) -> str:
    """Conventional MIMO in space. It keeps an end that has no switches if the other has some."""
    places = {(True, False): " at the receiver", (False, True): " at the transmitter"}
    return f"vertical dipoles{places.get(frame.link.kept_ends, '')}"


def _standing(frame: Frame) -> str:
    shown, size = frame.shown, abs(frame.shown.value)
    if shown.coders is None:
        kind = _dipoles(frame) if frame.link.in_space else "another antenna"
        return f"{kind}, with no switches"
    if (pilots := frame.request.scenario.pilots) is not None and shown.believed_rate is not None:
        is_rate = frame.link.goal.is_rate
        belief = f"believed {shown.believed_rate:.2f}" if is_rate else "chosen"
        return f"{belief} after {pilots:,} pilots"
    if frame.optimum is None:
        behind, gap = frame.best - shown.value, frame.upper_bound - shown.value
        found = (
            "the best found"
            if behind <= _SAME * size
            else f"{_gap(frame, behind)} below the best found"
        )
        if gap <= _TELLING * size:
            return f"{found}, and at most {_gap(frame, gap)} below the optimum"
        return f"{found}; the optimum is unknown"
    if frame.optimum - shown.value > _SAME * size:
        return f"{_gap(frame, frame.optimum - shown.value)} below the optimum"
    return (
        f'<span class="good">{"proven optimal" if shown.optimal else "reaches the optimum"}</span>'
    )


def _net(result: ps.Result, form: str) -> str:
    """The delivered rate where several costs add up, and otherwise any net rate."""
    if "delivered_rate" in result.extra_rates:
        return form.format(f"delivered {result.delivered_rate:.2f}")
    return "" if result.net_rate is None else form.format(f"net {result.net_rate:.2f}")


def _effects(frame: Frame) -> str:
    """The rates with what the solvers leave out, unless the delivered rate holds them."""
    rates = {"coupling": frame.coupled, "drift": frame.shown.coders and frame.shown.drifted_rate}
    is_delivered = "delivered_rate" in frame.shown.extra_rates
    return "".join(
        f" · <b>{rate:.2f}</b> with {name}"
        for name, rate in rates.items()
        if isinstance(rate, float) and not (is_delivered and name in frame.shown.costs)
    )


def _detail(frame: Frame, means: Means | None) -> str:
    shown = frame.shown
    if frame.compiling:
        meanwhile = " Until then, plain Python stands in." if frame.plain else ""
        return f'<span class="warn">{FIRST_START}</span>{meanwhile}'
    if frame.request.selected in frame.pending:
        return (
            f"{label_of(frame.request.selected)} is still searching; this is the best state so far."
        )
    # A missing rate has its own note under the menu.
    ending = frame.realization.remarks if shown.coders else frame.realization.missing
    if note := shown.note.removesuffix(ending).removesuffix(". "):
        return f'<span class="warn">{escape(note)}.</span>'
    if (other := frame.for_capacity) and other.coders and shown.coders:
        if not (count := differences(shown.coders, other.coders)):
            return "For the capacity, it picks <b>the same switches</b>."
        return (
            f"For the capacity, it sets <b>{count} of {frame.link.n_bits} switches "
            f"differently</b>, and reaches {other.rate:.2f} bit/s/Hz."
        )
    if shown.solver == YOURS:
        return "Made by hand. Click switches to go on."
    if means is not None and shown.solver in ("exact", "fast"):
        is_coupled = frame.link.in_space and not frame.request.scenario.users
        counted = " with coupling" if is_coupled else ""
        return (
            f"That is one channel. Over {means.channels}, "
            f"<b>the mean gain is {means.coded / means.fixed - 1:.0%}</b>{counted}"
            f'<span class="aside">: from {means.fixed:.2f} to {means.coded:.2f} bit/s/Hz</span>.'
        )
    return ps.describe(runnable(shown.solver)).summary


def headline(frame: Frame | None, waiting: str = "", means: Means | None = None) -> str:
    """The markup of the strip above the tabs. While `waiting` for something, the rate is dimmed."""
    if frame is None or waiting:
        return (
            '<div class="headline" role="status"><div class="figure" style="opacity:0.35">'
            f"{_figure(frame)}</div><b>{waiting or 'Solving…'}</b></div>"
        )
    shown, facts = frame.shown, [_standing(frame)]
    is_rate, rate = frame.link.goal.is_rate, "sum" if frame.request.scenario.users else "rate"
    if not is_rate:
        facts[0] += f" · {rate} <b>{shown.rate:.2f}</b> bit/s/Hz"
    facts[0] += _net(shown, " · <b>{}</b>") + _effects(frame)
    if shown.coders is not None and (plain := frame.results.get("conventional")):
        rates = f"{plain.rate:.2f}{_net(plain, ', {}')}"
        rates = rates if is_rate else minus(frame.link.goal.amount(plain.value))
        others = f"{_dipoles(frame)} have" if frame.link.in_space else "conventional MIMO has"
        facts[0] += f'<span class="aside"> · {others} {rates}</span>'
    if frame.pending and not frame.compiling:
        facts.append(f'<span class="muted">{len(frame.pending)} more to come</span>')
    return (
        f'<div class="headline" role="status" data-pending="{len(frame.pending)}">'
        f'<div class="figure">{_figure(frame)}</div><div>'
        f'<b style="border-left:0.7rem solid {STYLES[shown.solver].color};padding-left:0.4rem">'
        f"{label_of(shown.solver)}</b> · {' · '.join(facts)}"
        f'<div class="muted summary">{_detail(frame, means)}</div></div></div>'
    )
