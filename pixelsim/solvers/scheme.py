"""What a scheme's module tells about it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from ..common.setting import Setting
from ..links.link import Link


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
class Entry:
    """All that the rest of pixelsim needs of a scheme.

    Attributes:
        search: Takes a `Run` and the options. None for a scheme without coders.
        kernels: Its own `@kernel` functions, so that they can be compiled ahead.
        borrows: The schemes whose kernels it calls as well.
        trial: A search that calls its own kernels alone, where `search` does more.
        cost: log₁₀ of a rough run time in seconds, where that can be long.
        obstacle: Why it cannot finish on a link at all; empty if it can.
        uses_pool: Whether it searches a link from `fast`'s pools. None if it never does.
        uses_book: Whether `search` also takes each end's codebook, as `books`.
        spends_pilots: Whether it takes the pilots and their seed as `sounding`, not an estimate.
    """

    scheme: Scheme
    style: PlotStyle
    search: Callable[..., None] | None
    kernels: tuple[Callable[..., Any], ...] = ()
    borrows: tuple[str, ...] = ()
    trial: Callable[..., None] | None = None
    cost: Callable[[Link], float] | None = None
    obstacle: Callable[[Link], str] = field(default=lambda link: "")
    uses_pool: Callable[[Link], bool] | None = None
    uses_book: bool = False
    spends_pilots: bool = False
