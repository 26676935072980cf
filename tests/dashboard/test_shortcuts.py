"""With our shortcuts through Bokeh's private parts, a browser gets what it would without them."""

import json
import re

import bokeh
import numpy as np
import pytest
from bokeh.core.serialization import Deserializer, Serialized
from bokeh.document import Document
from bokeh.models import ColumnDataSource, Plot, Scatter
from bokeh.protocol import Protocol

from dashboard.tabs import TABS
from dashboard.widgets.shortcuts import SHORTCUTS, TRIED

from .support import new_visit

pytestmark = pytest.mark.skipif(not bokeh.__version__.startswith(TRIED), reason="none are taken")


def take(monkeypatch):
    for owner, name, wrap in SHORTCUTS:
        monkeypatch.setattr(owner, name, wrap(getattr(owner, name)))


def sent(tab):
    """The tab as JSON, with its models numbered in the order of their first mention."""
    document, numbers = Document(), {}
    document.add_root(TABS[tab](new_visit()).layout.get_root(document))
    text = json.dumps(document.to_json(deferred=False)["roots"])
    ids = r"\bp\d+\b|[0-9a-f]{8}-[0-9a-f-]{27}|[A-Z][a-zA-Z]+\d{5}"
    return len(document.models), re.sub(
        ids, lambda m: numbers.setdefault(m[0], str(len(numbers))), text
    )


@pytest.mark.sampled(1)
@pytest.mark.parametrize("tab", ["overview", "cause", "antenna"])
def test_a_tab_is_sent_as_it_would_be_without_them(tab, monkeypatch):
    plain = sent(tab)
    take(monkeypatch)
    assert sent(tab) == plain


def test_a_remembered_empty_list_is_each_model_s_own(monkeypatch):
    take(monkeypatch)
    first, second, third = Plot(), Plot(), Plot()
    second.tags.append("mine")
    assert (first.tags, third.tags) == ([], [])
    assert second.properties_with_values(include_defaults=False)["tags"] == ["mine"]


@pytest.mark.parametrize(("count", "parts"), [(10, 0), (5000, 1)])
def test_a_message_has_small_arrays_within_it_and_names_known_models(count, parts, monkeypatch):
    take(monkeypatch)
    document, events, plot, source = Document(), [], Plot(), ColumnDataSource({"x": []})
    plot.add_glyph(source, Scatter(y=0))
    document.add_root(plot)
    document.to_json()
    document.on_change(events.append)
    source.data = {"x": np.arange(count, dtype=float)}
    plot.add_glyph(source, Scatter(y=1))
    message = Protocol().create("PATCH-DOC", events)
    assert len(message.buffers) == parts
    assert '"ColumnDataSource"' not in message.content_json
    assert message.content_json.count('"Scatter"') == 1
    data = Serialized(json.loads(message.content_json)["events"][0]["data"], message.buffers)
    assert Deserializer().deserialize(data)["x"].tolist() == list(range(count))
