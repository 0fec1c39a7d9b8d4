"""The line distances that a page's votes suggest, and how well the page bears each of them out."""

from dataclasses import dataclass

import cv2
import numpy as np

from core.lengths.votes import DISTANCE, WEIGHT, around, columns, near
from core.model import Floats, Image

_BINS_PER_OCTAVE = 24
_BLUR = 1.5  # bins: about 4% of the distance
_SAME_SIZE = 0.12  # relative difference within which votes are for one size of staff
RIVAL_SHARE = 0.02  # of the winner's support, for another size to be worth a search
_MOST_SIZES = 4
_FEWEST_VOTES = 6
_MEASURED_VOTES = 64
_LEAST_SUPPORT = 0.05  # one clear staff across the page has about 10
_COARSE = 4.5  # times the finest size: the least at which staves can follow one another
_COARSE_WEIGHT = 0.3

_AGREEMENT_DISTANCE = 24  # px at least between the lines: enough to tell letters apart, too few for the grain
_AGREEMENT_DETAIL = 10  # steps in a line distance
_AGREEMENT_POWER = 4  # lines reach 0.5 to 1 and text 0.2 to 0.4, but text has many more votes
_LONGER_THAN_STEMS = 5  # line distances
_STEEPEST = 0.4  # slope: 22 degrees


@dataclass(frozen=True, eq=False)
class Size:
    """One line distance that the votes suggest."""

    support: float
    distance: float
    slope: float
    votes: Floats  # a sample of the stronger ones


def _peaks(votes: Floats) -> list[tuple[float, float]]:
    """(tally, line distance) for each peak of the votes, best first."""
    if not len(votes):
        return []
    bins = np.rint(np.log2(votes[:, DISTANCE]) * _BINS_PER_OCTAVE).astype(np.intp)
    tally = np.bincount(bins, votes[:, WEIGHT], bins.max() + 8)
    tally = cv2.GaussianBlur(tally[None], (0, 0), _BLUR)[0]
    peaks = 1 + np.flatnonzero((tally[1:-1] > tally[:-2]) & (tally[1:-1] >= tally[2:]))
    return sorted(((float(tally[peak]), 2 ** (int(peak) / _BINS_PER_OCTAVE)) for peak in peaks), reverse=True)


def _agreement(pyramid: list[Image], votes: Floats, distance: float, span: float) -> tuple[float, float]:
    """How well two columns, `span` distances apart around the votes, correlate, and at which slope.

    Lines agree. Rows of text, which look like lines once the page is small, do not.
    """
    level = int(np.clip(np.log2(distance / _AGREEMENT_DISTANCE), 0, len(pyramid) - 1))
    gray, votes, distance = pyramid[level], votes / 2**level, distance / 2**level
    shift = max(round(span * distance / 2), 2)
    most = max(round(2 * shift * _STEEPEST), 2)
    reach = round(2 * distance)
    # Differences over a line's thickness leave out the shading, and the broad dark band of a row of text.
    step = max(round(distance / _AGREEMENT_DETAIL), 2)
    sides = []
    for rows, side in ((around(votes, reach), -shift), (around(votes, reach + most), shift)):
        levels = columns(gray, votes, rows, side) + columns(gray, votes, rows, side + 1)
        edges = levels[:, step:] - levels[:, :-step]
        sides.append(edges / np.sqrt(np.maximum((edges**2).sum(axis=1, keepdims=True), 1)))
    left, right = sides
    match = np.einsum("vr,vlr->vl", left, np.lib.stride_tricks.sliding_window_view(right, left.shape[1], 1))
    total = match.sum(axis=0)
    best = 1 + int(np.argmax(total[1:-1]))
    before, after = total[best] - total[best - 1], total[best] - total[best + 1]
    lag = best - most + float(np.clip(0.5 * (before - after) / max(before + after, 1e-6), -1, 1))
    return float(match.max(axis=1).mean()), lag / (2 * shift)


def rank_sizes(pyramid: list[Image], votes: Floats) -> list[Size]:
    """Best first."""
    sizes = []
    peaks = _peaks(votes)[:_MOST_SIZES]
    for tally, rough in peaks:
        chosen = near(votes, rough, _SAME_SIZE)
        if tally < RIVAL_SHARE * peaks[0][0] or len(chosen) < _FEWEST_VOTES:
            continue
        distance = float(np.average(chosen[:, DISTANCE], weights=chosen[:, WEIGHT]))
        chosen = chosen[chosen[:, WEIGHT] >= np.median(chosen[:, WEIGHT])]
        chosen = chosen[:: -(-len(chosen) // _MEASURED_VOTES)]
        agreement, slope = _agreement(pyramid, chosen, distance, span=1)
        support = tally / pyramid[0].shape[1] * max(agreement, 0) ** _AGREEMENT_POWER
        if support > _LEAST_SUPPORT:
            sizes.append(Size(support, distance, slope, chosen))
    # The staves of a page, and its rows of lyrics, are evenly spaced too, but far more widely than the lines.
    finest = min((size.distance for size in sizes), default=0)
    return sorted(
        sizes, key=lambda size: -size.support * (_COARSE_WEIGHT if size.distance > _COARSE * finest else 1)
    )


def lasting_support(pyramid: list[Image], sizes: list[Size]) -> float:
    """Stems and gothic letters vote for a sideways page, but they soon end, and staff lines go on."""
    if not sizes:
        return 0.0
    agreement, _ = _agreement(pyramid, sizes[0].votes, sizes[0].distance, span=_LONGER_THAN_STEMS)
    return sizes[0].support * max(agreement, 0) ** 2
