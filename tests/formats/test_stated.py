"""Whatever an export states about itself is used: powers, origins, axes, components, ports."""

import json

import numpy as np
import pytest

import pixelsim as ps

from . import writers
from .test_exports import SAVED_AS, assert_same, named
from .writers import FIELDS, SCATTERING, TOUCHSTONE, export, frames, lines, table, touchstone

pytestmark = pytest.mark.filterwarnings("error")

PORTS = ("feed", "a", "b", "c")
WATTS = (0.01, 1, 0.25, 4)
PLACES = ((0, -0.0156, 0), (0, 0.0156, 0.001), (-0.0156, 0, 0), (0.0156, 0.002, 0))


def hfss_fields(watts=WATTS):
    """Files in the reverse order of the ports, each with its own power and phase origin."""
    files = named(*PORTS)
    for k, (field, power, place) in enumerate(zip(FIELDS, watts, PLACES, strict=True)):
        phase = np.exp(-1j * writers.WAVENUMBER * frames()[0] @ place)[..., None]
        files[f"exportfield_{3 - k}.ffd"] = writers.ffd(field * phase * power**0.5, (2.3e9, 2.4e9))
    return files


def hfss_xml(watts=WATTS, places=PLACES):
    sources = (
        f"<Source name='{port}'><Filename>exportfield_{3 - k}.ffd  </Filename>"
        f"<PortLocation>9,9,9</PortLocation><ReferenceLocation>{','.join(map(str, place))}"
        "</ReferenceLocation><PowerInfo><Power Freq='2.3GHz'><IncidentPower>7</IncidentPower>"
        f"</Power><Power Freq='2400MHz'><IncidentPower>{power}  </IncidentPower></Power>"
        "</PowerInfo></Source>"
        for k, (port, power, place) in enumerate(zip(PORTS, watts, places, strict=True))
    )
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<Metadata><ElementPatterns>'
    return lines(head, *sources, "</ElementPatterns></Metadata>")


def hfss_json():
    entries = {
        port: {
            "file_name": f"C:\\run\\exportfield_{3 - k}.ffd",
            "location": list(map(str, place)),
            "incident_power": {"2300000000.0": 7, "2400000000.0": power},
            "radiated_power": None,
        }
        for k, (port, power, place) in enumerate(zip(PORTS, WATTS, PLACES, strict=True))
    }
    return json.dumps({"element_pattern": entries}, indent=1).encode()


def hfss_text():
    rows = (f"{p} exportfield_{3 - k} {' '.join(map(str, PLACES[k]))}" for k, p in enumerate(PORTS))
    return lines("Theta-Phi", "Source Name   File Name   X Y Z", *rows)


@pytest.mark.parametrize("style", ["crlf", "bom", "utf-16"])
@pytest.mark.parametrize("kinds", ["xml", "json", "txt json", "txt xml", "txt json xml"])
@pytest.mark.long
@pytest.mark.sampled(5)
def test_an_index_gives_each_port_its_power_and_origin(kinds, style):
    index = {"xml": hfss_xml(), "json": hfss_json(), "txt": hfss_text()}
    saved = {f"index.{kind}": SAVED_AS[style](index[kind].decode()) for kind in kinds.split()}
    assert_same(hfss_fields() | saved, 1e-3)


@pytest.mark.parametrize(
    ("index", "message"),
    [
        ({"a.xml": hfss_xml((1, 0, 1, 1))}, "a.xml: gives exportfield_2.ffd no incident power"),
        ({"a.json": hfss_json(), "b.xml": hfss_xml((1, 1, 1, 1))}, "another incident power"),
        ({"a.txt": hfss_text(), "b.xml": hfss_xml(places=PLACES[::-1])}, "another phase origin"),
        ({"a.xml": hfss_xml()[:-30]}, "a.xml: cannot be read"),
        ({"a.xml": b'<!DOCTYPE a [<!ENTITY b "c">]><ElementPatterns/>'}, "entities"),
    ],
)
def test_an_index_that_cannot_be_right_is_refused(index, message):
    with pytest.raises(ps.FormatError, match=message):
        ps.load_antenna(hfss_fields() | index)


def test_feko_s_axes_turn_the_samples_and_their_origin_moves_the_phase():
    def turned(field):
        """U along y and V along x: a half turn about x = y, which takes (θ, φ) to (180° − θ, 90° − φ)."""
        moved = field * np.exp(-1j * writers.WAVENUMBER * frames()[0] @ PLACES[3])[..., None]
        axes = f"#Origin: {PLACES[3]}\n#U-Vector: (0, 2, 0)\n#V-Vector: (0.5, 0, 0)"
        return writers.ffe(-moved[::-1, (9 - np.arange(36)) % 36], axes)

    assert_same(export(turned, "{}.ffe"), 1e-3)
    with pytest.raises(ps.FormatError, match="perpendicular"):
        ps.load_antenna(export(lambda field: writers.ffe(field, "#U-Vector: (1, 1, 0)"), "{}.ffe"))


CUT = (
    b"#Request Name: Cut\n#Frequency: 2.4e9\n#No. of Theta Samples: 1\n#No. of Phi Samples: 1\n"
    b'# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)"\n90 0 1 1 1 1\n'
)


@pytest.mark.parametrize("names", [("Port1", "Port2", "Port3", "Port4"), PORTS])
def test_all_of_feko_s_ports_in_one_file_with_a_second_request(names):
    blocks = [writers.ffe(FIELDS[k], f"#Configuration Name: {names[k]}") for k in (2, 0, 3, 1)]
    assert_same(named(*PORTS) | {"all.ffe": CUT.join(blocks)})


