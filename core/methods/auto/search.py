"""All the staves of three or more lines on one grid."""

from collections import Counter

import numpy as np

from core.jit import kernel
from core.methods.auto.counting import Count, Ladder, count_lines
from core.methods.auto.evidence import SPACE, Evidence
from core.methods.auto.seeds import Seed, find_seeds
from core.methods.auto.trace import Trace, trace_seed, widen
from core.model import Floats, Image

_CLAIM = SPACE // 3  # rows beyond its outer lines that belong to a staff
_SEEDS_PER_STAFF_AREA = 1 / 1500  # seeds tried for each grid point; it bounds the time on hostile textures


@kernel
def _cover(taken: Image, first: int, top: Floats, bottom: Floats, mark: bool) -> float:
    held = total = 0
    for x in range(len(top)):
        for y in range(max(int(top[x]) - _CLAIM, 0), min(int(bottom[x]) + _CLAIM + 1, taken.shape[1])):
            held, total = held + taken[first + x, y], total + 1
            if mark:
                taken[first + x, y] = 1
    return held / max(total, 1)


def claim(taken: Image, trace: Trace) -> None:
    """Mark the area of `trace` in `taken`, which has the shape of the grid."""
    _cover(taken, trace.first, trace.rows[0], trace.rows[-1], True)


def claimed_share(taken: Image, trace: Trace) -> float:
    return _cover(taken, trace.first, trace.rows[0], trace.rows[-1], False)


def _climb(evidence: Evidence, field: Floats, seed: Seed) -> Ladder | None:
    trace = trace_seed(evidence, field, seed)
    if trace is None:
        return None
    wide, above = widen(evidence, trace)
    strengths = trace.strengths
    return Ladder(wide, above + 1 + int(np.argmax(strengths[:-2] + strengths[1:-1] + strengths[2:])))


def _ladder(evidence: Evidence, field: Floats, seed: Seed, hinted: int | None) -> tuple[Ladder, Count] | None:
    """A seed may lack lines or hold strangers. If so, trace again with the lines that were counted."""
    ladder = _climb(evidence, field, seed)
    count = ladder and count_lines(ladder, hinted=hinted)
    if ladder and count and len(count.trace.rows) != len(seed.rows):
        clearest = int(np.argmax(np.convolve(count.trace.seen.min(axis=0), np.ones(7), "same")))
        rows = np.rint(count.trace.rows[:, clearest]).astype(np.int64)
        ladder = _climb(evidence, field, Seed(count.trace.first + clearest, rows))
        count = ladder and count_lines(ladder, hinted=hinted)
    return (ladder, count) if ladder and count else None


def search(evidence: Evidence, field: Floats, peaks: Floats, taken: Image, hinted: int | None) -> list[Count]:
    """Candidate staves outside the area that is `taken`. They may overlap, and some are no staves."""
    tried, found = taken.copy(), []
    budget = 50 + _SEEDS_PER_STAFF_AREA * taken.size
    for seed in find_seeds(peaks):
        if 2 * tried[seed.cell, seed.rows.clip(0, tried.shape[1] - 1)].sum() > len(seed.rows):
            continue
        budget -= 1
        if budget < 0:
            break
        if result := _ladder(evidence, field, seed, hinted):
            found.append(result)
            claim(tried, result[1].trace)

    votes: Counter[int] = Counter()
    for _, count in found:
        votes[len(count.trace.rows)] += round(max(count.margin, 0) * count.trace.seen.sum())
    expected = votes.most_common(1)[0][0] if len(found) > 1 else None
    return [count_lines(ladder, expected, hinted) or count for ladder, count in found]
