"""Touchstone files, versions 1.0 to 2.1, with the port data that HFSS and CST put in comments.

scikit-rf's reader departs from the specification without a word: it scales version 1 Y like Z,
loses half of a triangular two-port and takes the options by position. So files are read here.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from ..common import checks
from .network import to_impedance
from .sources import suffix
from .text import HERTZ, FormatError, TextFile, has_decimal_commas, is_numeric, plain

_OPTIONS = {
    **dict.fromkeys(HERTZ, "unit"),
    **dict.fromkeys("syzhg", "kind"),
    **dict.fromkeys(("ma", "db", "ri"), "form"),
}
_KEYWORD = re.compile(r"""[\s"']*\[([^\]]*)\](.*)""")
_HFSS_NAME = re.compile(r"\s*Port\s*\[(\d+)\]\s*=\s*(.*\S)", re.I)
_CST_NAME = re.compile(r'\s*Touchstone port\s*(\d+)\s*=(?:.*?port\s*(\d+))?.*?\("(.*)"\)', re.I)
_NUMBERS_ONLY = re.compile(r"(?=.*\d)[-+\d\s.,;eE]+")


@dataclass(frozen=True, eq=False)
class Network:
    """A Touchstone file's content.

    Attributes:
        frequencies: (F,) in hertz.
        kind: "s", "y", "z", "h" or "g".
        parameters: (F, P, P) in ohms, siemens or no unit, unless they are `normalized`.
        references: (F, P) each port's reference impedance, in ohms.
        waves: scikit-rf's name for how a scattering matrix is defined.
        port_names: P names; a port's number where the file gives none.
        port_numbers: The numbers that the tool's far-field files carry.
        normalized: Whether Z, Y, H or G are those of S at references of 1 Ω, as in version 1.
        risks: What the file leaves open.
    """

    name: str
    frequencies: np.ndarray
    kind: str
    parameters: np.ndarray
    references: np.ndarray
    waves: str
    port_names: tuple[str, ...]
    port_numbers: tuple[int, ...]
    normalized: bool = False
    risks: tuple[str, ...] = ()

    def impedance(self, index: int) -> np.ndarray:
        """(P, P) in ohms, at one frequency."""
        kind, matrix, references = self.kind, self.parameters[index], self.references[index]
        try:
            if self.normalized:  # through S, since a complex reference is more than a unit
                scaled, unit = to_impedance(kind, matrix, references), np.eye(len(matrix))
                kind, matrix = "s", np.linalg.solve(scaled + unit, scaled - unit)
            return to_impedance(kind, matrix, references, self.waves)
        except ValueError as error:
            raise FormatError(self.name, str(error)) from None


@dataclass
class _Layout:
    """Where a file says what. Keywords map to their line and the text after them."""

    option_line: int
    keywords: dict[str, tuple[int, str]] = field(default_factory=dict)
    data: list[int] = field(default_factory=list)

    def word(self, keyword: str) -> str:
        words = re.findall(r"[\w.]+", self.keywords.get(keyword, (0, ""))[1])
        return words[0].lower() if words else ""


def _option_words(line: str) -> list[str] | None:
    """The words of an option line; None for any other line, such as a title after a #."""
    if (found := re.match(r"""[\s"']*#(.*)""", line)) is None:
        return None
    text = re.sub(r"\br\s*=?\s*(?=[\d.(])", "r ", found[1].lower())
    words = re.findall(r"""[^\s,;"']+""", re.sub(r"(?<=\d),(?=\d)", ".", text))
    return words if not words or words[0] in (*_OPTIONS, "r") else None


def _find_layout(file: TextFile) -> _Layout:
    filled = file.filled()
    options = next((at for at in filled if _option_words(file.lines[at]) is not None), None)
    if options is None:
        raise file.error('has no option line such as "# GHz S RI R 50"', 0)
    layout, section = _Layout(options), ""
    for index in filled:
        found = _KEYWORD.match(file.lines[index])
        keyword = " ".join(re.findall(r"[a-z]+", found[1].lower())) if found else None
        if section == "begin information" and keyword != "end information":
            continue
        if found and keyword:
            layout.keywords.setdefault(keyword, (index, found[2]))
            section = keyword
        elif index <= options or file.lines[index].lstrip().startswith("#"):
            continue  # a title, or a later option line, which the specification ignores
        elif _goes_on(file, layout, section, index):
            line, text = layout.keywords[section]
            layout.keywords[section] = line, f"{text} {file.lines[index]}"
        elif section not in ("noise data", "end"):
            layout.data.append(index)
    if section == "begin information":
        raise file.error(
            "[Begin Information] has no [End Information]", layout.keywords[section][0]
        )
    return layout


def _goes_on(file: TextFile, layout: _Layout, section: str, index: int) -> bool:
    """Whether a line continues [Reference] or [Mixed-Mode Order]."""
    if section != "reference":
        return section == "mixed mode order" and not is_numeric(file.lines[index])
    text = layout.keywords["reference"][1]
    return len(plain(text, has_decimal_commas(text)).split()) < _ports(file, layout)


