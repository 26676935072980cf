"""The results of one channel as JSON, the same from the command line and from the dashboard."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..antennas.antenna import Antenna
from ..antennas.board import Board, board_values
from ..antennas.codebook import Codebook
from ..links.scenario import Scenario, in_group
from ..propagation.paths import Paths
from .result import Result

VERSION = 1


def setting_of(scenario: Scenario) -> dict[str, Any]:
    """The four main values of a scenario, and whatever else differs from the paper's."""
    main = {name: getattr(scenario, name) for name in in_group("link")}
    return main | scenario.changes()


def _plain(value: Any) -> Any:
    if isinstance(value, Antenna):
        return {name: getattr(value, name) for name in ("n_switches", "port_names", "warnings")}
    if isinstance(value, Paths):
        return {"count": len(value), "gain_db": value.gain_db, "digest": value.digest}
    if isinstance(value, Codebook):
        return {"antenna": value.fingerprint, "coders": value.coders.tolist()}
    return board_values(value) if isinstance(value, Board) else value


def results_document(scenario: Scenario, seed: int, results: Iterable[Result]) -> dict[str, Any]:
    """Plain values for `json.dumps`."""
    return {
        "version": VERSION,
        "setting": {name: _plain(value) for name, value in setting_of(scenario).items()}
        | {"seed": seed},
        "results": [result.to_dict() for result in results],
    }
