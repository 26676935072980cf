"""From the named columns of a ray tracer's table to paths."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..common import checks
from ..common.notices import quietly, warn
from ..propagation.paths import Paths
from .paths_names import ENDS, meaning
from .paths_table import PathTable

ADVICE = (
    "A table of paths has one path a row, under names that state the units, such as gain_db, "
    "phase_deg, delay_ns, zod_deg, aod_deg, zoa_deg and aoa_deg. Or save the arrays gains, "
    "departure_deg, arrival_deg and delays_s in a .npz or .mat file"
)
_STRENGTHS = ("real", "imaginary", "complex", "level", "loss", "amplitude", "power")
_LABELS = ("receiver", "transmitter", "place")
_EMPTY = ("", "-", "na", "n/a", "null", "none")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")

Entry = tuple[int, int] | None


def _labels(table: PathTable, quantity: str) -> dict[str, list[str]]:
    """The cells of each column of that quantity, by its name."""
    return {
        head: [cells[at] for cells in table.rows.values()]
        for at, head in enumerate(table.heads)
        if (known := meaning(head)) and known.quantity == quantity
    }


def _chosen(table: PathTable, role: str, asked: int | None) -> PathTable:
    """The rows of one receiver or transmitter: by its number there, or else counted from 0."""
    head, cells = next(iter(_labels(table, role).items()), ("", []))
    cells = [re.sub(r"[.,]0*$", "", cell) for cell in cells]
    labels = list(dict.fromkeys(cells))
    if len(labels) <= 1 and not asked:
        return table
    if not labels:
        raise ValueError("holds one link, so there is no receiver or transmitter to choose")
    if "" in labels:
        raise table.error(f"{head} is empty", list(table.rows)[cells.index("")])
    is_numbered = all(map(str.isdecimal, labels))
    numbers = [int(label) for label in labels] if is_numbered else list(range(len(labels)))
    if asked not in numbers:
        some = ", ".join(map(str, numbers[:8])) + (", …" if len(numbers) > 8 else "")
        raise ValueError(
            f"the column {head} names {len(labels)} {role}s, but a link has one; choose with "
            f"{role}={some}"
        )
    label = labels[numbers.index(asked)]
    rows = zip(table.rows.items(), cells, strict=True)
    return replace(table, rows=dict(row for row, cell in rows if cell == label))


class _Columns:
    """The numbers in those columns of one link's table whose names state their units."""

    def __init__(self, table: PathTable) -> None:
        self._table = table
        known = {at: each for at, head in enumerate(table.heads) if (each := meaning(head))}
        self._known = {at: each for at, each in known.items() if each.quantity not in _LABELS}
        self._has_commas = self._has_decimal_commas()
        self.entries = list(
            dict.fromkeys(x.entry for x in self._known.values() if x.quantity in _STRENGTHS)
        )

    def _has_decimal_commas(self) -> bool:
        cells = [(row, at, x[at]) for row, x in self._table.rows.items() for at in self._known]
        commas = [(row, at, cell) for row, at, cell in cells if re.search(r"\d,\d", cell)]
        if not commas:
            return False
        could_be_thousands = all(
            self._known[at].quantity in ("delay", "frequency") and _THOUSANDS.fullmatch(cell)
            for _, at, cell in commas
        )
        if could_be_thousands or any("." in cell for _, _, cell in cells):
            row, _, cell = commas[0]
            raise self._table.error(
                f"the comma in {cell[:30]!r} could mark decimals or thousands; save the file with "
                "one decimal mark and no thousands separators",
                row,
            )
        return True

    def _number(self, row: int, at: int) -> complex:
        cell = self._table.rows[row][at]
        text = cell.replace(",", ".") if self._has_commas else cell
        try:
            if text.lower() in _EMPTY:
                return np.nan
            if self._known[at].quantity == "complex":
                return complex(re.sub(r"i(?=\)?$)", "j", text.replace(" ", "")))
            return float(text)
        except ValueError:
            problem = f"{self._table.heads[at]} is {cell[:30]!r}, which is not a number"
            raise self._table.error(problem, row) from None

    def get(self, quantity: str, entry: Entry = None) -> dict[str, np.ndarray]:
        """(rows,) values in seconds, degrees or hertz for each such column, by its name."""
        found = {}
        for at, known in self._known.items():
            if (known.quantity, known.entry) == (quantity, entry) and known.factor is not None:
                head = self._table.heads[at]
                values = np.array([self._number(row, at) for row in self._table.rows])
                found[f"another {head}" if head in found else head] = values * known.factor
        return found

    def one(self, what: str, found: dict[str, np.ndarray], tolerance: float = 0.0) -> np.ndarray:
        """The first of several columns that must all say the same."""
        if not found:
            bare = [self._table.heads[at] for at, x in self._known.items() if x.factor is None]
            unitless = f" with a unit; these names state none: {', '.join(bare)}" if bare else ""
            raise ValueError(f"has no column for {what}{unitless}. {ADVICE}")
        (name, values), *others = found.items()
        for other, more in others:
            if not np.allclose(values, more, rtol=0.02, atol=tolerance, equal_nan=True):
                raise ValueError(f"{name} and {other} both give {what}, but differ; keep one")
        return values


