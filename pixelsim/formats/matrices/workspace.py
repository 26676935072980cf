"""The arrays of a .mat or .npz file, whatever wrote it."""

from __future__ import annotations

import io
import zipfile
import zlib

import numpy as np

from .. import sources
from ..text import FormatError, decode
from .containers import Arrays, Budget
from .hdf5 import read_hdf5
from .matlab import read_matlab
from .octave import read_octave

PICKLED = np.array("a pickled object, which is never read")


def _read_npz(data: bytes, budget: Budget) -> Arrays:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        budget.spend(sum(member.file_size for member in archive.infolist()))
    arrays = {}
    with np.load(io.BytesIO(data), allow_pickle=False) as file:
        for key in file.files:
            try:
                arrays[key] = np.asarray(file[key])
            except ValueError as error:
                if "pickle" not in str(error):
                    raise
                arrays[key] = PICKLED
    return arrays


def read_workspace(name: str, data: bytes) -> Arrays:
    """Arrays by name. A struct's field is "struct.field", and a cell is stacked along last axes."""
    budget = Budget(name)
    with sources.reading(name, "a .mat or .npz file"):
        if data.startswith(b"\x1f\x8b"):  # Octave's save -zip
            data = zlib.decompressobj(wbits=31).decompress(data, sources.MAX_BYTES + 1)
            budget.spend(len(data))
        if data.startswith(b"PK"):
            return _read_npz(data, budget)
        if b"\x89HDF" in (data[:4], data[512:516]):
            return read_hdf5(data, budget)
        if data[126:128] in (b"IM", b"MI"):
            return read_matlab(data, budget)
        if "# name:" in decode(data[:2000]):
            return read_octave(data, budget)
    kind = (
        "is in Octave's binary format"
        if data.startswith(b"Octave-")
        else "is no workspace of MATLAB 5 or later, Octave or NumPy"
    )
    raise FormatError(name, f"{kind}; save it again with save -v7")
