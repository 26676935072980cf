"""No command fails on its own symbols, or on a user's."""

import io
import os
import subprocess
import sys

import pytest

import pixelsim as ps
from pixelsim.cli import main

from ..formats.writers import EXPORT, zipped


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
@pytest.mark.parametrize(
    ("command", "status", "expected"),
    [
        ("check {}/天线.zip", 0, "<- port_1.ffd"),
        ("check {}/天线.zip --tilt-deg 999", 2, "tilt_deg"),
        ("check {}/无", 2, "\\u65e0: no such file"),
        ("solve --solvers ao", 0, "SNR 0 dB"),
        ("sweep --solvers ao --realizations 2 --out {}/天.nc", 0, "\\u5929.nc"),
    ],
)
def test_commands_write_in_any_encoding(command, status, expected, encoding, tmp_path, monkeypatch):
    (tmp_path / "天线.zip").write_bytes(zipped(EXPORT))
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    assert main(command.format(tmp_path).split()) == status
    assert expected in stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("reader_left", [False, True])
@pytest.mark.long
@pytest.mark.sampled(1)
def test_check_saves_through_a_windows_pipe(reader_left, tmp_path):
    command = [sys.executable, "-m", "pixelsim", "check", "example", "--save", tmp_path / "a.mat"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as run:
        if reader_left:
            run.stdout.close()
        else:
            assert "19 theta from 0° to 180°" in run.stdout.read().decode("cp1252")
    assert run.returncode == 0
    assert ps.load_antenna(tmp_path / "a.mat").n_switches == 3
