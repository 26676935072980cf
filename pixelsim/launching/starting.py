"""Start the dashboard on a user's scenario. It has a process of its own, on loopback only."""

from __future__ import annotations

import os
import pickle
import socket
import subprocess
import sys
import time
from collections.abc import Iterable
from contextlib import closing, suppress
from typing import IO, Any, cast
from urllib.parse import urlencode

from ..antennas.antenna import Antenna
from ..antennas.board import Board
from ..common import checks
from ..common.functions import Own
from ..common.notebook import in_notebook
from ..common.notices import quietly
from ..formats.antenna_file import antenna_bytes
from ..formats.board_file import board_text
from ..formats.loading import check_antenna
from ..formats.presets import ANTENNA_LABELS, Source, as_source
from ..links.scenario import SETTINGS, Scenario
from ..solvers.registry import Solver, as_solvers
from .address import Address

_START_SECONDS = 120
_running: set[Dashboard] = set()  # or Python would warn that it lost a process which still runs


class Dashboard:
    """A running dashboard. It ends at `close`, at the end of a `with` block, or with your program.

    Attributes:
        url: The address of its page, on the machine that runs it.
    """

    def __init__(self, process: subprocess.Popen[bytes], address: Address) -> None:
        self._process, self._address, self.url = process, address, address.local
        _running.add(self)

    def __repr__(self) -> str:
        return f"Dashboard({self.url!r})"

    def _repr_html_(self) -> str:
        return self._address.frame()

    def __enter__(self) -> Dashboard:
        return self

    def __exit__(self, *error: Any) -> None:
        self.close()

    def close(self) -> None:
        """Stop the server."""
        _running.discard(self)
        self._process.kill()
        with suppress(OSError), self._process:
            pass


def _preset(source: Source) -> str | None:
    return next((name for name in ANTENNA_LABELS if source == as_source("name", name)), None)


@quietly()  # the page shows the antenna's warnings
def _opening(scenario: Scenario) -> tuple[dict[str, Any], dict[str, Any]]:
    """What the address holds of a scenario, and what the server is handed."""
    if isinstance(scenario.channel, Own):
        raise ValueError(
            "the page cannot draw channels from a function. Give one of its models, or Paths"
        )
    query = {name: value for name, value in scenario.changes().items() if name in SETTINGS}
    handed: dict[str, Any] = {"opening_paths": scenario.paths, "opening_book": scenario.book}
    if isinstance(scenario.objective, Own):
        handed["own_objectives"] = [scenario.objective]
    if scenario.paths:
        query["channel"] = scenario.channel
    if scenario.rx_antenna not in (None, scenario.antenna):
        if not (name := _preset(scenario.rx_antenna)):
            raise ValueError(
                f"on the page, rx_antenna must be a preset: {', '.join(ANTENNA_LABELS)}"
            )
        query["rx_antenna"] = name
    if name := _preset(source := scenario.antenna):
        query["antenna"] = name
    elif isinstance(source, Board):
        handed["opening_antenna"] = check_antenna({"board.toml": board_text(source).encode()})
    elif isinstance(source, Antenna):
        handed["opening_antenna"] = check_antenna({"antenna.mat": antenna_bytes(source)})
    return query, handed


def _free_port(port: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", port)) as probe:
            return probe.getsockname()[1]
    except OSError as error:
        raise ValueError(f"port {port} cannot be used: {error.strerror}") from None


def _start(address: Address, handed: dict[str, Any]) -> Dashboard:
    import http.client

    data = pickle.dumps((os.getpid(), handed))
    port = address.port
    place = ["--port", str(port), "--address", "127.0.0.1"]
    if address.proxy_host:  # a proxy may not pass on the name by which the browser reached it
        place += ["--allow-websocket-origin", address.proxy_host]
    command = [sys.executable, "-m", "pixelsim", "serve", "--handed-over", "--no-show", *place]
    # In a session of its own, so that an interrupt of another cell does not reach it.
    process = subprocess.Popen(
        [*command, "--log-level", "error"], stdin=subprocess.PIPE, start_new_session=True
    )
    dashboard, deadline = Dashboard(process, address), time.monotonic() + _START_SECONDS
    try:
        # A server that has failed gives BrokenPipeError, or EINVAL on Windows.
        with suppress(OSError), cast(IO[bytes], process.stdin) as pipe:
            pipe.write(data)
        while process.poll() is None and time.monotonic() < deadline:
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=_START_SECONDS)
            with suppress(OSError), closing(connection):
                connection.request("HEAD", "/static/js/bokeh.min.js")
                connection.getresponse()
                return dashboard
            time.sleep(0.1)
        raise OSError("the dashboard did not start; its own message stands above")
    except BaseException:
        dashboard.close()
        raise


def open_dashboard(
    scenario: Scenario | None = None,
    solvers: Solver | Iterable[Solver] = (),
    *,
    seed: int | None = None,
    port: int = 0,
    show: bool | None = None,
    block: bool | None = None,
) -> Dashboard:
    """Start the dashboard on a scenario, with its antenna, paths, book and objective.

    It prints the page's address. In a notebook, the result shows as the page itself. In a script,
    a browser opens, and the call waits for Ctrl-C.

    Args:
        solvers: Functions of your own, to run beside the schemes, or a scheme's name. The first
            is the one on show.
        seed: The channel's, as in `scenario.link(seed)`.
        port: By default, any free one.
        show: Whether to open a browser; by default, outside a notebook.
        block: Whether to wait for Ctrl-C; by default, in a script.

    Example:
        >>> page = ps.open_dashboard(ps.Scenario(switches=6), show=False, block=False)
        >>> page.url.partition("?")[2]
        'switches=6'
        >>> page.close()
    """
    if not isinstance(scenario, Scenario | None):
        raise ValueError(
            f"scenario must be a pixelsim.Scenario, got {type(scenario).__name__}. An antenna or "
            "paths go into one, as in Scenario(antenna=…, paths=…)"
        )
    chosen = as_solvers([solvers] if isinstance(solvers, str) or callable(solvers) else solvers)
    query, handed = _opening(scenario) if scenario else ({}, {})
    handed["own_solvers"] = [solver for solver in chosen if isinstance(solver, Own)]
    query |= {"solver": str(chosen[0])} if chosen else {}
    if seed is not None or (scenario and not query):  # a bare address opens on the example
        query["seed"] = checks.integer("seed", checks.seed(seed or 0), 0, checks.MAX_PAGE_SEED)
    port = _free_port(checks.integer("port", port, 0, 65535))
    address = Address(port, urlencode(query))
    dashboard = _start(address, handed)
    # A notebook would show the error stream in red, and a script's output may be its data.
    print(address.directions(), file=sys.stdout if in_notebook() else sys.stderr)
    if not in_notebook() if show is None else show:
        import webbrowser

        webbrowser.open(address.local)
    if not (in_notebook() or hasattr(sys, "ps1")) if block is None else block:
        print("Press Ctrl-C to stop it.", file=sys.stderr)
        with dashboard, suppress(KeyboardInterrupt):
            dashboard._process.wait()
    return dashboard
