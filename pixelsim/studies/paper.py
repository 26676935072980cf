"""The three figures of "On the Capacity of Pixel Antenna based MIMO Communication".

A fourth counts the work of the third, whose times are mostly fixed cost at small S.
"""

from __future__ import annotations

from dataclasses import replace

from ..common.notices import quietly
from ..links.scenario import Scenario, most_switches
from .study import Study

_RULES = (
    f"{rule}-{word}" for rule in ("best-single", "random-single", "all") for word in ("off", "on")
)
SCHEMES = ("exhaustive", "bnb", "ao", "sebo", "conventional", *_RULES)
# Each figure's axis and variable.
FIGURES = {
    "rate_vs_snr": ("snr_db", "rate"),
    "rate_vs_switches": ("switches", "rate"),
    "time_vs_switches": ("switches", "seconds"),
    "evaluations_vs_switches": ("switches", "evaluations"),
}


@quietly()
def paper_studies(scenario: Scenario, realizations: int = 100, seed: int = 0) -> dict[str, Study]:
    """The two sweeps behind the figures, by axis. A small antenna stops at its own S."""
    most = most_switches(scenario.antenna)
    scenario = replace(scenario, switches=min(scenario.switches, most))
    sweeps = {"snr_db": range(-10, 21, 5), "switches": range(min(1, most), min(6, most) + 1)}
    return {
        axis: Study(SCHEMES, {axis: values}, scenario, realizations, seed)
        for axis, values in sweeps.items()
    }
