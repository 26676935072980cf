"""How the Studies tab looks at its study: the x axis, the curves, and a value on each axis."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import xarray as xr
from panel import widgets

from pixelsim.explorer import MAX_CURVES, View
from pixelsim.studies import measure_names

from ..state.url import written
from ..views.study import Pictures
from ..widgets.parts import box, on_value, wide, widget
from .study_form import Settings


class Wish(NamedTuple):
    """The settings that choose a view. They may have been meant for another study."""

    study_along: str
    study_overlay: str
    study_measure: str
    study_at: str

    @classmethod
    def of(cls, settings: Settings) -> Wish:
        return cls(*(getattr(settings, name) for name in cls._fields))

    def pictures(self, dataset: xr.Dataset) -> Pictures:
        """Where the study has nothing of that name, the usual choice is taken."""
        axes = [x for x in dataset["rate"].dims if x != "realization" and dataset.sizes[x] > 1]
        along = self.study_along if self.study_along in axes else None
        few = [x for x in axes if x not in (along, "solver") and dataset.sizes[x] <= MAX_CURVES]
        overlay = self.study_overlay if self.study_overlay in few else None
        measure = self.study_measure if self.study_measure in measure_names(dataset) else None
        view, wanted, places = View.of(dataset, along, measure, overlay), _parsed(self.study_at), {}
        for name, axis in view.means.axes.items():
            words = list(map(written, axis.values))
            usual = len(words) // 2 if axis.numeric else 0
            places[name] = words.index(wanted[name]) if wanted.get(name) in words else usual
        return Pictures.of(dataset, view, places)


def _parsed(at: str) -> dict[str, str]:
    """From "snr_db:5,switches:3"."""
    return dict(part.partition(":")[::2] for part in at.split(",") if part)


class StudyView:
    """Menus that show the view in use, and change the tab's settings."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._showing = settings, False
        self._menus: dict[str, widgets.Select] = {}
        self.layout = box("bar", visible=False)

    def show(self, pictures: Pictures) -> None:
        view, means = pictures.view, pictures.view.means
        several, menus = means.others(), []
        self._showing = True
        if means.swept:
            along = {axis.title: axis.name for axis in several}
            few = [x for x in means.others(view.x.name) if len(x.values) <= MAX_CURVES]
            curves = {axis.title: axis.name for axis in (means.axes["solver"], *few)}
            menus.append(self._menu("study_along", "Along", along, view.x.name))
            menus.append(self._menu("study_overlay", "A curve for each", curves, view.curves.name))
        for axis in several:
            values = list(map(written, axis.values))
            if axis in view.held:
                label, words = axis.title, view.choices(axis)
            elif axis.name != "solver":  # the plot of the means has all of its values
                label, words = "Details at", [axis.phrase(k) for k in range(len(values))]
            else:
                continue
            options = dict(zip(words, values, strict=True))
            menus.append(self._menu(axis.name, label, options, values[pictures.places[axis.name]]))
        self._showing = False
        if menus != self.layout.objects:
            self.layout.param.update(objects=menus, visible=bool(menus))

    def _menu(self, key: str, label: str, options: Mapping[str, str], value: str) -> widgets.Select:
        """The menu of one of the tab's settings, or of an axis of the study."""
        if key not in self._menus:
            self._menus[key] = widget(widgets.Select, **wide(13))
            on_value(self._menus[key], partial(self._choose, key))
        self._menus[key].param.update(label=label, options=dict(options), value=value)
        return self._menus[key]

    def _choose(self, key: str, event: Any) -> None:
        if self._showing:
            return
        settings = self._settings
        if key in Wish._fields:
            setattr(settings, key, event.new)
        else:
            at = _parsed(settings.study_at) | {key: event.new}
            settings.study_at = ",".join(f"{name}:{word}" for name, word in at.items())
