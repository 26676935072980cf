"""What runs once, when the server starts."""

import gc
import sys
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.urls import per_app_patterns
from threadpoolctl import threadpool_limits

from pixelsim import SOLVERS, builtin_antenna
from pixelsim.solvers import on_disk, warm_up_in_background

from . import opening  # noqa: F401  (slow to import; the first visitor should not wait for it)
from .tabs import new_choices
from .work.study_jobs import example


def _accept_own_pages() -> None:
    """Let a page open its websocket under the name and port by which it reached this server.

    Bokeh allows only localhost at the server's own port, which a forwarded port or a proxy changes.
    Tornado has this rule itself from 6.6 on. Other origins still need --allow-websocket-origin.
    """
    place = [route[0] for route in per_app_patterns].index("/ws")
    usual: Any = per_app_patterns[place][1]

    class SameOriginSocket(usual):
        def check_origin(self, origin: str) -> bool:
            same = urlsplit(origin).netloc.lower() == self.request.host.lower()
            return same or super().check_origin(origin)

    per_app_patterns[place] = ("/ws", SameOriginSocket)


_accept_own_pages()  # on import, since the routes are made before the hook below runs


def on_server_loaded(server_context: Any) -> None:
    """Load the kernels so that the first page opens drawn. Compiling them is not waited for."""
    # The matrices are small, and BLAS threads stall for milliseconds when the cores are shared.
    threadpool_limits(1, "blas")
    sys.setswitchinterval(1e-3)  # each write to a socket may wait this long for a busy thread
    cached = all(map(on_disk, SOLVERS))
    thread = warm_up_in_background()
    builtin_antenna()
    example()
    for problem in new_choices().course.problems:
        print(f"pixelsim: warning: lesson {problem}", file=sys.stderr)
    if cached:
        thread.join(timeout=10)
    gc.freeze()  # a full collection over the libraries would show up in a solver's time
    gc.set_threshold(100_000, 20, 100)  # and one over a class's pages stalls them all
