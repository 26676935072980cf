import threading
from dataclasses import replace

import pytest

from pixelsim.studies import Study, load_study, run_study

STUDY = Study(["ao"], {"snr_db": [0, 5]}, realizations=6)


def test_a_stopped_run_s_dataset_goes_on_to_the_whole_study(tmp_path):
    stop = threading.Event()
    part = run_study(STUDY, stop=stop, progress=lambda done, total: done and stop.set())
    assert 0 < part["rate"].count() < 12
    whole = run_study(STUDY, resume=part.sortby("snr_db", ascending=False))
    assert whole["rate"].equals(run_study(STUDY)["rate"])
    assert whole["seconds"].where(part["rate"].notnull()).equals(part["seconds"])

    run_study(STUDY, tmp_path / "run.nc", resume=whole)
    assert load_study(tmp_path / "run.nc")["seconds"].equals(whole["seconds"])
    with pytest.raises(ValueError, match="another study, which differs in seed"):
        run_study(replace(STUDY, seed=1), resume=part)
