"""The documentation's examples run, and its links and names are real."""

import re

import pytest

import pixelsim as ps
from dashboard.state.link import OPTIONS
from dashboard.tabs import new_choices
from pixelsim import studies

from .support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = sorted((ROOT / "docs" / "tutorial").glob("*.md"))  # tests/notebooks runs its code


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


@pytest.mark.parametrize("code", [code for page in PAGES for code in blocks(page, "python")])
@pytest.mark.filterwarnings("error::UserWarning")
def test_python_examples_run(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out


def test_the_board_example_loads():
    (text,) = blocks(ROOT / "docs" / "boards.md", "toml")
    assert ps.load_antenna({"a.toml": text.encode()}).n_switches == 2


@pytest.mark.parametrize("page", PAGES + TUTORIAL, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text()):
        assert (page.parent / name).exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", (page.parent / name).read_text(), re.M)
            assert anchor in [
                re.sub("[`,'?]", "", title.lower()).replace(" ", "-") for title in titles
            ]


def test_every_public_name_and_parameter_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    names = [
        *ps.__all__,
        *studies.__all__,
        *ps.plots.__all__,
        *ps.SOLVERS,
        *OPTIONS,
        *new_choices().owners,
    ]
    assert [name for name in names if not re.search(rf"`[^`\n]*\b{name}\b", text)] == []


def test_the_long_and_the_short_way_of_the_practice_example_agree(capsys):
    exec(blocks(ROOT / "docs" / "practice.md", "python")[0], {})
    *_, long, short = capsys.readouterr().out.split()
    assert float(long) == pytest.approx(float(short))
