"""From a visitor's address to their page."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import panel as pn
from bokeh.events import DocumentReady
from bokeh.models import CustomJS
from panel.io.resources import get_dist_path

from pixelsim.links import GIVEN

from .guide import go_to
from .page import Page
from .session.connection import FULL, Mailbox, admit, follow_connection, visitors
from .session.visit import Visit
from .state import url
from .state.antennas import IMPORTED
from .state.choices import NO_LESSON
from .state.starts import go_to_start
from .tabs import new_choices
from .tabs.bandwidth import solve_the_usual_band
from .widgets.parts import asset, text
from .work.solving import is_ready

_OPENING_SECONDS = 0.15  # how long a new page waits for results, to open with them drawn
_FIRST_START_SECONDS = 0.6  # plain NumPy takes longer, and would begin anew once the page is there
_A_CLASS = 10  # visitors
_LESSON_NAMES = {*NO_LESSON, "theme"}

# Without this, a phone lays the page out for 980 pixels and shrinks it.
_TEMPLATE = """{% block postamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
{% endblock %}"""
_FONT = "html { font-size: calc(clamp(13px, min(1vw, 1.8vh), 22px) * var(--zoom, 1)); }"


def _await_upload(visit: Visit, later: Mapping[str, str]) -> None:
    """Show nothing until the browser has sent its upload again, or has said that it has none."""

    def go_on(problem: str) -> None:
        late = [problem, *url.give_up_import(visit.state), *url.apply(visit.choices, later)]
        visit.param.update(awaiting=False, message="\n".join(filter(None, [visit.message, *late])))
        visit.resume()

    visit.awaiting, visit.uploads.on_restored = True, go_on


def open_page(document: Any) -> None:
    """Fill a new session's document from its URL."""
    # Panel sets this only in the process that served the HTML. With several processes the socket
    # may reach another, whose style sheets would then come from the internet.
    document.template_variables["dist_url"] = get_dist_path()
    document.template = _TEMPLATE
    if not admit(document):
        text(f'<p class="message" role="alert">{FULL}</p>').servable(title="pixelsim is full")
        return
    choices = new_choices()
    state = choices.state
    if (opening := pn.state.cache.get("opening_antenna")) is not None:  # from `pixelsim serve`
        state.imported, state.antenna = opening, IMPORTED
    if (paths := pn.state.cache.get("opening_paths")) is not None:
        state.paths, state.channel = paths, GIVEN
    state.book = pn.state.cache.get("opening_book")
    arguments = pn.state.session_args.items()
    query = {name: each[-1].decode(errors="replace") for name, each in arguments}
    if all(name.startswith("bokeh") or name == "theme" for name in query) and not (
        opening or paths
    ):
        go_to_start(state, "paper")
    awaited = query.get("antenna", "").strip() == IMPORTED
    traced = query.get("channel", "").strip() == GIVEN
    # What S and the SNR may be depends on the upload.
    waiting = (["switches"] if awaited else []) + (["channel", "snr_db"] if traced else [])
    later = {name: query.pop(name) for name in waiting if name in query}
    complaints = url.apply(choices, query)
    if (view := choices.view).lesson and query.keys() <= _LESSON_NAMES:  # a link to a lesson
        go_to(choices, view.lesson, view.lesson_step, view.answer)
    if view.lesson and choices.course[view.lesson] is None:
        complaints.append(str(choices.course.lessons[view.lesson - 1]))
    visit = Visit(choices, Mailbox(document).post)
    visit.message = "\n".join(complaints)
    if awaited or traced:
        _await_upload(visit, later)
    visit.preview(_OPENING_SECONDS, 0 if is_ready("exact") else _FIRST_START_SECONDS)
    if visitors() >= _A_CLASS:
        solve_the_usual_band()
    pn.extension(global_css=[_FONT])
    scripts = (CustomJS(code=asset(name)) for name in ("room.js", "page.js"))
    document.js_on_event(DocumentReady, visit.transfer.script, *scripts)
    Page(visit, follow_connection(document, visit)).servable(title="pixelsim: antenna coding")
