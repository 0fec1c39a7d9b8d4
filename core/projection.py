"""Straightening a page by correlating the projections of its vertical strips.

Yang and Yang, "Staff line detection and revision algorithm based on subsection projection and correlation
algorithm".
"""

from itertools import pairwise

import cv2
import numpy as np

from core.model import Floats, Image, Ints, ReferenceLengths, Staff
from core.paths import staves
from core.sheet import Sheet

STRIP_WIDTH = 4  # staff spaces
LEAST_PEAK = 0.4  # of the highest row of the straight page's projection


def displacement(sheet: Sheet) -> tuple[float, Floats]:
    """The shear, and the vertical offset (float32) of each column; zero where nothing can be measured.

    Pixel (x, y) of the straight page comes from column x' = x + shear * y and row y + offsets[x'].
    """
    offsets, found = straighten(sheet)
    return _shear(found, offsets), offsets


def straighten(sheet: Sheet) -> tuple[Floats, list[Staff]]:
    lengths, width = sheet.lengths, sheet.gray.shape[1]
    if lengths is None or not staves.traceable(lengths):
        return np.zeros(width, np.float32), []
    ink = cv2.transpose(sheet.binary)
    cv2.threshold(ink, 0, 1, cv2.THRESH_BINARY_INV, dst=ink)
    offsets = _offsets(ink, lengths)
    paths = _lines(ink, offsets, lengths)
    thresholds = np.full(width, sheet.threshold, np.uint8)
    return offsets, staves.assemble(paths, sheet.gray, thresholds, lengths, sheet.lines_per_staff)


def _project(columns: Image) -> Floats:
    return cv2.reduce(columns, 0, cv2.REDUCE_SUM, dtype=cv2.CV_32F)[0]


def _offsets(ink: Image, lengths: ReferenceLengths) -> Floats:
    space = round(lengths.staffspace_height)
    step = STRIP_WIDTH * space
    starts = np.arange(0, len(ink), step)
    projections = (_project(ink[start : start + step]) for start in starts)
    lags = [_lag(left, right, space - 1) for left, right in pairwise(projections)]
    middles = (starts + np.minimum(starts + step, len(ink)) - 1) / 2
    return np.interp(np.arange(len(ink)), middles, np.cumsum([0, *lags])).astype(np.float32)


def _lag(left: Floats, right: Floats, reach: int) -> float:
    cross = np.correlate(np.pad(right, reach), left)
    best = int(cross.argmax())
    if not 0 < best < 2 * reach:
        return 0.0
    before, peak, after = cross[best - 1 : best + 2]
    return best - reach + (after - before) / (2 * (2 * peak - before - after))


def _lines(ink: Image, offsets: Floats, lengths: ReferenceLengths) -> list[Ints]:
    height = ink.shape[1]
    shifts = np.rint(offsets).astype(np.int32)
    highest = shifts.max()
    profile = np.zeros(height + highest - shifts.min(), np.float32)
    for start, stop in pairwise([0, *np.flatnonzero(np.diff(shifts)) + 1, len(shifts)]):
        profile[highest - shifts[start] :][:height] += _project(ink[start:stop])
    reach = round(lengths.line_distance / 2)
    crest = cv2.dilate(profile[None], np.ones((1, 2 * reach + 1), np.uint8))[0]
    rows = np.flatnonzero((profile == crest) & (profile > LEAST_PEAK * profile.max()))
    rows = rows[np.diff(rows, prepend=-np.inf) > reach]
    return [np.int32(row - highest) + shifts for row in rows]


def _shear(found: list[Staff], offsets: Floats) -> float:
    if len(found) < 2:
        return 0.0
    x = np.array([staff.stop - 1 for staff in found])
    y = np.array([staff.lines[0].y[-1] for staff in found]) - offsets[x]
    return float(np.median(np.diff(x) / np.diff(y)))
