"""From a trace on the grid to lines on the page, with their true ends."""

import cv2
import numpy as np

from core.methods.auto.evidence import Evidence
from core.methods.auto.smoothing import smooth_rows
from core.methods.auto.trace import Trace
from core.model import Floats, Image, Line

_END_INSET = 1.0  # line distances inside the trace's end at which the search for the true end starts
_END_REACH = 3.0  # line distances beyond it: a clef or a final chord can hide this much
_END_BREAK = 0.3  # line distances of paper that end a line
_END_PLAY = 0.7  # line distances by which one line's end may differ from its staff's
_END_DEPTH = 0.4  # of the line's own depth, for a pixel to be ink


def _darkest(gray: Image, y: Floats, left: int, half: int) -> Floats:
    """The darkest level within `half` px of each of the rows `y` (lines, columns from `left`)."""
    rows = np.rint(y).astype(np.intp) + np.arange(-half, half + 1)[:, None, None]
    return gray[rows.clip(0, len(gray) - 1), left + np.arange(y.shape[1])].min(axis=0).astype(np.float32)


def _ranked(values: Floats, share: float) -> float:
    """A quantile, several times faster than NumPy's on so few values."""
    return np.sort(values, axis=None)[int(share * values.size)]


def _ends(gray: Image, y: Floats, left: int, distance: float, outward: int, inside: int) -> Floats:
    """How many columns of `y` (lines, columns from `left`) each line covers, going `outward` (1 or -1).

    The first `inside` of them lie within the trace.
    """
    # Reading the spaces just as the lines are read cancels the paper's grain.
    levels = _darkest(
        gray, np.concatenate([y, y[:1] - distance / 2, y + distance / 2]), left, max(round(distance / 12), 1)
    )
    levels = cv2.blur(levels, (1 + 2 * round(distance / 20), 1))[:, ::outward]
    depth = _ranked(levels[len(y) :, :inside], 0.7) - levels[: len(y)]
    inked = depth > _END_DEPTH * _ranked(depth[:, :inside], 0.5)
    columns = np.arange(1, y.shape[1] + 1)
    inked |= columns <= inside - _END_INSET * distance
    last = np.maximum.accumulate(np.where(inked, columns, 0), axis=1)
    broken = (columns - last > _END_BREAK * distance) & (columns > inside)
    broken[:, -1] = True
    return last[np.arange(len(y)), broken.argmax(axis=1)]


def _common(ends: Floats, slant: Floats, distance: float) -> Floats:
    """Hold each end near the staff's own. `slant` is where it would lie if the staff were cut square."""
    square = np.sort(ends - slant)[len(ends) // 2] + slant
    return np.rint(np.where(np.abs(ends - square) <= _END_PLAY * distance, ends, square))


def fit_lines(gray: Image, evidence: Evidence, trace: Trace) -> tuple[Line, ...]:
    """The lines of `trace` in the pixels of `gray`."""
    rows = evidence.page_y(smooth_rows(evidence, trace))
    knots = evidence.page_x(np.arange(trace.first, trace.stop, dtype=np.float64))
    distance, width = trace.gap * evidence.row_height, gray.shape[1]
    first, last = max(round(knots[0]), 0), min(round(knots[-1]), width - 1)
    reach = round(_END_REACH * distance)
    left, right = max(first - reach, 0), min(last + reach + 1, width)

    # Beyond the trace the lines go straight on.
    head, tail = (float((rows[:, a + 3] - rows[:, a]).mean() / (knots[3] - knots[0])) for a in (0, -4))
    knots = np.concatenate([[knots[0] - reach], knots, [knots[-1] + reach]])
    rows = np.column_stack([rows[:, 0] - head * reach, rows, rows[:, -1] + tail * reach])
    columns = np.arange(left, right, dtype=np.float64)
    y = np.array([np.interp(columns, knots, row) for row in rows], np.float32)
    np.clip(y, 0, gray.shape[0] - 1, out=y)

    inside = max(min(reach, (last - first) // 2), 1)
    below = rows[:, 1] - rows[:, 1].mean()
    covered = _ends(gray, y[:, : first + inside - left], left, distance, -1, inside)
    starts = first + inside - _common(covered, below * head, distance)
    covered = _ends(gray, y[:, last + 1 - inside - left :], last + 1 - inside, distance, 1, inside)
    stops = last + 1 - inside + _common(covered, -below * tail, distance)
    starts = starts.clip(left, first + inside - 1).astype(int).tolist()
    stops = stops.clip(last + 2 - inside, right).astype(int).tolist()
    return tuple(Line(a, row[a - left : b - left]) for row, a, b in zip(y, starts, stops, strict=True))