def _ports(file: TextFile, layout: _Layout) -> int:
    stated = layout.word("number of ports") or suffix(file.name)[2:-1]
    if not stated.isdecimal() or not 1 <= int(stated) <= checks.MAX_SWITCHES + 1:
        raise file.error(
            f"needs 1 to {checks.MAX_SWITCHES + 1} ports, but states {stated or 'none'}"
        )
    return int(stated)


def _read_options(file: TextFile, index: int, ports: int) -> tuple[dict[str, str], np.ndarray]:
    """The unit, kind and form, in any order and with their defaults, and the (P,) references."""
    stated: dict[str, str] = {}
    references: list[complex] = []
    previous = ""
    for word in _option_words(file.lines[index]) or ():
        if word in _OPTIONS:
            if stated.setdefault(_OPTIONS[word], word) != word:
                rivals = f"{stated[_OPTIONS[word]].upper()} and {word.upper()}"
                raise file.error(f"the option line has both {rivals}", index)
            previous = word
        elif word == "r":
            previous = word
        elif previous == "r" and re.fullmatch(r"\(?[-+]?\.?\d[-+\d.ej]*\)?", word):
            try:
                references.append(complex(word))
            except ValueError:
                raise file.error(f"{word[:30]!r} is not a resistance", index) from None
        elif word not in ("ohm", "ohms"):
            raise file.error(f"the option line has the unknown word {word[:30]!r}", index)
    if len(references) not in (0, 1, ports):
        raise file.error(f"R needs one value or {ports}, but has {len(references)}", index)
    options = {"unit": "ghz", "kind": "s", "form": "ma"} | stated
    if options["kind"] in "hg" and ports != 2:
        raise file.error(f"{options['kind'].upper()} parameters need two ports", index)
    return options, np.broadcast_to(np.array(references or [50], complex), ports)


def _read_records(file: TextFile, layout: _Layout, ports: int, size: int) -> np.ndarray:
    """(F, size): each frequency with its numbers."""
    indices, numbers, previous = layout.data, list[float](), -1.0
    for position, (index, line) in enumerate(zip(indices, file.rows(indices), strict=True)):
        values = file.parse(index, line)
        if len(numbers) % size == 0:
            if values[0] <= previous and ports == 2 and len(values) == 5:  # noise data follows
                indices = indices[:position]
                break
            if values[0] <= previous:
                raise file.error(f"frequency {values[0]:g} does not follow {previous:g}", index)
            previous = values[0]
        if len(numbers) % size + len(values) > size:
            raise file.error(
                f"the numbers do not add up to {ports} ports; one is missing or extra", index
            )
        numbers += values
    last = indices[-1] if indices else len(file.lines) - 1
    if not numbers or len(numbers) % size:
        problem = f"a frequency has {len(numbers) % size} of its {size} numbers"
        raise file.error(f"the file is truncated: {problem}", last)
    file.check_ending(indices)
    announced, count = layout.word("number of frequencies"), len(numbers) // size
    if announced.isdecimal() and int(announced) != count:
        hint = "; the file is truncated" if count < int(announced) else ""
        raise file.error(f"[Number of Frequencies] is {announced}, but it has {count}{hint}", last)
    return np.reshape(numbers, (count, size))


def _choice(file: TextFile, layout: _Layout, keyword: str, choices: tuple[str, ...]) -> str:
    """A keyword's value. The first choice is the default."""
    word = layout.word(keyword) or choices[0]
    if word not in choices:
        problem = f"[{keyword.title()}] must be {' or '.join(choices)}, not {word[:30]}"
        raise file.error(problem, layout.keywords[keyword][0])
    return word


def _read_matrices(
    file: TextFile, layout: _Layout, ports: int, form: str
) -> tuple[np.ndarray, np.ndarray]:
    """(F,) frequencies in the file's unit, and the (F, P, P) matrices as written."""
    shape = _choice(file, layout, "matrix format", ("full", "lower", "upper"))
    lower = np.tri(ports)
    rows, columns = np.nonzero({"full": lower + lower.T, "lower": lower, "upper": lower.T}[shape])
    if ports == 2 and _choice(file, layout, "two port data order", ("21_12", "12_21")) == "21_12":
        rows, columns = columns, rows
    records = _read_records(file, layout, ports, 1 + 2 * len(rows))
    first, second = records[:, 1::2], records[:, 2::2]
    with np.errstate(over="ignore", invalid="ignore"):
        size = 10 ** (first / 20) if form == "db" else first
        values = first + 1j * second if form == "ri" else size * np.exp(1j * np.radians(second))
    if not np.isfinite(values).all():
        raise file.error("holds a value too large to be a network parameter")
    matrices = np.empty((len(records), ports, ports), complex)
    matrices[:, columns, rows] = values  # a triangle's mirror; a full matrix overwrites it
    matrices[:, rows, columns] = values
    return records[:, 0], matrices


def _denormalized(kind: str, matrices: np.ndarray, references: np.ndarray) -> np.ndarray:
    """Version 1 divides impedances by the reference, and multiplies admittances by it."""
    exponents = np.array({"s": 0, "z": 1, "y": -1, "h": [1, -1], "g": [-1, 1]}[kind]) / 2
    units = references**exponents
    return matrices if kind == "s" else matrices * np.outer(units, units)


