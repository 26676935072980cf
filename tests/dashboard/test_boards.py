"""What the boards draw, without a browser."""

import numpy as np
import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.views.editor import Editor
from dashboard.widgets.theme import Theme
from pixelsim.antennas import board_sketch

from .support import new_visit, settle


def test_a_stacked_board_has_its_dipole_and_the_next_board_has_none():
    visit = new_visit(antenna="stacked", switches=1)
    boards = Page(visit).tabs["overview"]._boards
    dipoles, feeds = boards._dipoles.model, boards._feeds.model
    assert dipoles.data["length"] == pytest.approx([0.44 / 0.6] * 4)
    assert (dipoles.data["x"], dipoles.data["y"]) == (feeds.data["x"], feeds.data["y"])
    assert "dipole below" in boards.card.heading.object.partition("tools")[0]
    visit.state.antenna = "2x2"
    settle(visit)
    assert dipoles.data["x"] == []
    assert "dipole" not in boards.card.heading.object.partition("tools")[0]


@pytest.mark.parametrize("pixels", [(2, 2), (3, 3), (2, 3), (3, 2), (4, 1), (1, 4)])
def test_a_long_dipole_fits_the_picture_and_no_switch_hides_its_feed(pixels):
    board = ps.Board(*pixels, 0.3, dipole=ps.Dipole(0.1, 0.45))
    drawn, editor = board_sketch(board), Editor(Theme("light"), print)
    editor.show(board, 1)
    assert editor._dipole.model.data["length"] == pytest.approx([1])
    feed, *switches = drawn.gaps[drawn.ports]
    assert feed[1] == 0
    assert np.hypot(*(switches - feed).T).min() >= 0.499 * drawn.pitch


def test_the_keyboard_s_ring_goes_when_the_whole_state_is_replaced():
    visit = new_visit()
    boards = Page(visit).tabs["overview"]._boards
    heading = boards.card.heading.object
    boards.plot.tags = ["ArrowRight", 1]
    assert len(boards._cursor.model.data["x"]) == 1
    visit.param.trigger("fresh")
    assert (boards._cursor.model.data["x"], boards.card.heading.object) == ([], heading)
