"""What a drop takes, what a refusal leaves alone, and what comes back after a reload."""

import io
import json
import re

import numpy as np
import pytest
import scipy.io

import pixelsim as ps
from dashboard.session.importing import BOXES
from dashboard.session.transfer import Drop
from dashboard.state import url
from pixelsim.formats import antenna_bytes, board_text, codebook_text, paths_bytes
from pixelsim.studies import Study, netcdf_bytes, run_study

from ..formats.writers import EXPORT, SCATTERING, TOUCHSTONE, zipped
from .support import new_visit, settle

pytestmark = pytest.mark.filterwarnings("ignore::pixelsim.AntennaWarning")
FIELDS = {name: data for name, data in EXPORT.items() if name not in TOUCHSTONE}
PATHS = ps.cdl_paths("A", 0)
PNG = b"\x89PNG\r\n\x1a\n" + bytes(50)


def mat(**arrays):
    scipy.io.savemat(output := io.BytesIO(), arrays)
    return output.getvalue()


def book_for(antenna, size=2):
    return codebook_text(ps.Codebook(np.eye(antenna.n_switches, size), antenna)).encode()


def saved_study():
    return netcdf_bytes(run_study(Study(["all-on"], realizations=2), workers=1))


class Browser:
    """A visit, and what transfer.js would keep for it."""

    def __init__(self, **values):
        self.visit, self.drops = new_visit(solver="all-on", **values), {}
        self.state, self.uploads = self.visit.state, self.visit.uploads

    def _send(self, drop):
        self.visit.transfer.receivers["antenna"](drop)
        settle(self.visit, self.uploads._worker)
        settle(self.visit, self.visit.studying._keeper)

    def drop(self, files):
        self.drops[id := str(len(self.drops))] = files
        self._send(Drop(dict(files), [id]))
        return self.visit.message

    def type(self, **boxes):
        self.uploads.param.update(boxes)
        settle(self.visit, self.uploads._worker)

    def kept(self):
        return json.loads(self.visit.transfer._kept.tags[0])

    def reloaded(self, kept=None):
        kept, new = kept or self.kept(), Browser()
        files = {
            f"{id}/{name}": data
            for id in kept["ids"]
            for name, data in self.drops.get(id, {}).items()
        }
        new._send(Drop(files, kept["ids"], kept["options"]))
        return new

    def uploaded(self):
        """All that a reload must bring back."""
        state, uploads = self.state, self.uploads
        fields = state.imported and state.imported.antenna.patterns.tobytes()
        boxes = {name: getattr(uploads, name) for name in BOXES}
        return fields, state.paths, state.book, boxes, uploads.names, uploads.problem

    def everything(self):
        study = self.visit.studying.dataset
        leads = self.visit.transfer._lead.tags
        return self.uploaded(), url.encode(self.visit.choices), self.kept(), id(study), list(leads)


@pytest.fixture(scope="module")
def good():
    """One of each kind."""
    book = book_for(ps.load_antenna(EXPORT))
    return EXPORT | {"rays.npz": paths_bytes(PATHS), "book.csv": book, "run.nc": saved_study()}


WRONG = [
    ({"photo.png": PNG}, "photo.png. It takes an antenna .* paths .* a book .* a saved study"),
    ({}, "nothing to read"),
    ({"notes.nc": b"notes"}, "notes.nc: cannot be read as a pixelsim study: it is no NetCDF-4"),
    ({"cut.nc": b"\x89HDF\r\n\x1a\n"}, "cut off or damaged"),
    ({"a.zip": b"no zip"}, "a.zip: cannot be read"),
    ({"a.mat": b"junk"}, "a.mat"),
    ({"results.mat": mat(x=[1, 2, 3])}, "results.mat"),
    ({"port_1.ffd": FIELDS["port_1.ffd"][:5000]}, "port_1.ffd, line 104"),
    (EXPORT | {"port_3.ffd": FIELDS["port_3.ffd"][:5000]}, "port_3.ffd, line 104"),
    ({"b.csv": book_for(ps.builtin_antenna(2))}, 'b.csv: .* preset "5x5" with S = 2, not for an'),
    ({"b.csv": book_for(ps.builtin_antenna(6))}, "6 switches, but the current antenna has 3"),
    (
        dict.fromkeys(["a.csv", "b.csv"], b"switch 1\n0\n1\n"),
        "a.csv, b.csv: each could be the book",
    ),
    ({"a.npz": paths_bytes(PATHS), "b.npz": paths_bytes(PATHS)}, "each could be the paths"),
]


def test_a_refusal_names_the_file_and_leaves_all_as_it_was(good):
    browser = Browser()
    browser.drop(good)
    browser.type(tilt_deg="30")
    before = browser.everything()
    for files, words in WRONG:
        assert re.search(words, browser.drop(files))
        assert browser.everything() == before
    browser.type(tilt_deg="steep")
    assert "steep" in browser.visit.message
    assert browser.everything() == before

    browser.type(tilt_deg="45")
    assert np.array_equal(browser.state.source.patterns, ps.load_antenna(EXPORT, 45).patterns)
    assert browser.visit.message == ""