def _port_order(file: TextFile, layout: _Layout, ports: int) -> np.ndarray:
    """Each port's row in the file."""
    if "mixed mode order" not in layout.keywords:
        return np.arange(ports)
    index, text = layout.keywords["mixed mode order"]
    numbers = [int(number) for number in re.findall(r"\bS(\d+)", text, re.I)]
    if sorted(numbers) != list(range(1, ports + 1)):
        raise file.error("[Mixed-Mode Order] pairs ports; export single-ended parameters", index)
    return np.argsort(numbers)


def _hfss_references(
    file: TextFile, comments: list[str], start: int, ports: int, count: int
) -> np.ndarray | None:
    """(F, P) from "! Port Impedance" and numbers after each frequency. Words are only a remark."""
    blocks: list[tuple[int, str]] = []
    inside = False
    for index, comment in enumerate(comments):
        head = re.match(r"\s*Port Impedance", comment, re.I)
        text = comment[head.end() :] if head else comment
        numbers = _NUMBERS_ONLY.fullmatch(text) and not file.lines[index].strip()
        if head and numbers:
            blocks.append((index, text))
            inside = True
        elif inside and numbers:
            blocks[-1] = blocks[-1][0], f"{blocks[-1][1]} {text}"
        elif (comment + file.lines[index]).strip():
            inside = False
    # Above the data, "! Port Impedance 50 50" is a person's note.
    blocks = [(at, text) for at, text in blocks if at > start or len(text.split()) == 2 * ports]
    if not blocks:
        return None
    if len(blocks) != count and (len(blocks) > 1 or blocks[0][0] > start):
        problem = f"has port impedances for {len(blocks)} of its {count} frequencies"
        raise file.error(problem, blocks[-1][0])
    references = []
    for index, text in blocks:
        whole = len(text.split()) == 2 * ports**2  # a terminal solution gives a matrix
        size = 2 * ports**2 if whole else 2 * ports
        values = np.array(file.numbers(index, size, f"{ports} complex port impedances", text))
        references.append(values.view(complex)[:: ports + 1 if whole else 1])
    return np.broadcast_to(references, (count, ports))


def _port_labels(comments: list[str], ports: int) -> tuple[tuple[str, ...], tuple[int, ...]]:
    numbers, names = list(range(1, ports + 1)), [""] * ports
    for comment in comments:
        found = _HFSS_NAME.match(comment) or _CST_NAME.match(comment)
        if found and 1 <= (port := int(found[1])) <= ports:
            names[port - 1] = found.groups()[-1]
            if found.re is _CST_NAME and found[2]:
                numbers[port - 1] = int(found[2])
    if len(set(numbers)) < ports:  # several modes of one port
        numbers = list(range(1, ports + 1))
    return tuple(name or str(n) for name, n in zip(names, numbers, strict=True)), tuple(numbers)


def read_touchstone(name: str, data: bytes) -> Network:
    """Read a Touchstone file with any kind of parameters, in any layout of the specification."""
    file = TextFile(name, data)
    comments = [line.partition("!")[2] for line in file.lines]
    file.drop_comments("!")
    layout = _find_layout(file)
    ports = _ports(file, layout)
    options, references = _read_options(file, layout.option_line, ports)
    if "reference" in layout.keywords:
        index, text = layout.keywords["reference"]
        references = np.array(file.numbers(index, ports, f"{ports} references", text), complex)
    frequencies, matrices = _read_matrices(file, layout, ports, options["form"])
    order = _port_order(file, layout, ports)
    matrices = matrices[:, order[:, None], order]

    stated = _hfss_references(file, comments, layout.data[0], ports, len(frequencies))
    waves = "power" if stated is None else "traveling"
    if said := re.search(r"uses the (power|pseudo|traveling) definition", "\n".join(comments)):
        waves = said[1]
    each = np.broadcast_to(references, matrices.shape[:2]) if stated is None else stated
    if not (np.isfinite(references).all() and (references.real > 0).all()):
        raise file.error("a reference must be a positive resistance", layout.option_line)
    scaled = options["kind"] != "s" and not layout.word("version").startswith("2")
    words = _option_words(file.lines[layout.option_line]) or []
    has_r = any(word not in (*_OPTIONS, "r") for word in words)
    by_comments, risks = scaled and stated is not None and not has_r, []
    if scaled and has_r and not np.allclose(each, references, rtol=1e-3):
        risks.append(
            f"{name} gives R in its option line and other port impedances in its comments. Its "
            f"{options['kind'].upper()} parameters are taken as normalized to R; if they are "
            "normalized to the comments, remove R"
        )
    if scaled and not by_comments:
        matrices = _denormalized(options["kind"], matrices, references)
    return Network(
        name,
        frequencies * HERTZ[options["unit"]],
        options["kind"],
        matrices,
        each,
        waves,
        *_port_labels(comments, ports),
        by_comments,
        tuple(risks),
    )
