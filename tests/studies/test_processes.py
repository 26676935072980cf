"""Real processes: a killed run, a Dask cluster on loopback, and the paper's figures."""

import json
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import wait
from dataclasses import replace

import psutil
import pytest
from distributed import Client
from PIL import Image

from pixelsim.cli import main
from pixelsim.studies import Study, load_study, run_study

from .test_practice import STUDY as IN_PRACTICE
from .test_studies import assert_same_results

pytestmark = pytest.mark.long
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


class Cluster:
    """A scheduler and its workers on loopback."""

    def __init__(self, folder):
        self.folder, self.contact, self.started = folder, folder / "scheduler.json", []

    def _start(self, kind, flags, pixelsim):
        program = f"from distributed.cli.dask_{kind} import main; main()"
        program = "import sys; sys.modules['pixelsim'] = None; " * (not pixelsim) + program
        flags += " --host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
        command = [sys.executable, "-c", program, *flags.split(), "--scheduler-file", self.contact]
        self.started.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.started[-1]

    def scheduler(self, pixelsim=True):
        process = self._start("scheduler", "--port 0", pixelsim)
        until(lambda: self.contact.exists() and self.contact.read_text().endswith("}"))
        self.address = json.loads(self.contact.read_text())["address"]
        return process

    def worker(self, threads=1, pixelsim=True):
        return self._start("worker", f"--no-nanny --nthreads {threads}", pixelsim)

    def wait_for(self, workers):
        with Client(self.address) as client:
            client.wait_for_workers(workers, timeout=60)


@pytest.fixture
def cluster(tmp_path):
    yield (cluster := Cluster(tmp_path))
    for process in cluster.started:
        process.kill()
        process.wait()


def test_a_dask_cluster_gives_the_same_results_and_a_killed_worker_loses_nothing(unbroken, cluster):
    def kill_one(done, total):
        if done > 30 and workers[1].poll() is None:
            workers[1].kill()

    cluster.scheduler()
    workers = cluster.worker(), cluster.worker()
    cluster.wait_for(2)
    assert_same_results(run_study(STUDY, scheduler=cluster.address, progress=kill_one), unbroken)
    assert workers[1].wait(10) == -signal.SIGKILL
    there, here = run_study(IN_PRACTICE, scheduler=cluster.address), run_study(IN_PRACTICE)
    assert there["net_rate"].equals(here["net_rate"])


def test_a_cluster_that_grows_gets_more_batches(cluster, monkeypatch):
    """The first worker comes after the start, with more threads than a small window would fill."""
    stop, most = threading.Event(), [0]

    def watch(running, *arguments):
        most[0] = max(most[0], len(running))
        if len(cluster.started) == 1:
            cluster.worker(threads=6)
        if most[0] >= 12:
            stop.set()
        return wait(running, *arguments)

    cluster.scheduler()
    monkeypatch.setattr("pixelsim.studies.running.wait", watch)
    run_study(replace(STUDY, realizations=2000), scheduler=cluster.address, stop=stop)
    assert most == [12]


def on_cluster(cluster, out):
    command = [sys.executable, "-m", "pixelsim", *FLAGS, "--scheduler", cluster.address]
    return subprocess.Popen([*command, "--out", out], stderr=subprocess.PIPE, text=True)


def complaints(run):
    lines = run.communicate(timeout=60)[1].splitlines()
    assert run.returncode == 2
    return [
        line for line in lines if line.strip() and "link/s" not in line and "s/link" not in line
    ]


@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
def test_a_cluster_without_pixelsim_gets_one_line(lacking, cluster, tmp_path):
    cluster.scheduler(pixelsim=lacking != "scheduler")
    cluster.worker(pixelsim=lacking != "worker")
    cluster.wait_for(1)
    (line,) = complaints(on_cluster(cluster, tmp_path / "run.nc"))
    assert f"the {lacking} tcp://127.0.0.1" in line
    assert "cannot import pixelsim" in line


def test_a_scheduler_that_dies_gets_one_line_and_the_work_is_kept(unbroken, cluster, tmp_path):
    scheduler, out, journal = cluster.scheduler(), tmp_path / "run.nc", tmp_path / "run.nc.partial"
    cluster.worker()
    run, seen = on_cluster(cluster, out), []
    until(lambda: journal.exists() and journal.stat().st_size > 20_000)
    scheduler.kill()
    lost = f"pixelsim: error: lost the Dask scheduler at {cluster.address}"
    assert [line.partition(";")[0] for line in complaints(run)] == [lost]
    resumed = run_study(STUDY, out, workers=1, progress=lambda done, total: seen.append(done))
    assert 0 < seen[0] < STUDY.size
    assert_same_results(resumed, unbroken)


def test_paper_makes_its_figures_with_their_data(tmp_path):
    assert main(["paper", "--out", str(tmp_path / "figures"), "--realizations", "3"]) == 0
    for name in ("rate_vs_snr", "rate_vs_switches", "time_vs_switches", "evaluations_vs_switches"):
        points = 7 if "snr" in name else 6
        path = tmp_path / "figures" / name
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert Image.open(path.with_suffix(".png")).width == 1050
        assert len(path.with_suffix(".csv").read_text().splitlines()) == 1 + 11 * points
    rate = load_study(tmp_path / "figures" / "switches.nc")["rate"]
    assert (rate.sel(solver="exhaustive").diff("switches") > -1e-9).all()
    counts = (tmp_path / "figures" / "evaluations_vs_switches.csv").read_text()
    assert "exhaustive,1,9.0," in counts
    assert "exhaustive,3,1296.0," in counts
