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
_RIVAL_SHARE = 0.02  # of the winner's votes, for another size to be worth a search
_MOST_SIZES = 4
_COARSE = 4.5  # times the finest size: the least at which staves can follow one another
_COARSE_WEIGHT = 0.3
_SIDEWAYS_LEAD = 3.0  # pages are seldom sideways, and stems and gothic letters vote too
_HINT_RANGE = 0.25  # relative error that is allowed in a caller's line distance
_MEASURED_VOTES = 64
_FEWEST_VOTES = 6
_AGREEMENT_DETAIL = 10  # steps in a line distance
_AGREEMENT_DISTANCE = 24  # px at least between the lines: enough to tell letters apart, too few for the grain
_AGREEMENT_POWER = 4  # lines reach 0.5 to 1 and text 0.2 to 0.4, but text has many more votes
_RULED_SUPPORT = 10.0  # about what one clear staff across the page has
_SIDEWAYS_SUPPORT = 1.0  # more than text or stems gather
_LEAST_SUPPORT = 0.05
_TYPICAL_THICKNESS = 0.12  # of the line distance, where no line was measured
_TYPICAL_CONTRAST = 0.3
_STEEPEST = 0.4  # slope: 22 degrees


@dataclass(frozen=True)
class Ruling:
    """One size of staff."""

    lengths: ReferenceLengths  # along a column, as the papers measure them
    contrast: float  # how much darker a line is than its paper, as a share of the paper

    @classmethod
    def typical(cls, distance: float) -> "Ruling":
        """A guess, for where only the line distance is known."""
        thickness = _TYPICAL_THICKNESS * distance
        return cls(ReferenceLengths(thickness, distance - thickness), _TYPICAL_CONTRAST)


@dataclass(frozen=True)
class Survey:
    rulings: tuple[Ruling, ...] = ()  # the commonest first
    skew_degrees: float = 0.0
    sideways: bool = False
    negative: bool = False
    ruled: bool = False  # there surely are evenly spaced lines, whether of staves or not

    @property
    def lengths(self) -> ReferenceLengths | None:
        return self.rulings[0].lengths if self.rulings else None


def halve(image: Image, across: bool = True, down: bool = True) -> Image:
    """Average pairs of columns, of rows, or both. An odd last one is dropped."""
    height, width = image.shape[0] >> down, image.shape[1] >> across
    return cv2.resize(image[: height << down, : width << across], (width, height))


def _pyramid(gray: Image) -> list[Image]:
    levels = [gray]
    while min(levels[-1].shape) >= 64:
        levels.append(halve(levels[-1]))
    return levels


def _peaks(votes: Floats) -> list[tuple[float, float]]:
    """(tally, line distance) for each peak of the votes, best first."""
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


def _ruling(gray: Image, votes: Floats, distance: float, negative: bool) -> Ruling:
    """Any stretch of one line distance within a vote holds exactly one line."""
    rows = _around(votes, distance)[:, : 2 * round(distance)]
    levels = _columns(gray, votes, rows)
    levels = (255 - levels if negative else levels).reshape(2 * len(votes), -1)
    paper = np.quantile(levels, 0.7, axis=1, keepdims=True)
    depth = np.maximum(paper - levels.min(axis=1, keepdims=True), 1)
    cover = (paper - levels) / depth
    widths = np.clip(2 * cover - 0.5, 0, 1).sum(axis=1)  # at half depth, with soft edges
    thickness = max(_middle_mean(widths), 0.5)
    return Ruling(ReferenceLengths(thickness, distance - thickness), _middle_mean(depth / np.maximum(paper, 1)))


