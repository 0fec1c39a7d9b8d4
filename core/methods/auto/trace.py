"""From a seed to a whole staff on the grid: its course, its ends and its lines."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from core.jit import kernel
from core.methods.auto.evidence import SPACE, Evidence
from core.methods.auto.flow import streamline
from core.methods.auto.grid import Grid
from core.methods.auto.paths import follow, read
from core.methods.auto.seeds import Seed
from core.model import Floats

_DRIFT = 2 * SPACE  # rows by which a staff may leave the streamline
_STAFF_STEP = 0.4  # cells of full evidence that a step of one row costs a staff
_LINE_STEP = 0.8  # the same for one line, which has less to go by
_LINE_PLAY = 5  # rows by which a line may leave its place in the staff
_GAP_PLAY = 0.45  # of the staff's mean gap, for the gap to the next line
_COURSE_BLUR = 2.0  # cells
_ONE_TOOTH = np.zeros(1, np.int64)

_PRESENT = 0.3  # of the staff's usual strength: more than this lengthens a staff, less shortens it
_HIDDEN_COST = 0.1  # of a blank cell's, for a cell in which ink hides the lines
_BLANK_GAIN = -0.65  # a cell gains from -1, for bare paper, to 1
_LONGEST_BREAK = 3  # blank cells in a row that end a staff
_PATIENCE = 5.0  # loss over a doubtful stretch that ends it
_SHORTEST = 10  # cells
_CANDIDATE = 0.3  # of the strength of the seed's lines, for a line beside them to be considered
_CROWDING = 0.9  # of a cell's evidence, that ink beside the line takes away
_BARE = 0.05  # of full evidence
_HIDDEN_CREDIT = 0.3  # of a hidden cell, which may hold a line or only letters
_MOST_CANDIDATES = 12  # with those of the seed, on either side


@dataclass(frozen=True, eq=False)
class Trace:
    """Lines that run together. The arrays have the shape (lines, cells)."""

    first: int  # cell
    rows: Floats
    seen: Floats
    hidden: Floats
    crowded: Floats

    @property
    def stop(self) -> int:
        return self.first + self.rows.shape[1]

    @cached_property
    def gap(self) -> float:
        """The mean distance between the lines, in rows."""
        if len(self.rows) == 1:
            return SPACE
        return float((self.rows[-1] - self.rows[0]).mean() / (len(self.rows) - 1))

    @cached_property
    def strengths(self) -> Floats:
        """For each line, how clearly it is seen where nothing hides it."""
        return self.seen.sum(axis=1) / np.maximum((1 - _HIDDEN_CREDIT * self.hidden).sum(axis=1), 1)

    @property
    def credibilities(self) -> Floats:
        """For each line, how well it passes for a staff line, against what else can be as strong as one.

        A row of beams or ledger lines leaves stretches of bare paper. The top or foot of a row of lyrics has
        ink beside it all along.
        """
        bare = (self.seen + self.hidden < _BARE).astype(np.uint8)
        absent = cv2.morphologyEx(bare, cv2.MORPH_OPEN, np.ones((1, _LONGEST_BREAK), np.uint8)).mean(axis=1)
        return (self.seen * (1 - _CROWDING * self.crowded)).mean(axis=1) * (1 - absent)

    @property
    def arrays(self) -> tuple[Floats, ...]:
        return self.rows, self.seen, self.hidden, self.crowded

    def cut(self, first: int, stop: int) -> "Trace":
        """The part within the cells from `first` to `stop`."""
        first = max(first, self.first)
        part = slice(first - self.first, stop - self.first)
        return Trace(first, *(np.ascontiguousarray(array[:, part]) for array in self.arrays))

    def seed(self) -> Seed:
        """These lines where all are clearest."""
        clearest = int(np.argmax(np.convolve(self.seen.min(axis=0), np.ones(7), "same")))
        return Seed(self.first + clearest, np.rint(self.rows[:, clearest]).astype(np.int64))

    def lines(self, start: int, stop: int) -> "Trace":
        return Trace(self.first, *(array[start:stop] for array in self.arrays))


def _smooth(steps: Floats) -> Floats:
    size = 2 * round(2.5 * _COURSE_BLUR) + 1
    return cv2.GaussianBlur(steps[None], (size, 1), _COURSE_BLUR, borderType=cv2.BORDER_REPLICATE)[0]


def _trace(evidence: Evidence, rows: Floats, first: int) -> Trace:
    return Trace(first, rows, *read(evidence.line, evidence.ink, rows, first))


@kernel
def _reach(gain: Floats, start: int, step: int) -> int:
    """The last cell worth taking, going from `start` by `step` until a blank break or too much loss."""
    total, best, blank, end, x = 0.0, 0.0, 0, start, start + step
    while 0 <= x < len(gain) and total > best - _PATIENCE and blank < _LONGEST_BREAK:
        total += gain[x]
        blank = blank + 1 if gain[x] < _BLANK_GAIN else 0
        if total > best:
            best, end = total, x
        x += step
    return end


def _extent(trace: Trace, cell: int, faintest: float) -> tuple[int, int]:
    """The stretch around `cell` where the lines keep the share `faintest` of their strength there."""
    seen, hidden = np.maximum(trace.seen, 0), trace.hidden.mean(axis=0)
    cell -= trace.first
    usual = max(seen[:, max(cell - 4, 0) : cell + 4].mean(), 0.2)
    if faintest < _PRESENT:  # letters give that much, but not with clean paper beside it
        seen = seen * (1 - trace.crowded)
    elif len(seen) > 2:  # one line that goes on, such as a slur or a rule, is not the staff
        seen = np.sort(seen, axis=0)[:-1]
    seen = seen.mean(axis=0)
    gain = np.minimum(seen / (faintest * usual) - 1, 1)
    gain = np.where(gain < 0, gain * np.maximum(1 - 2 * hidden, _HIDDEN_COST), gain)
    start, last = _reach(gain, cell, -1), _reach(gain, cell, 1)
    return trace.first + start, trace.first + last + 1


def _line_near(evidence: Evidence, guide: Floats, first: int, play: int) -> Floats:
    return guide + _smooth(follow(evidence.line, guide, first, _ONE_TOOTH, play, _LINE_STEP))


def trace_seed(grid: Grid, seed: Seed, faintest: float = _PRESENT) -> Trace | None:
    """The seed's lines, from end to end; None if they soon stop."""
    evidence = grid.evidence
    middle = int(seed.rows[0] + seed.rows[-1]) // 2
    teeth = seed.rows - middle
    course = np.empty(len(evidence.line))
    streamline(grid.slopes, seed.cell, float(middle), course)
    course += _smooth(follow(evidence.line, course, 0, teeth, _DRIFT, _STAFF_STEP, seed.cell))
    rows = np.array([_line_near(evidence, course + tooth, 0, _LINE_PLAY) for tooth in teeth])
    whole = _trace(evidence, rows, 0)
    first, stop = _extent(whole, seed.cell, faintest)
    if stop - first < _SHORTEST:
        return None
    return whole.cut(first, stop)


def widen(evidence: Evidence, trace: Trace) -> tuple[Trace, int]:
    """Add the lines that run above and below, and at each side the first place where there is none.

    Also returns how many were added above.
    """
    gap, least = trace.gap, _CANDIDATE * float(np.median(trace.strengths))
    sides: list[list[Trace]] = [[], []]
    for added, edge, step in ((sides[0], trace.rows[0], -gap), (sides[1], trace.rows[-1], gap)):
        while len(added) < _MOST_CANDIDATES - len(trace.rows):
            edge = _line_near(evidence, edge + step, trace.first, round(_GAP_PLAY * gap))
            added.append(_trace(evidence, edge[None], trace.first))
            if added[-1].strengths[0] < least:
                break
    parts = [*sides[0][::-1], trace, *sides[1]]
    stacked = map(np.concatenate, zip(*(part.arrays for part in parts), strict=True))
    return Trace(trace.first, *stacked), len(sides[0])
