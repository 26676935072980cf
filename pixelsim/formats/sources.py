"""A folder, a zip or a file as names and bytes. Nothing is unpacked to disk."""

from __future__ import annotations

import io
import os
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from .text import FormatError

MAX_BYTES = 200_000_000
MAX_FILES = 5000
PATTERN_SUFFIXES = (".ffd", ".ffs", ".ffe", ".txt", ".csv", ".tsv")
INDEX_SUFFIXES = (".json", ".xml", ".txt")
WHOLE_SUFFIXES = (".mat", ".npz", ".toml")
_TOUCHSTONE = r"\.([syzhg]\d+p|ts)"
_OTHER_SUFFIXES = (".jsonl", ".dat", ".nc", ".zip")  # paths, studies and archives
# Every name that the page could use, for a browser to leave out the rest of a folder.
WANTED = "({}|\\{})$".format(
    _TOUCHSTONE, "|\\".join(PATTERN_SUFFIXES + INDEX_SUFFIXES + WHOLE_SUFFIXES + _OTHER_SUFFIXES)
)
# Suffixes that promise a format. Any other, such as .txt, leaves the content open.
_FORMATS = re.compile(
    r"\.(toml|csv|tsv|jsonl?|ya?ml|xml|html?|py|m|ipynb|tex"  # text
    r"|mat|np[yz]|nc|h5|hdf5?|pkl|pickle|parquet|feather|xls[xmb]?|ods|docx?|zip|gz|tar|7z"  # data
    r"|png|jpe?g|gif|bmp|tiff?|webp|svg|pdf|e?ps"  # pictures
    r"|dxf|dwg|gbr|ger|gerber|g[tb]l|gds|gds2|gdsii|oas|kicad_pcb|kicad_mod|brd|pcbdoc"  # layouts
    r"|stl|ste?p|ige?s|sat|obj|ply|3mf|msh|aedt|hfss|cst|cfx|nec|ff[dse])"  # models and fields
    f"|{_TOUCHSTONE}"
)

PathLike = str | os.PathLike[str]


def user_path(path: PathLike) -> Path:
    """A path with ~ as the home folder, which neither Python nor every shell fills in."""
    return Path(os.path.expanduser(path))


def suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def is_touchstone(name: str) -> bool:
    return re.fullmatch(_TOUCHSTONE, suffix(name)) is not None


def check_suffix(path: PathLike, what: str, *own: str) -> None:
    """Refuse to save under the suffix of another format than the `own` ones."""
    if (kind := suffix(str(path))) not in own and _FORMATS.fullmatch(kind):
        raise ValueError(f"{what} is saved as a {' or '.join(own)} file, not as {kind}; got {path}")


def is_litter(name: str) -> bool:
    """Whether a file is hidden, or one that a system or an editor leaves behind."""
    return any(
        part.startswith(("__MACOSX", "~$")) or re.match(r"\.[^.]", part) for part in name.split("/")
    )


def is_usable(name: str) -> bool:
    """Whether a file's name could be that of an antenna's part, paths, a book or a study."""
    return not is_litter(name) and re.search(WANTED, name, re.I) is not None


def _is_wanted(name: str) -> bool:
    return not is_litter(name) and (
        is_touchstone(name) or suffix(name) in (*PATTERN_SUFFIXES, *WHOLE_SUFFIXES, *INDEX_SUFFIXES)
    )


def check_size(name: str, size: int, count: int = 1) -> None:
    """Refuse an import past the limits before it is read."""
    if size > MAX_BYTES:
        raise FormatError(
            name, f"holds {size / 1e6:.0f} MB unpacked; the limit is {MAX_BYTES // 10**6} MB"
        )
    if count > MAX_FILES:
        raise FormatError(
            name, f"holds more than {MAX_FILES} files; choose the export's own folder"
        )


