import numpy as np
import pytest

from pixelsim.teaching import (
    ALGORITHMS,
    FREE,
    PSEUDOCODE,
    Recording,
    is_improvement,
    recording,
)

from ..support import builtin_link

OPTIONS = {"bnb": {"leaf_bits": 2, "dives": 1}}


def whole(algorithm, link):
    taped = Recording(link, algorithm, **OPTIONS.get(algorithm, {}))
    taped.reach(10**9)
    return taped


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_event_has_one_line_and_a_verdict_that_fits_its_rates(algorithm):
    events = whole(algorithm, builtin_link(2, snr_db=10)).events
    assert events[-1].step == "select"
    for event in events:
        assert sum(line.has(event) for line in PSEUDOCODE[algorithm]) == 1, event.step
        if event.against is not None:
            assert event.kept == (event.value > event.against + 1e-10)
    assert any(event.against is not None and not event.kept for event in events)


def test_it_runs_only_as_far_as_asked_and_stops_at_its_cap(monkeypatch):
    monkeypatch.setattr(recording, "MAX_EVENTS", 50)
    taped = Recording(builtin_link(39), "exhaustive")
    assert (taped.reach(4), len(taped.events), taped.ended) == (4, 5, False)
    found = taped.find(is_improvement, after=0)
    assert [event.kept for event in taped.events[1 : found + 1]] == [False] * (found - 1) + [True]
    assert (taped.reach(999), taped.ended) == (49, True)


def test_a_finished_tree_covers_every_state_once_and_cuts_only_losers():
    link = builtin_link(3)
    taped = whole("bnb", link)
    last = max(k for k, event in enumerate(taped.events) if event.node is not None)
    leaves = [twig for twig in taped.tree(last) if twig.fate != "branch"]
    assert {twig.fate for twig in leaves} == {"prune", "enumerate"}
    assert sum(2 ** np.count_nonzero(twig.node.fixed == FREE) for twig in leaves) == 2**link.n_bits
    best = taped.events[-1].value
    assert all(twig.node.bound <= best + 1e-9 for twig in leaves if twig.fate == "prune")


def test_a_refusal_is_repeated():
    recording = Recording(builtin_link(39), "bnb")
    for _ in range(2):
        with pytest.raises(ValueError, match="stops at S = 10"):
            recording.reach(0)