def _sizes(columns: _Columns, entry: Entry) -> dict[str, np.ndarray]:
    """The amplitudes that each column of strengths gives, by its name."""
    sizes = columns.get("amplitude", entry)
    sizes |= {name: 10 ** (x / 20) for name, x in columns.get("level", entry).items()}
    sizes |= {name: 10 ** (-x / 20) for name, x in columns.get("loss", entry).items()}
    if not sizes:
        for name, decibels in columns.get("power", entry).items():
            warn(f"{name} includes the transmit power, which is taken as 0 in that unit")
            sizes[name] = 10 ** (decibels / 20)
    return sizes


def _gain(columns: _Columns, entry: Entry) -> np.ndarray:
    """(rows,) complex amplitudes of one pair of polarizations."""
    real, imaginary = columns.get("real", entry), columns.get("imaginary", entry)
    if real or imaginary:
        first = columns.one("the real part", real)
        return first + 1j * columns.one("the imaginary part", imaginary)
    # A real column called gain could be an amplitude, a power or decibels.
    whole = {name: x for name, x in columns.get("complex", entry).items() if x.imag.any()}
    if whole:
        return columns.one("the gain", whole)
    size = columns.one("the gain in dB or as an amplitude", _sizes(columns, entry))
    phase = columns.one("the phase", columns.get("phase", entry), tolerance=1)
    return np.where(size == 0, 0, size * np.exp(1j * np.radians(phase)))


def _gains(columns: _Columns) -> np.ndarray:
    """(rows, 2, 2), with zeros for the polarizations that the table lacks."""
    named = {entry: _gain(columns, entry) for entry in columns.entries if entry is not None}
    if not named:
        named[0, 0] = _gain(columns, None)
        warn(
            "the table names no polarization, so its gains are taken as vertical at both ends "
            "(θ to θ), with none in the horizontal. To say so, end their names in _vv"
        )
    gains = np.zeros((len(next(iter(named.values()))), 2, 2), complex)
    for (receiving, sending), values in named.items():
        gains[:, receiving, sending] = values
    if not np.array_equal(gains[:, 0, 1], gains[:, 1, 0], equal_nan=True):
        warn("in a name such as vh, the first polarization is taken as the receiver's")
    return gains


