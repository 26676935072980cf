"""Real processes: a killed run, a Dask cluster on loopback, and the paper's figures."""

import json
import signal
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client
from PIL import Image

from pixelsim.cli import main
from pixelsim.studies import Study, load_study, run_study

from .test_studies import assert_same_results

STUDY = Study(["ao", "sebo"], {"snr_db": [-5, 10], "switches": [20]}, realizations=150)
FLAGS = [
    "sweep",
    "--snr-db",
    "-5,10",
    "--switches",
    "20",
    "--solvers",
    "ao,sebo",
    "--realizations",
    "150",
]


@pytest.fixture(scope="module")
def unbroken():
    return run_study(STUDY, workers=1)


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_the_same_command_resumes_a_run_that_was_cut_off(how, unbroken, tmp_path, capsys):
    out, journal = tmp_path / "run.nc", tmp_path / "run.nc.partial"
    command = [sys.executable, "-m", "pixelsim", *FLAGS, "--out", out, "--workers", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        until(lambda: journal.exists() and journal.stat().st_size > 24_000)
        helpers = psutil.Process(run.pid).children()
        run.send_signal(how)
        errors = run.communicate()[1]
    until(lambda: all(map(is_gone, helpers)))
    assert "Traceback" not in errors
    assert how == signal.SIGKILL or "the same command resumes" in errors
    assert not out.exists()

    assert main([*FLAGS, "--out", str(out), "--csv", str(tmp_path / "run.csv")]) == 0
    assert " 0/300" not in capsys.readouterr().err
    assert_same_results(load_study(out), unbroken)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run.csv", "run.nc"]


def test_a_dask_cluster_gives_the_same_results_and_a_killed_worker_loses_nothing(
    unbroken, tmp_path
):
    def start(kind, *flags):
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", "--host", "127.0.0.1"]
        shared = [
            "--scheduler-file",
            contact,
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        started.append(
            subprocess.Popen([*command, *shared, *flags], cwd=tmp_path, stderr=subprocess.DEVNULL)
        )

    def kill_one(done, total):
        if done > 30 and started[-1].poll() is None:
            started[-1].kill()

    contact, started = tmp_path / "scheduler.json", []
    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1")
        until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        assert_same_results(run_study(STUDY, scheduler=address, progress=kill_one), unbroken)
        assert started[-1].wait(10) == -signal.SIGKILL
        assert (
            main([*FLAGS[:-1], "3", "--scheduler", address, "--out", str(tmp_path / "a.nc")]) == 0
        )
        assert load_study(tmp_path / "a.nc")["rate"].equals(unbroken["rate"][..., :3])
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_paper_makes_three_figures_with_their_data(tmp_path):
    assert main(["paper", "--out", str(tmp_path / "figures"), "--realizations", "3"]) == 0
    for name, points in (("rate_vs_snr", 7), ("rate_vs_switches", 6), ("time_vs_switches", 6)):
        path = tmp_path / "figures" / name
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert Image.open(path.with_suffix(".png")).width == 1050
        assert len(path.with_suffix(".csv").read_text().splitlines()) == 1 + 11 * points
    rate = load_study(tmp_path / "figures" / "switches.nc")["rate"]
    assert (rate.sel(solver="exhaustive").diff("switches") > -1e-9).all()
