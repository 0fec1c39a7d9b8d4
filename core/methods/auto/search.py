"""All the staves of three or more lines on one grid."""

from collections import Counter
from itertools import islice
from statistics import median

import numpy as np

from core.methods.auto.claims import Claims
from core.methods.auto.counting import Count, Ladder, count_lines
from core.methods.auto.flow import STRIP
from core.methods.auto.grid import Grid
from core.methods.auto.seeds import Seed, find_seeds
from core.methods.auto.trace import Trace, trace_seed, widen

# Far more than any page of music needs. They bound the time that a texture of false staves can take.
_MOST_SEEDS = 1000
_MOST_STAVES = 400
_NEIGHBOURS = 4  # staves that suggest where one ends
_SHORTFALL = 3  # cells by which a staff must fall short of them to be traced again
_FAINT = 0.1  # of its strength at its clearest


def _climb(grid: Grid, seed: Seed) -> Ladder | None:
    trace = trace_seed(grid, seed)
    if trace is None:
        return None
    wide, above = widen(grid.evidence, trace)
    strengths = trace.strengths
    return Ladder(wide, above + 1 + int(np.argmax(strengths[:-2] + strengths[1:-1] + strengths[2:])))


def _ladder(grid: Grid, seed: Seed, hinted: int | None) -> tuple[Ladder, Count] | None:
    """A seed may lack lines or hold strangers. If so, trace again with the lines that were counted."""
    ladder = _climb(grid, seed)
    count = ladder and count_lines(ladder, hinted=hinted)
    if ladder and count and len(count.trace.rows) != len(seed.rows):
        ladder = _climb(grid, count.trace.seed())
        count = ladder and count_lines(ladder, hinted=hinted)
    return (ladder, count) if ladder and count else None


def search(grid: Grid, taken: Claims, hinted: int | None) -> list[Count]:
    """Candidate staves outside the area that is `taken`. They may overlap, and some are no staves."""
    tried = taken.copy()
    found: list[tuple[Ladder, Count]] = []
    fresh = (seed for seed in find_seeds(grid.peaks) if not tried.holds(seed))
    for seed in islice(fresh, _MOST_SEEDS):
        if len(found) == _MOST_STAVES:
            break
        if result := _ladder(grid, seed, hinted):
            found.append(result)
            tried.add(result[1].trace, STRIP // 2)

    votes: Counter[int] = Counter()
    for _, count in found:
        votes[len(count.trace.rows)] += round(max(count.margin, 0) * count.trace.seen.sum())
    expected = votes.most_common(1)[0][0] if len(found) > 1 else None
    recounts = (count_lines(ladder, expected, hinted) for ladder, _ in found)
    return [recount for recount in recounts if recount]


def complete(grid: Grid, trace: Trace, staves: list[Trace]) -> Trace:
    """Follow a staff through fainter stretches, but only as far as the staves above and below it go."""
    middle, row = (trace.first + trace.stop) // 2, trace.rows[0, 0]
    column = [other for other in staves if other is not trace and other.first <= middle < other.stop]
    column = sorted(column, key=lambda other: abs(other.rows[0, 0] - row))[:_NEIGHBOURS]
    if not column:
        return trace
    first = min(trace.first, round(median(other.first for other in column)))
    stop = max(trace.stop, round(median(other.stop for other in column)))
    if (trace.first - first) + (stop - trace.stop) < _SHORTFALL:
        return trace
    longer = trace_seed(grid, trace.seed(), _FAINT)
    if longer is None or longer.first > trace.first + 1 or longer.stop < trace.stop - 1:
        return trace
    return longer.cut(first, stop)
