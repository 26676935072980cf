"""The table by which a book's antenna is named. Run this file as a module to write it anew."""

import json

import pytest

import pixelsim as ps
from pixelsim.antennas.codebook import KNOWN_ANTENNAS, fingerprint
from pixelsim.formats import PRESETS, most_switches
from pixelsim.formats.presets import as_source
from pixelsim.resources import EXAMPLE

NAMES = (*PRESETS, "example", "ring", "selection")


def antennas_of(name):
    """The preset with 0, 1, 2, … of its switches."""
    source = ps.load_antenna(EXAMPLE) if name == "example" else as_source(name, name)
    most = most_switches(source)
    return [ps.Scenario(antenna=source, switches=count).antennas()[0] for count in range(most + 1)]


def book_for(antenna):
    return ps.Codebook([[0]] * antenna.n_switches, antenna)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.sampled(3)
def test_a_refusal_names_each_preset_at_each_number_of_switches(name):
    other = ps.builtin_antenna(0)
    for antenna in antennas_of(name)[1:]:
        with pytest.raises(ValueError, match=f'"{name}" with {antenna.n_switches} switches'):
            book_for(antenna).check(other)


def test_a_refusal_names_both_antennas_and_no_fingerprint():
    book = book_for(antennas_of("3x3")[3])
    with pytest.raises(ValueError, match="another antenna") as refusal:
        book.check(ps.builtin_antenna(3).with_pin_diodes())
    assert 'for the preset "3x3" with S = 3' in str(refusal.value)
    assert 'not for the preset "5x5" with S = 3 and PIN diodes' in str(refusal.value)
    assert book.fingerprint not in str(refusal.value)

    tilted = ps.simulate(ps.builtin_board("2x2"), tilt_deg=10)
    with pytest.raises(ValueError, match="not for a 2×2 board with S = 3 and ideal switches"):
        book.check(tilted)
    with pytest.raises(ValueError, match="for one that is no preset with S = 3"):
        book_for(tilted).check(ps.builtin_antenna(3))


if __name__ == "__main__":
    table = {name: list(map(fingerprint, antennas_of(name))) for name in NAMES}
    KNOWN_ANTENNAS.write_text(json.dumps(table, indent=1) + "\n")
