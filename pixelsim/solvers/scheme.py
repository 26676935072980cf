"""What a scheme's module tells about it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from ..common.setting import Setting
from ..links.link import Link
from .run import Run

REFUSED_SECONDS = 3600.0  # a longer search needs a limit
# An option for a scheme that starts at random. `solve` carries it out, so its search never sees it.
USE_BUDGET = Setting(
    False,
    "Start anew until the time or the evaluations are used up",
    choices={False: "No", True: "Yes"},
)


@dataclass(frozen=True)
class Scheme:
    """What `describe` tells of a scheme.

    Attributes:
        label: Its name in a legend.
        summary: What it does, in a sentence.
        options: Its keywords for `solve`.
        searches: Whether it improves a state over time, as opposed to following a fixed rule.
    """

    label: str
    summary: str
    options: Mapping[str, Setting] = field(default_factory=dict)
    searches: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        """The options' read-only view cannot be pickled."""
        return Scheme, (self.label, self.summary, dict(self.options), self.searches)


def searching(label: str, summary: str, **options: Setting) -> Scheme:
    """A scheme that improves a state over time."""
    return Scheme(label, summary, MappingProxyType(options), searches=True)


class PlotStyle(NamedTuple):
    """A color, and one shape under its Bokeh and its Matplotlib name.

    Most colors are from the colorblind-safe sets of Okabe and Ito and of Paul Tol. No set tells
    sixteen things apart by color alone, so every scheme has its own marker too.
    """

    color: str
    marker: str
    print_marker: str | tuple[int, int, int]


@dataclass(frozen=True)
class Form:
    """One way to run a scheme: in plain NumPy, or on compiled kernels.

    Attributes:
        search: Takes a run and the scheme's options. None for a scheme without coders.
        cost: log₁₀ of a rough run time in seconds, where that can be long.
        seconds: A heuristic's rough run time, or None if some passes over the switches tell it.
        obstacle: Why it cannot finish on a link at all; empty if it can.
        uses_pool: Whether it searches a link from `fast`'s pools. None if it never does.
        preparation: The work on the antennas where it does, if that is more than growing the pools.
        run: The kind of run that `search` takes.
        parts: The kernels that it needs, by their names in `compiling`.
        pool_parts: Those that it needs instead where it uses the pools, besides the pools' own.
        note: What every result of it should say.
    """

    search: Callable[..., None] | None
    cost: Callable[[Link], float] | None = None
    seconds: Callable[[Link], float | None] = field(default=lambda link: None)
    obstacle: Callable[[Link], str] = field(default=lambda link: "")
    uses_pool: Callable[[Link], bool] | None = None
    preparation: Callable[[Link], Iterator[None]] | None = None
    run: type[Run] = Run
    parts: tuple[str, ...] = ()
    pool_parts: tuple[str, ...] = ()
    note: str = ""


class Substitute(NamedTuple):
    """The scheme that runs in another's place, and the reason."""

    solver: str
    reason: str


@dataclass(frozen=True)
class Entry:
    """All that the rest of pixelsim needs of a scheme.

    Attributes:
        plain: Its form for any objective and any link, or what runs where it has no tuned form.
        only_rates: Whether its search needs no more than `run.rate` and `run.choose`. Kernels then
            rate for it where there are any.
        forms_agree: Whether its plain and its tuned form pick the same coders, but for ties.
        is_blind: Whether it picks without a look at the channel.
        uses_book: Whether its search also takes each end's codebook, as `books`.
        spends_pilots: Whether it takes the pilots and their seed as `sounding`, not an estimate.
    """

    scheme: Scheme
    style: PlotStyle
    plain: Form | Substitute
    only_rates: bool = False
    forms_agree: bool = False
    is_blind: bool = False
    uses_book: bool = False
    spends_pilots: bool = False
