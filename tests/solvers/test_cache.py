"""The kernels' disk cache follows their sources, wherever it has to live."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest

import pixelsim as ps
from pixelsim.solvers import warmup

from ..support import ROOT, builtin_link

CALLER = """
from .callee import value
from .jit import kernel

@kernel
def answer():
    return value()
"""
CALLEE = "from .jit import inner\n\n@inner\ndef value():\n    return {}\n"
PROGRAM = "from kernels.caller import answer as f; print(f(), len(f.stats.cache_hits))"


@pytest.mark.parametrize("blocked", [(), ("package",), ("package", "chosen"), ("package", "home")])
@pytest.mark.long
def test_an_upgrade_never_runs_old_kernels(blocked, tmp_path):
    """A file in a folder's place blocks it even for root."""
    (package := tmp_path / "kernels").mkdir()
    shutil.copy(ROOT / "pixelsim" / "solvers" / "kernels" / "jit.py", package)
    (package / "caller.py").write_text(CALLER)
    places = {"package": package / "__pycache__", "home": tmp_path / "h", "chosen": tmp_path / "c"}
    for name in blocked:
        places[name].touch()
    environment = {
        k: v for k, v in os.environ.items() if k not in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR")
    }
    environment |= {"HOME": str(places["home"]), "PYTHONDONTWRITEBYTECODE": "1"}
    environment |= {"NUMBA_CACHE_DIR": str(places["chosen"])} if "chosen" in blocked else {}

    def run(value):
        (package / "callee.py").write_text(CALLEE.format(value))
        command = [sys.executable, "-c", PROGRAM]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    hits = "0" if "home" in blocked else "1"
    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", hits], ["2", "0"]]


def test_a_first_solve_says_what_it_waits_for_and_shares_out_only_what_it_needs(
    monkeypatch, capsys
):
    handed, loaded = [], []

    def helper(missing, on_progress):
        with suppress(IndexError):
            handed.append(missing.popleft())

    monkeypatch.setattr(warmup, "is_on_disk", lambda part: False)
    monkeypatch.setattr(warmup, "is_loaded", lambda part: False)
    monkeypatch.setattr(warmup, "_help", helper)
    monkeypatch.setattr(warmup, "load", loaded.append)
    ps.solve(builtin_link(6), "exact")
    assert sorted(handed) == sorted(set(loaded)) == ["exact", "fast"]
    assert "compiling the solver Exact" in capsys.readouterr().err


def test_a_later_solve_is_silent(capsys):
    ps.solve(builtin_link(6), "exact")
    assert capsys.readouterr() == ("", "")
