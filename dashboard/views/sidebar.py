"""The sidebar."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import panel as pn
import param
from bokeh.models import CustomJSTickFormatter
from panel import widgets

from pixelsim.common import Setting
from pixelsim.links import FOR_USERS, SETTINGS, in_group
from pixelsim.solvers import label_of

from ..state.antennas import IMPORTED, LABELS
from ..state.choices import View
from ..state.link import OPTIONS, SOLVERS, WITH_A_BAND, WITHOUT_USERS, YOURS, State
from ..state.starts import STARTS, start_of
from ..state.url import accepted, written
from ..widgets.parts import box, button, chips, fold, on_value, text, widget

_DOCK = {
    "snr_db": "SNR",
    "switches": "S",
    "n_tx": "N<sub>T</sub>",
    "n_rx": "N<sub>R</sub>",
    "solver": "Solver",
    "more": "More",
}


def _branches(state: State) -> bool:
    """Whether branch and bound runs itself."""
    return state.objective == "capacity" and not state.wideband


# What must hold for a control to have an effect, besides its channel model.
_NEEDS: dict[str, Callable[[State], object]] = {
    **dict.fromkeys(WITH_A_BAND, lambda state: state.bandwidth_hz),
    "realized": lambda state: not state.in_space,
    "spacing": lambda state: max(state.n_tx, 1 if state.users else state.n_rx) > 1,
    "rx_spacing": lambda state: state.n_rx > 1,
    "hold_ms": lambda state: state.speed_m_s,
    "switch_type": lambda state: state.switches or state.rx_switches,
    **dict.fromkeys(("bound", "dives", "leaf_bits"), _branches),
    **dict.fromkeys(("c1", "c2"), lambda state: state.bound == "paper" and _branches(state)),
}
_OF_CHANNELS = [name for name in SETTINGS if SETTINGS[name].channels]
_ELSEWHERE = ("channel", "objective", "users", "coupling", "places")
_DECIDING = (
    "channel",
    "bandwidth_hz",
    "speed_m_s",
    "n_tx",
    "n_rx",
    "switches",
    "rx_switches",
    "bound",
    "objective",
    "users",
)
_MEGAHERTZ = "return tick ? `${+(tick / 1e6).toPrecision(4)} MHz` : 'one frequency'"


def scheme_choice(
    state: State, owner: param.Parameterized, name: str, title: str, **options: Any
) -> widgets.Select:
    """A menu of the schemes, with "Yours" while there are hand-made coders."""
    menu = widget(widgets.Select, label=title, **options)

    def refresh(*events: Any) -> None:
        value = getattr(owner, name)
        names = [*SOLVERS, YOURS] if state.yours or value == YOURS else SOLVERS
        menu.param.update(options={label_of(name): name for name in names}, value=value)

    refresh()
    state.param.watch(refresh, "yours")
    owner.param.watch(refresh, name)
    on_value(menu, lambda event: setattr(owner, name, event.new))
    return menu


def number_box(owner: param.Parameterized, name: str, title: str, **options: Any) -> Any:
    """A box for a number. One that is out of range gets a message, and the last value stays."""
    parameter: Any = owner.param[name]
    kind = widgets.IntInput if isinstance(parameter, param.Integer) else widgets.FloatInput
    # With limits of its own, the box would drop such a value without a word.
    field = widget(kind, label=title, value=getattr(owner, name), **options)
    if kind is widgets.FloatInput and parameter.allow_None:  # Panel empties it by writing NaN
        field.jscallback(value="if (Number.isNaN(cb_obj.value)) cb_obj.value = null")

    def store(event: Any) -> None:
        try:
            setattr(owner, name, event.new)
        except ValueError:
            field.value = kept = getattr(owner, name)
            typed = "empty" if event.new is None else written(event.new)
            owner.refuse(  # type: ignore[attr-defined]
                f"{title} must be {accepted(parameter)}, not {typed}. "
                f"It stays {'empty' if kept is None else written(kept)}."
            )

    on_value(field, store)
    owner.param.watch(lambda event: field.param.update(value=event.new), name)
    return field


def _optional_slider(state: State, name: str, setting: Setting, title: str, **options: Any) -> Any:
    """A slider for a heading. On "auto" it shows the channel's own, and a move takes it over."""
    start, end, step = setting.slider or (setting.low, setting.high, 1)
    ends: dict[str, Any] = {"start": start, "end": end, "value": (start + end) / 2}
    slider = widget(widgets.FloatSlider, **ends, label=title, step=step, format="0")
    usual, syncing = widget(widgets.Checkbox, label="auto", width=56), False

    def show(*events: Any) -> None:
        nonlocal syncing
        value, syncing = getattr(state, name), True
        degrees = round(state.usual_headings()[name]) if value is None else value
        slider.value = end if degrees == end else (degrees - start) % (end - start) + start
        usual.value, syncing = value is None, False

    def store(event: Any) -> None:
        if not syncing:
            setattr(state, name, None if event.obj is usual and event.new else slider.value)

    show()
    state.param.watch(show, [name, "channel", "seed"])
    for part in (slider, usual):
        on_value(part, store)
    return box("bar", slider, usual, styles={"flex-wrap": "nowrap", "flex": "1"}, **options)


