"""Paths from the tables of ray tracers."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import scipy.io

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.formats import holds_paths, parse_paths
from pixelsim.resources import EXAMPLE

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*names no polarization")
RAYS = pd.DataFrame(
    {
        "gain_db": [-80.0, -100.0, -120.0],
        "phase_deg": [0.0, 90.0, 180.0],
        "delay_ns": [100.0, 160.5, 300.0],
        "zod_deg": [92.0, 95.5, 70.0],
        "aod_deg": [10.0, 48.0, -20.0],
        "zoa_deg": [88.0, 91.0, 75.0],
        "aoa_deg": [190.0, 130.0, -100.0],
    }
)
VERTICAL = np.array([1e-4, 1e-5j, -1e-6])
CSV = RAYS.to_csv(index=False)


def read(text, name="a.csv", **choice):
    data = text if isinstance(text, bytes) else text.encode()
    assert holds_paths(name, data)
    return parse_paths(name, data, **choice)


def assert_rays(paths):
    assert paths.gains == pytest.approx(np.multiply.outer(VERTICAL, np.diag([1, 0])), abs=1e-15)
    assert paths.departure_deg == pytest.approx(np.array([[92, 10], [95.5, 48], [70, -20]]))
    assert paths.arrival_deg == pytest.approx(np.array([[88, 190], [91, 130], [75, -100]]))
    assert paths.delays_s == pytest.approx([1e-7, 1.605e-7, 3e-7], abs=1e-18)


def swapped(old, **new):
    return RAYS.drop(columns=old.split()).assign(**new).to_csv(index=False)


def savetxt():
    np.savetxt(output := io.StringIO(), RAYS.to_numpy(), header=" ".join(RAYS))
    return output.getvalue()


ROWS = CSV.partition("\n")[2]
TEXTS = {
    "plain": CSV,
    "with an index": RAYS.to_csv(),
    "German": "sep=;\nStrahlen;;\n\n" + RAYS.to_csv(sep=";", decimal=",", lineterminator="\r\n"),
    "UTF-16": RAYS.to_csv(sep="\t").encode("utf-16"),
    "savetxt": savetxt(),
    "notes": RAYS.assign(note=["direct,\nstrong", "", 'a "wall"']).to_csv() + "# the end",
    "in words": "Path gain (dB),Phase [°],Time of arrival (ns),Departure zenith (deg),"
    "Azimuth angle of departure (deg),Arrival θ (°),AoA (degrees)\n" + ROWS,
    "camel case": "PathGainDb,PhaseDeg,DelayNs,ZoDDeg,AoDDeg,ZoADeg,AoADeg\n" + ROWS,
    "a row of units": "gain,phase,delay,zod,aod,zoa,aoa\ndB,deg,ns,deg,deg,deg,deg\n" + ROWS,
    "padded": CSV + "nan,nan,nan,nan,nan,nan,nan\n-inf,0,0,0,0,0,0\n,,-1,0,0,0,0\n",
    "loss": swapped("gain_db", path_loss_db=[80, 100, 120]),
    "gain and loss": swapped("", path_loss_db=[80, 100, 120], power_dbm=[-50, -70, -90]),
    "amplitude": swapped("gain_db", amplitude=abs(VERTICAL)),
    "parts": swapped("gain_db phase_deg", a_real=VERTICAL.real, a_imag=VERTICAL.imag),
    "complex": swapped("gain_db phase_deg", gain=VERTICAL),
    "MATLAB's complex": swapped("gain_db phase_deg", gain=["1e-4+0i", "0+1e-5i", "-1e-6 + 0i"]),
    "seconds": swapped("delay_ns", delay_s=RAYS.delay_ns / 1e9),
    "radians": swapped(
        "phase_deg aod_deg", phase_rad=[0, np.pi / 2, np.pi], phi_t_rad=np.radians(RAYS.aod_deg)
    ),
    "elevations": swapped("zod_deg zoa_deg", eod_deg=[-2, -5.5, 20], aoa_el_deg=[2, -1, 15]),
    "zeniths called elevations": CSV.replace("zod", "aod_el").replace("zoa", "aoa_el"),
}


@pytest.mark.parametrize("way", TEXTS)
def test_each_way_to_write_the_table(way):
    assert_rays(read(TEXTS[way]))


@pytest.mark.parametrize(
    "text",
    [
        *(RAYS.to_json(orient=x) for x in ("columns", "records", "index", "split", "table")),
        RAYS.to_json(orient="records", lines=True),
        json.dumps(RAYS.to_dict("list"), indent=2),
        json.dumps({"links": [{"name": "a", "paths": RAYS.to_dict("records")}]}),
    ],
)
def test_each_way_to_write_it_as_json(text):
    assert_rays(read(text, "a.json"))


def test_the_columns_as_vectors_of_a_workspace():
    scipy.io.savemat(output := io.BytesIO(), {"rays": RAYS.to_dict("list")})
    assert_rays(read(output.getvalue(), "a.mat"))


def test_the_carrier_comes_along():
    text = json.dumps({"frequency_ghz": 3.5, "paths": RAYS.to_dict("records")})
    assert read(text, "a.json").frequency_hz == 3.5e9
    assert read(swapped("", carrier_mhz=868)).frequency_hz == 868e6
    with_units = swapped("", carrier_mhz=868).replace("mhz\n", "mhz\ndB,°,ns,°,°,°,°,MHz\n")
    assert read(with_units).frequency_hz == 868e6


def test_named_polarizations_go_to_their_entries():
    parts = {"re_vv": 1, "im_vv": 2, "gain_hh_db": -20, "phase_deg_hh": 180}
    right = np.array([[[1 + 2j, 0], [0, -0.1]]] * 3)
    assert read(swapped("gain_db phase_deg", **parts)).gains == pytest.approx(right)
    with pytest.warns(UserWarning, match="first polarization is taken as the receiver's"):
        paths = read(swapped("gain_db phase_deg", **parts, a_theta_phi=0.5j))
    assert paths.gains[:, 0, 1] == pytest.approx([0.5j] * 3)


def test_one_of_several_receivers_is_chosen_by_its_number():
    text = pd.concat([RAYS[:1].assign(rx_id=1), RAYS.assign(rx_id=2)]).to_csv()
    assert_rays(read(text, receiver=2))
    assert_rays(read(text.replace(",1\n", ",hall\n").replace(",2\n", ",lab\n"), receiver=1))
    for receiver in (None, 0):
        with pytest.raises(ps.FormatError, match=r"2 receivers.*choose with receiver=1, 2"):
            read(text, receiver=receiver)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (CSV, "names no polarization.*vertical at both ends"),
        (CSV.replace("gain_db", "power_dbm"), "includes the transmit power"),
        (CSV.replace("gain_db", "loss_db"), "amplifies by 120 dB"),
        (CSV.replace("gain_db", "amplitude"), "amplifies by 42 dB"),
        (swapped("zod_deg zoa_deg", eod_deg=20, eoa_deg=[5, 8, 40]), "up from the horizon"),
        (CSV.replace("-100.0,90", "#-100.0,90"), "line 3 starts with #"),
    ],
)
def test_what_is_assumed_is_said(text, doubt):
    with pytest.warns(UserWarning, match=f"a.csv: .*{doubt}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSV.replace("delay_ns", "delays"), "the delay with a unit.*none: delays.*departure_deg"),
        (CSV.replace("_deg", ""), "azimuth of departure with a unit"),
        (CSV.replace("gain_db", "gain"), "no column for the gain in dB"),
        (swapped("phase_deg"), "no column for the phase"),
        (swapped("zoa_deg"), "zenith angle or elevation of arrival"),
        (swapped("", loss_db=3), "gain_db and loss_db both give"),
        (swapped("", delay_us=5), "delay_ns and delay_us both give"),
        (swapped("", rx_x=[1, 1, 2]), "rx_x differs"),
        (swapped("", frequency_ghz=[1, 1, 2]), "2 frequencies"),
        (swapped("zod_deg", eod_deg=[-5, 0, 120]), "neither from the horizon nor"),
        (CSV.replace("160.5", ""), "line 3: a delay is empty"),
        (CSV.replace("-120.0", ""), "line 4: a gain or its phase is empty"),
        (CSV.replace("-120.0", "#N/A"), "line 4: gain_db is '#N/A'"),
        (CSV.replace("160.5", '"1,605"'), "line 3: the comma in '1,605'"),
        (CSV.replace("160.5", "160,5"), "line 3: has 8 cells"),
        (CSV[:-14], "line 4: an angle of arrival is empty"),
        (CSV.partition("\n")[0], "no paths below"),
        (json.dumps({x: RAYS.to_dict("records") for x in "ab"}), "2 lists of paths"),
        (json.dumps(RAYS.to_dict("list") | {"gain_db": [-80]}), "differ in length"),
        (RAYS.to_json()[:-5], "cannot be read as JSON"),
    ],
)
def test_each_mistake_is_named(text, cause):
    with pytest.raises(ps.FormatError, match=f"a.csv.*{cause}"):
        read(text)


@pytest.mark.parametrize("text", ["", "x,y\n1,2", "1 2 3", "[]", '{"a": 1}', "\x00\x01\x02"])
def test_any_other_text_is_told_what_to_hold(text):
    assert not holds_paths("a.csv", text.encode())
    with pytest.raises(ps.FormatError, match=r"such as gain_db.*departure_deg"):
        parse_paths("a.csv", text.encode())


def test_the_files_of_an_antenna_are_no_paths():
    files = [path for path in EXAMPLE.rglob("*") if path.is_file()]
    assert files
    assert not any(holds_paths(path.name, path.read_bytes()) for path in files)


def test_the_command_line_reads_a_table(tmp_path, capsys):
    (file := tmp_path / "a.csv").write_text(CSV)
    assert main(f"solve --paths {file} --switches 2 --snr-db 90 --solvers exact".split()) == 0
    link = ps.Link(ps.builtin_antenna(2), read(CSV), snr_db=90)
    assert f"{ps.solve(link, 'exact').rate:.4f}" in capsys.readouterr().out
