"""Monte Carlo studies. Apart from `pixelsim` itself, since xarray is slow to import."""

from .results import load_study, study_of, to_csv
from .running import run_study
from .statistics import paired_difference, summarize
from .study import Study

__all__ = [
    "Study",
    "load_study",
    "paired_difference",
    "run_study",
    "study_of",
    "summarize",
    "to_csv",
]
