"""Jobs run in threads, where Dask's circular imports can deadlock."""

import subprocess
import sys

import pytest

_FIRST_USE = """
import sys
from dashboard.work.study_jobs import xr
before = set(sys.modules)
xr.Dataset({"rate": ("seed", [1.0])}).mean()
print([name for name in set(sys.modules) - before if name.startswith("dask")])
"""


@pytest.mark.long
@pytest.mark.thorough
def test_a_job_s_first_dataset_imports_nothing_of_dask():
    assert subprocess.check_output([sys.executable, "-c", _FIRST_USE], text=True) == "[]\n"
