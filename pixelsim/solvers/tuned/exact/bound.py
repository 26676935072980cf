"""What the Gram matrix of a state must have to beat a given gain."""

from __future__ import annotations

import math

from ...kernels.jit import inner

SLACK = 1 - 1e-12  # keeps rounding in a bound from discarding a winner


@inner
def least_determinant(gain: float, trace: float, power: float, streams: int) -> tuple[float, float]:
    """ρ and d such that beating `gain` with tr M ≤ `trace` takes det(ρI + M) > d."""
    if streams == 2:  # the closed form, solved for the determinant; void if one stream could win
        spare = gain - power * trace
        root = (math.sqrt(1 + gain) + math.sqrt(1 + max(spare, 0.0))) / power
        return 0.0, root * root if spare >= 0 else 0.0
    # For any level ν, duality gives nats ≤ P/ν + ln det(I + νM/e). Take a winner's likely ν.
    level = power / streams / (1 - (1 + max(gain, 0.0)) ** (-1 / streams) + 1e-6)
    ridge = math.e / level
    return ridge, (1 + gain) * math.exp(-power / level) * ridge**streams
