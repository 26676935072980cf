"""Real processes: a killed run, a Dask cluster on loopback, and the paper's figures."""

import json
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import wait
from dataclasses import replace

import psutil
import pytest
from distributed import Client
from PIL import Image

from pixelsim.cli import main
from pixelsim.studies import Study, executors, load_study, run_study

from ..own.test_studies import assert_runs_elsewhere
from .test_practice import STUDY as IN_PRACTICE
from .test_studies import assert_same_results

pytestmark = pytest.mark.long
STUDY = Study(["ao", "sebo"], {"snr_db": [-5, 10], "switches": [5]}, realizations=30)
FLAGS = "sweep --snr-db -5,10 --switches 5 --solvers ao,sebo --realizations 30"
# The command, held after its first batch until a line comes, so that a test can cut in just there.
HELD = """
import signal, sys
from pixelsim.cli import main
from pixelsim.studies.journal import Journal

def append(journal, batch, real=Journal.append):
    real(journal, batch)
    Journal.append = real
    print("held", flush=True)
    sys.stdin.readline()

Journal.append = append
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
sys.exit(main(sys.argv[1:]))
"""


def start(*flags):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(
        [sys.executable, "-c", HELD, *FLAGS.split(), *flags], text=True, **pipes
    )


@pytest.fixture(scope="module")
def unbroken():
    return run_study(STUDY, workers=1)


def until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.sampled(1)
def test_the_same_command_resumes_a_run_that_was_cut_off(how, unbroken, tmp_path, capsys):
    with start("--out", out := tmp_path / "run.nc", "--workers", "2") as run:
        assert run.stdout.readline() == "held\n"
        helpers = psutil.Process(run.pid).children()
        run.send_signal(how)
        errors = run.stderr.read()
    until(lambda: all(map(is_gone, helpers)))
    assert "Traceback" not in errors
    assert how == signal.SIGKILL or "the same command resumes" in errors
    assert not out.exists()

    assert main([*FLAGS.split(), "--out", str(out), "--csv", str(tmp_path / "run.csv")]) == 0
    assert " 0/60" not in capsys.readouterr().err
    assert_same_results(load_study(out), unbroken)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run.csv", "run.nc"]


class Cluster:
    """A scheduler and its workers on loopback."""

    def __init__(self, folder):
        self.folder, self.contact, self.started = folder, folder / "scheduler.json", []

    def _start(self, kind, flags, fault):
        program = f"import sys; {fault}\nfrom distributed.cli.dask_{kind} import main; main()"
        flags += " --host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
        command = [sys.executable, "-c", program, *flags.split(), "--scheduler-file", self.contact]
        self.started.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.started[-1]

    def scheduler(self, fault=""):
        process = self._start("scheduler", "--port 0", fault)
        until(lambda: self.contact.exists() and self.contact.read_text().endswith("}"))
        self.address = json.loads(self.contact.read_text())["address"]
        return process

    def worker(self, threads=1, fault=""):
        return self._start("worker", f"--no-nanny --nthreads {threads}", fault)

    def wait_for(self, workers):
        with Client(self.address) as client:
            client.wait_for_workers(workers, timeout=300)


@pytest.fixture
def cluster(tmp_path):
    yield (cluster := Cluster(tmp_path))
    for process in cluster.started:
        process.kill()
        process.wait()


@pytest.mark.thorough
def test_a_dask_cluster_gives_the_same_results_and_a_killed_worker_loses_nothing(unbroken, cluster):
    def kill_one(done, total):
        if done and workers[1].poll() is None:
            workers[1].kill()

    cluster.scheduler()
    workers = cluster.worker(), cluster.worker()
    cluster.wait_for(2)
    assert_same_results(run_study(STUDY, scheduler=cluster.address, progress=kill_one), unbroken)
    assert workers[1].wait(300) == -signal.SIGKILL
    there, here = run_study(IN_PRACTICE, scheduler=cluster.address), run_study(IN_PRACTICE)
    assert there["net_rate"].equals(here["net_rate"])
    assert_runs_elsewhere(scheduler=cluster.address)


@pytest.mark.thorough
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
    run_study(replace(STUDY, realizations=100_000), scheduler=cluster.address, stop=stop)
    assert most == [12]


def complaints(run):
    lines = run.communicate(timeout=300)[1].splitlines()
    assert run.returncode == 2
    return [
        line for line in lines if line.strip() and "link/s" not in line and "s/link" not in line
    ]


NO_PIXELSIM = "sys.modules['pixelsim'] = None"
OTHER_PYTHON = """
import distributed.versions as versions
def lie(real):
    return lambda *given: real(*given) | {"python": "3.99.0.final.0"}
versions.get_system_info = lie(versions.get_system_info)
versions.get_package_info = lie(versions.get_package_info)
import distributed.worker
distributed.worker.run = lambda *given, **more: __import__("os")._exit(1)
"""


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("which", "fault", "message"),
    [
        ("scheduler", NO_PIXELSIM, "cannot import pixelsim"),
        ("worker", NO_PIXELSIM, "cannot import pixelsim"),
        ("worker", OTHER_PYTHON, "runs Python 3.99, and this is Python 3."),
    ],
    ids=["scheduler", "worker", "python"],
)
@pytest.mark.filterwarnings("ignore:Mismatched versions")
def test_a_cluster_that_cannot_run_it_gets_one_line(which, fault, message, cluster, capsys):
    cluster.scheduler(fault * (which == "scheduler"))
    worker = cluster.worker(fault=fault * (which == "worker"))
    cluster.wait_for(1)
    flags = ["--scheduler", cluster.address, "--out", str(cluster.folder / "run.nc")]
    capsys.readouterr()
    with warnings.catch_warnings(action="default"):
        assert main([*FLAGS.split(), *flags]) == 2
    (line,) = (line for line in capsys.readouterr().err.splitlines() if line and "link" not in line)
    assert f"the {which} tcp://127.0.0.1" in line
    assert message in line
    assert worker.poll() is None


@pytest.mark.thorough
def test_a_scheduler_that_dies_gets_one_line_and_the_work_is_kept(unbroken, cluster, tmp_path):
    scheduler, out = cluster.scheduler(), tmp_path / "run.nc"
    cluster.worker()
    run, seen = start("--out", out, "--scheduler", cluster.address), []
    assert run.stdout.readline() == "held\n"
    scheduler.kill()
    lost = f"pixelsim: error: lost the Dask scheduler at {cluster.address}"
    assert [line.partition(";")[0] for line in complaints(run)] == [lost]
    resumed = run_study(STUDY, out, workers=1, progress=lambda done, total: seen.append(done))
    assert 0 < seen[0] < STUDY.size
    assert_same_results(resumed, unbroken)


def test_a_worker_ends_with_its_parent_whatever_getppid_says(monkeypatch):
    """On Windows, it goes on naming a parent that has died."""
    ended = threading.Event()
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        monkeypatch.setattr("os.getppid", lambda: parent.pid)
        monkeypatch.setattr("os._exit", lambda status: ended.set())
        monkeypatch.setattr("signal.signal", lambda *handler: None)
        executors._serve(parent.pid)
        assert not ended.wait(0.1)
        parent.kill()
        assert ended.wait(300)


@pytest.mark.thorough
def test_paper_makes_its_figures_with_their_data(tmp_path):
    assert main(["paper", "--out", str(tmp_path / "figures"), "--realizations", "2"]) == 0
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
