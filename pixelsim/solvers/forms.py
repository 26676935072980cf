"""The form in which a scheme runs on a link. Only here does the kind of link decide."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from ..common.checks import MAX_ANTENNAS
from ..links.link import Link
from .registry import entry_of, full_options
from .run import Run
from .scheme import Form, Substitute
from .tuned.compiling import POOL
from .tuned.forms import TUNED, Tuned


def _in_place(substitute: Substitute, form: Form) -> Form:
    """The substitute's form. It runs with its own defaults, and says so."""

    def search(run: Run, **options: object) -> None:
        if form.search:
            form.search(run, **full_options(substitute.solver, {}))

    note = f"{substitute.reason}, so {substitute.solver} ran in its place"
    return replace(form, search=search, note=note)


def _form(solver: str, tuned: Tuned | None) -> Form:
    if tuned and solver in tuned.forms:
        return tuned.forms[solver]
    entry = entry_of(solver)
    if isinstance(entry.plain, Substitute):
        return _in_place(entry.plain, _form(entry.plain.solver, tuned))
    if tuned and entry.only_rates:
        return replace(entry.plain, run=tuned.rating.run, parts=tuned.rating.parts)
    return entry.plain


@lru_cache(maxsize=256)
def _known_form(solver: str, kind: tuple[str, bool]) -> Form:
    """The form of one of our schemes. It is kept, since a small solve asks several times."""
    return _form(solver, TUNED.get(kind))


def form_of(solver: str, link: Link | None = None) -> Form:
    """The tuned form if the link has one, and otherwise the plain one.

    Without a link, it is the form for the paper's model.
    """
    if link and max(link.n_tx, link.n_rx) > MAX_ANTENNAS:  # the kernels have no room for more
        return plain_form(solver)
    kind = (str(link.objective), link.wideband) if link else ("capacity", False)
    return _known_form(solver, kind) if type(solver) is str else _form(solver, TUNED.get(kind))


def plain_form(solver: str) -> Form:
    """The form that runs on any link."""
    return _form(solver, None)


def uses_pool(link: Link, solver: str) -> bool:
    """Whether the scheme searches this link from pools of coders, which have to be prepared."""
    applies = form_of(solver, link).uses_pool
    return applies is not None and applies(link)


def parts_of(form: Form, link: Link | None = None) -> list[str]:
    """The kernels that a form needs for a link, or for any."""
    if form.uses_pool is None:
        return list(form.parts)
    if link is None:
        return [*form.parts, POOL]
    return [*form.pool_parts, POOL] if form.uses_pool(link) else list(form.parts)
