"""The way to `pixelsim.explorer`, which loads HoloViews."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xarray as xr


def explore(
    dataset: xr.Dataset,
    *,
    along: str | None = None,
    measure: str | None = None,
    overlay: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Any:
    """A study's means in their 95% intervals, with a slider or a menu for each further axis.

    Hover over a point for its values. A click on the legend mutes a curve.

    Args:
        dataset: From `run_study`, with any number of axes.
        along: The axis along x; by default the first swept one. Without any, the schemes are.
        measure: Any variable of the dataset that has a number for each channel.
        overlay: The axis that has a curve for each value; by default the schemes.
        labels: Your own names for schemes.

    Returns:
        A HoloViews `HoloMap` over the further axes or, without any, an `Overlay`. A notebook
        shows it as it is.

    Example:
        >>> sweep = {"snr_db": [0, 10], "switches": [1, 2]}
        >>> dataset = ps.studies.run_study(ps.studies.Study(["ao"], sweep, realizations=3))
        >>> [slider.name for slider in ps.plots.explore(dataset).kdims]
        ['switches']
    """
    from .. import explorer

    return explorer.explore(explorer.View.of(dataset, along, measure, overlay, labels))
