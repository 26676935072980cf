"""Each layout of the specification, written here from a known impedance matrix."""

import numpy as np
import pytest
import skrf

import pixelsim as ps
from pixelsim.formats.touchstone import read_touchstone

from ..support import normal
from .writers import lines, parts


def network(ports, symmetric=False):
    impedance = 20 * normal(np.random.default_rng(ports), ports, ports) + 90 * np.eye(ports)
    return (impedance + impedance.T) / 2 if symmetric else impedance


def parameters(kind, z, references):
    """By definition, in ohms and siemens."""
    if kind == "S":
        root = np.sqrt(references)
        reflected = (z - np.diag(references)) @ np.linalg.inv(z + np.diag(references))
        return reflected * root / root[:, None]
    if kind in "HG":
        h = np.array([[np.linalg.det(z), z[0, 1]], [-z[1, 0], 1]]) / z[1, 1]
        return h if kind == "H" else np.linalg.inv(h)
    return z if kind == "Z" else np.linalg.inv(z)


def record(values, form="RI"):
    values = np.ravel(values)
    if form != "RI":
        size = 20 * np.log10(abs(values)) if form == "DB" else abs(values)
        values = size + 1j * np.angle(values, deg=True)
    return "2.4 " + " ".join(parts(values))


def assert_reads(impedance, name, *rows, frequency=2.4e9):
    read = read_touchstone(name, lines(*rows))
    assert read.frequencies.tolist() == pytest.approx([frequency])
    assert read.impedance(0) == pytest.approx(impedance, rel=1e-5)
    return read


@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
@pytest.mark.parametrize(("kind", "ports"), [*zip("SYZHGSYZ", [2] * 5 + [3] * 3, strict=True)])
def test_version_1_is_normalized_and_version_2_is_not(kind, ports, form):
    z, head = network(ports), f"# GHz {kind} {form} R 75"
    normalized = parameters(kind, z / 75, np.ones(ports))
    assert_reads(z, f"a.s{ports}p", head, record(normalized.T if ports == 2 else normalized, form))
    keywords = [f"[Number of Ports] {ports}", "[Two-Port Data Order] 12_21", "[Network Data]"]
    whole = record(parameters(kind, z, np.full(ports, 75)), form)
    assert_reads(z, "a.ts", "[Version] 2.0", head, *keywords, whole, "[End]")


@pytest.mark.parametrize("order", ["21_12", "12_21"])
@pytest.mark.parametrize("shape", ["Upper", "Lower"])
@pytest.mark.parametrize("ports", [2, 3, 5])
def test_a_triangle_is_mirrored(ports, shape, order):
    z = network(ports, symmetric=True)
    places = np.triu_indices(ports) if shape == "Upper" else np.tril_indices(ports)
    keywords = f"[Number of Ports] {ports}\n[Two-Port Data Order] {order}\n[Matrix Format] {shape}"
    assert_reads(
        z, "a.ts", "[Version] 2.1", "# Z RI", keywords, "[Network Data]", record(z[places])
    )


Z = network(3)
S = parameters("S", Z, np.full(3, 50))
UNEQUAL = parameters("S", Z, np.array([20, 50, 75.5]))


@pytest.mark.parametrize(
    ("head", "form", "frequency"),
    [
        ("# R 50 ri MHz s", "RI", 2.4e6),
        ("#RI", "RI", 2.4e9),
        ("#", "MA", 2.4e9),
        ("# kHz DB R50 ! a remark", "DB", 2.4e3),
        ("# my antenna\n#\tHz\tS\tRI\tR\t50,0\n# GHz Y MA", "RI", 2.4),
        (
            "! Port impedance is 50 ohm\n! Gamma match removed\n# RI\n! Port Impedance 50",
            "RI",
            2.4e9,
        ),
    ],
)
def test_options_come_in_any_order_and_remarks_say_nothing(head, form, frequency):
    assert_reads(Z, "a.s3p", head, record(S, form), frequency=frequency)


