"""The form of the Studies tab, and the study that it describes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import param
from panel import widgets

from pixelsim.common import Setting
from pixelsim.formats import ANTENNA_LABELS
from pixelsim.links import FOR_USERS, GIVEN, SETTINGS
from pixelsim.objectives import OBJECTIVES
from pixelsim.solvers import label_of
from pixelsim.studies import ENDS, FIGURES, Study, paper_studies, parse_values

from ..state.choices import Choices
from ..state.link import OPTIONS, SOLVERS, WITH_A_BAND, WITHOUT_USERS, State, runnable
from ..views.sidebar import control, number_box
from ..widgets.parts import on_value, wide, widget

_BAND_HZ, _SPEED_M_S = 20e6, 3.0  # for a sweep that needs a band, or motion
_ENDS = {
    end: Setting("", "", choices=ANTENNA_LABELS, label=label, sweep="steerable,ring,selection")
    for end, label in ENDS.items()
}
_AXES = SETTINGS | _ENDS
_FOR_ONE_LINK = (*WITHOUT_USERS, "hold_ms", "normalize_paths")
_RATES = [name for name, goal in OBJECTIVES.items() if goal.is_rate]


class Settings(param.Parameterized):
    study_axis: Any = param.Selector(objects=list(_AXES))
    study_values = param.String("-10:20:5")
    study_axis2: Any = param.Selector(objects=["", *_AXES])
    study_values2 = param.String("")
    study_solvers = param.String(
        "exact,ao,sebo,conventional,best-single-off,all-on",
        regex=rf"\A(({'|'.join(SOLVERS)})(,|\Z))*\Z",
        doc="solvers' names between commas",
    )
    study_measure = param.String("rate", regex=r"\A.{1,100}\Z", doc="a variable's name")
    # A study from a file may also sweep a limit or an option.
    study_along = param.String("", regex=r"\A\w{0,100}\Z", doc="an axis of the study")
    study_overlay = param.String("solver", regex=r"\A\w{1,100}\Z", doc="an axis of the study")
    study_at = param.String("", regex=r"\A(\w+:[^,]*(,|\Z))*\Z", doc="like snr_db:5,switches:3")
    realizations = param.Integer(100, bounds=(1, 10_000))
    study_limit = param.Number(None, bounds=(0.001, 60), allow_None=True)


def _values(setting: Setting) -> str:
    """What to suggest for a sweep."""
    if setting.kind in (str, bool) and not setting.sweep:
        return ",".join(str(value).lower() for value in setting.choices or (False, True))
    start, end = (setting.slider or (setting.low, setting.high))[:2]
    return setting.sweep or f"{start:g}:{end:g}:{setting.kind((end - start) / 5) or 1:g}"


def _in_order(names: Any) -> list[str]:
    return [name for name in SOLVERS if name in names]


class StudyForm:
    """The controls of what to `sweep`, and the others on request."""

    def __init__(self, choices: Choices, settings: Settings) -> None:
        self._choices, self._state, self._settings = choices, choices.state, settings
        axes, own = {setting.label: axis for axis, setting in _AXES.items()}, settings.param
        second = {"Nothing else": ""} | axes
        self.sweep = (
            widget(widgets.Select, own.study_axis, label="Sweep", options=axes, **wide(13)),
            widget(
                widgets.TextInput, own.study_values, label="Values (1,2,4 or 0:6:2)", **wide(13)
            ),
            widget(widgets.Select, own.study_axis2, label="Also vary", options=second, **wide(13)),
            widget(widgets.TextInput, own.study_values2, label="Over", **wide(8)),
        )
        self.sweep[-1].visible = bool(settings.study_axis2)
        settings.param.watch(self._suggest_values, "study_axis")
        settings.param.watch(self._suggest_values, "study_axis2")

    def boxes(self) -> Iterator[Any]:
        settings = self._settings
        yield number_box(settings, "realizations", "Channels", step=50, width=150)
        limit = {"placeholder": "none", "width": 150, "step": 0.1}
        yield number_box(settings, "study_limit", "Limit per solve (s)", **limit)
        yield control(self._state, "coupling", SETTINGS["coupling"], width=150)

    def schemes(self) -> widgets.CheckButtonGroup:
        settings, options = self._settings, {label_of(name): name for name in SOLVERS}
        chips = widget(widgets.CheckButtonGroup, options=options, css_classes=["chips"])

        def show(*events: Any) -> None:
            chips.value = _in_order(settings.study_solvers.split(","))

        show()
        settings.param.watch(show, "study_solvers")
        on_value(chips, lambda event: self._choose(event.new))
        return chips

    def _choose(self, names: Iterable[str]) -> None:
        self._settings.study_solvers = ",".join(_in_order(names))

    def _suggest_values(self, event: Any) -> None:
        state, values = self._state, event.name.replace("axis", "values")
        self.sweep[-1].visible = bool(self._settings.study_axis2)
        if not event.new:
            setattr(self._settings, values, "")
            return
        setting, most = _AXES[event.new], min(6, state.most_switches)
        suggested = _values(setting).format(switches=most)
        if event.new == "objective":
            fitting = (x for x in setting.choices if (x in FOR_USERS) == bool(state.users))
            suggested = ",".join(fitting)
        setattr(self._settings, values, suggested)
        if event.new in _FOR_ONE_LINK:
            state.param.update(users=None)
        if not setting.applies_to(state.channel) and (state.paths or setting.channels[0] != GIVEN):
            state.param.update(channel=setting.channels[0])
        if event.new == "book_size":  # no other scheme depends on it
            self._choose([*self._settings.study_solvers.split(","), "codebook"])
        elif event.new == "users":
            state.param.update(users=state.users or 2)
        elif event.new == "coherence":
            self._settings.study_measure = "net_rate"
        elif event.new in ("speed_m_s", "hold_ms"):
            self._settings.study_measure = "delivered_rate"
            state.param.update(speed_m_s=state.speed_m_s or _SPEED_M_S)
        elif event.new in WITH_A_BAND and not state.bandwidth_hz:
            state.param.update(bandwidth_hz=_BAND_HZ)

    def fill_for(self, figure: str) -> None:
        """Put the sidebar on the paper's link, and fill in the form as for one of its figures."""
        state, settings, (axis, measure) = self._state, self._settings, FIGURES[figure]
        names = {*State.LINK, *OPTIONS, "solver", "yours"} - {"seed"}
        self._choices.start_over({name: self._choices.defaults[name] for name in names})
        study = paper_studies(state.scenario(), settings.realizations, state.seed)[axis]
        settings.study_axis = axis  # first, since it suggests values
        settings.param.update(
            study_values=",".join(f"{value:g}" for value in study.sweep[axis]),
            study_solvers=",".join(_in_order(study.solvers)),
            study_measure=measure,
            study_axis2="",
            study_limit=None,
        )

    def look_along_the_sweep(self) -> None:
        """Put the first setting along x, and what the study maximizes along y."""
        settings = self._settings
        along = settings.study_axis if settings.study_axis2 else ""
        settings.param.update(study_along=along, study_overlay="solver")
        if settings.study_measure in ("rate", "value"):
            swept = "objective" in (settings.study_axis, settings.study_axis2)
            is_rate = swept or self._state.objective in _RATES
            settings.study_measure = "rate" if is_rate else "value"

    def study(self) -> Study:
        """Raises a ValueError that names what is wrong with the form."""
        state, settings = self._state, self._settings
        names = list(filter(None, settings.study_solvers.split(",")))
        if settings.study_axis2 == settings.study_axis:
            raise ValueError(f'"Sweep" and "Also vary" are both {settings.study_axis}; change one')
        typed = {
            settings.study_axis: settings.study_values,
            settings.study_axis2: settings.study_values2,
        }
        sweep = {axis: parse_values(axis, values) for axis, values in typed.items() if axis}
        return Study(
            list(map(runnable, names)),
            sweep,
            state.scenario(
                any_channel=bool(sweep.keys() & {"channel", "bandwidth_hz", "speed_m_s"})
            ),
            settings.realizations,
            state.seed,
            settings.study_limit,
            {name: state.options(name, seeded=False) for name in names},
        )
