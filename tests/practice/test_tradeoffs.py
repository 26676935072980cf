import threading
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.practice import book_rates, pilot_rates


@pytest.mark.thorough
def test_the_break_even_length_is_where_the_net_rates_cross():
    *_, found = pilot_rates(ps.Scenario(), channels=16)
    even = found.break_even(found.estimated)
    assert found.net(found.estimated, even).max() == pytest.approx(found.conventional_net(even))
    assert found.net(found.estimated, 0.9 * even).max() < found.conventional_net(0.9 * even)
    one = ps.solve_scenario(ps.Scenario(pilots=int(found.pilots[3])), "exact", 7)
    assert found.estimated[7, 3] == one.rate
    assert replace(found, conventional=found.free).break_even(found.estimated) is None


def test_books_grow_to_the_optimum_and_a_stop_ends_them():
    *_, found = book_rates(ps.Scenario(pilots=4), channels=10)
    assert (found.sizes.tolist(), found.proven) == ([1, 2, 4, 8], True)
    assert found.rates[:, -1] == pytest.approx(found.free)
    assert (np.diff(found.rates.mean(axis=0)) > 0).all()
    (stop := threading.Event()).set()
    assert [*book_rates(ps.Scenario(), stop=stop), *pilot_rates(ps.Scenario(), stop=stop)] == []