def _agreement(gray: Image, votes: Floats, distance: float) -> tuple[float, float]:
    """How well the columns to either side of the votes correlate, and the slope at which they do so best.

    Lines agree. Rows of text, which look like lines once the page is small, do not.
    """
    shift = max(round(distance / 2), 2)
    most = max(round(2 * shift * _STEEPEST), 2)
    reach = round(2 * distance)
    # Differences over a line's thickness leave out the shading, and the broad dark band of a row of text.
    step = max(round(distance / _AGREEMENT_DETAIL), 2)
    sides = []
    for rows, side in ((_around(votes, reach), -shift), (_around(votes, reach + most), shift)):
        levels = _columns(gray, votes, rows, side) + _columns(gray, votes, rows, side + 1)
        edges = levels[:, step:] - levels[:, :-step]
        sides.append(edges / np.sqrt(np.maximum((edges**2).sum(axis=1, keepdims=True), 1)))
    left, right = sides
    match = np.einsum("vr,vlr->vl", left, np.lib.stride_tricks.sliding_window_view(right, left.shape[1], 1))
    total = match.sum(axis=0)
    best = 1 + int(np.argmax(total[1:-1]))
    before, after = total[best] - total[best - 1], total[best] - total[best + 1]
    lag = best - most + float(np.clip(0.5 * (before - after) / max(before + after, 1e-6), -1, 1))
    return float(match.max(axis=1).mean()), lag / (2 * shift)


@dataclass(frozen=True, eq=False)
class _Size:
    """One line distance that the votes suggest."""

    support: float
    distance: float
    slope: float
    votes: Floats  # a sample of the stronger ones


def _sizes(pyramid: list[Image], votes: Floats) -> list[_Size]:
    """Best first."""
    sizes = []
    peaks = _peaks(votes)[:_MOST_SIZES]
    for tally, rough in peaks:
        near = _near(votes, rough, _SAME_SIZE)
        if tally < _RIVAL_SHARE * peaks[0][0] or len(near) < _FEWEST_VOTES:
            continue
        distance = float(np.average(near[:, DISTANCE], weights=near[:, WEIGHT]))
        near = near[near[:, WEIGHT] >= np.median(near[:, WEIGHT])]
        near = near[:: -(-len(near) // _MEASURED_VOTES)]
        level = int(np.clip(np.log2(distance / _AGREEMENT_DISTANCE), 0, len(pyramid) - 1))
        agreement, slope = _agreement(pyramid[level], near / 2**level, distance / 2**level)
        support = tally / pyramid[0].shape[1] * max(agreement, 0) ** _AGREEMENT_POWER
        if support > _LEAST_SUPPORT:
            sizes.append(_Size(support, distance, slope, near))
    # The staves of a page, and its rows of lyrics, are evenly spaced too, but far more widely than the lines.
    finest = min((size.distance for size in sizes), default=0)
    return sorted(sizes, key=lambda size: -size.support * (_COARSE_WEIGHT if size.distance > _COARSE * finest else 1))


def survey_page(gray: Image, line_distance: float | None = None) -> Survey:
    """Survey a gray page of any position and polarity. `line_distance` is the caller's hint, in px."""
    pyramid = _pyramid(gray)
    transposed = [level.T for level in pyramid]
    across, down = cast_votes(pyramid), cast_votes(transposed)
    if line_distance:
        across, down = (_near(votes, line_distance, _HINT_RANGE) for votes in (across, down))
    sizes, turned = _sizes(pyramid, across), _sizes(transposed, down)
    to_beat = max(_SIDEWAYS_LEAD * sizes[0].support if sizes else 0, _SIDEWAYS_SUPPORT)
    sideways = bool(turned) and turned[0].support > to_beat
    if sideways:
        sizes, gray = turned, gray.T
    if not sizes:
        return Survey((Ruling.typical(line_distance),) if line_distance else ())

    best = sizes[0]
    negative = _is_negative(gray, best.votes, best.distance)
    rivals = [size for size in sizes if size.support >= _RIVAL_SHARE * best.support]
    rulings = tuple(_ruling(gray, size.votes, size.distance, negative) for size in rivals)
    skew = float(np.degrees(np.arctan(best.slope))) * (-1 if sideways else 1)  # transposing mirrors the page
    return Survey(rulings, skew, sideways, negative, best.support > _RULED_SUPPORT)
