"""Every public error and value can travel between processes."""

import pickle
from dataclasses import fields, is_dataclass

import numpy as np
import pytest

import pixelsim as ps
from pixelsim import studies
from pixelsim.resources import EXAMPLE

from .support import ROOT, builtin_link


@pytest.fixture(scope="module")
def values():
    link, scenario = builtin_link(), ps.Scenario(book=ps.Codebook([[0], [1], [1]]), pilots=4)
    result, study = ps.solve(link, "bnb"), studies.Study(["codebook"], {"n_tx": [1]}, scenario, 1)
    response = ps.frequency_response(ps.load_antenna(ROOT / "tests" / "stored" / "antenna-2.mat"))
    response.reflection(np.zeros(response.antenna.n_switches))  # fills its caches
    return [
        *(link, link.antenna, scenario, scenario.book, scenario.scene(0), ps.LinkBudget()),
        *(paths := ps.cdl_paths("D", 0), ps.Link(link.antenna, paths), ps.Scenario(channel=paths)),
        *(ps.builtin_board("stacked"), ps.Dipole(0.1), response, ps.check_antenna(EXAMPLE)),
        *(ps.Substrate(4.3, 1.6), ps.Scenario(users=2, channel="room").link(0)),
        *(result, result.trace[0], ps.water_fill(np.eye(2), 1), study),
        *(ps.solve_scenario(scenario, name) for name in ps.BOOK_SOLVERS),
        *map(ps.describe, ps.SOLVERS),
        *(ps.FormatError("a.s2p", "is cut", 3), ps.SearchTooLarge("a"), ps.AntennaWarning("b")),
    ]


def content(value):
    if isinstance(value, Exception):
        return type(value), value.args, vars(value)
    if is_dataclass(value):
        return {field.name: content(getattr(value, field.name)) for field in fields(value)}
    return [content(each) for each in value] if isinstance(value, tuple | list) else value


def test_each_comes_back_as_it_was(values):
    for value in values:
        np.testing.assert_equal(content(pickle.loads(pickle.dumps(value))), content(value))


def test_no_public_class_is_left_out(values):
    public = [getattr(module, name) for module in (ps, studies) for name in module.__all__]
    public.remove(ps.Search)  # a search in progress, which lives only inside a solve
    assert {each for each in public if isinstance(each, type)} <= set(map(type, values))
