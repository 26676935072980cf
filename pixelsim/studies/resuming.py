"""What a study's file and its journal already hold, and what of that must be solved again."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..common.notices import quietly, sentences
from ..solvers.forms import uses_pool
from ..solvers.tuned.fast.driver import tries_one_beam
from .comparing import counts_no_loss, differences, with_sweeps
from .definition import from_json, has_one_switched_end, to_json
from .journal import Journal
from .labels import study_of
from .rechecking import changed_results
from .results import Results, finished_batch, load_study
from .study import Study

_POOL_VERSION = 3  # in earlier formats, `fast` had no pool and tried no single beam
_KEPT_END_VERSION = 8  # in earlier ones, conventional MIMO replaced an end without switches too


@quietly()
def _drop_earlier_search(results: Results) -> bool:
    """Drop the solves that today's search would do otherwise. Returns whether there were any."""
    study = results.study
    links = (point.link() for point in study.points)
    changed = [
        [
            uses_pool(link, name) or (name == "fast" and tries_one_beam(link))
            for name in study.solvers
        ]
        for link in links
    ]
    return results.drop(np.tile(changed, (study.realizations, 1)))


def _correct_conventional(results: Results, journal: Journal, version: int, name: str) -> str:
    """Drop an unfinished study's rates that an earlier release got wrong. Returns what to say."""
    study = results.study
    if version >= _KEPT_END_VERSION or "conventional" not in study.solvers:
        return ""
    wrong = np.outer(has_one_switched_end(study), [x == "conventional" for x in study.solvers])
    if not wrong.any():
        return ""
    cause = (
        f"{name} is from an earlier release, in which conventional MIMO also replaced an end "
        "without switches"
    )
    if results.done == study.size:
        results.version = min(results.version, version)
        return f"{cause}. It stays so; overwrite it (--overwrite) for the fair rates"
    dropped = results.drop(np.tile(wrong, (study.realizations, 1)))
    journal.begin(study, results.finished())
    return f"{cause}. Those solves are done again; all others are kept" if dropped else ""


def restore(study: Study, out: Path, journal: Journal, overwrite: bool) -> Results:
    """The results to go on from. A study that is finished stays as it is."""
    way_out = "Choose another file, or overwrite it (--overwrite)"
    try:
        saved = load_study(out) if out.exists() and not overwrite else None
    except ValueError as error:
        raise ValueError(f"{error}. {way_out}") from None
    begun = journal.study()
    if overwrite and begun and differences(study, begun):
        begun = None
    for path, other in ((out, None if saved is None else study_of(saved)), (journal.path, begun)):
        if other is not None and (changed := differences(study, other)):
            raise ValueError(
                f"{path} holds another study, which differs in {', '.join(changed)}. {way_out}"
            )
    # The stored antenna, not one that was imported again, keeps the results the same to the bit.
    stored = begun or (study if saved is None else study_of(saved))
    if study.functions and stored is not study:
        stored = from_json(to_json(stored), study.functions)
    results = Results(with_sweeps(stored, study))
    if begun is None:
        journal.begin(results.study)
    try:
        sources = (
            [] if saved is None else [(saved.attrs["format_version"], [finished_batch(saved)])]
        )
    except ValueError as error:
        raise ValueError(f"{out} was changed, and cannot be resumed: {error}. {way_out}") from None
    sources.append((journal.version(), list(journal.batches(results.study))))

    for batch in (b for version, batches in sources if version < _POOL_VERSION for b in batches):
        results.add(batch)
    if results.done == study.size:
        results.version = _POOL_VERSION - 1
    elif results.done and _drop_earlier_search(results):
        results.note = (
            f"{out.name} was begun by an earlier release, in which fast was a weaker search on "
            "large links. So as not to mix the two, those solves are done again; all others are "
            "kept"
        )
        if journal.version() < _POOL_VERSION:
            journal.begin(results.study, results.finished())
    for batch in (b for version, batches in sources if version >= _POOL_VERSION for b in batches):
        results.add(batch)
    oldest = min(version for version, _ in sources)
    results.note = sentences(
        results.note, _correct_conventional(results, journal, oldest, out.name)
    )
    if study.functions and (changed_by := changed_results(results.study, results.finished())):
        if not overwrite:
            path = journal.path if saved is None else out
            raise ValueError(
                f"{path} holds another study, which differs in {changed_by}. {way_out}"
            )
        journal.begin(study)
        return Results(study)
    if saved is not None and results.done < study.size:
        for added in set(saved) - set(results.dataset().variables):
            raise ValueError(f"{out} holds {added}, which resuming would lose. {way_out}")
    if counts_no_loss(results.study, study):
        note = (
            f"{out.name} is from an earlier release, which counted the antenna's own loss as "
            "radiated. It stays so, with rates that are too high; overwrite it (--overwrite) for "
            "the true ones"
        )
        results.note = sentences(results.note, note)
    return results
