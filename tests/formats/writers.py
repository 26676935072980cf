"""The openEMS example written again in each format, from the formats' descriptions alone."""

import io
import zipfile

import h5py
import numpy as np
import scipy.sparse

from ..support import OPENEMS

EXPORT = {path.name: path.read_bytes() for path in sorted((OPENEMS / "antenna").iterdir())}
TOUCHSTONE = {"pixel.s4p": EXPORT["pixel.s4p"]}
THETA, PHI = np.arange(0, 181, 10), np.arange(0, 360, 10)
SCATTERING = (
    np.array(EXPORT["pixel.s4p"].split(b"R 50")[1].split()[1:], float).view(complex).reshape(4, 4)
)
IMPEDANCE = 50 * (np.eye(4) + SCATTERING) @ np.linalg.inv(np.eye(4) - SCATTERING)
WAVENUMBER = 2 * np.pi * 2.4e9 / 299_792_458


def read_sphere(path):
    """(19, 36, 2) E_θ and E_φ of one of the example's files."""
    return np.loadtxt(path, skiprows=4).view(complex).reshape(19, 36, 2)


FIELDS = [read_sphere(OPENEMS / "antenna" / f"port_{port}.ffd") for port in range(1, 5)]

OPEN = np.stack(FIELDS, axis=-1) @ (IMPEDANCE + 50 * np.eye(4)) / 20  # (19, 36, 2, 4) for 1 A


def frames():
    """(3, 19, 36, 3): r̂, θ̂ and φ̂ on the example's grid."""
    t, p = np.meshgrid(np.radians(THETA), np.radians(PHI), indexing="ij")
    radial = np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], axis=-1)
    around = np.stack([-np.sin(p), np.cos(p), 0 * p], axis=-1)
    return np.array([radial, np.cross(around, radial), around])


