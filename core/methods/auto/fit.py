"""From a trace on the grid to lines on the page, with their true ends."""

import cv2
import numpy as np

from core.jit import kernel
from core.methods.auto.evidence import Evidence
from core.methods.auto.smoothing import smooth_rows
from core.methods.auto.trace import Trace
from core.model import Floats, Image, Line

_END_INSET = 1.0  # line distances inside the trace's end at which the search for the true end starts
_END_REACH = 3.0  # line distances beyond it: a clef or a final chord can hide this much
_END_BREAK = 0.3  # line distances of paper that end a line
_END_PLAY = 0.7  # line distances by which one line's end may differ from its staff's
_END_DEPTH = 0.4  # of the line's own depth, for a pixel to be ink


@kernel
def _extremes(gray: Image, y: Floats, left: int, half: int, reach: int, out: Floats) -> None:
    """The darkest level within `half` px of each y (out[0]), and the lightest within `reach` (out[1])."""
    for line in range(y.shape[0]):
        for i in range(y.shape[1]):
            middle, dark, light = int(np.floor(y[line, i] + 0.5)), 255, 0
            for row in range(max(middle - reach, 0), min(middle + reach + 1, gray.shape[0])):
                level = int(gray[row, left + i])
                light = max(light, level)
                if abs(row - middle) <= half:
                    dark = min(dark, level)
            out[0, line, i], out[1, line, i] = dark, light


def _ends(gray: Image, y: Floats, left: int, distance: float, outward: int, inside: int) -> Floats:
    """How many columns of `y` (lines, columns from `left`) each line covers, going `outward` (1 or -1).

    The first `inside` of them lie within the trace.
    """
    levels = np.empty((2, *y.shape), np.float32)
    _extremes(gray, np.ascontiguousarray(y), left, max(round(distance / 12), 1), round(distance / 2), levels)
    dark, light = levels[:, :, ::outward]
    paper = np.sort(light[:, :inside], axis=1)[:, 3 * inside // 4, None]
    depth = paper - cv2.blur(np.ascontiguousarray(dark), (1 + 2 * round(distance / 20), 1))
    usual = np.sort(depth[:, :inside], axis=None)[depth[:, :inside].size // 2]
    inked = depth > _END_DEPTH * usual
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
