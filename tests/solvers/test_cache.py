"""The kernels' disk cache follows their sources, wherever it has to live."""

import json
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
# Each run imports the package anew, as a new process would, without Numba's own slow import.
PROGRAM = """
import importlib, json, os, sys
from pathlib import Path
import numba

def run(value=None):
    if value:
        Path("kernels/callee.py").write_text(sys.argv[1].format(value))
    for name in [name for name in sys.modules if name.startswith("kernels")]:
        del sys.modules[name]
    importlib.invalidate_caches()
    from kernels.caller import answer
    from kernels.jit import is_cached
    return [is_cached(answer), answer(), len(answer.stats.cache_hits)]

def place(name, *blocked):
    "A file in a folder's place blocks it even for root."
    os.chdir(Path(sys.argv[2], name))
    sys.path[0], os.environ["HOME"] = os.getcwd(), os.path.abspath("home")
    numba.config.CACHE_DIR = "chosen" if "chosen" in blocked else ""
    for each in blocked:
        Path("kernels/__pycache__" if each == "package" else each).touch()

found = {}
for name in ("free", "package", "package chosen", "package home"):
    place(name, *name.replace("free", "").split())
    found[name] = [run(1), run(1), run(2)]

place("damaged")
run(1)
for kind in ("nbi", "nbc"):
    for size in (0, 40):
        for file in Path().rglob(f"*.{kind}"):
            os.truncate(file, size)
        found[f"{kind} {size}"] = [run(), run()]
os.utime("kernels/caller.py", (1, 1))
found["touched"] = run()
numba.config.CPU_NAME = "another"
found["processor"] = run()
print(json.dumps(found))
"""
PLACES = ("free", "package", "package chosen", "package home")


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Whether a kernel was said to be cached, its value, and whether it came from the cache."""
    folder = tmp_path_factory.mktemp("cache")
    for name in (*PLACES, "damaged"):
        (package := folder / name / "kernels").mkdir(parents=True)
        shutil.copy(ROOT / "pixelsim" / "solvers" / "kernels" / "jit.py", package)
        (package / "caller.py").write_text(CALLER)
    environment = {
        k: v for k, v in os.environ.items() if k not in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR")
    }
    program = "import numba, platformdirs, sys; sys.dont_write_bytecode = True" + PROGRAM
    command = [sys.executable, "-c", program, CALLEE, folder]
    return json.loads(subprocess.check_output(command, env=environment))


@pytest.mark.parametrize("blocked", PLACES)
@pytest.mark.long
def test_an_upgrade_never_runs_old_kernels(blocked, runs):
    kept = "home" not in blocked
    assert runs[blocked] == [[False, 1, 0], [kept, 1, kept], [False, 2, 0]]


@pytest.mark.parametrize("damage", ["nbi 0", "nbi 40", "nbc 0", "nbc 40"])
@pytest.mark.long
def test_an_empty_or_cut_file_is_compiled_again_and_replaced(damage, runs):
    assert runs[damage] == [[False, 1, 0], [True, 1, 1]]


@pytest.mark.long
def test_only_what_would_load_counts_as_cached(runs):
    assert runs["processor"] == [False, 1, 0]
    assert runs["touched"][0] == runs["touched"][2]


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


WITHOUT_JIT = """
import numba, pixelsim as ps
link = ps.Scenario(switches=2).link(1)
ps.compile_solver("all-on")
print(ps.evaluate(link, [[0, 1]] * 2, [[1, 1]] * 2).upper_bound)
print(numba.njit(own := lambda: 0) is own)
"""


@pytest.mark.long
@pytest.mark.thorough
def test_numba_s_switch_for_debugging_leaves_our_kernels_compiled(tmp_path):
    switched = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", WITHOUT_JIT]
    bound, untouched = subprocess.check_output(command, env=switched, cwd=ROOT, text=True).split()
    right = ps.evaluate(builtin_link(2, seed=1), [[0, 1]] * 2, [[1, 1]] * 2).upper_bound
    assert (float(bound), untouched) == (pytest.approx(right), "True")
    assert list(tmp_path.rglob("*tabulate*.nbc"))
