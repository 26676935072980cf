"""A designed board outlives a look at another antenna, and Undo takes a change back."""

import numpy as np

import pixelsim as ps
from dashboard.guide import go_to
from dashboard.page import Page
from dashboard.state import url
from dashboard.state.starts import go_to_start
from dashboard.tabs import new_choices
from dashboard.views.sidebar import _antenna_choice

from .support import chosen, new_visit, settle

BOARD = "3x2_0.55_2400000000_45_f1_s4.0.6_c2_p4"
ON = np.zeros((3, 2), int), np.zeros((3, 2), int)


def test_your_board_stays_in_the_menu_and_in_the_address():
    choices = chosen(antenna=BOARD)
    menu = _antenna_choice(choices.state)
    menu.value = "matched"
    go_to(choices, lesson=1)
    go_to_start(choices.state, "paper")
    assert (menu.value, menu.options["Your board"]) == ("5x5", BOARD)
    query = dict(each.split("=") for each in url.encode(choices).split("&"))
    other = new_choices()
    assert url.apply(other, query) == []
    assert _antenna_choice(other.state).options == menu.options
    other.state.undo()  # with no history
    menu.value = BOARD
    assert other.state.antenna == choices.state.antenna == BOARD
    assert "own_board" not in url.encode(choices)


def test_undo_goes_back_through_steps_of_columns_presets_and_flips():
    visit = new_visit(antenna=BOARD, tab="antenna")
    page, state = Page(visit), visit.state
    before = [url.encode(visit.choices)]
    for action in (
        lambda: setattr(page.tabs["antenna"]._geometry._boxes["columns"], "value", 1),
        lambda: state.choose_antenna("2x2"),
        lambda: state.set_yours(ON),
    ):
        action()
        before.append(url.encode(visit.choices))
        assert page._edits.visible
    assert len(set(before)) == 4
    while before.pop() and before:
        state.undo()
        assert url.encode(visit.choices) == before[-1]
    assert (state.antenna, settle(visit).link.tx.shape) == (BOARD, (3, 2))


def test_a_start_button_forgets_the_flips_and_their_solver():
    visit = new_visit(solver="ao")
    visit.state.set_yours(ON)
    visit.state.set_yours(ON)
    visit.actions["start"]("paper")
    visit.state.undo()
    assert (visit.state.solver, visit.state.yours) == ("exact", "")
    visit.halt()


def test_a_single_card_says_whose_coders_it_shows_and_leads_back():
    page = Page(visit := new_visit(card="boards"))
    assert not page._edits.visible
    visit.state.set_yours(ON)
    assert f"Yours</b>: {settle(visit).link.rate(*ON):.2f}" in page._yours.object
    assert page._edits in page._root.select()
    page._reset.clicks += 1
    assert (settle(visit).shown.solver, page._edits.visible) == ("exact", False)


def test_a_book_is_set_aside_while_another_antenna_is_on_show():
    page = Page(visit := new_visit())
    visit.state.load_book(ps.train_codebook(ps.builtin_antenna(3), 2))
    for name, value, words in (
        ("antenna", "3x3", "set aside: it was made for another antenna"),
        ("antenna", "5x5", "is in use"),
    ):
        visit.choices[name] = value
        frame = settle(visit)
        assert (visit.message, frame.request.scenario.book is None) == ("", "aside" in words)
        assert words in page._notes.object
