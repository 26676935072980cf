"""What researchers save in a workspace, with the one right antenna or the candidates."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io
from scipy.sparse import csc_matrix

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.formats.matrices import read_workspace

from ..support import normal
from .writers import EXPORT, FIELDS, IMPEDANCE as Z, OPEN, PHI, SCATTERING as S, THETA, mat_73

pytestmark = pytest.mark.filterwarnings("error::pixelsim.AntennaWarning")

E = ps.load_antenna(EXPORT, 30, 36).patterns
V, H, UNIT = E[:36], E[36:], np.eye(4)
Y, NOISE = np.linalg.inv(Z), normal(np.random.default_rng(0), 72, 4)
REFERENCES = np.array([50, 75, 20, 100])
UNEQUAL = UNIT - 2 * np.sqrt(np.outer(REFERENCES, REFERENCES)) * np.linalg.inv(
    Z + np.diag(REFERENCES)
)
BLOCKS = {"z_AA": Z[0, 0], "z_AP": Z[0, 1:], "z_PA": Z[1:, :1], "Z_PP": Z[1:, 1:]}
SAVERS = {
    "v7": lambda path, **arrays: scipy.io.savemat(path, arrays, do_compression=True),
    "v7.3": mat_73,
}


def cells(items, shape=(1, -1)):
    array = np.empty(len(items), object)
    array[:] = list(items)
    return array.reshape(shape, order="F")


def closed(array, axis=0):
    return np.concatenate([array, np.take(array, [0], axis)], axis)


def swept(array, axis=-1, count=3):
    """The array at the second of several frequencies."""
    return np.stack([array if k == 1 else (k + 2j) * array / 9 for k in range(count)], axis)


@pytest.fixture(params=SAVERS)
def load(request, tmp_path):
    def load(arrays, *arguments, **options):
        SAVERS[request.param](tmp_path / "a.mat", **arrays)
        return ps.load_antenna(tmp_path / "a.mat", *arguments, **options)

    return load


def assert_is(antenna, patterns=E, tolerance=1e-6):
    assert antenna.impedance == pytest.approx(Z, rel=1e-6)
    assert antenna.patterns == pytest.approx(patterns, abs=tolerance * np.abs(patterns).max())


SHUFFLE = np.random.default_rng(0).permutation(36)
WORKSPACES = {
    "S": {"S": S, "Z0": 50, "E_oc": E},
    "S at each port's reference": {"S_params": UNEQUAL, "z_ref": REFERENCES, "patterns": E},
    "an RF Toolbox struct": {"S": {"Parameters": S, "Impedance": 50}, "E_open": E},
    "Y": {"Y": Y, "E_oc": E},
    "Z, Y and S": {"S": S, "Y": Y, "Z": Z, "Z0": 50, "E": E},
    "a name like Z": {"Z_sim": Z, "Z_load": 9j * UNIT, "E": E},
    "embedded patterns": {"S": S, "Z0": 50, "E_emb": 20 * E @ np.linalg.inv(Z + 50 * UNIT)},
    "blocks": BLOCKS | {"e_A": E[:, 0], "E_P": E[:, 1:], "S": 3, "K": 36},
    "blocks by polarization": BLOCKS
    | {"e_A_theta": V[:, 0], "E_P_theta": V[:, 1:].T, "e_A_phi": H[:, 0], "E_P_phi": H[:, 1:].T},
    "blocks beside the whole": BLOCKS | {"Z": Z, "e_A": E[:, 0], "E_P": E[:, 1:], "E_oc": E},
    "real and imaginary": {"Z_re": Z.real, "Z_im": Z.imag, "realE": E.real, "imagE": E.imag},
    "size and phase": {"Z": Z, "E_mag": abs(E), "E_phase": np.angle(E, deg=True)},
    "a magnitude beside": {"Z": Z, "Etheta": V, "Ephi": H, "E": abs(V), "E_total": V + H},
    "a struct of components": {"Z": Z, "E": {"theta": V, "phi": H}, "phi": PHI},
    "a struct with angles": {"Z": Z, "ff": {"E_theta": V, "E_phi": H, "theta": 90, "phi": PHI}},
    "sparse": {"Z": csc_matrix(Z), "E": csc_matrix(E)},
    "a cell a port": {"Z": Z, "E": cells(E.T)},
    "a cell a port and polarization": {"Z": Z, "E": cells(E.T.reshape(8, 36), (2, 4))},
    "a cell a polarization": {"Z": Z, "E": cells([V, H])},
    "a variable a port": {"Z": Z} | {f"E{k + 1}": E[:, k] for k in range(4)},
    "a struct a port": {"Z": Z} | {f"port{k}": {"Et": V[:, k], "Ep": H[:, k]} for k in range(4)},
    "from −180°": {"Z": Z, "E_v": np.roll(V, 18, 0), "E_h": np.roll(H, 18, 0), "az": PHI - 180},
    "any order, in radians": {"Z": Z, "E_theta": V[SHUFFLE], "E_phi": H[SHUFFLE]}
    | {"phi": np.radians(PHI[SHUFFLE]), "theta": np.pi / 2},
    "θ in the plane": {"Z": Z, "E_theta": V[::-1], "E_phi": H[::-1], "theta": PHI[::-1]},
    "360° twice": {"Z": Z, "E": np.vstack([closed(V), closed(H)]), "phi": np.r_[PHI, 360]},
    "360° twice, unstated": {"Z": Z, "E_theta": closed(V), "E_phi": closed(H)},
    "angles for both halves": {"Z": Z, "E": E, "phi": np.r_[PHI, PHI]},
    "a busy workspace": {"Z_ant": Z, "E_oc": E, "z": 0, "S": 3, "f": [1, 2], "H": NOISE[:4]}
    | {"X": UNIT, "Y": UNIT, "Z": UNIT, "noise": NOISE, "E": 1.5, "Z0": 377, "Z_L": 1e9j * UNIT},
}


@pytest.mark.parametrize("name", WORKSPACES)
def test_each_way_to_save_the_horizon(name, load):
    assert_is(load(WORKSPACES[name]))


def test_one_polarization_and_uneven_azimuths(load):
    assert_is(load({"Z": Z, "E_phi": H}), np.vstack([0 * V, H]))
    assert_is(load({"Z": Z, "E": V, "phi": PHI}, variables="e_theta=E"), np.vstack([V, 0 * H]))
    some = np.delete(np.arange(36), [0, 7, 20])
    assert_is(
        load({"Z": Z, "E_v": V[some], "E_h": H[some], "phi": PHI[some]}, n_angles=36), E, 1e-2
    )


GRID = np.meshgrid(THETA, PHI, indexing="ij")
AXES = {"theta": THETA, "phi": PHI}
COMPONENTS = {"E_theta": OPEN[:, :, 0], "E_phi": OPEN[:, :, 1]}


def each(change):
    return {name: change(array) for name, array in COMPONENTS.items()}


SPHERES = {
    "axes": COMPONENTS | AXES,
    "one array": {"E": OPEN.transpose(3, 1, 2, 0)} | AXES,
    "meshgrids": each(lambda a: a.swapaxes(0, 1)) | {"theta": GRID[0].T, "phi": GRID[1].T},
    "lists": each(lambda a: a.reshape(-1, 4)) | {"theta": GRID[0].ravel(), "phi": GRID[1].ravel()},
    "flat by rows": each(lambda a: a.reshape(-1, 4)) | AXES,
    "flat by columns": {"E": OPEN.transpose(2, 1, 0, 3).reshape(-1, 4)} | AXES,
    "elevation": COMPONENTS | {"el_rad": np.radians(90 - THETA), "az_rad": np.radians(PHI)},
    "a cell a port": each(lambda a: cells(np.moveaxis(a, -1, 0))) | AXES,
}


@pytest.mark.parametrize("name", SPHERES)
def test_each_way_to_save_a_sphere(name, load):
    assert_is(load(SPHERES[name] | {"Z": Z}, 30))


@pytest.mark.parametrize("axes", [(0, 1, 2), (1, 0, 2)])
def test_the_poles_tell_the_axes_of_a_square_sphere_apart(axes, load):
    fields = each(lambda a: closed(a[:, ::2], 1).transpose(axes))
    antenna = load(fields | {"Z": Z, "theta": THETA, "phi": np.arange(0, 361, 20)})
    assert_is(antenna, ps.load_antenna(EXPORT, n_angles=18).patterns)


def test_a_sphere_s_power_finds_patterns_that_are_not_open_circuit(load):
    driven = {"S": S, "Z0": 50, "E": np.stack(FIELDS, axis=-1)} | AXES
    with pytest.warns(ps.AntennaWarning) as caught:
        load(driven)
    assert "fit if that load was 50 Ω" in str(caught[-1].message)
    assert_is(load(driven, 30, load_ohms=50))


@pytest.mark.parametrize(
    "arrays",
    [
        {"Z": swept(Z), "E": swept(E), "freq": [2.3e9, 2.4e9, 2.5e9]},
        {"s": swept(S, 0), "z0": np.full((3, 4), 50), "E_oc": swept(E, 1), "f": [2.3, 2.4, 2.5]},
        {"Z": swept(Z, count=2), "E": swept(E, count=2), "f_MHz": [2300, 2400]},
        {"Z": cells(swept(Z, 0)), "E": cells(swept(E, 0)), "frequency": [2300, 2400, 2500]},
        {name: swept(np.squeeze(block), count=2) for name, block in BLOCKS.items()}
        | {"e_A": swept(E[:, 0], count=2), "E_P": swept(E[:, 1:], count=2), "f": [2.3, 2.4]},
    ],
)
def test_an_axis_of_frequencies(arrays, load):
    antenna = load(arrays, frequency_hz=2.4e9)
    assert_is(antenna)
    assert antenna.frequency_hz == 2.4e9
    with pytest.raises(ValueError, match=r"holds 2\.3 GHz, 2\.4 GHz.*; choose the frequency"):
        load(arrays)
    with pytest.raises(ValueError, match=r"no data at 3 GHz, only 2\.3 GHz"):
        load(arrays, frequency_hz=3e9)


def test_the_patterns_own_frequency_picks_from_a_swept_network(load):
    assert_is(load({"Z": swept(Z, 0, 4), "f": [2.3e9, 2.4e9, 2.5e9, 3e9], "E": E, "f0": 2.4e9}))


FOUR = {"Z": swept(Z, count=4), "E": swept(E, count=4), "f": [2.3, 2.4, 2.5, 2.6]}


@pytest.mark.parametrize(
    ("arrays", "message", "choice"),
    [
        ({"Z1": 2 * Z, "Z2": Z, "E": E}, "Z1 and Z2 could each be the impedance", "impedance=Z2"),
        ({"M": S, "E_oc": E}, "M could be S, Y in siemens or Z", {"S": "M", "reference": 50}),
        ({"M": Y, "E_oc": E}, "admittance=M", "admittance=M"),
        ({"S": S, "Z0": 75, "R0": 50, "E_oc": E}, "could each be the reference", "reference=R0"),
        ({"Z": Z, "a": NOISE, "b": E}, "a and b could each be the patterns", {"patterns": "b"}),
        ({"Z": Z, "E": NOISE, "Ev": V, "Eh": H}, "Ev with Eh and E could", "e_theta=Ev, e_phi=Eh"),
        ({"a": {"Z": Z, "E": E}, "b": {"Z": Z, "E": NOISE}}, "a.E and b.E", "patterns=a.E"),
        ({"Z": Z, "E": E, "phi": np.arange(72) * 5}, "vertical or the horizontal", "phi=none"),
        ({"Z": Z, "Ev": V, "Ex": H}, "Ex could be the other polarization", "e_theta=Ev e_phi=Ex"),
        (FOUR, r"E\(angle,port,frequency\)", "patterns=E(angle,port,frequency)"),
    ],
)
def test_two_readings_are_listed_and_the_user_chooses(arrays, message, choice, load):
    with pytest.raises(ps.FormatError, match=message):
        load(arrays, frequency_hz=2.4e9)
    assert_is(load(arrays, frequency_hz=2.4e9, variables=choice))


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"Z": Z, "E_total": abs(E)}, "is a magnitude"),
        ({"Z_PP": Z[1:, 1:], "z_PA": Z[0, 1:], "E_P": E[:, 1:]}, "need one each of z_AA"),
        ({"Z": swept(Z), "E": swept(E)}, "no 3 frequencies go with it"),
        ({"Z": Z} | COMPONENTS, "with theta, phi and freq"),
        ({"Z": Z} | each(lambda a: a.reshape(-1, 4)), "looks like a sphere"),
        ({"Z": Z} | each(lambda a: a.reshape(-1, 4, order="F")), "looks like a sphere"),
        ({"Z": Z, "E": H}, "looks like one polarization"),
        ({"Z": Z, "E": np.stack([V, H], 1).reshape(72, 4)}, "both polarizations in turn"),
        ({"Z": Z, "E_phi": H[:19], "phi": PHI[:19]}, "no azimuth between 180° and 360°"),
        ({"Z": Z, "E_phi": H, "phi": PHI, "theta": PHI / 2}, "form no grid"),
    ],
)
def test_what_cannot_be_read_right_is_refused(arrays, message, load):
    with pytest.raises(ps.FormatError, match=message):
        load(arrays)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"S": S, "E_oc": E}, "without its reference"),
        ({"S": S, "Z0": 376.73, "E_oc": E}, "without its reference"),
        ({"S": S, "Z0": 50, "E": E}, "taken to have the idle ports open"),
        ({"Z": Z, "Y": 2 * Y, "E": E}, "not the same network"),
        ({"Z": Z, "data": E}, "for its shape alone"),
        ({"Z": Z, "E": E, "phi": PHI, "theta": 60}, "θ = 60°"),
        ({"Z": Z, "E": E, "phi": np.arange(100)}, "phi fit no axis"),
    ],
)
def test_a_risky_reading_warns(arrays, message, load):
    with pytest.warns(ps.AntennaWarning, match=message):
        assert_is(load(arrays))


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("Z", "must read like"),
        ("colour=Z", "some of impedance"),
        ("impedance=W", "no one array W for impedance. It holds"),
        ("impedance=E", "must be square"),
        ("patterns=E(port)", "name each of those axes"),
        ("patterns=E(port,angle)", "does not fit 4 ports"),
    ],
)
def test_a_wrong_choice_is_named(choice, message, load):
    with pytest.raises(ValueError, match=message):
        load({"Z": Z, "E": E}, variables=choice)


def test_the_command_line_names_variables_and_objects_beside_them_do_no_harm(tmp_path, capsys):
    np.savez(path := tmp_path / "a.npz", a=S, b=E, c=NOISE, settings=np.array({"x": 1}))
    assert main(["check", str(path)]) == 2
    flags = "--variables scattering=a,reference=50 --variables patterns=b --load-ohms open"
    assert main(["check", str(path), *flags.split(), "--save", str(tmp_path / "a.mat")]) == 0
    assert "a is S at 50 Ω" in capsys.readouterr().out
    assert_is(ps.load_antenna(tmp_path / "a.mat"))


@pytest.mark.parametrize("kind", ["v6", "v7", "text", "hdf5"])
def test_files_that_octave_wrote(kind):
    path = Path(__file__).parent / "octave" / f"{kind}.mat"
    fields = (np.arange(1, 13) + 1j * np.arange(12, 0, -1)).reshape(2, 6).T
    antenna, turned = ps.load_antenna(path), np.roll(fields, 1, axis=0)
    assert antenna.impedance.tolist() == [[60 + 5j, 2 - 1j], [3 - 1j, 70 - 3j]]
    assert np.array_equal(antenna.patterns, np.vstack([turned, 2 * turned]))
    assert antenna.frequency_hz == 2.4e9
    arrays = read_workspace(path.name, path.read_bytes())
    assert np.array_equal(arrays["cube"].ravel("F"), np.arange(1, 13) * (1 + 1j))
    assert np.array_equal(np.squeeze(arrays["columns"]), fields)
    assert arrays["counts"].tolist() == [[1, 2], [3, 4]]


def test_octave_s_own_binary_format_gets_the_way_out():
    with pytest.raises(ps.FormatError, match="save -v7"):
        ps.load_antenna({"a.mat": b"Octave-1-L" + bytes(200)})


def test_what_wraps_another_value_keeps_a_struct_s_fields_in_step():
    path = Path(__file__).parent / "octave" / "wrapped.mat"
    arrays = read_workspace(path.name, path.read_bytes())
    assert {name for name in arrays if not name.startswith("antenna.")} == {"after"}
    assert arrays["antenna.closed"].tolist() == [[1, 3, 4]]
    assert arrays["antenna.E"][0].tolist() == [1 + 12j, 7 + 6j]
    assert ps.load_antenna(path).impedance[1, 1] == 70 - 3j


def nf2ff(field, frequencies):
    """One port's result of openEMS's CalcNF2FF, at the scale of its pulse."""
    each = [field * (1e-12 if hertz == 2.4e9 else 2e-12j) for hertz in frequencies]
    return {
        "r": 1.0,
        "theta": np.radians(THETA),
        "phi": np.radians(PHI),
        "freq": np.array(frequencies),
        "Prad": np.array([np.sum(abs(one) ** 2) for one in each]),
        "E_theta": cells([one[..., 0] for one in each]),
        "E_phi": cells([one[..., 1] for one in each]),
        "E_norm": cells([np.linalg.norm(one, axis=-1) for one in each]),
        "E_cprh": cells([one @ [1, 1j] for one in each]),
    }


@pytest.mark.parametrize("frequencies", [[2.4e9], [2e9, 2.4e9, 3e9]])
@pytest.mark.parametrize("form", ["cell", "array", "numbered"])
def test_openems_with_one_struct_a_port(form, frequencies, tmp_path):
    ports = [nf2ff(field, frequencies) for field in FIELDS]
    array = np.array([tuple(port.values()) for port in ports], [(key, "O") for key in ports[0]])
    forms = {
        "cell": {"nf2ff": cells(ports)},
        "array": {"nf2ff": array},
        "numbered": {f"nf2ff_{k}": port for k, port in enumerate(ports, 1)},
    }
    scipy.io.savemat(tmp_path / "a.mat", {"S": S, "f0": 2.4e9, "Z0": 50, **forms[form]})
    expected = E if form == "numbered" else ps.load_antenna(EXPORT, 30).patterns  # its own K, or 72
    assert_is(ps.load_antenna(tmp_path / "a.mat", 30, frequency_hz=2.4e9), expected * 1e-12)


def test_quadriga_s_names_and_the_hint_for_any_other_pair(load):
    upward = np.stack(FIELDS, axis=-1)[::-1]
    arrays = {"S": S, "Z0": 50, "azimuth_grid": np.radians(PHI)}
    arrays["elevation_grid"] = np.radians(THETA - 90)
    named = arrays | {"Fa": upward[:, :, 0], "Fb": upward[:, :, 1]}
    assert_is(load(named | {"element_position": np.zeros((3, 4))}, 30, load_ohms=50))
    with pytest.warns(ps.AntennaWarning, match="element_position is ignored"):
        load(named | {"element_position": np.ones((3, 4))}, load_ohms=50)
    with pytest.raises(ps.FormatError, match="e_theta=G e_phi=K"):
        load(arrays | {"G": upward[:, :, 0], "K": upward[:, :, 1]})
