"""Other people's exports. They are not part of the project, so these tests skip without them."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import skrf

import pixelsim as ps
from pixelsim.formats.far_fields import read_far_fields
from pixelsim.formats.physical import radiation_matrix
from pixelsim.formats.touchstone import read_touchstone

from ..support import ROOT
from . import writers

EXPORTS = Path(os.environ.get("PIXELSIM_EXPORTS", ROOT.parent / "shared" / "exports"))
HFSS = EXPORTS / "hfss-8port"
pytestmark = pytest.mark.skipif(not HFSS.is_dir(), reason="no third-party exports")


def test_touchstone_files_read_as_in_scikit_rf():
    paths = sorted(EXPORTS.rglob("*.s*p"))
    assert len(paths) >= 5
    for path in paths:
        ours, theirs = read_touchstone(path.name, path.read_bytes()), skrf.Network(str(path))
        assert np.allclose(ours.parameters, theirs.s, rtol=0, atol=1e-12)
        assert ours.impedance(len(theirs) - 1) == pytest.approx(theirs.z[-1], rel=1e-6), path.name


def test_hfss_far_fields_agree_with_themselves_across_the_poles():
    for path in sorted(HFSS.glob("*.ffd")):
        (samples,) = read_far_fields({path.name: path.read_bytes()})
        assert (samples.values.shape, samples.frequency) == ((73, 73, 2), 5e9)
        assert samples.values[36 - 10, 4] == pytest.approx(-samples.values[36 + 10, 40], abs=1e-9)


def test_the_inconsistent_set_is_refused_with_both_ports():
    with pytest.raises(ValueError, match=r"array\[3,3\].*no far-field.*array\[2,2\]"):
        ps.load_antenna(HFSS)


INDEXES = {"exportfield.txt", "pyaedt_antenna_metadata.json", "Array_Simple.xml"}


@pytest.mark.parametrize("kept", [*({name} for name in sorted(INDEXES)), INDEXES])
@pytest.mark.filterwarnings("ignore:power balance")
def test_each_index_pairs_the_seven_ports_that_both_sides_have(kept):
    files = {path.name: path.read_bytes() for path in HFSS.iterdir()}
    network = read_touchstone("a.s8p", files.pop("LastAdaptive_DV30.s8p"))
    head = "".join(f"! Port[{k}] = {name}\n" for k, name in enumerate(network.port_names[:7], 1))
    files["a.s7p"] = writers.touchstone(
        network.parameters[0, :7, :7], head + "# GHz S RI R 50", [5]
    )
    for name in ("exportfield_4.ffd", *INDEXES - kept):
        del files[name]
    report = ps.check_antenna(files)
    assert [name[12] for _, name in report.pairing] == list("0123567")
    assert "position" in " ".join(report.assumed)


@pytest.mark.parametrize("ghz", [23.5, 26, 28.5, 31])
def test_the_power_check_singles_out_the_port_that_radiates_too_much(ghz):
    with pytest.warns(ps.AntennaWarning, match=r"power balance: port 1 \(A\[1,1\]\w+\) radiates"):
        antenna = ps.load_antenna(EXPORTS / "hfss-4port", frequency_hz=ghz * 1e9)
    assert len(antenna.warnings) == 1


@pytest.mark.filterwarnings("ignore:power balance")
def test_a_lossy_antenna_balances_only_with_its_phase_origins_the_right_way_round():
    files = {path.name: path.read_bytes() for path in (EXPORTS / "hfss-4port").iterdir()}
    assert ps.load_antenna(files, frequency_hz=21e9).warnings == ()
    network = read_touchstone("a.s4p", files["Sweep_DV231.s4p"])
    accepted = np.eye(4) - network.parameters[0].conj().T @ network.parameters[0]

    def coupling_error(sign):
        metadata = json.loads(files["pyaedt_antenna_metadata.json"])
        for entry in metadata["element_pattern"].values():
            entry["location"] = [sign * float(x) for x in entry["location"]]
        changed = {"pyaedt_antenna_metadata.json": json.dumps(metadata).encode()}
        report = ps.check_antenna(files | changed, frequency_hz=21e9)
        currents = 20 * np.linalg.inv(report.antenna.impedance + 50 * np.eye(4))
        return np.abs(np.triu(radiation_matrix(report.sphere @ currents) - accepted, 1)).max()

    assert coupling_error(1) < coupling_error(-1) < coupling_error(0)


def test_a_lossy_array_has_the_efficiency_of_its_unthinned_fields():
    antenna = ps.load_antenna(EXPORTS / "cst-11port")
    coders = [0] * 10, [1] * 10, [1] * 9 + [0]
    assert list(map(antenna.efficiency, coders)) == pytest.approx([0.2136, 0.0557, 0.0715], 0.01)
