"""Staves of one to three lines, as percussion has.

So few lines prove nothing: underlines, voltas and the rules of a table look the same. What marks the staff is
that barlines cross it evenly, one of them at an end, and that a clef or notes sit on it.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from core.methods.auto.claims import Claims
from core.methods.auto.evidence import Evidence
from core.methods.auto.fit import fit_lines
from core.methods.auto.flow import STRIP, link_peaks
from core.methods.auto.grid import Grid
from core.methods.auto.seeds import Seed
from core.methods.auto.trace import Trace, trace_seed, widen
from core.model import Floats, Image, Line, Staff
from core.sheet import Sheet

_SHORTEST = 16  # cells
_SHORTEST_UNMARKED = 50  # cells, for a staff that has only the caller's hint to speak for it
_UNMARKED_CONFIDENCE = 0.5
_MOST_SEEDS = 40
_MOST_LINES = 3
_FINEST = 5.0  # px between the lines; finer ones are hatching
_STRONG = 0.5  # of its strength at the seed, for a line to go on; one line is easily led off into a label
_UNBROKEN = 0.75  # share of the line that is seen, or hidden by symbols
_SEED = 0.2  # of full evidence
_PARTNER = 0.7  # of a line's strength, for the next line to belong to its staff
_STRAY = 0.25  # the same, at most, beside two or three lines
_BAND = 5.0  # line distances that are examined above and below
_INK_DEPTH = 0.5  # of the line's depth
_SOLID = 0.92  # share of a line's columns that hold ink
_CROSSING = 2.0  # line thicknesses, plus 2 px, that a barline reaches at least to each side
_LOPSIDED = 0.3  # of its longer half, by which a barline's halves may differ
# These are shares of a barline's half height, which is one or two line distances.
_BARLINE_WIDTH = 0.7  # at most
_SYMBOL_WIDTH = 0.2  # at least
_SYMBOL_REACH = 0.15  # to each side, at least
_CLOSING = 0.8  # at most, from an end of the line to a barline
_CLEF = 3.0  # at most, from an end of the line to the clef
_CLEF_REACH = 0.35  # to each side, at least
_NOTES = 3  # symbols that will do in place of a clef
_FREE_SHARE = 0.25  # of the line, on which nothing sits; less, and it strikes through text
_CONFIDENCE = (0.7, 0.9)  # with one barline, and with more


@dataclass(frozen=True)
class _Stroke:
    """Neighbouring columns in which ink crosses the staff."""

    start: int
    stop: int
    up: float
    down: float


def _reaches(gray: Image, staff: Staff, band: int) -> tuple[Floats, Floats] | None:
    """For each column of the top line, the px of unbroken ink above and below the staff's middle.

    None if the lines are not solid ink, as when the grid has made one out of a row of letters.
    """
    top = staff.lines[0]
    steps = np.arange(-band, band + 1)[:, None]
    x = (
        np.rint(top.x - steps * (top.y[-1] - top.y[0]) / len(top.y))
        .astype(np.intp)
        .clip(0, gray.shape[1] - 1)
    )
    y = np.rint(staff.middle(top.x)).astype(np.intp) + steps
    level = np.where((y >= 0) & (y < len(gray)), gray[y.clip(0, len(gray) - 1), x], 255)
    paper = float(np.median(level[::3, ::3]))
    rows = np.rint([line.at(top.x) for line in staff.lines]).astype(np.intp)
    on_lines = np.min([gray[(rows + step).clip(0, len(gray) - 1), top.x] for step in (-1, 0, 1)], axis=0)
    threshold = paper - _INK_DEPTH * (paper - float(np.median(on_lines)))
    if (on_lines < threshold).mean(axis=1).min() < _SOLID:
        return None
    blank = cv2.erode(level, np.ones((1, 3), np.uint8)) > threshold  # a barline may lean a little
    above, below = blank[band - 1 :: -1], blank[band + 1 :]
    up, down = (np.where(side.any(axis=0), side.argmax(axis=0), band) for side in (above, below))
    return up, down


def _strokes(up: Floats, down: Floats, least: float) -> list[_Stroke]:
    edges = np.flatnonzero(np.diff(np.minimum(up, down) >= least, prepend=False, append=False)).tolist()
    pairs = zip(edges[::2], edges[1::2], strict=True)
    return [_Stroke(a, b, float(np.median(up[a:b])), float(np.median(down[a:b]))) for a, b in pairs]


def _staff(gray: Image, lines: tuple[Line, ...], distance: float, in_system: bool) -> Staff | None:
    """The staff of `lines`, if they bear the marks of one. `in_system` lets barlines run on to other staves."""
    band = round(_BAND * distance)
    reaches = _reaches(gray, Staff(lines, distance, 0), band)
    if reaches is None:
        return None
    up, down = reaches
    thickness = float(np.quantile(up + down, 0.25)) + 1
    least = _CROSSING * thickness + 2
    if np.mean(np.maximum(up, down) < least) < _FREE_SHARE:
        return None

    def is_barline(stroke: _Stroke) -> bool:
        short, long = sorted((stroke.up, stroke.down))
        even = in_system if long == band else long - short <= _LOPSIDED * long
        return even and stroke.stop - stroke.start - 2 <= _BARLINE_WIDTH * short

    barlines = list(filter(is_barline, _strokes(up, down, least)))
    if not barlines:
        return None
    last = min(barlines, key=lambda stroke: min(stroke.start, len(up) - stroke.stop))
    half = min(last.up, last.down, 2 * distance if max(last.up, last.down) == band else band)
    if min(last.start, len(up) - last.stop) > _CLOSING * half:
        return None
    if len(lines) > 1:
        half = 2 * distance  # the space between two rules may hold text, so only a clef is heavy enough
    symbols = [
        stroke
        for stroke in _strokes(up, down, max(_SYMBOL_REACH * half, thickness + 1))
        if stroke.stop - stroke.start - 2 >= max(_SYMBOL_WIDTH * half, 1.5 * thickness)
        and max(stroke.up, stroke.down) < band
        and abs(stroke.up - stroke.down) <= _LOPSIDED * max(stroke.up, stroke.down) + 1
        and (abs(stroke.start - last.start) > _CLOSING * half or stroke.up < (1 - _LOPSIDED) * last.up)
    ]
    near_an_end = (stroke for stroke in symbols if min(stroke.start, len(up) - stroke.stop) <= _CLEF * half)
    clef = any(min(stroke.up, stroke.down) >= _CLEF_REACH * half for stroke in near_an_end)
    if distance < _FINEST or not (clef or len(symbols) >= _NOTES):
        return None
    if len(lines) == 1:  # a percussion clef reaches one line distance to each side
        distance = float(np.clip(min(symbols[0].up, symbols[0].down), half / 2, half))
    return Staff(lines, distance, _CONFIDENCE[len(barlines) > 1])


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
    likeness = (wide.strengths * (1 - wide.absences) / max(trace.strengths[0], 0.05)).tolist()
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
    staves, tried, budget = [], taken.copy(), _MOST_SEEDS
    in_system = bool(taken.held.any())
    for seed in _long_peaks(grid, taken):
        if tried.holds(seed):
            continue
        budget -= 1
        if budget < 0:
            break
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
            if staff := _staff(sheet.gray, lines, distance, in_system):
                staves.append(staff)
            elif len(lines) == sheet.lines_per_staff and trace.rows.shape[1] >= _SHORTEST_UNMARKED:
                staves.append(Staff(lines, distance, _UNMARKED_CONFIDENCE))
    return staves
