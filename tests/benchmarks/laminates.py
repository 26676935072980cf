"""Where the thin-slab method fails. It needs Debian's python3-openems, and about 20 minutes:

python -m tests.benchmarks.laminates
"""

import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

import pixelsim as ps
from pixelsim.common import quietly

from ..fields.test_substrate import apart
from .report import table

LAMINATES = [
    (2.2, 3.175, 0.001),
    (4.3, 1.6, 0.02),
    (10.2, 0.635, 0.002),
    (2.2, 6.35, 0.001),
    (4.3, 3.2, 0.02),
    (10.2, 1.27, 0.002),
    (4.3, 6.4, 0.02),
    (10.2, 2.54, 0.002),
]


def against_openems(substrate):
    board = replace(ps.builtin_board("3x3").with_switches(3), substrate=substrate)
    with tempfile.TemporaryDirectory() as folder:
        ps.export_board(board, folder)
        subprocess.check_output(["/usr/bin/python3", Path(folder, "openems_run.py")])
        errors, alike, _ = apart(ps.simulate(board), ps.load_antenna(Path(folder, "full-wave")))
    load = board.slab_thickness * (substrate.permittivity - 1) if substrate else 0
    return substrate or "air", f"{load:.3f}", f"{np.median(errors):.3f}", f"{alike.min():.3f}"


if __name__ == "__main__":
    with quietly(), patch("pixelsim.fields.meshing._HEAVIEST_SLAB", 1):
        rows = map(against_openems, [None, *(ps.Substrate(*each) for each in LAMINATES)])
        table("3x3 at S = 3", ["substrate", "load", "median error", "least correlation"], rows)
