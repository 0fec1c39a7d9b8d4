"""A first look at a page: the size of its staves, which way they run, and whether it is a negative.

The commonest sum of two runs is won by the grain of parchment. Here only thin lines vote, and only where
four of them are evenly spaced.
"""

from dataclasses import dataclass

import numpy as np

from core.halving import halve
from core.lengths.sizes import RIVAL_SHARE, Size, lasting_support, rank_sizes
from core.lengths.votes import around, cast_votes, columns, near
from core.model import Floats, Image, ReferenceLengths

_UPRIGHT_ODDS = 2.0  # pages are seldom sideways
_CLEAR_LEAD = 5.0  # of one direction over the other
_FAINT_SUPPORT = 0.01  # lasting support that a page is credited with for lying the usual way
_RULED_SUPPORT = 10.0  # about what one clear staff across the page has
_UNRIVALLED_SUPPORT = 80.0  # more than the stems and barlines of a sideways page gather
_HINT_RANGE = 0.25  # relative error that is allowed in a caller's line distance
_TYPICAL_THICKNESS = 0.12  # of the line distance, where no line was measured
_TYPICAL_CONTRAST = 0.3
_SMALLEST_LEVEL = 32  # px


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
    guessed: bool = False  # the ruling is the caller's hint, which nothing on the page bore out
    ruled: bool = False  # there surely are evenly spaced lines, whether of staves or not

    @property
    def lengths(self) -> ReferenceLengths | None:
        return self.rulings[0].lengths if self.rulings else None


def _pyramid(gray: Image) -> list[Image]:
    levels = [gray]
    while min(levels[-1].shape) >= 2 * _SMALLEST_LEVEL:
        levels.append(halve(levels[-1]))
    return levels


def _is_negative(gray: Image, votes: Floats, distance: float) -> bool:
    """Paper covers more than ink does, so ink draws the mean away from the median."""
    levels = columns(gray, votes, around(votes, 4 * distance))
    return bool(np.sign(levels.mean(axis=1) - np.median(levels, axis=1)).mean() > 0)


def _middle_mean(values: Floats) -> float:
    """The mean of the middle half: as robust as a median, but not tied to whole pixels."""
    ordered = np.sort(values, axis=None)
    return float(ordered[len(ordered) // 4 : len(ordered) - len(ordered) // 4].mean())


def _ruling(gray: Image, votes: Floats, distance: float, negative: bool) -> Ruling:
    """Any stretch of one line distance within a vote holds exactly one line."""
    rows = around(votes, distance)[:, : 2 * round(distance)]
    levels = columns(gray, votes, rows)
    levels = (255 - levels if negative else levels).reshape(2 * len(votes), -1)
    paper = np.quantile(levels, 0.7, axis=1, keepdims=True)
    depth = np.maximum(paper - levels.min(axis=1, keepdims=True), 1)
    cover = (paper - levels) / depth
    widths = np.clip(2 * cover - 0.5, 0, 1).sum(axis=1)  # at half depth, with soft edges
    thickness = max(_middle_mean(widths), 0.5)
    return Ruling(
        ReferenceLengths(thickness, distance - thickness), _middle_mean(depth / np.maximum(paper, 1))
    )


def _sizes(pyramid: list[Image], hint: float | None) -> list[Size]:
    votes = cast_votes(pyramid)
    return rank_sizes(pyramid, near(votes, hint, _HINT_RANGE) if hint else votes)


def _survey(gray: Image, sizes: list[Size], sideways: bool) -> Survey:
    """`gray` is the page, transposed if it is `sideways`."""
    best = sizes[0]
    negative = _is_negative(gray, best.votes, best.distance)
    rivals = [size for size in sizes if size.support >= RIVAL_SHARE * best.support]
    rulings = tuple(_ruling(gray, size.votes, size.distance, negative) for size in rivals)
    skew = float(np.degrees(np.arctan(best.slope))) * (-1 if sideways else 1)  # transposing mirrors the page
    return Survey(rulings, skew, sideways, negative, ruled=best.support > _RULED_SUPPORT)


def survey_page(gray: Image, line_distance: float | None = None) -> list[Survey]:
    """Survey a gray page of any position and polarity. `line_distance` is the caller's hint, in px.

    There is one result, or two, the upright one first, if it is unclear which way the staves run.
    """
    pyramid = _pyramid(gray)
    transposed = [level.T for level in pyramid]
    across = _sizes(pyramid, line_distance)
    down = [] if across and across[0].support > _UNRIVALLED_SUPPORT else _sizes(transposed, line_distance)
    upright_lead = np.inf
    if down and (rival := lasting_support(transposed, down)):
        upright_lead = _UPRIGHT_ODDS * max(lasting_support(pyramid, across), _FAINT_SUPPORT) / rival
    surveys = []
    if upright_lead > 1 / _CLEAR_LEAD:
        unruled = Survey((Ruling.typical(line_distance),), guessed=True) if line_distance else Survey()
        surveys.append(_survey(gray, across, False) if across else unruled)
    if upright_lead < _CLEAR_LEAD:
        surveys.append(_survey(gray.T, down, True))
    return surveys
