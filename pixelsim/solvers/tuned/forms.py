"""Which schemes have a tuned form, for each objective and kind of link."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ...links.link import Link
from ..pool.pool import uses_pool
from ..scheme import Form
from . import ao, codebook, exhaustive, sebo
from .band import schemes as band, tree
from .band.problem import ascent_seconds
from .band.run import BandRun
from .band.sketch import sketched
from .bnb import driver as bnb
from .compiling import BAND, RATING
from .exact import driver as exact
from .fast import driver as fast
from .fast.tournament import pool_seconds
from .run import PowerRun, TunedRun


class Tuned(NamedTuple):
    """What is compiled for one objective on one kind of link.

    Attributes:
        rating: The run and the kernels for any scheme that only rates states.
        forms: The schemes that have kernels of their own.
    """

    rating: Form
    forms: dict[str, Form]


def _past_the_table(link: Link) -> bool:
    return bool(exact.obstacle(link))


def _fast_seconds(link: Link) -> float | None:
    return pool_seconds(link) if uses_pool(link) else None


_flat = partial(Form, run=TunedRun)
_proving: dict[str, Any] = {"obstacle": exact.obstacle, "uses_pool": _past_the_table}
_AT_ONE_FREQUENCY = {
    "exhaustive": _flat(exhaustive.exhaustive, parts=("exhaustive",), cost=exhaustive.cost),
    "exact": _flat(exact.exact, parts=("fast", "exact"), cost=exact.cost, **_proving),
    "fast": _flat(fast.fast, parts=("fast",), uses_pool=uses_pool, seconds=_fast_seconds),
    "ao": _flat(ao.ao, parts=("ao",)),
    "sebo": _flat(sebo.sebo, parts=("sebo",)),
    "codebook": _flat(codebook.codebook, parts=("exact",)),
}
_CAPACITY = Tuned(
    _flat(None, parts=(RATING,)),
    _AT_ONE_FREQUENCY | {"bnb": _flat(bnb.bnb, parts=("bnb",), cost=bnb.cost)},
)
_POWER = Tuned(
    replace(_CAPACITY.rating, run=PowerRun),
    {name: replace(form, run=PowerRun) for name, form in _AT_ONE_FREQUENCY.items()},
)

_band = partial(Form, run=BandRun, parts=(BAND,), pool_parts=(BAND,))
_BAND = Tuned(
    _band(None),
    {
        "exhaustive": _band(
            partial(tree.visit_all, prunes=False), cost=partial(tree.cost, prunes=False)
        ),
        "exact": _band(band.exact, cost=partial(tree.cost, prunes=True), **_proving),
        "fast": _band(sketched(band.fast), uses_pool=uses_pool, seconds=ascent_seconds),
        "ao": _band(sketched(band.ao)),
        "sebo": _band(sketched(band.sebo)),
        "codebook": _band(sketched(band.codebook), seconds=ascent_seconds),
    },
)

# By the objective's name, and by whether the link spans a band.
TUNED = {("capacity", False): _CAPACITY, ("capacity", True): _BAND, ("power", False): _POWER}
