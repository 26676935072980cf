import numpy as np
import pytest

import pixelsim as ps
from pixelsim.teaching import follow_signal

from ..support import builtin_link


def test_the_currents_obey_the_switches_and_the_peak_is_the_pattern_s():
    link = builtin_link(5, n_rx=3)
    result = ps.solve(link, "exact")
    signal = follow_signal(link, result, antenna=4)
    assert signal.coder.tolist() == result.rx_coders[:, 2].tolist()
    voltages = link.antenna.impedance @ signal.currents
    assert np.where(signal.coder, signal.currents[1:], voltages[1:]) == pytest.approx(0, abs=1e-9)
    assert signal.impedance == pytest.approx(voltages[0])
    field = np.abs(link.antenna.patterns @ signal.currents).reshape(2, 72)
    assert signal.peak_deg == 5 * field.max(axis=0).argmax()
    assert np.nanmax(signal.surface_db) == 0


def test_conventional_mimo_has_a_channel_and_no_currents():
    link = builtin_link()
    signal = follow_signal(link, ps.solve(link, "conventional"), 0)
    assert signal.currents is None
    assert signal.channel_power == pytest.approx(1, abs=0.03)