@contextmanager
def reading(name: str, kind: str) -> Iterator[None]:
    """Name the file in whatever another library raises on a damaged one."""
    try:
        yield
    except FormatError:
        raise
    except Exception as error:
        raise FormatError(name, f"cannot be read as {kind} ({error})") from None


def unzip(name: str, data: bytes, wanted: Callable[[str], bool] = _is_wanted) -> dict[str, bytes]:
    """The wanted files of a zip; by default, those that an import could use."""
    with reading(name, "a zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        check_size(name, sum(member.file_size for member in members), len(members))
        files = {}
        for member in members:
            path = member.filename.replace("\\", "/")
            if path.startswith("/") or ".." in path.split("/"):
                raise FormatError(name, f"its entry {path!r} points outside the zip")
            if not member.is_dir() and wanted(path):
                with archive.open(member) as file:  # a bounded read: the stated size may be a lie
                    files[path] = file.read(member.file_size)
        return files


def unpacked(files: Mapping[str, bytes], wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """The files, with each zip replaced by its wanted ones."""
    files = dict(files)
    for name in [name for name in files if suffix(name) == ".zip" and not name.startswith("._")]:
        files |= unzip(name, files.pop(name), wanted)
        check_size(name, sum(map(len, files.values())), len(files))
    return files


def _read_folder(folder: Path, deep: bool) -> dict[str, bytes]:
    paths = []
    for count, path in enumerate(folder.rglob("*") if deep else folder.iterdir(), 1):
        check_size(str(folder), 0, count)
        name = path.relative_to(folder).as_posix()
        if path.is_file() and (_is_wanted(name) or suffix(name) == ".zip"):
            paths.append((name, path))
    paths = [(name, path) for name, path in paths if suffix(name) != ".zip"] or paths
    check_size(str(folder), sum(path.stat().st_size for _, path in paths))
    return {name: path.read_bytes() for name, path in paths}


def read_file(path: PathLike) -> bytes:
    """One file's bytes."""
    path = user_path(path)
    if not path.is_file():
        raise FormatError(str(path), "is a folder" if path.is_dir() else "no such file or folder")
    check_size(path.name, path.stat().st_size)
    return path.read_bytes()


def gather(source: PathLike | Mapping[str, bytes]) -> dict[str, bytes]:
    """Files by relative name. A Touchstone file brings the patterns that lie beside it."""
    if isinstance(source, Mapping):
        files = dict(source)
        check_size("the upload", sum(map(len, files.values())), len(files))
    elif not isinstance(source, str | os.PathLike):
        raise ValueError(f"expected the path of a folder, a zip or a file, got {source!r}")
    elif (path := user_path(source)).is_dir():
        files = _read_folder(path, deep=True)
    else:
        files = {path.name: read_file(path)}
        if is_touchstone(path.name):
            beside = _read_folder(path.parent, deep=False)
            files |= {name: data for name, data in beside.items() if not is_touchstone(name)}
            return dict(sorted(files.items()))
    files = unpacked(files, _is_wanted)
    alone = len(files) == 1
    return {name: files[name] for name in sorted(files) if alone or _is_wanted(name)}


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    """A scratch folder beside a file. An error names the file, not that folder."""
    if path.is_dir() or not path.parent.is_dir():
        problem = "it is a folder" if path.is_dir() else f"there is no folder {path.parent}"
        raise ValueError(f"cannot write {path}: {problem}")
    try:
        with tempfile.TemporaryDirectory(prefix=".pixelsim-", dir=path.parent) as folder:
            yield Path(folder)
    except OSError as error:
        raise type(error)(f"cannot write {path}: {error.strerror}") from None


def check_writable(path: Path) -> None:
    """Raise now what `write_atomically` would raise after the work."""
    with _writing(path):
        pass


def write_atomically(path: PathLike, data: bytes) -> None:
    """Replace a file in one step, so that a crash leaves the old one or the new one."""
    with _writing(path := user_path(path)) as folder:
        with open(folder / path.name, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(file.name, path)
