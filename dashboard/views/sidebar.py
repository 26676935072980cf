"""The sidebar."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import panel as pn
import param
from panel import widgets

from ..state.antennas import IMPORTED, LABELS
from ..state.choices import View
from ..state.link import OPTIONS, SOLVERS, YOURS, State, label
from ..widgets.parts import box, button, fold, text, widget

_DOCK = {
    "snr_db": "SNR",
    "switches": "S",
    "n_tx": "N<sub>T</sub>",
    "n_rx": "N<sub>R</sub>",
    "solver": "Solver",
    "more": "More",
}
_PRACTICE = {
    "book_size": "Coders in the book",
    "pilots": "Pilot symbols",
    "coherence": "Coherence (symbols)",
}


def scheme_choice(
    state: State, owner: param.Parameterized, name: str, title: str, **options: Any
) -> widgets.Select:
    """A menu of the schemes, with "Yours" while there are hand-made coders."""
    menu = widget(widgets.Select, label=title, **options)

    def refresh(*events: Any) -> None:
        value = getattr(owner, name)
        names = [*SOLVERS, YOURS] if state.yours or value == YOURS else SOLVERS
        menu.param.update(options={label(name): name for name in names}, value=value)

    refresh()
    state.param.watch(refresh, "yours")
    owner.param.watch(refresh, name)
    menu.param.watch(lambda event: setattr(owner, name, event.new), "value")
    return menu


def number_box(owner: param.Parameterized, name: str, title: str, **options: Any) -> Any:
    """A box for a number that keeps the last value when it is emptied or out of range."""
    parameter: Any = owner.param[name]
    low, high = parameter.bounds
    kind = widgets.IntInput if isinstance(parameter, param.Integer) else widgets.FloatInput
    field = widget(kind, label=title, value=getattr(owner, name), start=low, end=high, **options)

    def store(event: Any) -> None:
        try:
            setattr(owner, name, event.new)
        except ValueError:
            field.value = getattr(owner, name)

    field.param.watch(store, "value")
    owner.param.watch(lambda event: field.param.update(value=event.new), name)
    return field


def _solver_options(state: State) -> Iterator[Any]:
    for name, (solver, option) in OPTIONS.items():
        title = f"{solver}: {name.replace('_', ' ')}"
        if option.choices:
            yield widget(widgets.Select, state.param[name], label=title, description=option.doc)
        else:
            step = 1 if isinstance(option.default, int) else 0.1
            yield number_box(state, name, title, description=option.doc, step=step)
    yield number_box(state, "solver_seed", "Solvers' seed")


def _beyond_the_paper(state: State) -> Iterator[Any]:
    def slider(name: str, title: str, step: float, channel: str = "", **options: Any) -> Any:
        kind = widgets.IntSlider if name == "clusters" else widgets.FloatSlider
        shown = state.param.channel.rx() == channel if channel else True
        return widget(kind, state.param[name], label=title, step=step, visible=shown, **options)

    yield slider("spacing", "Antenna spacing (λ)", 0.05, end=max(2, state.spacing))
    yield text('<p class="muted">Coupling between boards is ignored.</p>')
    scales = {"Normalized": False, "Realized (lossy)": True}
    yield widget(widgets.Select, state.param.realized, label="Patterns", options=scales)
    kinds = {"Ideal": "ideal", "PIN diodes": "pin"}
    yield widget(widgets.Select, state.param.switch_type, label="Switches", options=kinds)
    kinds = {"Rich scattering": "rayleigh", "Clusters": "clustered", "Line of sight": "rician"}
    yield widget(widgets.Select, state.param.channel, label="Channel", options=kinds)
    yield slider("clusters", "Clusters", 1, "clustered")
    yield slider("spread_deg", "Angular spread (°)", 1, "clustered")
    yield slider("xpr_db", "Cross-polar ratio (dB)", 1, "clustered")
    yield slider("k_factor_db", "Rician factor (dB)", 1, "rician")
    kinds = {"Same as transmitter": "same"} | {title: word for word, title in LABELS.items()}
    yield widget(widgets.Select, state.param.rx_antenna, label="Receive antenna", options=kinds)
    yield widget(
        widgets.IntInput,
        state.param.rx_switches,
        label="Receiver's S (0 is fixed)",
        placeholder="same as transmitter",
    )


def in_practice(state: State, **placeholders: int) -> Iterator[Any]:
    """Boxes for the options that are off while they are empty."""
    for name, title in _PRACTICE.items():
        empty = f"{placeholders[name]:,}" if name in placeholders else "off"
        yield number_box(state, name, title, placeholder=empty, min_width=150)


def _antenna_choice(state: State) -> widgets.Select:
    menu = widget(widgets.Select, label="Antenna", css_classes=["dock-more"])

    def refresh(*events: Any) -> None:
        options = {title: word for word, title in LABELS.items()}
        options |= {"Your import": IMPORTED} if state.imported else {}
        options |= {} if state.antenna in options.values() else {"Your board": state.antenna}
        menu.param.update(options=options, value=state.antenna)

    refresh()
    state.param.watch(refresh, ["antenna", "imported"])
    menu.param.watch(lambda event: setattr(state, "antenna", event.new), "value")
    return menu


def sidebar(state: State, view: View) -> pn.Column:
    """The controls that apply to every tab. On a phone, it shows one of `_DOCK` at a time."""

    def toggle_theme() -> None:
        view.theme = "dark" if view.theme == "light" else "light"

    def slider(name: str, title: str, kind: Any = widgets.IntSlider, **options: Any) -> Any:
        return widget(kind, state.param[name], label=title, css_classes=[f"dock-{name}"], **options)

    dock = "".join(f'<button data-dock="{name}">{title}</button>' for name, title in _DOCK.items())
    return box(
        "sidebar",
        text(
            '<h1>pixelsim</h1><p class="muted">Antenna coding for MIMO</p>', css_classes=["brand"]
        ),
        slider("snr_db", "SNR (dB)", widgets.FloatSlider, step=1, format="0[.]0"),
        slider("switches", "Switches S"),
        slider("n_tx", "Transmitters"),
        slider("n_rx", "Receivers"),
        scheme_choice(state, state, "solver", "Solver", css_classes=["dock-solver"]),
        _antenna_choice(state),
        box(
            "bar dock-more",
            number_box(state, "seed", "Channel seed", min_width=60),
            button("New channel", state.new_channel, color="primary"),
        ),
        box(
            "stack dock-more",
            number_box(state, "budget", "Time budget per solver (s)", step=0.5),
            fold("Solver options", lambda: _solver_options(state)),
            fold("Beyond the paper", lambda: _beyond_the_paper(state)),
            fold("Books and pilots", lambda: in_practice(state)),
            button("Light / dark", toggle_theme),
        ),
        text(f'<div class="chips dock">{dock}</div>', css_classes=["dock"]),
    )
