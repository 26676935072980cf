"""Where a browser finds the dashboard, which on a hub or on Colab runs on another machine."""

from __future__ import annotations

import json
import os
import sys
from contextlib import suppress
from html import escape
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

from ..common.notebook import in_notebook

_COLAB_SECONDS = 20  # without a browser on the notebook, Colab never answers
_OWN_COMPUTER = "run pixelsim on your own computer"


def _colab_proxy(port: int) -> str | None:
    """The address that Colab gives the port, without a path, or None if it gives none."""
    with suppress(Exception):  # an error in the browser arrives as a class that Colab keeps private
        script = f"google.colab.kernel.proxyPort({port})"
        if url := sys.modules["google.colab"].output.eval_js(script, timeout_sec=_COLAB_SECONDS):
            return f"https://{urlsplit(url).netloc}"
    return None


def _hub_proxy(port: int) -> str | None:
    """The port under jupyter-server-proxy, or None outside a JupyterHub.

    It is only a path, unless the hub has been told its own public name.
    """
    base = os.environ.get("JUPYTERHUB_PUBLIC_URL") or os.environ.get("JUPYTERHUB_SERVICE_PREFIX")
    return f"{base.rstrip('/')}/proxy/{port}" if base else None


class Address:
    """The page at a port of this machine, with a query such as "switches=6".

    Attributes:
        local: Its address on this machine.
        outside: Its address through the proxy of Colab or a hub, or else the local one.
        proxy_host: That proxy's name and port, or "" if they are not known.
    """

    def __init__(self, port: int, query: str) -> None:
        self.port = port
        self._path = f"/dashboard?{query}" if query else "/dashboard"
        self._on_colab = "google.colab" in sys.modules and in_notebook()
        self._proxy = _colab_proxy(port) if self._on_colab else _hub_proxy(port)
        self.local = f"http://localhost:{port}{self._path}"
        self.outside = self._proxy + self._path if self._proxy else self.local
        self.proxy_host = urlsplit(self._proxy or "").netloc

    def _remedy(self) -> str:
        return (
            "have jupyter-server-proxy installed where the Jupyter server runs, and restart that "
            f"server. Or forward the port, as with ssh -L {self.port}:localhost:{self.port}, and "
            f"open {self.local}"
        )

    def directions(self) -> str:
        """The address in plain text, and what to do if a proxy that it needs fails."""
        if self._on_colab and not self._proxy:
            return (
                f"The dashboard is at {self.local} on Colab's machine, but Colab gave it no "
                f"address for your browser.\nRun this cell on Colab's website, or {_OWN_COMPUTER}."
            )
        if self._on_colab:
            return (
                f"The dashboard is at {self.outside}\nIt needs a websocket, which Colab's proxy "
                f"may not carry. If the page stays blank, {_OWN_COMPUTER}."
            )
        if self._proxy:
            return (
                f"On your hub, the dashboard is at {self.outside}\n"
                f"If that page is not found, {self._remedy()}"
            )
        return f"The dashboard is at {self.local}"

    def frame(self) -> str:
        """The page as HTML for a notebook's cell, with a script that checks the address."""
        name, url = f"pixelsim-{uuid4().hex}", escape(self.outside)
        script = Path(__file__).with_name("frame.js").read_text(encoding="utf-8")
        arguments = json.dumps([name, self.port, self._path])
        return (
            f'<div id="{name}">'
            "<p hidden>Your browser cannot reach the dashboard. If it was closed, run this cell "
            f"again. If the notebook runs on another machine, {escape(self._remedy())}</p>"
            f'<a href="{url}" target="_blank">Open the dashboard in a tab of its own</a>'
            f'<iframe src="{url}" style="width:100%;height:760px;border:0"></iframe>'
            f"</div><script>({script})(...{arguments})</script>"
        )
