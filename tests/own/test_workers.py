"""A user's function gives the same study on workers as in the user's own process."""

import functools
import multiprocessing
import pickle
from types import SimpleNamespace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.studies import Study, run_study

CELL = """
import functools
import numpy as np

@functools.lru_cache(maxsize=4)
def taper(size):
    return np.linspace(0.5, 1.5, size)

@functools.cache
def factorial(n):
    return n * factorial(n - 1) if n else 1

class Room:
    @functools.cached_property
    def loss(self):
        return 0.5

    @functools.lru_cache
    def gain(self):
        return settings.gain

def tapered(rng, k):
    scale = factorial(3) * Room().loss * Room().gain()
    return scale * taper(2 * k) * rng.normal(size=(2 * k, 2 * k))
"""


def rates(channel, realizations=3, **where):
    scenario = ps.Scenario(channel=channel)
    return run_study(Study(["all-on"], {}, scenario, realizations), **where)["rate"].values[0]


@pytest.mark.long
@pytest.mark.thorough
def test_cached_helpers_travel_with_the_values_that_they_read_at_each_run():
    settings = SimpleNamespace(gain=1.0)
    exec(CELL, names := {"__name__": "__main__", "settings": settings})
    study = Study(["all-on"], {}, ps.Scenario(channel=names["tapered"]), 3)
    first = run_study(study, workers=2)["rate"]
    assert first.equals(run_study(study, workers=1)["rate"])
    settings.gain = 2.0
    second = run_study(study, workers=2)["rate"]
    assert second.equals(run_study(study, workers=1)["rate"])
    assert (second > first).all()


def test_a_worker_keeps_a_cache_within_a_run_but_not_for_the_next():
    exec(CELL, names := {"__name__": "__main__", "settings": SimpleNamespace(gain=1.0)})
    own = ps.Scenario(channel=names["tapered"]).channel

    def misses_after_a_batch(k):
        function = pickle.loads(pickle.dumps(own)).function
        function(np.random.default_rng(0), k)
        return function.__globals__["taper"].cache_info().misses

    assert [misses_after_a_batch(k) for k in (1, 2, 1)] == [1, 2, 2]
    own.pack()
    assert misses_after_a_batch(1) == 1


class OnlyHere:
    def __reduce__(self):
        return int, ("no number",)


@pytest.mark.long
@pytest.mark.thorough
def test_a_function_that_no_worker_can_load_stops_the_study_and_spoils_no_file(tmp_path):
    channel = functools.partial(lambda held, rng, k: rng.normal(size=(2 * k, 2 * k)), OnlyHere())
    with pytest.raises(ValueError, match=r"cannot be loaded on a worker.*workers=1"):
        rates(channel, out=tmp_path / "a.nc", workers=2)
    assert np.isfinite(rates(channel, out=tmp_path / "a.nc", workers=1)).all()


def with_a_generator():
    generator = np.random.default_rng(0)
    return lambda rng, k: generator.normal(size=(2 * k, 2 * k))


def with_a_counter(step=1.0):
    places = [0]

    def listed(rng, k):
        places[0] += step
        return np.random.default_rng(int(places[0])).normal(size=(2 * k, 2 * k))

    return listed


@pytest.mark.parametrize("make", [with_a_generator, with_a_counter])
@pytest.mark.parametrize("where", [{"workers": 1}, {"workers": 2}, {"scheduler": "unused"}])
def test_a_channel_that_ignores_its_seed_runs_in_one_process_and_says_so(make, where):
    with pytest.warns(UserWarning, match="two results for the same seed.*argument rng"):
        found = rates(make(), 12, **where)
    scenario = ps.Scenario(channel=make())
    skipped = 1 if where == {"workers": 1} else 5  # one draw sizes the study, and four test it
    in_turn = [ps.solve(scenario.link(), "all-on").rate for _ in range(skipped + 12)]
    assert found == pytest.approx(in_turn[skipped:])


def test_a_counter_that_moves_on_only_now_and_then_is_found_too():
    with pytest.warns(UserWarning, match="two results for the same seed"):
        rates(with_a_counter(step=1 / 3), workers=1)


def test_a_channel_that_is_always_the_same_gets_a_warning():
    def seeded_within(rng, k):
        return np.random.default_rng(0).normal(size=(2 * k, 2 * k))

    with pytest.warns(UserWarning, match="seeded_within gives the same channel for every seed"):
        rates(seeded_within)


@pytest.mark.filterwarnings("error")
def test_a_choice_among_two_channels_gets_none():
    two = np.random.default_rng(0).normal(size=(2, 144, 144))
    assert len(set(rates(lambda rng, k: rng.choice(two), 12))) == 2


def in_a_pool(seed):
    with pytest.warns(UserWarning, match="Pool cannot start workers.*workers=1"):
        return run_study(Study(["all-on"], realizations=2, seed=seed), workers=2)["rate"].values


@pytest.mark.long
@pytest.mark.thorough
def test_a_study_inside_a_pool_runs_there():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        found = pool.apply(in_a_pool, (1,))
    assert found == pytest.approx(
        run_study(Study(["all-on"], realizations=2, seed=1))["rate"].values
    )
