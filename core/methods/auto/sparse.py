"""Staves of one to three lines, as percussion has: long lines outside the staves that bear their marks."""

from itertools import islice

import numpy as np

from core.methods.auto.claims import Claims
from core.methods.auto.evidence import Evidence
from core.methods.auto.fit import fit_lines
from core.methods.auto.flow import STRIP, link_peaks
from core.methods.auto.grid import Grid
from core.methods.auto.marks import marked_staff
from core.methods.auto.seeds import Seed
from core.methods.auto.trace import Trace, trace_seed, widen
from core.model import Staff
from core.sheet import Sheet

_MOST_LINES = 3
_MOST_SEEDS = 40
_SEED = 0.2  # of full evidence
_STRONG = 0.5  # of its strength at the seed, for a line to go on; one line is easily led off into a label
_SHORTEST = 16  # cells
_UNBROKEN = 0.75  # share of the line that is seen, or hidden by symbols
_PARTNER = 0.7  # of a line's strength, for the next line to belong to its staff
_STRAY = 0.25  # the same, at most, beside two or three lines
_SHORTEST_UNMARKED = 50  # cells, for a staff that has only the caller's hint to speak for it
_UNMARKED_CONFIDENCE = 0.5


def _long_peaks(grid: Grid, taken: Claims) -> list[Seed]:
    """Clear lines outside the staves that go on in the next strip, the clearest first."""
    merit, _ = link_peaks(grid.slopes, grid.peaks)
    cells, rows = grid.peaks[:, :2].T.astype(np.int64)
    merit *= taken.held[cells, rows.clip(max=taken.held.shape[1] - 1)] == 0
    order = np.argsort(-merit, kind="stable")
    return [Seed(int(cells[i]), rows[i : i + 1]) for i in order[merit[order] >= _SEED]]


def _with_partners(evidence: Evidence, trace: Trace) -> tuple[Trace, bool]:
    """The line and those like it that run beside it; and whether they stand clear of any others."""
    wide, start = widen(evidence, trace)
    credibilities = wide.credibilities
    likeness = (credibilities / max(credibilities[start], 0.05)).tolist()
    stop = start + 1
    while start > 0 and likeness[start - 1] >= _PARTNER:
        start -= 1
    while stop < len(likeness) and likeness[stop] >= _PARTNER:
        stop += 1
    beside = max(likeness[max(start - 1, 0)], likeness[min(stop, len(likeness) - 1)])
    return wide.lines(start, stop), beside < (_PARTNER if stop - start == 1 else _STRAY)


def find_sparse(sheet: Sheet, grid: Grid, taken: Claims) -> list[Staff]:
    """The staves of one to three lines outside the area that is `taken`."""
    evidence = grid.evidence
    staves, tried, in_system = [], taken.copy(), bool(taken.held.any())
    for seed in islice((seed for seed in _long_peaks(grid, taken) if not tried.holds(seed)), _MOST_SEEDS):
        trace = trace_seed(grid, seed, _STRONG)
        if trace is None:
            continue
        fresh = tried.share(trace) < 0.5
        tried.add(trace, STRIP // 2)
        if not fresh or trace.rows.shape[1] < _SHORTEST or (trace.seen + trace.hidden).mean() < _UNBROKEN:
            continue
        trace, alone = _with_partners(evidence, trace)
        tried.add(trace, STRIP // 2)
        if alone and len(trace.rows) <= _MOST_LINES and taken.share(trace) == 0:
            lines, distance = fit_lines(sheet.gray, evidence, trace), trace.gap * evidence.row_height
            if staff := marked_staff(sheet.gray, lines, distance, in_system):
                staves.append(staff)
            elif len(lines) == sheet.lines_per_staff and trace.rows.shape[1] >= _SHORTEST_UNMARKED:
                staves.append(Staff(lines, distance, _UNMARKED_CONFIDENCE))
    return staves
