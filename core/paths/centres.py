"""From a path somewhere on a line to the line's smoothed centre."""

import cv2
import numpy as np

from core.jit import kernel
from core.model import Floats, Image, Ints, ReferenceLengths

THICKEST_LINE = 2  # line heights, and one pixel more; a taller run is a symbol, and says nothing of the line
REACH = 0.2  # line distances; how far from a path its line may be
SMOOTHING = 2  # staff spaces each way


def measure(gray: Image, thresholds: Ints, path: Ints, lengths: ReferenceLengths) -> tuple[Ints, Floats]:
    """For each column: whether there is ink at the path, and its centre if it is a bare line (else NaN)."""
    ink, centres = np.zeros(len(path), bool), np.full(len(path), np.nan, np.float32)
    thickest = round(THICKEST_LINE * lengths.staffline_height) + 1
    _measure(gray, thresholds, path, round(REACH * lengths.line_distance), thickest, ink, centres)
    return ink, centres


def smooth(centres: Floats, lengths: ReferenceLengths) -> Floats:
    """A moving average, with straight bridges over the columns that have no centre. At least one must."""
    known = np.flatnonzero(~np.isnan(centres))
    bridged = np.interp(np.arange(len(centres)), known, centres[known])
    half = min(round(SMOOTHING * lengths.staffspace_height), len(centres) - 1)
    extended = np.pad(bridged, half, "reflect", reflect_type="odd")  # keeps the slope at both ends
    return cv2.blur(extended[None], (2 * half + 1, 1))[0, half : half + len(centres)].astype(np.float32)


@kernel
def _measure(
    gray: Image, thresholds: Ints, path: Ints, reach: int, thickest: int, ink: Ints, centres: Floats
) -> None:
    last_row = len(gray) - 1
    for x in range(len(path)):
        level = thresholds[x] + 0.5
        top = 0
        for tried in range(2 * reach + 1):  # outwards from the path, on alternate sides
            top = path[x] + (tried // 2 + 1 if tried % 2 else -(tried // 2))
            if 0 <= top <= last_row and gray[top, x] < level:
                ink[x] = True
                break
        if not ink[x]:
            continue
        bottom = top
        while top > 0 and bottom - top < thickest and gray[top - 1, x] < level:
            top -= 1
        while bottom < last_row and bottom - top < thickest and gray[bottom + 1, x] < level:
            bottom += 1
        if bottom - top < thickest:
            # Each edge lies where the gray levels cross the threshold.
            first, last = np.float64(gray[top, x]), np.float64(gray[bottom, x])
            above = gray[top - 1, x] if top > 0 else 255
            below = gray[bottom + 1, x] if bottom < last_row else 255
            centres[x] = (
                top - (level - first) / (above - first) + bottom + (level - last) / (below - last)
            ) / 2
