"""How long a solve will take, and the refusal of one that would take hours."""

from __future__ import annotations

import math

from ..links.link import Link
from .forms import form_of
from .registry import describe
from .scheme import REFUSED_SECONDS, Form


class SearchTooLarge(ValueError):
    """A search that would take hours, and has no limit."""


def _takes_hours(form: Form, link: Link) -> bool:
    return form.cost is not None and form.cost(link) > math.log10(REFUSED_SECONDS)


def check_size(link: Link, solver: str) -> None:
    """Raise `SearchTooLarge` if `solve` would refuse this search without a limit."""
    form = form_of(solver, link)
    way_out = "Use the solver fast, or set a time limit to get the best state found by then"
    if reason := form.obstacle(link):
        raise SearchTooLarge(f"{reason}. {way_out}")
    if _takes_hours(form, link):
        exact = form_of("exact", link)
        if not (exact.obstacle(link) or _takes_hours(exact, link)):
            way_out = way_out.replace("fast", "exact or fast")
        raise SearchTooLarge(
            f"{solver} would search 2^{link.n_bits} states (S = {link.tx.shape[0]}, "
            f"{link.size_in_words}), which takes hours or more. {way_out}"
        )


def rough_seconds(link: Link, solver: str) -> float:
    """The order of magnitude of a solve's time with default options, for planning."""
    form, passes = form_of(solver, link), 30 if describe(solver).searches else 2
    walk = form.seconds(link) or 5e-4 + link.n_bits * passes * form.run.flip_seconds(link)
    return walk + (10 ** min(form.cost(link), 30) if form.cost else 0)
