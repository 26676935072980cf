"""What the page must say about the link on show, above every tab."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

from pixelsim.antennas import UNKNOWN_LOSS
from pixelsim.links import GIVEN

from ..session.visit import Visit
from ..state.link import WITH_A_BAND, WITHOUT_USERS, State
from ..state.url import written
from ..state.words import labeled
from ..widgets.parts import chips, minus, notice
from ..work.solving import Frame

_REALIZED = (
    "Realized patterns pay for mismatch and loss, but all that they radiate is counted as reaching "
    "the horizon. True rates can be far lower."
)
_NO_SWITCHES = (
    "This antenna has no switches, so S has no effect. To make it a base station, choose a receive "
    "antenna under Antenna settings."
)
_IN_CODE = "Set drift=True, or call rate_with_drift,"


def _path_loss(state: State) -> str:
    loss, choices = -state.paths.gain_db, {"false": "Keep it", "true": "Leave it out"}
    buttons = {f"normalize_paths={value}": title for value, title in choices.items()}
    meaning = (
        "The SNR is now what isotropic antennas receive."
        if state.normalize_paths
        else minus(f"Of this SNR, isotropic antennas receive {state.snr_db - loss:z.0f} dB.")
    )
    chosen = f"normalize_paths={str(state.normalize_paths).lower()}"
    return f"Your paths have a loss of {loss:z.0f} dB. {chips(buttons, chosen)} {meaning}"


def message_markup(visit: Visit) -> str:
    """The visit's message. Each refusal gives new markup, so that it is announced again."""
    if not visit.message:
        return ""
    close = '<button data-do="dismiss=" aria-label="Dismiss" title="Dismiss">×</button>'
    close = "" if visit.message == visit.problem else close
    return f'<div class="alert" data-count="{visit.refusals}">{notice(visit.message)}{close}</div>'


def idle_note(state: State) -> str:
    """What the address holds in vain, since those controls are hidden on this link."""
    if not (idle := state.idle()):
        return ""
    values = ", ".join(f"{name}={written(getattr(state, name))}" for name in idle)
    verb = "has" if len(idle) == 1 else "have"
    reason = "on this channel"
    if state.in_space and idle.keys() <= {*WITH_A_BAND, "hold_ms"}:
        lacks = dict.fromkeys("motion" if name == "hold_ms" else "a band" for name in idle)
        reason = f"without {' or '.join(lacks)}"
    if state.users and idle.keys() & {*WITHOUT_USERS}:
        reason = "with several users" if idle.keys() <= {*WITHOUT_USERS} else "on this link"
    return f"In the address, {values} {verb} no effect {reason}."


def link_notes(state: State, frame: Frame | None) -> Iterator[str]:
    """The markup of each."""
    if state.realized and not state.in_space:
        yield _REALIZED
    unknown = state.report is not None and state.report.antenna.loss_ohms is None
    if unknown and (state.realized or state.in_space):
        yield f"Note that {UNKNOWN_LOSS}."
    if state.channel == GIVEN:
        yield _path_loss(state)
    if state.book:
        reason, remove = state.book_obstacle, chips({"forget_book=": "Remove it"}, "")
        use = f"set aside: {reason}" if reason else "in use"
        yield f"Your book of {state.book.size} coders is {use}. {remove}"
    if frame and frame.realization.remarks:
        kind = "warn" if frame.realization.missing else "muted"
        yield f'<span class="{kind}">{escape(frame.realization.remarks)}.</span>'
    if not state.most_switches:
        yield _NO_SWITCHES
    elif frame:
        yield from (
            f"Note that {escape(labeled(x))}." for x in frame.request.scenario.idle_switches
        )
    if frame and isinstance(frame.coupled, str) and "coupling" not in frame.realization.refusals:
        yield f"There is no coupled rate, since {escape(frame.coupled)}."
    for doubt in frame.realization.doubts if frame else ():
        doubt = doubt.replace(_IN_CODE, "Set Antennas' drift, under Channel settings,")
        yield f'<span class="warn">Note that {escape(labeled(doubt))}.</span>'