@pytest.mark.parametrize(
    "pack",
    [
        dict,
        lambda files: {f"run/{name}": data for name, data in files.items()},
        lambda files: {"all.zip": zipped(files | {"notes.txt": b"Monday"})},
    ],
    ids=["loose", "folder", "zip"],
)
def test_all_four_kinds_load_from_one_drop_and_come_back(good, pack):
    browser = Browser()
    assert browser.drop(pack(good)) == ""
    state = browser.state
    assert (state.antenna, state.paths, state.book_obstacle) == ("imported", PATHS, "")
    assert browser.visit.studying.dataset.sizes["realization"] == 2
    assert browser.reloaded().uploaded() == browser.uploaded()


def test_the_good_files_of_a_drop_load_and_only_the_bad_one_is_blamed():
    browser, paths = Browser(), {"rays.npz": paths_bytes(PATHS)}
    assert browser.drop(paths | {"book.csv": book_for(ps.builtin_antenna(4))}) == ""
    assert (browser.state.switches, browser.state.paths) == (4, PATHS)

    book, other = browser.state.book, ps.cdl_paths("B", 0)
    wrong = book_for(ps.simulate(ps.builtin_board("2x2")))
    message = browser.drop({"rays.npz": paths_bytes(other), "book.csv": wrong})
    assert message.startswith("book.csv: ")
    assert message.endswith("The rest was loaded: the paths.")
    assert (browser.state.book, browser.state.paths) == (book, other)
    assert browser.reloaded().uploaded() == browser.uploaded()  # two drops with the same names


def test_a_table_of_results_beside_an_export_is_not_taken_for_a_book():
    browser = Browser()
    message = browser.drop(EXPORT | {"s11.csv": b"coder,s11_db\nb000,-3.5\nb111,-7.5\n"})
    assert "s11.csv was passed over" in message
    assert (browser.state.antenna, browser.state.book) == ("imported", None)


def test_boxes_belong_to_their_own_import():
    browser = Browser()
    browser.type(tilt_deg="20")  # before any files, it is for the first
    assert browser.reloaded().uploads.tilt_deg == "20"
    browser.drop(EXPORT)
    assert browser.state.source.sphere.mount.tilt_deg == 20
    browser.state.antenna = "example"
    assert browser.uploads.tilt_deg == ""
    browser.state.antenna = "imported"
    assert browser.uploads.tilt_deg == "20"
    browser.drop(EXPORT)
    assert (browser.uploads.tilt_deg, browser.state.source.sphere.mount.tilt_deg) == ("", 0)


def test_incomplete_files_wait_beside_the_import_until_completed_or_discarded():
    browser = Browser()
    browser.drop(EXPORT)
    browser.type(tilt_deg="30")
    loaded = browser.uploaded()
    assert "not complete yet: pixel.s4p: comes without far fields" in browser.drop(TOUCHSTONE)
    assert browser.visit.transfer._lead.tags[1] == "antenna"
    assert browser.uploaded()[0] == loaded[0]
    assert browser.reloaded().uploaded() == browser.uploaded()
    browser.uploads.discard_waiting()
    assert (browser.uploaded(), browser.visit.message) == (loaded, "")

    browser.drop(FIELDS)
    browser.drop({"photo.png": PNG})
    assert browser.drop(TOUCHSTONE) == ""
    assert browser.uploaded()[0] == ps.load_antenna(EXPORT).patterns.tobytes()

    unnamed = mat(M=SCATTERING, E=ps.load_antenna(EXPORT).patterns)
    assert "not complete yet" in browser.drop({"a.mat": unnamed})
    browser.type(variables="scattering=M reference=50")
    assert (browser.uploads.names, browser.uploads.problem) == (["a.mat"], "")


def test_a_board_file_replaces_the_import_as_it_does_after_a_reload():
    browser = Browser()
    browser.drop({"a.mat": antenna_bytes(ps.load_antenna(EXPORT))})
    browser.drop({"board.toml": board_text(ps.builtin_board("2x2")).encode()})
    assert browser.state.antenna == "2x2"
    assert browser.reloaded().uploaded() == browser.uploaded()


def test_what_an_earlier_release_had_the_browser_keep_comes_back():
    browser = Browser()
    browser.drop(EXPORT)
    browser.type(tilt_deg="30")
    browser.drop({"rays.npz": paths_bytes(PATHS)})
    earlier = {"ids": ["0", "1"], "options": {"tilt_deg": "30", "paths": ["rays.npz", "1"]}}
    assert browser.reloaded(earlier).uploaded() == browser.uploaded()
