"""A first look at a page: the size of its staves, which way they run, and whether it is a negative.

The commonest sum of two runs is won by the grain of parchment. Here only thin lines vote, and only where
four of them are evenly spaced.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from core.lengths.votes import COLUMN, DISTANCE, GAPS, TOP, WEIGHT, cast_votes
from core.model import Floats, Image, ReferenceLengths

_BINS_PER_OCTAVE = 24
_SIZE_BLUR = 1.5  # bins: about 4% of the distance
_SAME_SIZE = 0.12  # relative difference within which votes are for one size of staff
_RIVAL_SHARE = 0.04  # of the winner's votes, for another size to be worth a search
_MOST_SIZES = 3
_SIDEWAYS_LEAD = 1.5  # pages are seldom sideways, and rows of stems vote too
_HINT_RANGE = 0.25  # relative error that is allowed in a caller's line distance
_MEASURED_VOTES = 96
_TYPICAL_THICKNESS = 0.12  # of the line distance, where no line was measured
_TYPICAL_CONTRAST = 0.3
_STEEPEST = 0.4  # slope: 22 degrees


@dataclass(frozen=True)
class Survey:
    lengths: ReferenceLengths | None = None  # along a column, as the papers measure them
    other_distances: tuple[float, ...] = ()  # less common line distances, likeliest first
    contrast: float = _TYPICAL_CONTRAST  # how much darker a line is than its paper, as a share of the paper
    skew_degrees: float = 0.0
    sideways: bool = False
    negative: bool = False


def halve(image: Image, across: bool = True, down: bool = True) -> Image:
    """Average pairs of columns, of rows, or both. An odd last one is dropped."""
    height, width = image.shape[0] >> down, image.shape[1] >> across
    return cv2.resize(image[: height << down, : width << across], (width, height))


def _pyramid(gray: Image) -> list[Image]:
    levels = [gray]
    while min(levels[-1].shape) >= 64:
        levels.append(halve(levels[-1]))
    return levels


def _sizes(votes: Floats) -> list[tuple[float, float]]:
    """(support, line distance) for each peak of the votes, best first."""
    if not len(votes):
        return []
    bins = np.rint(np.log2(votes[:, DISTANCE]) * _BINS_PER_OCTAVE).astype(np.intp)
    tally = np.bincount(bins, votes[:, WEIGHT], bins.max() + 8)
    tally = cv2.GaussianBlur(tally[None], (0, 0), _SIZE_BLUR)[0]
    peaks = 1 + np.flatnonzero((tally[1:-1] > tally[:-2]) & (tally[1:-1] >= tally[2:]))
    return sorted(((float(tally[peak]), 2 ** (int(peak) / _BINS_PER_OCTAVE)) for peak in peaks), reverse=True)


def _near(votes: Floats, distance: float, tolerance: float) -> Floats:
    return votes[np.abs(votes[:, DISTANCE] / distance - 1) <= tolerance]


def _columns(gray: Image, votes: Floats, rows: Floats, shift: int = 0) -> Floats:
    """Gray levels at `rows` (one leading index for each vote) in the votes' columns, moved by `shift`."""
    x = np.clip(np.rint(votes[:, COLUMN]).astype(np.intp) + shift, 0, gray.shape[1] - 1)
    y = np.clip(np.rint(rows).astype(np.intp), 0, gray.shape[0] - 1)
    return gray[y, x.reshape(-1, *[1] * (rows.ndim - 1))].astype(np.float32)


def _around(votes: Floats, reach: float) -> Floats:
    """For each vote, the rows within `reach` px of its middle."""
    middle = np.rint(votes[:, TOP] + votes[:, DISTANCE] * GAPS / 2)
    return middle[:, None] + np.arange(-round(reach), round(reach) + 1)


def _is_negative(gray: Image, votes: Floats, distance: float) -> bool:
    """Paper covers more than ink does, so ink draws the mean away from the median."""
    levels = _columns(gray, votes, _around(votes, 4 * distance))
    return bool(np.sign(levels.mean(axis=1) - np.median(levels, axis=1)).mean() > 0)


