"""How a study's time and memory grow, what a second core buys, and the paper's figures."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from .report import table

SWEEP = ["sweep", "--snr-db", "0,10", "--switches", "5", "--solvers", "exact,ao,sebo,all-on"]


def run(*flags):
    """Wall seconds of a command and the peak MB of its main process, which holds the results."""
    started, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([sys.executable, "-m", "pixelsim", *map(str, flags)], **quiet)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    assert process.returncode == 0
    return time.perf_counter() - started, peak / 1e6


def main():
    with tempfile.TemporaryDirectory() as folder:
        rows, seconds = [], {}
        run(*SWEEP, "--realizations", 1, "--out", Path(folder) / "warm-up.nc")
        for count, workers in ((1, 2), (300, 2), (3000, 2), (1, 1), (3000, 1)):
            out = Path(folder) / f"{count}-{workers}.nc"
            seconds[count, workers], peak = run(
                *SWEEP, "--realizations", count, "--workers", workers, "--out", out
            )
            size = out.stat().st_size / 1e6
            rows.append(
                (
                    count,
                    workers,
                    f"{seconds[count, workers]:.1f} s",
                    f"{peak:.0f} MB",
                    f"{size:.2f} MB",
                )
            )
        table("Studies", ["realizations", "workers", "time", "peak memory", "file"], rows)
        net = {
            (count, workers): value - seconds[1, workers]
            for (count, workers), value in seconds.items()
        }
        growth, speed_up = net[3000, 2] / net[300, 2], net[3000, 1] / net[3000, 2]
        print(f"\nWithout start-up, ten times the realizations take {growth:.1f} times as long,")
        print(f"and two workers are {speed_up:.2f} times as fast as one.")
        print(f"`pixelsim paper` takes {run('paper', '--out', Path(folder) / 'paper')[0]:.0f} s.")
