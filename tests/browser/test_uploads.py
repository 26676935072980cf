"""Uploads one after another, in several drops, and across a reload."""

import io
import re

import numpy as np
import pytest
import scipy.io
from playwright.sync_api import expect

import pixelsim as ps

from ..formats.test_loss import export
from ..formats.test_power import driven, files_of
from ..formats.test_stated import hfss_fields, hfss_xml
from ..formats.writers import EXPORT, IMPEDANCE, SCATTERING, TOUCHSTONE, ffs
from ..support import OPENEMS, random_antenna
from .test_antenna import rate

pytestmark = pytest.mark.filterwarnings("ignore::pixelsim.AntennaWarning")
FIELDS = {name: data for name, data in EXPORT.items() if name not in TOUCHSTONE}


def mat(**arrays):
    scipy.io.savemat(output := io.BytesIO(), arrays)
    return output.getvalue()


def workspace(seed, switches=3, angles=10):
    antenna = random_antenna(np.random.default_rng(seed), switches, angles)
    return antenna, mat(Z=antenna.impedance, E=antenna.patterns)


def test_each_upload_replaces_the_last_and_an_export_may_come_in_pieces(visitor):
    page = visitor.open(tab="antenna").page
    for seed, name in enumerate(["antenna.mat", "b.mat", "antenna.mat", "antenna.mat"]):
        antenna, data = workspace(seed)
        visitor.drop({name: data})
        visitor.expect_rate(rate(antenna))

    visitor.drop(TOUCHSTONE)
    expect(page.locator(".message[role=alert]")).to_contain_text("comes without far fields")
    visitor.drop({"port_1.ffd": FIELDS["port_1.ffd"]})
    visitor.drop({"port_2.ffd": FIELDS["port_2.ffd"][:5000]})
    expect(page.locator(".message[role=alert]")).to_contain_text("port_2.ffd, line 104")
    for name in ("port_3.ffd", "port_4.ffd"):
        visitor.drop({name: FIELDS[name]})
    expect(page.locator(".message[role=alert]")).to_contain_text(
        re.compile("s4p: port 2 has no far-field file(?!;)")
    )
    visitor.drop({"port_2.ffd": FIELDS["port_2.ffd"]})
    visitor.expect_rate(first := rate(ps.load_antenna(EXPORT)))

    # The next export has the same names. Its far fields must not meet the old network.
    lossy = IMPEDANCE + np.diag([0, 90, 0, 40])
    second = files_of(driven(impedance=lossy), impedance=lossy)
    visitor.drop({name: second[name] for name in FIELDS})
    expect(page.locator(".message[role=alert]")).to_contain_text("found no antenna")
    visitor.expect_rate(first)
    visitor.drop({"a.s4p": second["a.s4p"]})
    visitor.expect_rate(rate(ps.load_antenna(second)))

    visitor.drop({"stray_1.ffd": FIELDS["port_1.ffd"]})
    visitor.drop(hfss_fields() | {"index.xml": hfss_xml()})
    expect(page.locator(".report")).to_contain_text("port feed ← exportfield_3.ffd")


def test_a_dragged_folder_and_an_index_that_comes_late(visitor, tmp_path):
    page = visitor.open(tab="antenna").page
    (tmp_path / "run" / "fields").mkdir(parents=True)
    for name, data in (EXPORT | {"project.aedt": bytes(100)}).items():
        (tmp_path / "run" / ("fields" if name in FIELDS else "") / name).write_bytes(data)
    visitor.drag(tmp_path / "run")
    expect(page.locator(".report")).to_contain_text("run/fields/port_4.ffd")
    visitor.expect_rate(expected := rate(ps.load_antenna(EXPORT)))

    visitor.drop(hfss_fields())
    expect(page.locator(".doubt")).to_be_visible()
    (tmp_path / "index.xml").write_bytes(hfss_xml())
    visitor.drag(tmp_path / "index.xml")
    expect(page.locator(".doubt")).to_have_count(0)
    page.reload()
    visitor.expect_rate(expected)


def test_variables_are_named_and_a_warning_shows_on_every_tab_and_after_a_reload(visitor):
    page, antenna = visitor.open(tab="antenna").page, ps.load_antenna(EXPORT)
    visitor.drop({"a.mat": mat(M=SCATTERING, E=antenna.patterns)})
    expect(page.locator(".message[role=alert]")).to_contain_text("scattering=M or admittance=M")
    visitor.type("Variables", "scattering=M reference=50")
    visitor.expect_rate(rate(antenna))
    visitor.tab("Overview", plot="boards")
    expect(page.locator(".doubt")).to_contain_text("taken to have the idle ports open")
    page.reload()
    visitor.expect_rate(rate(antenna))
    expect(page.locator(".doubt")).to_be_in_viewport()

    visitor.tab("Antenna")
    expect(page.get_by_label("Variables")).to_have_value("scattering=M reference=50")
    visitor.type("Idle ports' load (Ω)", "open")
    expect(page.locator(".doubt")).to_have_count(0)
    other, data = workspace(0)
    visitor.drop({"a.mat": data})
    visitor.expect_rate(rate(other))
    expect(page.get_by_label("Variables")).to_have_value("")


