"""Monte Carlo studies. Apart from `pixelsim` itself, since xarray is slow to import."""

from .axes import Axis as Axis, Means as Means, means_of as means_of
from .captions import caption as caption
from .comparing import differences as differences
from .executors import processes as processes, stand_by as stand_by
from .labels import on_grid as on_grid, study_of
from .latex import to_latex
from .measures import measure_names as measure_names, usual_measure as usual_measure
from .paper import FIGURES as FIGURES, paper_studies as paper_studies
from .results import (
    failures as failures,
    in_order as in_order,
    load_study,
    netcdf_bytes as netcdf_bytes,
    parse_study as parse_study,
)
from .running import run_study, stream_study as stream_study
from .statistics import interval as interval, on_shares as on_shares, paired_difference, summarize
from .study import ENDS as ENDS, Study, parse_values as parse_values
from .table import to_csv
from .work import PENDING as PENDING

# The public names. The others above are for the dashboard.
__all__ = [
    "Study",
    "load_study",
    "paired_difference",
    "run_study",
    "study_of",
    "summarize",
    "to_csv",
    "to_latex",
]