def sample(field, theta, phi):
    """Both components flip their sign on the far side of a pole."""
    return field[abs(theta) // 10, (phi + 180 * (theta < 0)) % 360 // 10] * (-1 if theta < 0 else 1)


def parts(values):
    return [f"{part:.8e}" for value in values for part in (value.real, value.imag)]


def lines(*rows):
    return ("\n".join(rows) + "\n").encode()


def ffd(field, frequencies=(2.4e9,)):
    span, rows = range(-180, 181, 10), []
    for frequency in frequencies:
        scale = 1 if frequency == 2.4e9 else np.array([1, -1])
        rows += [f"Frequency {frequency:e}"]
        rows += [" ".join(parts(sample(field, t, p) * scale)) for t in span for p in span]
    return lines("-180 180 37", "-180 180 37", f"Frequencies {len(frequencies)}", *rows)


def ffs(field, power=0.5, position=(0, 0, 0), turned=False):
    """`turned` gives the samples in a frame that is rotated by 90° about z."""
    rows = []
    for p in range(0, 361, 10):
        for t in THETA:
            theta, phi = np.radians([t, p + 90 * turned])
            direction = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
            scale = np.sqrt(abs(power)) * np.exp(-1j * WAVENUMBER * np.dot(direction, position))
            rows.append(
                " ".join(
                    [f"{p:.3f}", f"{t:.3f}", *parts(sample(field, t, p + 90 * turned) * scale)]
                )
            )
    head = [
        "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n// #Frequencies\n1",
        "// Position\n{} {} {}\n// zAxis\n0 0 1".format(*position),
        f"// xAxis\n{'0 1 0' if turned else '1 0 0'}",
        f"// Radiated/Accepted/Stimulated Power , Frequency\n-1\n-1\n{power}\n2.400000e+09\n",
        "// >> Total #phi samples, total #theta samples\n37 19\n\n// >> Phi, Theta, Re(E_Theta), ...",
    ]
    return lines(*head, *rows)


def ffe(field, *entries):
    head = [
        "##File Type: Far field\n##File Format: 7\n** A comment\n",
        *entries,
        "#Request Name: FarField1\n#Frequency:   2.40000000E+09\n#Coordinate System: Spherical",
        "#No. of Theta Samples: 19\n#No. of Phi Samples: 36\n#Result Type: Gain\n#No. of Header Lines: 1",
        '#  "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Theta)" "Gain(Phi)" "Gain(Total)"',
    ]
    rows = (
        f"  {t} {p} {' '.join(parts(sample(field, t, p)))} -9.0 -9.0 -9.0"
        for p in PHI
        for t in THETA
    )
    return lines(*head, *rows)


def cst_text(field, kind="E", unit="V/m"):
    intensity = np.sum(abs(field) ** 2, axis=2).mean(axis=1)
    mean = np.trapezoid(intensity * np.sin(np.radians(THETA)), np.radians(THETA)) / 2
    scale = {"E": 0.5, "Dir.": 1 / mean, "Grlz": 2 * np.pi / 376.73}[kind] ** 0.5
    head = (
        f"Theta [deg.]  Phi   [deg.]  Abs({kind:4})[{unit:6}]   Abs(Theta)[{unit:6}]  Phase(Theta)[deg.]  "
        f"Abs(Phi  )[{unit:6}]  Phase(Phi  )[deg.]  Ax.Ratio[      ]"
    )
    rows = []
    for p in range(-90, 91, 10):
        for t in range(-180, 180, 10):
            values = sample(field, t, p) * scale
            sizes = 20 * np.log10(abs(values) + 1e-20) if unit.startswith("dB") else abs(values)
            phases = np.angle(values, deg=True) % 360
            rows.append(
                f"{t:8.3f} {p:8.3f} 1.0 {sizes[0]:.6e} {phases[0]:.4f} {sizes[1]:.6e} {phases[1]:.4f} 3.1"
            )
    return lines(head, "-" * 120, *rows)


def hfss_csv(field):
    head = '"Freq [GHz]","Phi [deg]","Theta [deg]","re(rEPhi) [mV]","im(rEPhi) [mV]","re(rETheta) [V]","im(rETheta) [V]"'
    rows = (
        ",".join(["2.4", str(p), str(t), *parts(sample(field, t, p)[::-1] * [1e3, 1])])
        for p in PHI
        for t in THETA
    )
    return lines(head, *rows)


def hfss_wide_csv(field):
    names = ("mag(rETheta) [V]", "ang_deg(rETheta) [deg]", "mag(rEPhi) [V]", "ang_deg(rEPhi) [deg]")
    head = [
        '"Theta [deg]"',
        *(f"\"{name} - Freq='2400MHz' Phi='{p}deg'\"" for name in names for p in PHI),
    ]
    polar = np.stack([abs(field), np.angle(field, deg=True)], axis=-1).reshape(19, 36, 4)
    return lines(
        ",".join(head),
        *(
            ",".join([str(t), *map(str, row.T.ravel())])
            for t, row in zip(THETA, polar, strict=True)
        ),
    )


def table(columns, theta="Theta [deg]", phi="Phi [deg]", unit=1):
    """A CSV of (19, 36) arrays by column name."""
    grids = np.meshgrid(THETA * unit, PHI * unit, indexing="ij")
    named = {theta: grids[0], phi: grids[1]} | columns
    rows = np.column_stack([np.broadcast_to(each, (19, 36)).ravel() for each in named.values()])
    return lines(",".join(f'"{name}"' for name in named), *(",".join(map(str, r)) for r in rows))


def touchstone(scattering, head="# GHz S RI R 50", frequencies=(2.4,), tail=""):
    rows = "\n".join(" ".join(parts(row)) for row in scattering)
    return lines(head, *(f"{frequency} {rows}" for frequency in frequencies), tail)


def export(writer, name):
    return TOUCHSTONE | {name.format(port): writer(field) for port, field in enumerate(FIELDS, 1)}


FORMATS = {
    "ffd": export(ffd, "port_{}.ffd"),
    "ffs": export(ffs, "farfield (f=2.4) [{}].ffs"),
    "ffe": export(ffe, "run2_port{}.ffe"),
    "cst": export(cst_text, "farfield (f=2.4) [{}(1)].txt"),
    "csv": export(hfss_csv, "port {}.csv"),
}


def zipped(files):
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return output.getvalue()


def mat_73(path, **arrays):
    """MATLAB's HDF5: a 512-byte header, transposed arrays, and complex numbers as records."""

    def numbers(array):
        array = np.ascontiguousarray(np.transpose(array))
        return array.view([("real", float), ("imag", float)]) if array.dtype == complex else array

    def write(group, name, value):
        kind = "double"
        if isinstance(value, dict):
            kind = "struct"
            for field, inner in value.items():
                write(group.require_group(name), field, inner)
        elif scipy.sparse.issparse(value):
            parts = {"data": numbers(value.data), "ir": value.indices, "jc": value.indptr}
            group.create_group(name).update(parts)
            group[name].attrs["MATLAB_sparse"] = value.shape[0]
        elif (value := np.atleast_2d(value)).dtype == object:
            kind, store = "cell", file.require_group("#refs#")
            items = [write(store, str(len(store)), item).ref for item in value.T.flat]
            group[name] = np.array(items, h5py.ref_dtype).reshape(value.T.shape)
        else:
            group[name] = numbers(value)
        group[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return group[name]

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in arrays.items():
            write(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