def _zeniths(columns: _Columns) -> list[np.ndarray]:
    """θ at both ends. Some tracers call θ the elevation, which the range of the values shows."""
    elevations = {
        end: columns.one(f"the elevation of {end}", found, tolerance=0.5)
        for end in ENDS
        if not columns.get(f"{end} zenith") and (found := columns.get(f"{end} elevation"))
    }
    values = np.concatenate([[0], *elevations.values()])
    has_negative, is_zenith = (values < -1e-3).any(), (values > 90.001).any()
    if has_negative and is_zenith:
        raise ValueError(
            f"the elevations run from {np.nanmin(values):.4g}° to {np.nanmax(values):.4g}°, so "
            "they count neither from the horizon nor from the zenith"
        )
    if not (has_negative or is_zenith) and (values > 0).any():
        warn(
            "the elevations are taken to count up from the horizon. If they count from the "
            "zenith, call the columns zod_deg and zoa_deg"
        )
    thetas = {end: x if is_zenith else 90 - x for end, x in elevations.items()}
    for end in ENDS:
        if end not in thetas:
            what = f"the zenith angle or elevation of {end}"
            thetas[end] = columns.one(what, columns.get(f"{end} zenith"), tolerance=0.5)
    return [thetas[end] for end in ENDS]


def _carrier(columns: _Columns) -> float | None:
    if not (found := columns.get("frequency")):
        return None
    values = columns.one("the frequency", found)
    values = np.unique(values[~np.isnan(values)])
    if len(values) > 1:
        raise ValueError(f"holds {len(values)} frequencies; save one carrier's paths a file")
    return float(values[0]) if len(values) else None


def _real_rows(table: PathTable, gains: np.ndarray, rest: dict[str, np.ndarray]) -> np.ndarray:
    """(rows,) which rows are paths and not padding. A path with an empty cell is refused."""
    nowhere = np.isnan(list(rest.values())).all(axis=0) | (rest["a delay"] < 0)
    kept = ~((gains == 0) | (np.isnan(gains) & nowhere[:, None, None])).all(axis=(1, 2))
    for what, values in ({"a gain or its phase": gains.sum(axis=(1, 2))} | rest).items():
        if (broken := kept & ~np.isfinite(values)).any():
            raise table.error(f"{what} is empty or not finite", list(table.rows)[broken.argmax()])
    return kept


def paths_from(table: PathTable, receiver: int | None, transmitter: int | None) -> Paths:
    """The paths of one link in a table, with a warning for each thing that it leaves open."""
    if not table.rows:
        raise ValueError("has no paths below its header: nothing reaches the receiver")
    for role, asked in (("receiver", receiver), ("transmitter", transmitter)):
        table = _chosen(table, role, None if asked is None else checks.integer(role, asked, 0))
    for head, cells in _labels(table, "place").items():
        if len(set(cells) - {""}) > 1:
            raise ValueError(f"{head} differs between its rows; save one link a file")
    columns = _Columns(table)
    with quietly() as doubts, np.errstate(all="ignore"):  # a refusal makes the doubts pointless
        delays = columns.one("the delay", columns.get("delay"), tolerance=1e-9)
        azimuths = [
            columns.one(f"the azimuth of {end}", columns.get(f"{end} azimuth"), tolerance=0.5)
            for end in ENDS
        ]
        zeniths, gains = _zeniths(columns), _gains(columns)
        rest = {"a delay": delays}
        for end, theta, phi in zip(ENDS, zeniths, azimuths, strict=True):
            rest[f"an angle of {end}"] = theta + phi
    kept = _real_rows(table, gains, rest)
    departure, arrival = np.stack([zeniths, azimuths], axis=-1)[:, kept]
    with quietly():  # the names have settled the units and the order of the angles
        paths = Paths(gains[kept], departure, arrival, delays[kept], frequency_hz=_carrier(columns))
    if (largest := np.abs(paths.gains).max()) > 3:
        doubts.append(
            f"a path amplifies by {20 * np.log10(largest):.0f} dB. A gain_db is negative, a "
            "path_loss_db is positive, and an amplitude is not in decibels"
        )
    for doubt in dict.fromkeys(doubts):
        warn(f"{table.name}: {doubt}")
    return paths