def polar(field, names, size="mag({}) [V]", phase="ang_deg({}) [deg]", degrees=True):
    columns = {}
    for name, values in zip(names, np.moveaxis(field, -1, 0), strict=True):
        in_db = "db" in size.lower()
        columns[size.format(name)] = 20 * np.log10(abs(values) + 1e-20) if in_db else abs(values)
        columns[phase.format(name)] = np.angle(values, deg=degrees)
    return columns


def cartesian(field):
    return np.einsum("knmc,nmk->nmc", frames()[1:], field)


def ludwig3(field):
    """Ludwig's third definition: x̂ and ŷ, turned from the z axis to each direction."""
    theta, phi = frames()[1:]
    cos, sin = np.cos(np.radians(writers.PHI))[:, None], np.sin(np.radians(writers.PHI))[:, None]
    units = theta * cos - phi * sin, theta * sin + phi * cos
    return np.stack([np.sum(cartesian(field) * unit, axis=-1) for unit in units], axis=-1)


SPHERICAL, CST = ("rETheta", "rEPhi"), ("Abs({}) [V/m]", "Phase({}) [deg.]")
TABLES = {
    "continuous phase": lambda f: table(polar(f, SPHERICAL, phase="cang_deg({}) [deg]")),
    "radians by name": lambda f: table(polar(f, SPHERICAL, phase="ang_rad({}) []", degrees=False)),
    "radians by unit": lambda f: table(
        polar(f, SPHERICAL, phase="ang_deg({}) [rad]", degrees=False)
    ),
    "degrees by name": lambda f: table(polar(f, SPHERICAL, phase="cang_deg({}) []")),
    "decibels": lambda f: table(polar(f, SPHERICAL, size="dB({}) []")),
    "axes in radians": lambda f: table(polar(f, SPHERICAL), "Theta []", "Phi []", np.pi / 180),
    "Ludwig-3": lambda f: table(polar(ludwig3(f), ("rEL3X", "rEL3Y"))),
    "Cartesian": lambda f: table(polar(cartesian(f), ("rEX", "rEY", "rEZ"))),
    "CST Ludwig-3": lambda f: table(polar(ludwig3(f) / 2**0.5, ("Horiz", "Verti"), *CST)),
    "CST co-polar": lambda f: table(polar(ludwig3(f) / 2**0.5, ("Cross", "Copol"), *CST)),
}


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_s_components_and_units(kind):
    gain_plot = {"gain 1.csv": table({"dB(GainTotal) []": 1.5})}
    assert_same(export(TABLES[kind], "{}.csv") | gain_plot)


def test_a_table_that_lacks_a_column_is_named():
    files = export(TABLES["decibels"], "{}.csv") | {"2.csv": table({"mag(rETheta) [V]": 1})}
    with pytest.raises(ps.FormatError, match=r"2\.csv: its columns \(mag\(retheta\)\)"):
        ps.load_antenna(files)


def split(template):
    return TOUCHSTONE | {
        template.format(*name.split(") ")[0].split("("), port): table({name: values})
        for port, field in enumerate(FIELDS, 1)
        for name, values in polar(field, SPHERICAL).items()
    }


@pytest.mark.parametrize("template", ["{}_{}_{}.csv", "Port{2} {0}({1}).csv", "p{2}/{1}{0}.csv"])
def test_one_quantity_a_file(template):
    files = split(template)
    assert_same(files)
    del files[template.format("mag", "rEPhi", 3)]
    with pytest.raises(ps.FormatError, match=r"3.*make no complex far field"):
        ps.load_antenna(files)


@pytest.mark.parametrize("column", ["Port []", "source_index"])
def test_all_ports_in_one_table(column):
    texts = [table({column: k + 1} | polar(FIELDS[k], SPHERICAL)) for k in (3, 0, 1, 2)]
    long = texts[0] + b"".join(text.partition(b"\n")[2] for text in texts[1:])
    assert_same(TOUCHSTONE | {"all.csv": long})
    with pytest.raises(ps.FormatError, match="second time"):
        ps.load_antenna(TOUCHSTONE | {"all.csv": long.replace(column.encode(), b"Length [mm]")})


def test_all_ports_side_by_side():
    wide = {
        f"{name} - Freq='2.4GHz' Source='{port}'": values
        for port, field in zip(PORTS, FIELDS, strict=True)
        for name, values in polar(field, SPHERICAL).items()
    }
    assert_same(named(*PORTS) | {"all.csv": table(wide)})


@pytest.mark.parametrize("labels", [("", "", "", ""), ("feed", "", "f", "sw")])
def test_cst_s_own_port_numbers(labels):
    numbers = (12, 1, 13, 11)
    head = "".join(
        f'! Touchstone port {k} = CST MWS port {number} ("{label}")\n'
        for k, (number, label) in enumerate(zip(numbers, labels, strict=True), 1)
    )
    files = {
        f"farfield (f=2.4) [{number}].txt": writers.cst_text(field)
        for number, field in zip(numbers, FIELDS, strict=True)
    }
    assert_same(files | {"a.s4p": touchstone(SCATTERING, head + "# GHz S RI R 50")})


def test_a_folder_a_port():
    assert_same(export(writers.ffd, "port {}/farfield.ffd"))