def _middle_mean(values: Floats) -> float:
    """The mean of the middle half: as robust as a median, but not tied to whole pixels."""
    ordered = np.sort(values, axis=None)
    return float(ordered[len(ordered) // 4 : len(ordered) - len(ordered) // 4].mean())


def _thickness_and_contrast(gray: Image, votes: Floats, distance: float, negative: bool) -> tuple[float, float]:
    """Any stretch of one line distance within a vote holds exactly one line."""
    rows = _around(votes, distance)[:, : 2 * round(distance)]
    levels = _columns(gray, votes, rows)
    levels = (255 - levels if negative else levels).reshape(2 * len(votes), -1)
    paper = np.quantile(levels, 0.7, axis=1, keepdims=True)
    depth = np.maximum(paper - levels.min(axis=1, keepdims=True), 1)
    cover = (paper - levels) / depth
    thickness = np.clip(2 * cover - 0.5, 0, 1).sum(axis=1)  # the width at half depth, with soft edges
    return max(_middle_mean(thickness), 0.5), _middle_mean(depth / np.maximum(paper, 1))


def _skew_degrees(gray: Image, votes: Floats, distance: float) -> float:
    """From the lag at which the columns half a distance to either side of the votes agree best."""
    shift = max(round(distance / 2), 2)
    most = max(round(2 * shift * _STEEPEST), 2)
    rows = _around(votes, 2 * distance)
    left = _columns(gray, votes, rows, -shift)
    right = _columns(gray, votes, _around(votes, round(2 * distance) + most), shift)
    left -= left.mean(axis=1, keepdims=True)
    left /= np.maximum((left**2).sum(axis=1, keepdims=True), 1)
    match = [float((left * right[:, lag : lag + rows.shape[1]]).sum()) for lag in range(2 * most + 1)]
    best = 1 + int(np.argmax(match[1:-1]))
    before, after = match[best] - match[best - 1], match[best] - match[best + 1]
    lag = best - most + float(np.clip(0.5 * (before - after) / max(before + after, 1e-6), -1, 1))
    return float(np.degrees(np.arctan(lag / (2 * shift))))


def survey_page(gray: Image, line_distance: float | None = None) -> Survey:
    """Survey a gray page of any position and polarity. `line_distance` is the caller's hint, in px."""
    pyramid = _pyramid(gray)
    across, down = cast_votes(pyramid), cast_votes([level.T for level in pyramid])
    if line_distance:
        across, down = (_near(votes, line_distance, _HINT_RANGE) for votes in (across, down))
    sizes, turned_sizes = _sizes(across), _sizes(down)
    sideways = bool(turned_sizes) and turned_sizes[0][0] > _SIDEWAYS_LEAD * (sizes[0][0] if sizes else 0)
    votes, sizes, gray = (down, turned_sizes, gray.T) if sideways else (across, sizes, gray)
    if not sizes:
        if not line_distance:
            return Survey()
        thickness = _TYPICAL_THICKNESS * line_distance
        return Survey(ReferenceLengths(thickness, line_distance - thickness))

    votes = _near(votes, sizes[0][1], _SAME_SIZE)
    distance = float(np.average(votes[:, DISTANCE], weights=votes[:, WEIGHT]))
    votes = votes[votes[:, WEIGHT] >= np.median(votes[:, WEIGHT])]
    votes = votes[:: -(-len(votes) // _MEASURED_VOTES)]
    negative = _is_negative(gray, votes, distance)
    thickness, contrast = _thickness_and_contrast(gray, votes, distance, negative)
    others = tuple(size for support, size in sizes[1:_MOST_SIZES] if support >= _RIVAL_SHARE * sizes[0][0])
    skew = _skew_degrees(gray, votes, distance) * (-1 if sideways else 1)  # transposing mirrors the page
    return Survey(ReferenceLengths(thickness, distance - thickness), others, contrast, skew, sideways, negative)