def _slider(state: State, name: str, setting: Setting, **options: Any) -> Any:
    parameter: Any = state.param[name]
    if setting.slider:
        start, end, options["step"] = setting.slider
    if setting.slider and setting.group != "link":  # an address may set it beyond its slider
        options["start"] = param.bind(lambda value: min(start, value), parameter)
        options["end"] = param.bind(lambda value: max(end, value), parameter)
    kind = widgets.IntSlider if setting.kind is int else widgets.FloatSlider
    return widget(kind, parameter, **options)


def _applies(state: State, name: str, setting: Setting) -> bool:
    if state.users and name in WITHOUT_USERS:
        return False
    return setting.applies_to(state.channel) and (name not in _NEEDS or bool(_NEEDS[name](state)))


def _when(state: State, holds: Callable[[], bool]) -> Any:
    """A value for a widget, which follows the controls that decide what applies."""
    return param.bind(lambda *values: holds(), *(state.param[name] for name in _DECIDING))


def control(state: State, name: str, setting: Setting, **options: Any) -> Any:
    """The widget of a setting, which shows only while the setting applies."""
    title, parameter = options.pop("title", setting.short or setting.label), state.param[name]
    if setting.channels or name in (*_NEEDS, *WITHOUT_USERS):
        options["visible"] = _when(state, partial(_applies, state, name, setting))
    if name == "bandwidth_hz":
        options["format"] = CustomJSTickFormatter(code=_MEGAHERTZ)
    if setting.slider and setting.default is None:
        return _optional_slider(state, name, setting, title, **options)
    if setting.slider or setting.group == "link":
        return _slider(state, name, setting, label=title, **options)
    if isinstance(setting.choices, Mapping) and setting.choices:
        values = parameter.objects if setting.kind is str else setting.choices
        titles = {value: setting.choices.get(value, value) for value in values}
        titles |= {x: f"{titles[x]} (users)" for x in FOR_USERS if name == "objective"}
        options["options"] = {title: value for value, title in titles.items()}
    if setting.kind in (str, bool):
        options.setdefault("options", list(setting.choices or (False, True)))
        return widget(widgets.Select, parameter, label=title, description=setting.doc, **options)
    options |= {"step": 1 if setting.kind is int else 0.1, "description": setting.doc}
    return number_box(state, name, title, **options)


def _solver_options(state: State) -> Iterator[Any]:
    yield number_box(state, "budget", "Time budget per solver (s)", step=0.5)
    for key, (solver, name, setting) in OPTIONS.items():
        yield control(state, key, setting, title=f"{solver}: {name.replace('_', ' ')}")
    yield number_box(state, "solver_seed", "Solvers' seed")


def _channel_choice(state: State) -> widgets.Select:
    setting = SETTINGS["channel"]
    titles: Any = setting.choices
    menu = widget(widgets.Select, label=setting.label, css_classes=["dock-more"])

    def refresh(*events: Any) -> None:
        options = {titles.get(name, name): name for name in state.param.channel.objects}
        menu.param.update(options=options, value=state.channel)

    refresh()
    state.param.watch(refresh, ["channel", "paths"], precedence=1)
    on_value(menu, lambda event: setattr(state, "channel", event.new))
    return menu


def _channel_settings(state: State) -> Iterator[Any]:
    for name in _OF_CHANNELS:
        if name not in _ELSEWHERE:
            yield control(state, name, SETTINGS[name])
    hint = '<p class="muted">For paths of your own, drop their file on the page.</p>'
    yield text(hint, visible=_when(state, lambda: state.in_space))


