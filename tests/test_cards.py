"""How our objects show in a notebook."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import pixelsim as ps

LINK = ps.Scenario(switches=4, channel="cdl-a", bandwidth_hz=2e7).link(0)


def card(value):
    markup = value._repr_html_()
    assert len(markup) < 120_000
    return ElementTree.fromstring(markup)


def text(value):
    return "".join(card(value).itertext())


@pytest.mark.parametrize("value", [LINK, LINK.antenna, LINK.antenna.board])
def test_a_board_s_picture_has_the_feed_and_each_switch(value):
    assert len(card(value).findall(".//circle")) == 5
    assert "switches" in text(value)


def test_a_result_and_a_book_fill_the_cells_that_are_on():
    result, book = ps.solve(LINK, "exact"), ps.Codebook([[0, 1, 1], [1, 1, 0]])
    for value, bits in ((result, np.hstack(result.coders)), (book, book.coders)):
        empty = [cell.get("fill") == "none" for cell in card(value).iter("rect")]
        assert empty == bits.T.ravel().tolist()
    assert f"{result.rate:.3f} bit/s/Hz, proven optimal" in text(result)
    assert "32 subcarriers over 20 MHz" in text(LINK)


def test_the_largest_and_the_smallest_stay_compact():
    assert "and 1016 more" in text(ps.Codebook(np.ones((128, 1024), int)))
    assert text(ps.solve(LINK, "conventional")).endswith(" ms, 1 state")
    assert "switches: 0" in text(ps.builtin_antenna(0))


def test_a_file_s_words_stay_text():
    antenna = replace(ps.builtin_antenna(1), port_names=("<b>", "$x$ & y"), warnings=("<script>",))
    assert all(words in text(antenna) for words in ("<b>, $x$ & y", "<script>"))


def test_only_a_stacked_board_s_picture_has_a_dipole():
    def dipoles(name):
        shapes = card(ps.builtin_board(name)).iter("rect")
        return [float(shape.get("width")) for shape in shapes if shape.get("stroke-dasharray")]

    assert dipoles("stacked") == pytest.approx([0.44 / 0.6], abs=1e-3)
    assert dipoles("5x5") == []
