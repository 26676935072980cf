"""Whether a user's channel follows its seed, as a study needs it to."""

from __future__ import annotations

from contextlib import suppress

from ..common.functions import Own
from ..common.notices import warn
from ..links.channels import draw_digest
from .study import Study

_SEEDS = 8  # at most; a function may choose among few channels, or fail on some seeds
USE_RNG = "Draw all that is random from its argument rng, and keep no generator or counter"


def _two_passes(channel: Own, study: Study) -> tuple[dict[int, str], dict[int, str]]:
    """What the study's first seeds give, up to the first that differs; and the same once more."""
    n_angles = study.points[0].antennas()[0].n_angles
    first, second = dict[int, str](), dict[int, str]()
    for seed in (study.seeds(realization)[0] for realization in range(_SEEDS)):
        with suppress(ValueError):
            first[seed] = draw_digest(channel, seed, n_angles)
        if len(set(first.values())) > 1:
            break
    for seed in first:
        with suppress(ValueError):
            second[seed] = draw_digest(channel, seed, n_angles)
    return first, second


def follows_its_seeds(study: Study) -> bool:
    """Whether each of the user's channels gives one result for one seed. It warns if not."""
    follows = True
    for channel in (each for each in study.channels if isinstance(each, Own)):
        first, second = _two_passes(channel, study)
        if any(second[seed] != first[seed] for seed in second):
            follows = False
            warn(
                f"the channel {channel} gives two results for the same seed. Workers could repeat "
                "its channels, so the study runs in one process, and its points may not share "
                f"their channels. {USE_RNG}"
            )
        elif len(first) > 1 and len(set(first.values())) == 1 and study.needs_many_channels:
            warn(f"the channel {channel} gives the same channel for every seed. {USE_RNG}")
    return follows
