"""Substrates and second layers on the page."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import pixelsim as ps
from dashboard.page import Page
from dashboard.state.antennas import board_word, source
from dashboard.work import export
from pixelsim.antennas import LAMINATES, board_sketch

from .support import new_visit, settle

SMALL = ps.Board(2, 1, 0.25, dipole=ps.Dipole(0.15))


def test_the_design_tab_adds_a_substrate_and_a_layer_and_exports_them(monkeypatch):
    monkeypatch.setattr("pixelsim.formats.fabrication.touchstone", lambda board: b"")  # it is slow
    page = Page(visit := new_visit(antenna=board_word(SMALL), tab="antenna", switches=1))
    boxes = (tab := page.tabs["antenna"])._geometry._boxes
    boxes["laminate"].value, boxes["layers"].value = "FR-4", "Around a dipole"
    assert visit.state.board == replace(SMALL, substrate=LAMINATES["FR-4"], pixel_layers=2)
    boxes["thickness_mm"].value = 5.0
    assert ("too thick" in visit.message, boxes["thickness_mm"].value) == (True, 1.6)
    boxes["thickness_mm"].value = 0.8
    assert boxes["laminate"].value == "Your own"
    board = source(visit.state.antenna)
    assert board.substrate == ps.Substrate(4.3, 0.8, 0.02)

    exec(export.to_python(settle(visit)), scope := {})
    assert scope["results"]["exact"].rate == pytest.approx(visit.frame.shown.rate)
    archive = zipfile.ZipFile(io.BytesIO(tab._for_other_tools()))
    assert ps.load_antenna({"board.toml": archive.read("board.toml")}).board == board
    boxes["laminate"].value, boxes["layers"].value = "Air", "Over a dipole"
    assert (visit.state.board, boxes["laminate"].options) == (SMALL, ["Air", *LAMINATES])


@pytest.mark.parametrize("switches", [6, 12, 40])
@pytest.mark.parametrize("shape", [(4, 5), (5, 5), (6, 4)])
def test_no_switch_of_two_layers_hides_another(shape, switches):
    board = ps.Board(*shape, dipole=ps.Dipole(), pixel_layers=2, switches=range(switches))
    drawn = board_sketch(board)
    assert pdist(drawn.gaps[drawn.ports]).min() >= 1.98 * drawn.radius
    assert np.abs(drawn.gaps).max() < 0.53
