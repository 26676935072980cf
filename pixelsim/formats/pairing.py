"""Which far-field file belongs to which port."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from .hfss_index import Listing, listed_as
from .samples import Samples
from .text import IncompleteError
from .touchstone import Network

IN_ORDER = "in the order of the file's blocks"
_CST_TAG = re.compile(r"\[(\d+)(?:\(\d+\))?\]")


def _words(text: str) -> str:
    """Letters and numbers as spaced words, without a mode suffix such as ":1"."""
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r":1$", "", text).lower())
    return f" {' '.join(word.lstrip('0') or '0' for word in words)} "


def _mismatch(ports: Sequence[str], claims: Mapping[str, int | str], network: str) -> None:
    """Raise unless each port is claimed by exactly one file. A str is a port that is not there."""
    counts = Counter(claims.values())
    problems = [
        f"port {port} has no far-field file" for at, port in enumerate(ports) if not counts[at]
    ]
    missing = len(problems)
    for name, claim in claims.items():
        if isinstance(claim, str):
            problems.append(f"{name} is for {claim}, which is not one of the ports")
    for at in (claim for claim, count in counts.items() if count > 1 and isinstance(claim, int)):
        rivals = " and ".join(name for name, claim in claims.items() if claim == at)
        problems.append(f"{rivals} are both for port {ports[at]}")
    if problems:
        more = f"; and {len(problems) - 8} more" if len(problems) > 8 else ""
        error = IncompleteError if len(problems) == missing else ValueError
        raise error(f"the far fields do not match {network}: {'; '.join(problems[:8])}{more}")


def _by_name(ports: Sequence[str], labels: Mapping[str, str], whole: bool) -> dict[str, int | str]:
    keys, claims = [_words(port) for port in ports], dict[str, int | str]()
    for name, label in labels.items():
        own = _words(label)
        fits = [at for at, key in enumerate(keys) if (key == own if whole else key in own)]
        claims[name] = max(fits, key=lambda at: len(keys[at])) if fits else label
    return claims


def _numbers(labels: Mapping[str, str]) -> dict[str, int]:
    """CST's [3] or [3(1)]; otherwise the one number that differs between the names."""
    tagged = {name: _CST_TAG.findall(label) for name, label in labels.items()}
    if all(tagged.values()):
        return {name: int(tags[-1]) for name, tags in tagged.items()}
    runs = {name: list(map(int, re.findall(r"\d+", label))) for name, label in labels.items()}
    for ordered in (runs, {name: run[::-1] for name, run in runs.items()}):
        varying = [
            column for column in zip(*ordered.values(), strict=False) if len(set(column)) > 1
        ]
        if len(varying) == 1:
            return dict(zip(labels, varying[0], strict=True))
    if len(labels) == 1:
        return {name: run[-1] if run else 1 for name, run in runs.items()}
    raise ValueError(
        f"cannot tell the ports from the names {', '.join(list(labels)[:6])}; give each file its "
        "port's name or number, such as port_1"
    )


def _labels(fields: Sequence[Samples]) -> dict[str, str]:
    """What tells each field from the others, by its name in the report."""
    counts, seen = Counter(samples.name for samples in fields), Counter[str]()
    stems = {name: PurePosixPath(name).stem for name in counts}
    if len(set(stems.values())) < len(stems):  # a folder a port
        stems = {name: name.rpartition(".")[0] for name in counts}
    distinct = len({(samples.name, samples.label) for samples in fields}) == len(fields)
    labels = {}
    for samples in fields:
        name = samples.name
        seen[name] += 1
        if counts[name] == 1:
            labels[name] = stems[name]
        else:
            label = samples.label if distinct else f"block {seen[name]}"
            labels[f"{name} ({label})"] = label
    return labels


def _by_number(network: Network, labels: Mapping[str, str]) -> tuple[dict[str, int | str], str]:
    numbers, count = _numbers(labels), len(network.port_names)
    keys = [_words(port).strip() for port in network.port_names]
    numbered = all(key.isdecimal() for key in keys) and len(set(keys)) == count
    known = [int(key) for key in keys] if numbered else list(network.port_numbers)
    if set(numbers.values()) == set(range(1, count + 1)) != set(known):
        known = list(range(1, count + 1))
    shift = min(known) if 0 in numbers.values() else 0
    places = {number - shift: at for at, number in enumerate(known)}
    claims = {name: places.get(number, f"port {number}") for name, number in numbers.items()}
    return claims, "by number, counting the files from 0" if shift > 0 else "by number"


def pair(
    network: Network, fields: Sequence[Samples], index: Mapping[str, Listing]
) -> tuple[dict[str, Samples], str]:
    """The field of each port in turn, by its name in the report, and how they were matched."""
    ports, labels = network.port_names, _labels(fields)
    named_fields = dict(zip(labels, fields, strict=True))
    if listed := all(listed_as(name) in index for name in labels):
        labels = {name: index[listed_as(name)].port for name in labels}
    keys = [_words(port).strip() for port in ports]
    claims, method = _by_name(ports, labels, listed), "by name"
    named = [isinstance(claim, int) and not keys[claim].isdecimal() for claim in claims.values()]
    # CST's files carry numbers even where its ports have labels.
    tagged = all(map(_CST_TAG.search, labels.values()))
    unnamed = not listed and not (all(named) if tagged else any(named))
    if len(ports) == len(labels) == 1:
        claims = dict.fromkeys(labels, 0)
    elif unnamed or all(key.isdecimal() for key in keys) or len(set(keys)) < len(keys):
        claims, method = _by_number(network, labels)
    if any(name.endswith("(block 2)") for name in labels):
        method = IN_ORDER
    _mismatch(ports, claims, network.name)
    order = sorted(claims, key=lambda name: int(claims[name]))
    return {name: named_fields[name] for name in order}, method
