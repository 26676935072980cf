"""The stages from coder to rate in words: each one's equation, and its present numbers."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable

import numpy as np

import pixelsim as ps
from pixelsim.antennas import bit_string
from pixelsim.common import MAX_ANTENNAS
from pixelsim.teaching import Signal, locate

from ..widgets.parts import common_factor, minus

_LISTED = 3
EQUATIONS = {
    "coder": "b ∈ {0, 1}<sup>S</sup>",
    "currents": "i = −(Z<sub>PP</sub> + Z<sub>L</sub>(b))<sup>−1</sup> z<sub>PA</sub>",
    "reflection": "Γ = (Z<sub>in</sub> − 50) / (Z<sub>in</sub> + 50)",
    "pattern": "e = e<sub>A</sub> + E<sub>P</sub> i, ē = e / ‖e‖",
    "channel": "H<sub>V</sub>: from each angle to each",
    "matrix": "H = E<sub>R</sub><sup>H</sup> H<sub>V</sub> E<sub>T</sub>",
    "singular": "H = U diag(σ) V<sup>H</sup>",
    "water": "p<sub>k</sub> = max(ν − 1/σ<sub>k</sub><sup>2</sup>, 0), Σ p<sub>k</sub> = P",
    "rate": "R = Σ log<sub>2</sub>(1 + p<sub>k</sub> σ<sub>k</sub><sup>2</sup>)",
}
_IN_SPACE = {
    "pattern": "C ∝ e<sub>A</sub> + E<sub>P</sub> i, ‖C‖<sup>2</sup> = gain",
    "channel": "G<sub>p</sub>: each path's 2 × 2 gains",
    "matrix": "H = Σ C<sub>R</sub><sup>T</sup> G<sub>p</sub> C<sub>T</sub>",
}
_ACROSS_A_BAND = {
    "matrix": _IN_SPACE["matrix"] + " e<sup>−j2πfτ</sup>",
    "water": EQUATIONS["water"].partition(", Σ")[0] + ", one ν",
    "rate": EQUATIONS["rate"].replace("Σ", "mean Σ"),
}


def _means(values: np.ndarray) -> np.ndarray:
    """(D,) of each stream's values, over a band's subcarriers if there are any."""
    return np.atleast_2d(values).mean(axis=0)


def _some(values: Iterable[float]) -> str:
    texts = [f"{value:.3g}" for value in values]
    return ", ".join(texts[:_LISTED]) + (", …" if len(texts) > _LISTED else "")


def details(link: ps.Link, result: ps.Result, signal: Signal) -> dict[str, str]:
    """The markup under each stage's title."""
    side, mean = len(link.channel), "mean " if link.wideband else ""
    powers = _some(_means(result.powers))
    numbers = dict.fromkeys(("coder", "currents", "reflection"), "a fixed antenna")
    if signal.coder is not None and signal.currents is not None and signal.impedance is not None:
        flowing, z = np.abs(signal.currents[1:]), signal.impedance
        many = f"up to {flowing.max():.3g}" if len(flowing) > _LISTED else _some(flowing)
        numbers = {
            "coder": f'b = <span class="bits">{bit_string(signal.coder)[1:] or "none"}</span>',
            "currents": f"|i| = {many} A" if len(flowing) else "no switches",
            "reflection": minus(f"{z.real:.0f} {z.imag:+.0f}j Ω: {signal.reflection_db:.1f} dB"),
        }
    numbers |= {
        "pattern": minus(f"peak {signal.peak_db:+.1f} dB at {signal.peak_deg:g}°"),
        "channel": f"{side} × {side}, mean power {signal.channel_power:.2f}",
        "matrix": f"{link.n_rx} × {link.n_tx}, as size{' ∠ phase' if link.n_tx <= 3 else ''}",
        "singular": f"{mean}σ = {_some(_means(result.singular_values))}",
        "water": f"P = {link.power:.3g}, ν = {result.water_level:.3g}, {mean}p = {powers}",
        "rate": f"streams in use: {np.count_nonzero(result.powers)} of {result.powers.size}",
    }
    equations = EQUATIONS | (
        {"pattern": "e = e<sub>A</sub> + E<sub>P</sub> i, ē = √η e / ‖e‖"} if link.realized else {}
    )
    if link.in_space:
        equations |= _IN_SPACE
        numbers["pattern"] = minus(f"peak {signal.peak_db:+.1f} dBi at {signal.peak_deg:g}°")
        numbers["channel"] = minus(f"{side:,} paths with {link.channel.gain_db:z.1f} dB")
    if link.wideband:
        equations |= _ACROSS_A_BAND
        offset = link.offsets_hz[link.subcarriers // 2] / 1e6
        numbers["matrix"] = f"on the middle subcarrier, at {offset:+.3g} MHz"
        numbers["rate"] += f", on {link.subcarriers} subcarriers"
    if max(link.n_tx, link.n_rx) > MAX_ANTENNAS:
        numbers["matrix"] += f"; the first {MAX_ANTENNAS} antennas of each end"
    return {
        name: f'<p class="equation">{equations[name]}</p><p>{numbers[name]}</p>' for name in numbers
    }


def matrix(link: ps.Link, result: ps.Result, antenna: int) -> str:
    """H as a table, shaded by size, with the antenna's own row or column marked."""
    (side, _, place), channel = locate(link, antenna), result.effective_channel
    channel = channel[link.subcarriers // 2] if link.wideband else channel
    channel = channel[:MAX_ANTENNAS, :MAX_ANTENNAS]
    peak, roomy = np.abs(channel).max() or 1.0, link.n_tx <= 3
    unit, times = common_factor(peak)

    def name(own_side: int, number: int) -> str:
        own = ' class="own"' if (own_side, number) == (side, place) else ""
        return f"<th{own}>{('TX ', 'RX ')[own_side][: 3 if roomy else 1]}{number + 1}</th>"

    def cell(value: complex) -> str:
        phase = minus(f"<br>∠ {math.degrees(cmath.phase(value)):.0f}°")
        phase = phase if roomy and link.n_rx <= 4 else ""
        shade = f"--share:{55 * abs(value) / peak:.0f}%"
        return f'<td style="{shade}">{abs(value) / unit:.{1 + roomy}f}{phase}</td>'

    rows = (f"<tr>{name(1, m)}{''.join(map(cell, row))}</tr>" for m, row in enumerate(channel))
    heads = "".join(name(0, n) for n in range(channel.shape[1]))
    dense = " dense" if max(channel.shape) > 4 else ""
    return f'<table class="matrix{dense}"><tr><th>{times}</th>{heads}</tr>{"".join(rows)}</table>'


def sum_of_rates(result: ps.Result) -> str:
    """Each stream's term, and the total."""
    names = [f"mean of stream {stream + 1}" for stream in range(result.powers.shape[-1])]
    if result.powers.ndim == 1:
        streams = zip(result.powers, result.singular_values, strict=True)
        names = [f"log<sub>2</sub>(1 + {p:.3g} × {gain:.3g}<sup>2</sup>)" for p, gain in streams]
    rates = zip(names, _means(result.stream_rates), strict=True)
    terms = "".join(f"<tr><td>{name}</td><td>= {rate:.2f}</td></tr>" for name, rate in rates)
    dense = " dense" if len(names) > 4 else ""
    total = f'<p><span class="large">{result.rate:.2f}</span> bit/s/Hz</p>'
    return f'<div class="sum{dense}"><table>{terms}</table>{total}</div>'
