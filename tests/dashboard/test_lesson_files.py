"""A lecturer's own lessons."""

import os
import re

import pytest

from dashboard.guide import Guide, go_to
from dashboard.tabs import new_choices
from dashboard.tabs.lessons import Lessons
from pixelsim.cli import main

from ..support import ROOT
from .support import new_visit

MINE = """\
# Gain <b>& "loss"</b> at 3 €
<img src=x onerror=alert(1)>

## first
set: http://lectern:5006/dashboard?snr_db=7&switches=4&theme=dark
look: matrix
Note: a <script>alert(1)</script> stays text,
over two lines.

##
SET: snr_db = -3
ask: <i>Why</i>?
wrong: <u>So</u>
right: Thus
then: n_tx=1
reveal: <s>Because</s>.
"""


@pytest.fixture
def serve(tmp_path, monkeypatch):
    def write(text, encoding="utf-8", newline="\n"):
        (tmp_path / "mine.txt").write_bytes(text.replace("\n", newline).encode(encoding))
        monkeypatch.setenv("PIXELSIM_LESSONS", str(tmp_path))
        return new_choices().course.lessons[9]

    return write


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_reads_the_same_however_it_was_saved(serve, encoding):
    assert serve(MINE, encoding, "\r\n") == serve(MINE)


def test_its_steps_set_the_controls_and_its_text_stays_text(serve):
    assert serve(MINE).steps[0].text.endswith("stays text, over two lines.")
    visit = new_visit(n_rx=5)
    guide, choices, markup = Guide(visit), visit.choices, Lessons(visit).layout[0].object
    for place, expected in {
        (1, 0): (7, 4, 2, 2, "cause", "light"),
        (2, 0): (-3, 4, 2, 2, "overview", "light"),
        (2, 1): (-3, 4, 1, 2, "overview", "light"),
    }.items():
        go_to(choices, 10, *place)
        names = ("snr_db", "switches", "n_tx", "n_rx", "tab", "theme")
        assert tuple(choices[name] for name in names) == expected
        guide.draw()
        markup += guide.layout[0].object
        assert ("Because" in markup) == bool(place[1])
    assert not re.search("<(img|script|i>|u>|s>|b>&amp)", markup)
    assert markup.count("&lt;") > 10


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("# Gain", "Gain", "line 1: a lesson starts with its title"),
        ("# Gain", "version: 2\n# Gain", "line 1: has version 2; this pixelsim reads version 1"),
        ("## first\n", "", "line 4: set: belongs to a step"),
        ("snr_db=7", "snr_db=700", "line 5: cannot use snr_db=700: it must be a number from -50"),
        ("snr_db=7", "snr=7", "line 5: cannot use unknown names: snr"),
        ("snr_db=7", "antenna=imported", "line 5: a lesson cannot use an imported antenna"),
        ("look: matrix", "look: matrics", "line 6: unknown view matrics; choose from boards"),
        ("look: matrix", "lok: matrix", "line 6: unknown keyword lok"),
        ("snr_db = -3", "snr_db -3", "line 11: snr_db sets nothing"),
        ("ask: <i>Why</i>?\n", "", "line 12: wrong: needs a question"),
        ("right: Thus", "wrong: Thus", "line 10: this step's question needs a line right:"),
        ("wrong: <u>", "right: <u>", "line 14: a question has one right answer"),
        ("Because</s>.\n", "Because\n##\n", "line 17: this step has no text"),
    ],
)
def test_a_mistake_is_named_with_its_line(serve, old, new, message):
    assert serve(MINE.replace(old, new)).startswith(f"mine.txt, {message}")


def test_a_bad_file_keeps_its_number_and_spares_the_others(tmp_path, monkeypatch):
    (tmp_path / "b.md").write_text(MINE, encoding="utf-8")
    monkeypatch.setenv("PIXELSIM_LESSONS", f"{tmp_path / 'a.txt'}{os.pathsep}{tmp_path / 'b.md'}")
    visit = new_visit()
    course = visit.choices.course
    assert (course[10], len(course[11].steps)) == (None, 2)
    assert "a.txt: cannot be read" in Lessons(visit).layout[0].object


