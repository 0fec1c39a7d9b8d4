"""Which candidates are staves, and how sure that is."""

from dataclasses import dataclass

import numpy as np

from core.methods.auto.claims import Claims
from core.methods.auto.counting import Count
from core.methods.auto.evidence import CELL, Evidence
from core.methods.auto.trace import Trace
from core.model import Floats

# Each sign of a staff gives a factor of the confidence: 0 at the first value, rising to 1 at the second.
_MARGIN = (-0.15, 0.8)  # between its weakest line and the next line outside it
_STRENGTH = (0.1, 0.55)  # of full evidence
_LENGTH = (2.0, 12.0)  # line distances
_WANDER = (0.2, 0.08)  # standard deviation of a gap along the staff, in line distances
_CLUTTER = (0.85, 0.5)  # share of the spaces that is inked, as between the edges of a book's leaves
_DISTANCE = (3.0, 3.8)  # px
_COARSE = 7.0  # px: closer lines are as fine as hatching and small print, so every doubt counts for more
_RARITY = {6: 1.3, 7: 1.8, 8: 2.5}  # so it does for many lines, which ruled paper and tables also have

_CERTAIN = 0.95  # one such staff shows that a page has music
_TYPICAL = 0.42  # so does this mean over all candidates
_LIKELY = 0.5  # enough for a staff of the page's usual kind to vouch for others
_ALONE = 0.88  # for a staff unlike the page's others: grain and ornament can look much like one
_SEVERAL = 3  # staves of one kind
_KINDRED = 0.2  # a doubtful staff stands if a sure one has its line count and size
_SAME_SIZE = 1.3  # ratio of line distances
_SAME_END = 6  # cells
_OVERLAP = 0.15  # of a staff's area, that a surer one may hold
_STUB = 0.25  # of the longest staff: a shorter one at the image's side is on the facing page
_SIDE = 0.1  # of the image's width

_INKED = 100  # of 255
_UNTOUCHED = 0.8  # of a line's strength
_COVERED = 0.4  # of a line in a cell, for a symbol to sit on it
_TABLE = 0.25  # a factor of the confidence
_TABLE_ROWS = 0.7  # share of the spaces that a column of text fills
_TABLE_COLUMNS = 0.05  # share of the length that such columns take up


@dataclass(frozen=True, eq=False)
class Candidate:
    trace: Trace
    confidence: float

    @property
    def weight(self) -> float:
        return float(self.trace.seen.sum())

    def lengthened(self, trace: Trace) -> "Candidate":
        """With a longer trace, and less sure the more of it had to be made out from faint signs."""
        return Candidate(
            trace, self.confidence * min(self.trace.rows.shape[1] / trace.rows.shape[1], 1) ** 0.5
        )


def _ramp(value: float, ends: tuple[float, float]) -> float:
    return min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)


def _inked_spaces(evidence: Evidence, trace: Trace) -> Floats:
    middles = ((trace.rows[1:] + trace.rows[:-1] + 1) / 2).astype(np.intp).clip(0, evidence.ink.shape[1] - 1)
    return evidence.ink[np.arange(trace.first, trace.stop), middles] > _INKED


def _is_table(trace: Trace, inked: Floats) -> bool:
    """A table has columns of text that fill its rows, and next to nothing that sits on its rules."""
    untouched = trace.seen >= _UNTOUCHED * trace.strengths[:, None]
    text = np.mean(untouched.all(axis=0) & (inked.mean(axis=0) >= _TABLE_ROWS))
    notes = np.mean(untouched.any(axis=0) & (trace.hidden.max(axis=0) > _COVERED))
    return bool(text > max(_TABLE_COLUMNS, 2 * notes))


def _confidence(evidence: Evidence, count: Count) -> float:
    trace, gap = count.trace, count.trace.gap
    inked = _inked_spaces(evidence, trace)
    signs = (
        (count.margin, _MARGIN),
        (float(np.sort(trace.strengths)[len(trace.rows) // 2]), _STRENGTH),
        (trace.rows.shape[1] * CELL / gap, _LENGTH),
        (float(np.diff(trace.rows, axis=0).std(axis=1).mean()) / gap, _WANDER),
        (float(inked.mean()), _CLUTTER),
        (gap * evidence.row_height, _DISTANCE),
    )
    confidence = float(np.prod([_ramp(value, ends) for value, ends in signs]))
    confidence **= max(_COARSE / (gap * evidence.row_height), 1) ** 2 * _RARITY.get(len(trace.rows), 1)
    return confidence * (_TABLE if _is_table(trace, inked) else 1)


def _alike(one: Trace, other: Trace) -> bool:
    return len(one.rows) == len(other.rows) and 1 / _SAME_SIZE < one.gap / other.gap < _SAME_SIZE


def _aligned(one: Trace, other: Trace) -> bool:
    return max(abs(one.first - other.first), abs(one.stop - other.stop)) <= _SAME_END


def without_overlaps(candidates: list[Candidate], taken: Claims) -> list[Candidate]:
    """Those that the surer and longer ones leave room for. They are added to `taken`."""
    kept = []
    for candidate in sorted(candidates, key=lambda candidate: -candidate.confidence * candidate.weight):
        if taken.share(candidate.trace) <= _OVERLAP:
            taken.add(candidate.trace)
            kept.append(candidate)
    return kept


def _sure_ones(candidates: list[Candidate]) -> list[Trace]:
    """The best candidate, those beyond doubt, and likely ones that fit in with it or with several others."""
    best = candidates[0].trace
    likely = [candidate.trace for candidate in candidates if candidate.confidence >= _LIKELY]

    def fits_in(trace: Trace) -> bool:
        kin = [other for other in likely if _alike(trace, other)]
        in_column = any(_aligned(trace, other) for other in likely if _alike(other, best))
        return best in kin or len(kin) >= _SEVERAL or in_column

    return list({best, *filter(fits_in, likely), *(c.trace for c in candidates if c.confidence >= _ALONE)})


def judge(evidence: Evidence, counts: list[Count], taken: Claims) -> list[Candidate]:
    """The staves among `counts`. A doubtful one is kept, with its low confidence, among sure ones like it."""
    rated = [Candidate(count.trace, _confidence(evidence, count)) for count in counts]
    candidates = without_overlaps(rated, taken.copy())
    if not candidates:
        return []
    best = max(candidate.confidence for candidate in candidates)
    mean = np.average([c.confidence for c in candidates], weights=[max(c.weight, 1) for c in candidates])
    if best < _CERTAIN and mean < _TYPICAL:
        return []
    sure = _sure_ones(candidates)
    cells, longest = len(evidence.line), max(trace.rows.shape[1] for trace in sure)
    long = [trace for trace in sure if trace.rows.shape[1] >= _STUB * longest]
    left, right = min(trace.first for trace in long), max(trace.stop for trace in long)

    def stands(candidate: Candidate) -> bool:
        trace = candidate.trace
        aside = trace.stop <= left + 1 or trace.first >= right - 1
        if aside and min(trace.first, cells - trace.stop) < _SIDE * cells:
            return False
        needed = _SEVERAL if len(trace.rows) == 3 else 1  # else they may be ornaments, and need barlines
        return candidate.confidence >= _KINDRED and sum(_alike(trace, other) for other in sure) >= needed

    return list(filter(stands, candidates))
