"""From a seed to a whole staff on the grid: its course, its ends and its lines."""

from dataclasses import dataclass

import cv2
import numpy as np

from core.jit import kernel
from core.methods.auto.evidence import SPACE, Evidence
from core.methods.auto.flow import streamline
from core.methods.auto.paths import follow, read
from core.methods.auto.seeds import Seed
from core.model import Floats

_DRIFT = 2 * SPACE  # rows by which a staff may leave the streamline
_STAFF_STEP = 0.5  # cells of full evidence that a step of one row costs a staff
_LINE_STEP = 0.8  # the same for one line, which has less to go by
_LINE_PLAY = 5  # rows by which a line may leave its place in the staff
_GAP_PLAY = 0.4  # of the staff's mean gap, for the gap to the next line
_COURSE_BLUR = 2.0  # cells
_ONE_TOOTH = np.zeros(1, np.int64)

_PRESENT = 0.3  # of the staff's usual strength: more than this lengthens a staff, less shortens it
_HIDDEN_COST = 0.1  # of a blank cell's, for a cell in which ink hides the lines
_LONGEST_BREAK = 3.0  # blank cells
SHORTEST = 10  # cells
_CANDIDATE = 0.3  # of the strength of the seed's lines, for a line beside them to be considered
_HIDDEN_CREDIT = 0.3  # of a hidden cell, which may hold a line or only letters
_MOST_CANDIDATES = 12


@dataclass(frozen=True, eq=False)
class Trace:
    """Lines that run together. The arrays have the shape (lines, cells)."""

    first: int  # cell
    rows: Floats
    seen: Floats
    hidden: Floats

    @property
    def stop(self) -> int:
        return self.first + self.rows.shape[1]

    @property
    def gap(self) -> float:
        """The mean distance between the lines, in rows."""
        return float((self.rows[-1] - self.rows[0]).mean() / (len(self.rows) - 1)) if len(self.rows) > 1 else SPACE

    @property
    def strengths(self) -> Floats:
        """For each line, how clearly it is seen where nothing hides it."""
        return self.seen.sum(axis=1) / np.maximum((1 - _HIDDEN_CREDIT * self.hidden).sum(axis=1), 1)

    def lines(self, start: int, stop: int) -> "Trace":
        return Trace(self.first, self.rows[start:stop], self.seen[start:stop], self.hidden[start:stop])


def smooth(values: Floats, cells: float) -> Floats:
    return cv2.GaussianBlur(values[None], (2 * round(2.5 * cells) + 1, 1), cells, borderType=cv2.BORDER_REPLICATE)[0]


def _trace(evidence: Evidence, rows: Floats, first: int) -> Trace:
    return Trace(first, rows, *read(evidence.line, evidence.ink, rows, first))


@kernel
def _reach(gain: Floats, start: int, step: int, patience: float) -> int:
    """The last cell worth taking, going from `start` by `step` until losses use up the `patience`."""
    total, best, end, x = 0.0, 0.0, start, start + step
    while 0 <= x < len(gain) and total > best - patience:
        total += gain[x]
        if total > best:
            best, end = total, x
        x += step
    return end


def extent(trace: Trace, cell: int) -> tuple[int, int]:
    """The stretch of cells around `cell` over which the lines of `trace` go on."""
    seen, hidden = np.maximum(trace.seen, 0).mean(axis=0), trace.hidden.mean(axis=0)
    cell -= trace.first
    usual = max(seen[max(cell - 4, 0) : cell + 4].mean(), 0.2)
    if len(trace.rows) > 2:  # one line that goes on, such as a slur or a rule, is not the staff
        seen = (seen * len(trace.rows) - np.maximum(trace.seen.max(axis=0), 0)) / (len(trace.rows) - 1)
    gain = np.minimum(seen / (_PRESENT * usual) - 1, 1)
    gain = np.where(gain < 0, gain * np.maximum(1 - 2 * hidden, _HIDDEN_COST), gain)
    start, last = _reach(gain, cell, -1, _LONGEST_BREAK), _reach(gain, cell, 1, _LONGEST_BREAK)
    return trace.first + start, trace.first + last + 1


def _line_near(evidence: Evidence, guide: Floats, first: int, play: int) -> Floats:
    return guide + smooth(follow(evidence.line, guide, first, _ONE_TOOTH, play, _LINE_STEP), _COURSE_BLUR)


def trace_seed(evidence: Evidence, field: Floats, seed: Seed) -> Trace | None:
    """The seed's lines, from end to end; None if they soon stop."""
    middle = int(seed.rows[0] + seed.rows[-1]) // 2
    teeth = seed.rows - middle
    course = np.empty(len(evidence.line))
    streamline(field, seed.cell, float(middle), course)
    course += smooth(follow(evidence.line, course, 0, teeth, _DRIFT, _STAFF_STEP, seed.cell), _COURSE_BLUR)
    rows = np.array([_line_near(evidence, course + tooth, 0, _LINE_PLAY) for tooth in teeth])
    whole = _trace(evidence, rows, 0)
    first, stop = extent(whole, seed.cell)
    if stop - first < SHORTEST:
        return None
    return Trace(first, *(np.ascontiguousarray(a[:, first:stop]) for a in (rows, whole.seen, whole.hidden)))


def widen(evidence: Evidence, trace: Trace) -> tuple[Trace, int]:
    """Add the lines that run above and below, and at each side the first place where there is none.

    Also returns how many were added above.
    """
    gap, least = trace.gap, _CANDIDATE * float(np.median(trace.strengths))
    sides: list[list[Trace]] = [[], []]
    for added, edge, step in ((sides[0], trace.rows[0], -gap), (sides[1], trace.rows[-1], gap)):
        while len(added) < _MOST_CANDIDATES - len(trace.rows) - 2:
            edge = _line_near(evidence, edge + step, trace.first, round(_GAP_PLAY * gap))
            added.append(_trace(evidence, edge[None], trace.first))
            if added[-1].strengths[0] < least:
                break
    parts = [*sides[0][::-1], trace, *sides[1]]
    stacked = (np.concatenate([getattr(part, name) for part in parts]) for name in ("rows", "seen", "hidden"))
    return Trace(trace.first, *stacked), len(sides[0])