def test_the_command_names_a_missing_file(capsys):
    assert main(["serve", "--lessons", "nowhere.txt"]) == 2
    assert "no file or folder nowhere.txt" in capsys.readouterr().err


def test_the_stored_file_of_version_1_and_the_manual_s_example_open(serve):
    stored = (ROOT / "tests" / "stored" / "lesson-1.txt").read_text(encoding="utf-8")
    assert serve(stored).steps[1].after == {"snr_db": "15", "switches": "5"}
    manual = (ROOT / "docs" / "lessons.md").read_text(encoding="utf-8")
    assert serve(re.search(r"```text\n(.*?)```", manual, re.S)[1]).steps[1].right == 2


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Dwa łącza", "cp1250"),
        ("Dvě řeky a tři proudy", "cp1250"),
        ("Два потока", "cp1251"),
        ("Δύο ροές", "cp1253"),
        ("İki akış, değil üç", "cp1254"),
        ("שני זרמים", "cp1255"),
        ("两个数据流", "gbk"),
        ("二つのストリーム", "shift_jis"),
        ("두 스트림", "cp949"),
    ],
)
def test_another_code_page_is_refused_with_the_way_out(serve, title, encoding):
    assert re.fullmatch(r"mine.txt, line 1: .* UTF-8", serve(f"# {title}\n##\nText.", encoding))
    assert serve(f"# {title}\n##\nText.").title == title


@pytest.mark.parametrize(
    "title", ["Größe über 3 m³, 2×2 ± 5°", "Une antenne créée à côté", "¿Qué señal?", "Ações"]
)
def test_western_european_opens_and_says_what_was_assumed(serve, title):
    assert serve(f"# {title}\n##\nText.", "cp1252").title == title
    assert "read as Western European" in Lessons(new_visit()).layout[0].object


@pytest.mark.parametrize(
    "form",
    ["**{}:** {}", "**{}**: {}", "**{}: {}**", "- {}: {}", "1. {}: {}", "> `{}`: {}", "{}： {}"],
)
def test_a_decorated_keyword_is_a_keyword(serve, form):
    lines = {"set": "snr_db=-5", "look": "water", "free": "seed", "ask": "Why?", "wrong": "No"}
    lines |= {"right": "Yes", "then": "n_tx=1", "reveal": "So."}
    plain, dressed = (
        serve("\n".join(["# A", "##", *(each.format(*line) for line in lines.items())]))
        for each in ("{}: {}", form)
    )
    assert dressed == plain
    assert plain.steps[0].after == {"snr_db": "-5", "n_tx": "1"}


@pytest.mark.parametrize(
    "line",
    [
        *("Sett: snr_db=-5", "Settings: snr_db=-5", "set snr_db=-5", "set; snr_db=-5", "snr_db=-5"),
        *("## set: snr_db=-5", "Lok: water", "look water", "Fre: seed", "Than: n_tx=1"),
        *("Wrnog: No", "Rigth: Yes", "Reveil: So.", "- set: snr_db=700"),
    ],
)
def test_a_mistyped_keyword_is_named(serve, line):
    mistake = serve(f"# A\n##\nask: Why?\nwrong: No\nright: Yes\n{line}")
    assert mistake.startswith("mine.txt, line 6: ")


@pytest.mark.parametrize(
    "line",
    [
        "Task: raise it.",
        "Set the SNR to 5.",
        "- look: it rises",
        "Look closely",
        "Note: S = 3",
        "x=1",
    ],
)
def test_prose_that_starts_like_a_keyword_stays_text(serve, line):
    assert serve(f"# A\n##\n{line}").steps[0].text == line
