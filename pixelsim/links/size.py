"""How much memory a scenario's link takes, without building it."""

from __future__ import annotations

from .scenario import Scenario, switch_counts

_SPARE_MODES = 3  # an antenna has at most so many more modes than switches
_RESULT_ENTRIES = 30  # for each pair of antennas: the channels and covariances of all schemes


def subcarrier_bytes(scenario: Scenario) -> int:
    """About what each subcarrier of a link in space takes, with one result of every scheme."""
    tx, rx = (count + _SPARE_MODES for count in switch_counts(scenario))
    return 16 * scenario.n_tx * scenario.receivers * (tx * rx + _RESULT_ENTRIES)
