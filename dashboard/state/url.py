"""A visitor's choices as a query string, and back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import param

from pixelsim.common import FLAGS, parse_whole
from pixelsim.links import GIVEN, in_group

from .antennas import IMPORTED
from .choices import Choices
from .link import YOURS, State

_ALWAYS = (*in_group("link"), "solver", "seed")


def written(value: Any) -> str:
    """A value as an address has it."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def encode(choices: Choices, **instead: Any) -> str:
    """The main controls, then whatever else differs from its default."""
    values = {name: choices[name] for name in choices.defaults} | instead
    always = (*_ALWAYS, "antenna") if choices.state.imported is not None else _ALWAYS
    if choices.state.paths is not None:
        always += ("channel",)
    return urlencode(
        {
            name: written(values[name])
            for name in (*always, *choices.defaults)
            if name in always or values[name] != choices.defaults[name]
        }
    )


def _parse(parameter: param.Parameter, text: str) -> Any:
    if isinstance(parameter, param.Boolean):
        return FLAGS.get(text.lower(), text)
    if isinstance(parameter, param.Integer):
        return parse_whole(text)
    if isinstance(parameter, param.Number):
        if not math.isfinite(float(text)):
            raise ValueError(text)
        return float(text)
    return text


def accepted(parameter: param.Parameter) -> str:
    """What a parameter takes, in words."""
    if isinstance(parameter, param.Boolean):
        return "true or false"
    if isinstance(parameter, param.Selector):
        return "one of " + ", ".join(filter(None, parameter.objects))
    if isinstance(parameter, param.Number):
        kind = "a whole number" if isinstance(parameter, param.Integer) else "a number"
        return "{} from {} to {}".format(kind, *map(written, parameter.bounds or ()))
    return str(parameter.doc)


def apply(
    choices: Choices, query: Mapping[str, str], wording: str = "Ignored {} in the address: {}."
) -> list[str]:
    """Set each value that is acceptable, and return a complaint about each of the others."""
    state, complaints = choices.state, []
    # The antennas set the ranges of S and of their own numbers, and the channel that of the SNR.
    # The objective has the last word on whether there are users.
    turns = {"antenna": -1, "rx_antenna": -1, "snr_db": 1, "objective": 1}
    for name, owner in sorted(choices.owners.items(), key=lambda each: turns.get(each[0], 0)):
        if name == "channel" and query.get(name, "").strip() == GIVEN and state.paths is None:
            complaints.append("This link was made on paths of your own: drop their file here.")
        elif name in query:
            try:
                choices[name] = _parse(owner.param[name], query[name].strip())
            except ValueError:
                shown = query[name] if len(query[name]) <= 40 else query[name][:40] + "…"
                wanted = accepted(owner.param[name])
                complaints.append(wording.format(f"{name}={shown}", f"it must be {wanted}"))
    if "users" in query and "objective" in query and not (state.users or complaints):
        reason = f"the objective {state.objective} is for a single link"
        complaints.append(wording.format(f"users={query['users'][:40]}", reason))
    unknown = [
        name[:40] for name in query if name not in choices.owners and not name.startswith("bokeh")
    ]
    if unknown:
        complaints.append(wording.format("unknown names", ", ".join(unknown[:5])))
    if state.solver == YOURS and not state.yours:
        state.solver = State.solver
        complaints.append(wording.format("solver=yours", "it needs coders in yours="))
    return complaints


def give_up_import(state: State) -> list[str]:
    """Fall back on the default antenna if the address names an import that is not here."""
    if state.antenna != IMPORTED or state.imported is not None:
        return []
    state.antenna = State.antenna
    return ["This link was made on an imported antenna: drop its files on the Antenna tab."]