def test_a_large_upload_keeps_its_switches_and_waits_behind_another_antenna(visitor):
    antenna, data = workspace(1, 60, 720)
    assert len(data) > 10**6  # more than one part
    page = visitor.open(tab="antenna", solver="all-on", budget=0.01).page
    visitor.drop({"big.mat": data})
    visitor.until(lambda: "imported" in page.url)
    page.goto(page.url.replace("switches=3", "switches=60"))
    visitor.expect_rate(ps.solve(ps.Scenario(antenna=antenna, switches=60).link(0), "all-on").rate)
    expect(page.locator(".message[role=alert]")).to_have_count(0)

    page.get_by_label("Antenna", exact=True).select_option(label="2×2 board")
    visitor.until(lambda: "antenna=2x2" in page.url)
    page.reload()
    expect(page.get_by_role("option", name="Your import")).to_have_count(1)
    assert "antenna=2x2" in page.url


def test_the_tilted_example_survives_a_reload_and_its_tilt_does_not_block_the_next_upload(visitor):
    visitor.open(tab="antenna", antenna="example").type("Tilted by (°)", "45")
    visitor.expect_rate(expected := rate(ps.load_antenna(OPENEMS / "antenna", 45)))
    visitor.until(lambda: "imported" in visitor.page.url)
    visitor.page.reload()
    visitor.expect_rate(expected)
    antenna, horizon_only = workspace(0)
    visitor.drop({"a.mat": horizon_only})
    visitor.expect_rate(rate(antenna))
    expect(visitor.page.get_by_label("Tilted by (°)")).to_have_value("")


def test_a_wrong_file_is_refused_in_view_and_half_an_antenna_leads_to_the_import(visitor, tmp_path):
    page = visitor.open(tab="share").page
    message = page.locator(".message[role=alert]")
    for name, data in (TOUCHSTONE | {"junk.nc": b"junk"}).items():
        (tmp_path / name).write_bytes(data)
    visitor.drag(tmp_path / "junk.nc", onto=".brand")
    expect(message).to_contain_text("Nothing was changed")
    expect(message).to_be_in_viewport()
    assert "tab=share" in page.url

    visitor.drag(tmp_path / "pixel.s4p", onto=".brand")
    expect(page.get_by_role("button", name="Discard these files")).to_be_in_viewport()
    expect(message).to_contain_text("not complete yet")
    expect(message).to_be_in_viewport()
    page.reload()
    expect(page.get_by_text("Not complete yet: pixel.s4p")).to_be_visible()
    visitor.drop(FIELDS)
    visitor.expect_rate(rate(ps.load_antenna(EXPORT)))
    expect(message).to_have_count(0)


NO_BLOBS = """
const put = IDBObjectStore.prototype.put;
IDBObjectStore.prototype.put = function (value, key) {
  if (value.flat().some((part) => part instanceof Blob)) throw new DOMException("", "UnknownError");
  return put.call(this, value, key);
};
"""


def test_a_lossy_export_dropped_anywhere_shows_its_efficiency_and_is_kept_without_blobs(
    visitor, tmp_path
):
    """WebKit's storage may refuse a Blob."""
    visitor.context.add_init_script(NO_BLOBS)
    (folder := tmp_path / "run").mkdir()
    for name, data in export(ffs, "{}.ffs").items():
        (folder / name).write_bytes(data)
    page, antenna = visitor.open().page, ps.load_antenna(folder)
    visitor.drag(folder, onto=".rate")
    visitor.until(lambda: "imported" in page.url)
    page.reload()
    visitor.expect_rate(rate(antenna))
    visitor.settle()
    assert len(visitor.until(lambda: visitor.data("picks", "name"))["name"]) == len(ps.SOLVERS)
    coders = np.hstack(ps.solve(ps.Scenario(antenna=antenna).link(0), "exact").coders).T
    captions = next(t for t in visitor.data("boards") if set(t) == {"x", "y", "text"})["text"]
    assert [text.split("\n")[1] for text in captions] == [
        f"radiates {antenna.efficiency(coder):.1%}" for coder in coders
    ]
    visitor.drag(folder / "a.s4p", onto=".rate")
    expect(page.locator(".message[role=alert]")).to_contain_text("comes without far fields")
