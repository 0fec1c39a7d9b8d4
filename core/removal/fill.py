"""Putting paper where the lines were."""

import cv2
import numpy as np

from core.jit import kernel
from core.model import Image, Ints
from core.removal.paper import Paper

# Line distances up or down to where paper is copied from, the worst choice first. Half leads from a line to
# the middle of a space; a quarter, from either half of it to the paper just outside.
DONORS = np.array([0.5, -0.5, 0.25, -0.25])


def fill_with_paper(
    pixels: Image, shares: Image, paper: Paper, darkest: float, line_distance: float
) -> Image:
    """A copy of `pixels`, gray or RGB, in which each pixel has given way to paper by its share, 0 to 255.

    Paper is copied from just above or below, so it has the grain and the stains of that spot. Where all of
    that is line, or has more darkness than `darkest` and so is ink, the paper's smooth tone stands in.
    """
    planes, tones = (cv2.split(image) if image.ndim == 3 else [image] for image in (pixels, paper.tone))
    planes = [np.require(plane, requirements=["C", "W"]) for plane in planes]
    judge = len(planes) // 2  # green, in which red ink is dark too
    least = cv2.convertScaleAbs(tones[judge], alpha=max(1 - darkest, 0))
    shifts = np.rint(DONORS * line_distance).astype(np.int64)
    filled = [plane.copy() for plane in planes]
    for plane, tone, out in zip(planes, tones, filled, strict=True):
        _fill(plane, tone, planes[judge], least, paper.cell, shares, shifts, out)
    return cv2.merge(filled) if pixels.ndim == 3 else filled[0]


@kernel
def _fill(
    plane: Image, tone: Image, judge: Image, least: Image, cell: int, shares: Image, shifts: Ints, out: Image
) -> None:
    """Row by row and without branches, so that the loops vectorise. `tone` and `least` are by cell."""
    height, width = plane.shape
    smooth, floor, new = np.empty(width, np.uint8), np.empty(width, np.uint8), np.empty(width, np.uint8)
    cells, spread_row = np.empty(width, np.uint32), -1
    for x in range(width):
        cells[x] = min(x // cell, tone.shape[1] - 1)
    for y in range(height):
        touched = np.uint8(0)
        for x in range(width):
            touched = np.uint8(touched | shares[y, x])
        if not touched:
            continue
        if spread_row != min(y // cell, len(tone) - 1):
            spread_row = min(y // cell, len(tone) - 1)
            for x in range(width):
                smooth[x], floor[x] = tone[spread_row, cells[x]], least[spread_row, cells[x]]
        for x in range(width):
            new[x] = smooth[x]
        for shift in shifts:
            donor = min(max(y + shift, 0), height - 1)
            erased, light, values = shares[donor], judge[donor], plane[donor]
            for x in range(width):
                offered, held = values[x], new[x]
                new[x] = offered if (erased[x] == 0) & (light[x] >= floor[x]) else held
        share, old, result = shares[y], plane[y], out[y]
        for x in range(width):
            result[x] = np.uint16(share[x] * new[x] + (255 - share[x]) * old[x] + 127) // np.uint16(255)
