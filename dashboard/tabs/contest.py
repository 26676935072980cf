"""The top of In practice: where the gain goes, and what the rivals make of the same switches."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import param

import pixelsim as ps
from pixelsim.common import quietly
from pixelsim.links import GIVEN, SETTINGS
from pixelsim.practice import Gain, entries_of, growing, steps_of

from ..state.url import written
from ..views.contest import Rivals, Waterfall
from ..widgets.parts import box, grid, text
from ..work.memory import suits_a_mean
from ..work.shared import follow
from ..work.solving import wait_until_ready
from ..work.timing import GivingWay
from .base import Tab

_REDRAW_SECONDS = 0.3
_TOO_LARGE = "some of these links are too large for the page; Python can measure them"
_DONE = object()  # a job's last value
# A click on an early step takes these off the sidebar, although the later steps need them.
_SIZES = [name for name, each in SETTINGS.items() if each.channels and name != "coupling"]
_SIZES += ["channel", "coherence"]
_SET_BY_A_CLICK = [name for name in SETTINGS if name not in ("switches", "objective")]


def _parsed(kept: str) -> dict[str, Any]:
    words = dict(pair.partition(":")[::2] for pair in filter(None, kept.split(",")))
    if words.keys() - _SIZES:
        raise ValueError(f"{kept} names a setting that is no cost")
    return {name: SETTINGS[name].parse(name, word) for name, word in words.items()}


class KeptCosts(param.String):
    """Settings with their values, such as "channel:cdl-d,coherence:200"."""

    def _validate(self, val: Any) -> None:
        super()._validate(val)
        _parsed(val)


def _key(gains: Sequence[Gain]) -> tuple[object, ...]:
    """What is asked, without any numbers."""
    return "contest", *((gain.label, gain.scenario) for gain in gains)


def _streamed(gains: tuple[Gain, ...], stop: threading.Event) -> Iterator[Any]:
    """The gains as they grow. They are means, so visitors with any seed share them."""
    if wait_until_ready(["exact", "fast"], stop):
        values = follow(
            _key(gains), lambda own: growing(gains, stop=GivingWay(own)), stop, _REDRAW_SECONDS
        )
        with closing(values):
            yield from values
        yield _DONE


def _same_link(first: ps.Scenario, second: ps.Scenario) -> bool:
    """Whether two differ at most in their number of pilots, their book and their objective."""
    plain = {"book": None, "book_size": None, "objective": "capacity"}
    with quietly():
        ours, theirs = (
            replace(each, **plain, pilots=each.pilots and 0)  # type: ignore[arg-type]
            for each in (first, second)
        )
    return ours == theirs


def _answer(steps: Sequence[Gain], entries: Sequence[Gain]) -> str:
    first, last, words = steps[0], steps[-1], "Adding one cost after the other…"
    if first.channels and last.channels:
        verdict = "no clear gain"
        if abs(last.ratio - 1) > last.margin:
            verdict = "a gain" if last.ratio > 1 else "a loss"
        words = (
            f"In the paper's model this antenna carries {first.ratio:.2f} times the rate of "
            f"conventional MIMO. With every cost it carries <b>{last.ratio:.2f} ± "
            f"{last.margin:.2f} times that of dipoles</b>: {verdict}. "
            f'<span class="muted">Means over {last.channels} channels.</span>'
        )
    elif last.problem:
        words = "Not every step can be measured."
    problems = dict.fromkeys(gain.problem for gain in (*steps, *entries) if gain.problem)
    notes = "".join(
        f' <span class="warn">{escape(each[0].upper() + each[1:])}.</span>' for each in problems
    )
    return f"<p>{words}{notes}</p>"


class Contest:
    """Both cards, with the work that fills them.

    Args:
        on_done: Called when a card has all its channels.
    """

    def __init__(self, tab: Tab, on_done: Callable[[], None]) -> None:
        self._state, self._settings, self._on_done = tab.state, tab.settings, on_done
        self._workers = {"steps": tab.worker, "entries": tab.new_worker()}
        self._asked: dict[str, tuple[Gain, ...]] = {}
        self._found: dict[str, tuple[Gain, ...]] = {}
        self._scenario, self.working = ps.Scenario(), set[str]()
        self._waterfall, self._rivals = Waterfall(tab.theme, self._go_to), Rivals(tab.theme)
        self._answer = text()
        cards = self._waterfall.card.at("waterfall"), self._rivals.card.at("rivals")
        plots = grid("waterfall rivals", "1.15fr 1fr", *cards, rows="max(50vh,19rem)")
        self.layout = box("stack", self._answer, plots)

    @quietly()
    def _with_kept_costs(self, scenario: ps.Scenario) -> ps.Scenario:
        """The scenario with the sizes that a click has taken off it, where it has no others."""
        kept, own = _parsed(self._settings.kept_costs), scenario.changes()
        if own.get("channel") == "sphere" or not self._state.in_space:
            own.pop("channel", None)
        if kept.get("channel") == GIVEN and "channel" not in own:
            kept |= {"paths": self._state.paths} if self._state.paths else {"channel": "sphere"}
        return replace(scenario, **{name: kept[name] for name in kept if name not in own})

    def show(self, scenario: ps.Scenario, rest: float) -> None:
        """Start, after `rest` seconds, on each card that the scenario changes."""
        self._scenario = scenario
        asked = {
            "steps": steps_of(self._with_kept_costs(scenario)),
            "entries": entries_of(scenario),
        }
        for name, gains in asked.items():
            if name not in self._asked or _key(gains) != _key(self._asked[name]):
                self._asked[name] = self._found[name] = tuple(
                    gain if suits_a_mean(gain.scenario) else gain._replace(problem=_TOO_LARGE)
                    for gain in gains
                )
                self._start(name, rest)
        self._draw()

    def _start(self, name: str, rest: float = 0) -> None:
        job = partial(_streamed, self._asked[name])
        self._workers[name].submit(job, partial(self._take, name), delay=rest)
        self.working.add(name)

    def stop(self) -> None:
        """What has been measured stays on show."""
        for worker in self._workers.values():
            worker.cancel()

    def go_on(self) -> None:
        for name in self.working:
            self._start(name)

    def forget(self) -> None:
        """The tab has ended the work, so the next scenario starts it anew."""
        self._asked = {}

    def _take(self, name: str, news: Any) -> None:
        if news is _DONE:
            self.working.discard(name)
            self._on_done()
            return
        pairs = zip(self._found[name], news, strict=True)
        if all(new.channels >= old.channels for old, new in pairs):  # after a stop, it starts anew
            self._found[name] = news
            self._draw()

    def _draw(self) -> None:
        steps, entries = self._found["steps"], self._found["entries"]
        here = (at for at, step in enumerate(steps) if _same_link(step.scenario, self._scenario))
        self._waterfall.show(steps, next(here, None))
        self._rivals.show(entries)
        self._answer.object = _answer(steps, entries)

    def _go_to(self, place: int) -> None:
        """Put the sidebar at a step. The address keeps the sizes of the later steps' costs."""
        steps, usual = self._found["steps"], steps_of(ps.Scenario())[-1].scenario
        step, last = steps[place], steps[-1].scenario
        if step.scenario.pilots is not None and not step.channels:
            return  # its best number of pilots is not known yet
        own = (name for name in _SIZES if getattr(last, name) != getattr(usual, name))
        self._settings.kept_costs = ",".join(f"{x}:{written(getattr(last, x))}" for x in own)
        values = {name: getattr(step.scenario, name) for name in _SET_BY_A_CLICK}
        self._state.param.update(values)