def _antenna_settings(state: State) -> Iterator[Any]:
    kinds = {"As transmitter": "same"} | {title: word for word, title in LABELS.items()}
    yield widget(widgets.Select, state.param.rx_antenna, label="Receive antenna", options=kinds)
    for name in in_group("beyond"):
        if name not in _ELSEWHERE and not SETTINGS[name].channels:
            empty = {"placeholder": "as transmitter"} if name.startswith("rx_") else {}
            yield control(state, name, SETTINGS[name], **empty)
        if name == "spacing":
            hint = '<p class="muted">0 stands for 1 λ, or more for wide boards.</p>'
            yield text(
                hint, visible=_when(state, lambda: state.in_space and state.n_tx * state.n_rx > 1)
            )


def start_buttons(state: State, place: str) -> pn.pane.HTML:
    """For the "sidebar" or for a "phone", whose dock has no room for them. Only one is shown."""

    def show(*events: Any) -> None:
        titles = {f"start={name}": start.title for name, start in STARTS.items()}
        pane.object = chips(titles, f"start={start_of(state)}").replace('"chips"', '"chips starts"')

    pane = text(css_classes=[f"starts-{place}"])
    state.param.watch(show, list(State.LINK))
    show()
    return pane


def main_control(state: State, name: str) -> Any:
    """The widget of one of `CARD_CONTROLS`."""
    if name == "solver":
        return scheme_choice(state, state, "solver", "Solver", css_classes=["dock-solver"])
    if name == "seed":
        return button("New channel", state.new_channel, color="primary")
    options: dict[str, Any] = {"css_classes": [f"dock-{name}"]} if name in _DOCK else {}
    options |= {"format": "0[.]0"} if name == "snr_db" else {}
    return control(state, name, SETTINGS[name], **options)


def _user_count(state: State) -> widgets.IntSlider:
    """It takes the place of the receivers' slider while there are users."""
    setting, shown = SETTINGS["users"], _when(state, lambda: bool(state.users))
    ends: dict[str, Any] = {"start": setting.low, "end": setting.high, "value": state.users or 2}
    slider = widget(
        widgets.IntSlider, label=setting.label, **ends, visible=shown, css_classes=["dock-n_rx"]
    )
    on_value(slider, lambda event: setattr(state, "users", state.users and event.new))
    state.param.watch(lambda event: slider.param.update(value=event.new or 2), "users")
    return slider


def in_practice(state: State, **placeholders: int) -> Iterator[Any]:
    """Boxes for the options that are off while they are empty."""
    for name in in_group("practice"):
        empty = f"{placeholders[name]:,}" if name in placeholders else "off"
        yield control(state, name, SETTINGS[name], placeholder=empty, min_width=150)


def _antenna_choice(state: State) -> widgets.Select:
    menu = widget(widgets.Select, label="Antenna", css_classes=["dock-more"])

    def refresh(*events: Any) -> None:
        options = {title: word for word, title in LABELS.items()}
        options |= {"Your import": IMPORTED} if state.imported or state.antenna == IMPORTED else {}
        options |= {"Your board": state.designed} if state.designed else {}
        menu.param.update(options=options, value=state.antenna)

    refresh()
    state.param.watch(refresh, ["antenna", "imported", "own_board"], precedence=1)
    on_value(menu, lambda event: state.choose_antenna(event.new))
    return menu


def sidebar(state: State, view: View) -> pn.Column:
    """The controls that apply to every tab. On a phone, it shows one of `_DOCK` at a time."""

    def toggle_theme() -> None:
        view.theme = "dark" if view.theme == "light" else "light"

    def has_settings() -> bool:
        return any(SETTINGS[name].applies_to(state.channel) for name in _OF_CHANNELS)

    dock = "".join(f'<button data-dock="{name}">{title}</button>' for name, title in _DOCK.items())
    seed = number_box(state, "seed", "Channel seed", min_width=60)
    return box(
        "sidebar",
        text("<h1>pixelsim</h1>", css_classes=["brand"]),
        start_buttons(state, "sidebar"),
        *(main_control(state, name) for name in in_group("link")),
        _user_count(state),
        main_control(state, "solver"),
        control(state, "objective", SETTINGS["objective"], css_classes=["dock-more"]),
        _antenna_choice(state),
        _channel_choice(state),
        box("bar dock-more", seed, main_control(state, "seed")),
        box(
            "stack folds dock-more",
            fold(
                "Channel settings",
                lambda: _channel_settings(state),
                visible=_when(state, has_settings),
            ),
            fold("Antenna settings", lambda: _antenna_settings(state)),
            fold("Solver options", lambda: _solver_options(state)),
            fold("Books and pilots", lambda: in_practice(state)),
            button("Light / dark", toggle_theme),
        ),
        text(f'<div class="chips dock">{dock}</div>', css_classes=["dock"]),
    )
