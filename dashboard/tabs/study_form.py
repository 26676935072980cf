"""The form of the Studies tab, and the study that it describes."""

from __future__ import annotations

from typing import Any

import param
from panel import widgets

import pixelsim as ps
from pixelsim.common import Setting
from pixelsim.links import GIVEN, SETTINGS, in_group
from pixelsim.studies import FIGURES, Study, paper_studies, parse_values

from ..state.link import SOLVERS, WITH_A_BAND, State, label, runnable
from ..views.sidebar import control, number_box
from ..views.study import MEASURES
from ..widgets.parts import box, widget

_BAND_HZ = 20e6  # for a sweep that needs a band


class Settings(param.Parameterized):
    study_axis: Any = param.Selector(objects=list(SETTINGS))
    study_values = param.String("-10:20:5")
    study_solvers = param.String(
        "exact,ao,sebo,conventional,best-single-off,all-on",
        regex=rf"\A(({'|'.join(SOLVERS)})(,|\Z))*\Z",
        doc="solvers' names between commas",
    )
    study_measure: Any = param.Selector(objects=list(MEASURES))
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


def default_study(realizations: int) -> Study:
    """What the untouched form asks for, on the paper's link."""
    sweep = {Settings.study_axis: parse_values(Settings.study_axis, Settings.study_values)}
    return Study(Settings.study_solvers.split(","), sweep, realizations=realizations)


class StudyForm:
    """Two rows of controls, the first of which ends with `start`."""

    def __init__(self, state: State, settings: Settings, start: widgets.Button) -> None:
        self._state, self._settings = state, settings
        self._schemes = widget(
            widgets.CheckButtonGroup,
            options={label(name): name for name in SOLVERS},
            value=_in_order(settings.study_solvers.split(",")),
            css_classes=["chips"],
        )
        axes = {setting.label: axis for axis, setting in SETTINGS.items()}
        sweep = box(
            "bar",
            widget(
                widgets.Select, settings.param.study_axis, label="Sweep", options=axes, width=210
            ),
            widget(
                widgets.TextInput,
                settings.param.study_values,
                label="Values (1,2,4 or 0:6:2)",
                min_width=170,
            ),
            control(state, "coupling", SETTINGS["coupling"], width=130),
            number_box(settings, "realizations", "Channels", step=50, min_width=90),
            widget(
                widgets.FloatInput,
                settings.param.study_limit,
                label="Limit per solve (s)",
                placeholder="none",
                min_width=130,
                step=0.1,
            ),
            start,
        )
        self.rows = sweep, self._schemes
        self._schemes.param.watch(self._choose_schemes, "value")
        settings.param.watch(self._show_schemes, "study_solvers")
        settings.param.watch(self._suggest_values, "study_axis")

    def _choose_schemes(self, event: Any) -> None:
        self._settings.study_solvers = ",".join(_in_order(event.new))

    def _show_schemes(self, event: Any) -> None:
        self._schemes.value = _in_order(event.new.split(","))

    def _suggest_values(self, event: Any) -> None:
        state, setting = self._state, SETTINGS[event.new]
        self._settings.study_values = _values(setting).format(switches=min(6, state.most_switches))
        if not setting.applies_to(state.channel) and (state.paths or setting.channels[0] != GIVEN):
            state.param.update(channel=setting.channels[0])
        if event.new == "book_size":  # no other scheme depends on it
            self._schemes.value = _in_order([*self._schemes.value, "codebook"])
        elif event.new == "coherence":
            self._settings.study_measure = "net_rate"
        elif event.new in WITH_A_BAND and not state.bandwidth_hz:
            state.param.update(bandwidth_hz=_BAND_HZ)

    def fill_for(self, figure: str) -> None:
        """Fill in the sidebar and the form as one of the paper's figures has them."""
        state, settings, (axis, measure, _) = self._state, self._settings, FIGURES[figure]
        paper = ps.Scenario(switches=min(ps.Scenario().switches, state.most_switches))
        state.param.update({each: getattr(paper, each) for each in in_group("link", "practice")})
        study = paper_studies(state.scenario(), settings.realizations, state.seed)[axis]
        settings.study_axis = axis  # first, since it suggests values
        settings.param.update(
            study_values=",".join(f"{value:g}" for value in study.sweep[axis]),
            study_solvers=",".join(_in_order(study.solvers)),
            study_measure=measure,
        )

    def study(self) -> Study:
        """Raises a ValueError that names what is wrong with the form."""
        state, settings = self._state, self._settings
        names = list(filter(None, settings.study_solvers.split(",")))
        return Study(
            list(map(runnable, names)),
            {settings.study_axis: parse_values(settings.study_axis, settings.study_values)},
            state.scenario(any_channel=settings.study_axis in ("channel", "bandwidth_hz")),
            settings.realizations,
            state.seed,
            settings.study_limit,
            {name: state.options(name, seeded=False) for name in names},
        )
