"""The server of `open_dashboard` ends with its program, also with a launcher between the two."""

import shlex
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

PROGRAM = """
import sys, pixelsim as ps
sys.executable = sys.argv[1]
page = ps.open_dashboard(show=False, block=False)
print("the pipe is closed:", page._process.stdin.closed, flush=True)
if input() == "close":
    page.close()
    input()
"""


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.long
@pytest.mark.parametrize("ending", ["kill", "exit", "close"])
@pytest.mark.thorough
def test_the_server_ends(ending, tmp_path):
    launcher = tmp_path / "python"  # stays the server's parent, as in a venv on Windows
    launcher.write_text(f'#!/bin/sh\n{shlex.quote(sys.executable)} "$@"\nexit $?\n')
    launcher.chmod(0o755)
    command = [sys.executable, "-c", PROGRAM, str(launcher)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        # On Windows, a read that waits on an open pipe would hang the server's workers.
        assert program.stdout.readline() == b"the pipe is closed: True\n"
        (between,) = psutil.Process(program.pid).children()
        (server,) = between.children()
        try:
            assert is_alive(server)
            if ending == "kill":
                program.kill()
            else:
                program.stdin.write(f"{ending}\n".encode())
                program.stdin.flush()
            deadline = time.monotonic() + 180
            while is_alive(server):
                assert time.monotonic() < deadline, "the server lives on"
                time.sleep(0.05)
        finally:
            program.kill()
            with suppress(psutil.NoSuchProcess):
                server.kill()
