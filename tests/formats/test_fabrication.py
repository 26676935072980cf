"""What `pixelsim export` writes, read back by other code than wrote it."""

import ast
import csv
import io
import zipfile
from unittest.mock import patch

import ezdxf
import numpy as np
import pytest
import skrf

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.formats import export_zip

# At this frequency a wavelength is 100 mm, and so a gap is 4 mm and a pixel 20.
BOARD = ps.Board(
    2,
    1,
    0.44,
    frequency_hz=2.99792458e9,
    switches=[1, 0],
    parked_on=[0],
    dipole=ps.Dipole(0.15, 0.45, 0.05),
    substrate=ps.Substrate(3.5, 0.8, 0.002),
    pixel_layers=2,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    ps.save_board(BOARD, board := tmp_path_factory.mktemp("export") / "mine.toml")
    # Three solves do, since the tests look at the middle one.
    with patch.multiple("pixelsim.fields.spectrum", _SOLVES=(3,), _TOLERANCE=9):
        assert main(["export", str(board), "--switches", "1", "--out", f"{board.parent}/a/b"]) == 0
    return board.parent / "a" / "b"


def rectangles(path):
    document, found = ezdxf.readfile(path), {}
    assert (document.units, document.audit().has_errors) == (ezdxf.units.MM, False)
    for shape in document.modelspace():
        corners = np.array(shape.get_points("xy"))
        assert (shape.closed, len(corners), shape.dxf.layer in document.layers) == (True, 4, True)
        box = [*corners.min(axis=0), *corners.max(axis=0), shape.dxf.elevation]
        found.setdefault(shape.dxf.layer, []).append(np.round(box, 4).tolist())
    return found


def test_the_drawing_has_every_part_in_millimeters_on_its_layer(folder):
    assert rectangles(folder / "board.dxf") == {
        "METAL_PIXELS": [[-22, -10, -2, 10, 0], [2, -10, 22, 10, 0], [-2, -2, 2, 2, 0]],
        "METAL_LOWER_PIXELS": [[-22, -10, -2, 10, -30], [2, -10, 22, 10, -30]],
        "METAL_DIPOLE": [[-22.5, -2.5, -2.5, 2.5, -15], [2.5, -2.5, 22.5, 2.5, -15]],
        "OUTLINE_PIXELS": [[-26, -14, 26, 14, 0]],
        "OUTLINE_LOWER_PIXELS": [[-26, -14, 26, 14, -30]],
        "PORTS_DIPOLE": [[-2.5, -2.5, 2.5, 2.5, -15]],
        "PORTS_LOWER_PIXELS": [[-2, -2, 2, 2, -30]],
    }
    alone = rectangles(folder / "lower-pixels.dxf")
    assert (len(alone), alone["PORTS_LOWER_PIXELS"]) == (3, [[-2, -2, 2, 2, 0]])


def test_the_table_names_each_port(folder):
    _, *rows = csv.reader((folder / "ports.csv").read_text().splitlines())
    assert rows == [
        ["1", "feed", "", "dipole", "0.0000", "0.0000", "-15.0000", "x", "5.0000"],
        ["2", "switch", "1", "lower pixels", "0.0000", "0.0000", "-30.0000", "x", "4.0000"],
    ]


def test_the_network_is_that_of_the_board_with_so_many_switches(folder):
    network = skrf.Network(str(folder / "ports.s2p"))
    assert ps.load_board(folder / "board.toml") == BOARD.with_switches(1)
    assert network.f[40] == pytest.approx(BOARD.frequency_hz)
    assert network.z[40] == pytest.approx(ps.simulate(BOARD.with_switches(1)).impedance, rel=1e-4)


def test_the_script_holds_the_same_board(folder):
    tree = ast.parse((folder / "openems_run.py").read_text())
    assigned = (node for node in tree.body if isinstance(node, ast.Assign))
    values = ast.literal_eval(next(x.value for x in assigned if x.targets[0].id == "BOARD"))
    assert values["slabs"] == [[-26, -14, -0.8, 26, 14, 0], [-26, -14, -30, 26, 14, -29.2]]
    assert values["ports"][1] == ([-2, -2, -30, 2, 2, -30], 0)
    assert (len(values["metal"]), len(values["shorts"])) == (6, 1)


def test_a_board_in_air_has_one_drawing_and_its_feed_in_a_gap():
    archive = zipfile.ZipFile(io.BytesIO(export_zip(ps.Board(1, 2, 0.44))))
    assert [name for name in archive.namelist() if ".dxf" in name] == ["board.dxf"]
    assert "1,feed,,pixels,0.0000,0.0000,0.0000,y," in archive.read("ports.csv").decode()


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("ring --switches 2", "ring is not a board"),
        ("prnted --switches 2", "neither a file nor one of"),
        ("2x2 --switches 4", "from 0 to 3"),
        ("2x2 --switches many", "switches"),
        ("2x2 --switches 1", "not an empty folder"),
    ],
)
def test_a_wrong_export_is_refused_and_writes_nothing(words, text, tmp_path, capsys):
    (tmp_path / "notes.txt").write_text("mine")
    assert main(["export", *words.split(), "--out", str(tmp_path)]) == 2
    assert text in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
