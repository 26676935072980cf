"""The examples in the docstrings of the public names."""

import doctest

import pytest
from matplotlib import pyplot

import pixelsim as ps

PUBLIC = {name: getattr(part, name) for part in (ps, ps.studies, ps.plots) for name in part.__all__}
SHOWN = [name for name, value in PUBLIC.items() if ">>>" in (value.__doc__ or "")]


def test_the_main_names_have_one():
    main = "Antenna Board Link Scenario Paths Result Search solve load_antenna Study run_study"
    assert {*main.split(), *ps.plots.__all__, "open_dashboard"} <= set(SHOWN)


@pytest.mark.parametrize("name", SHOWN)
@pytest.mark.filterwarnings("error::UserWarning")
def test_it_prints_what_it_shows(name):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"ps": ps}, name, name, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    pyplot.close("all")
    assert (failed, tried > 0) == (0, True)
