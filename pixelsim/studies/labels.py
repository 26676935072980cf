"""Datasets as users hand them back: sorted, sliced, masked, stacked or transposed.

Nothing about a dataset's order can be trusted, so whatever reads one goes through here.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import xarray as xr

from .definition import from_json
from .study import AXES, Study
from .traces import TRACES

CODER_DIMS = {"tx_coders": ("tx_switch", "tx"), "rx_coders": ("rx_switch", "rx")}
# The variables that have more than one number for each solve, with the dimensions of those.
INNER_DIMS = CODER_DIMS | dict.fromkeys(TRACES, ("improvement",)) | {"user_rates": ("rx",)}
LABELS = ("solver", *AXES, "realization")


def require(dataset: object, names: Iterable[str] = ()) -> None:
    """Refuse what is no dataset, or lacks one of the named variables or labels."""
    if not isinstance(dataset, xr.Dataset):
        raise ValueError(f"expected a study's xarray Dataset, got {type(dataset).__name__}")
    if lacking := [name for name in names if name not in dataset.variables]:
        raise ValueError(
            f"the dataset has no {' or '.join(lacking)}; pass it as it was before that was "
            "dropped, renamed or averaged over"
        )


def study_of(dataset: xr.Dataset) -> Study:
    """The whole study that made a dataset, ready for `run_study`."""
    require(dataset)
    if "study" not in dataset.attrs:
        raise ValueError(
            "the dataset has lost its attribute study; keep it with xr.set_options(keep_attrs=True)"
        )
    return from_json(dataset.attrs["study"])


def along(dataset: xr.Dataset, *labels: str) -> xr.Dataset:
    """The dataset with each of the labels as a dimension of its own name."""
    require(dataset, labels)
    for name in labels:
        if name in dataset.dims:
            continue
        if not dataset[name].dims:
            dataset = dataset.expand_dims(name)
        elif name in getattr(dataset.indexes.get(dim := dataset[name].dims[0]), "names", ()):
            dataset = dataset.unstack([dim])
        elif dataset[name].ndim == 1 and dim not in LABELS:
            dataset = dataset.swap_dims({dim: name})
        else:
            raise ValueError(f"the dataset's {name} must be a dimension of its own")
    return dataset


def on_grid(dataset: xr.Dataset, study: Study) -> xr.Dataset:
    """The dataset over the study's own labels, in its order. What it lacks is NaN."""
    grid = {"solver": study.solvers, **study.sweep, "realization": range(study.realizations)}
    dataset = along(dataset, *grid)
    fixed = {x: [getattr(study.scenario, x)] for x in study.axes if x not in grid and x in dataset}
    for name, labels in (grid | fixed).items():
        found = np.ravel(dataset[name]).tolist()
        if foreign := sorted(set(found) - set(labels)):
            raise ValueError(f"it has {name} = {foreign[0]}, which its study does not")
        if len(set(found)) < len(found):
            raise ValueError(f"it has a value of {name} twice")
    dataset = dataset.squeeze([name for name in fixed if name in dataset.dims])
    if "channel_seed" in dataset:
        seeds = [study.seeds(number)[0] for number in dataset["realization"].values]
        if ((dataset["channel_seed"] - xr.DataArray(seeds, dims="realization")).fillna(0)).any():
            raise ValueError("its channel seeds are not those of its study's realizations")
    return dataset.reindex({name: list(labels) for name, labels in grid.items()})