@pytest.mark.parametrize(
    "text",
    [
        "# GHz S RI R 20 50 75.5\n{}",
        "[Version] 2.0\n# RI\n[Number of Ports] 3\n[Reference] 20\n50 ! second\n75.5\n{}",
        "[version] 2.0\n# RI\n[NUMBER OF PORTS] 3\n[Reference] 20 50 75.5\n[Begin Information]\n"
        "[Number of Ports] 9\n1 remark\n[End Information]\n[Network Data]\n{}\n[End]\nbye",
        "# RI\n{}\n! Gamma ! 0 1 0 1\n! 0 1\n! Port Impedance20 0 50 0\n!  75.5 0",
        "# RI\n{}\n! Port Impedance 20 0 0 0 0 0\n! 0 0 50 0 0 0\n! 0 0 0 0 75.5 0",
    ],
)
def test_each_way_to_give_the_ports_their_references(text):
    read = assert_reads(Z, "a.s3p", text.format(record(UNEQUAL)))
    assert read.references.tolist() == [[20, 50, 75.5]]


def test_noise_data_is_left_out_and_ports_can_come_in_another_order():
    z, noise = network(2), "2 1.5 0.3 40 0.2"
    assert_reads(z, "a.s2p", "# Z RI R 1", record(z.T), noise)
    assert_reads(z, "a.s2p", "[Version] 2.0", "# Z RI", record(z.T), "[Noise Data]", "9 1 1 1 1")
    order = np.ix_([2, 0, 1], [2, 0, 1])
    keywords = "[Mixed-Mode Order] S3 S1 S2\n[Network Data]"
    assert_reads(Z, "a.s3p", "[Version] 2.0", "# Z RI", keywords, record(Z[order]))


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("# GHz S Z RI", "line 1: .* both S and Z"),
        ("# GHz S RJ", "unknown word 'rj'"),
        ("# RI R 50 50", "one value or 3"),
        ("# RI R 0", "positive resistance"),
        ("# H RI", "two ports"),
        ("[Version] 2.0\n# RI\n[Matrix Format] Diagonal", r"line 3: \[Matrix Format\]"),
        ("[Version] 2.0\n# RI\n[Number of Frequencies] 2", "is 2, but it has 1.*truncated"),
        ("[Version] 2.0\n# RI\n[Mixed-Mode Order] D1,2 C1,2 S3\n[Network Data]", "single-ended"),
        ("[Version] 2.0\n# RI\n[Begin Information]", r"no \[End Information\]"),
        ("# RI\n1" + " 0" * 18 + "\n! Port Impedance 50 0", "impedances for 1 of its 2"),
    ],
)
def test_what_the_specification_forbids_is_named(head, message):
    with pytest.raises(ps.FormatError, match=message):
        read_touchstone("a.s3p", lines(head, record(S)))


@pytest.mark.parametrize("references", [(75, 75), (20, 90), (40 + 15j, 60 - 5j)])
@pytest.mark.parametrize("kind", "SZYHG")
def test_port_impedances_in_comments_are_what_version_1_is_normalized_to(kind, references):
    z = np.array([network(2), 2 * network(2)])
    written = skrf.Network(f=[1, 2], f_unit="GHz", z=z, z0=np.outer([1, 1.5], references))
    text = written.write_touchstone("a", write_z0=True, parameter=kind, return_string=True)
    read = read_touchstone("a.s2p", text.encode())
    assert np.array([read.impedance(0), read.impedance(1)]) == pytest.approx(z)
    assert read.risks == ()


def test_r_and_other_port_impedances_are_a_risk():
    rows = "# Z RI R 75", record(Z / 75)
    assert assert_reads(Z, "a.z3p", *rows, "! Port Impedance" + " 75 0" * 3).risks == ()
    (risk,) = assert_reads(Z, "a.z3p", *rows, "! Port Impedance" + " 20 0" * 3).risks
    assert "taken as normalized to R" in risk


@pytest.mark.parametrize("order", ["S3\nS1 S2", "\nS3 ! a remark\ns1\n\nS2"])
@pytest.mark.parametrize("data", ["", "[Network Data]"])
def test_the_ports_order_may_run_over_several_lines(order, data):
    head, rows = "[Version] 2.0\n# RI\n[Number of Ports] 3", np.ix_([2, 0, 1], [2, 0, 1])
    assert_reads(Z, "a.ts", head, f"[Mixed-Mode Order] {order}", data, record(S[rows]))
