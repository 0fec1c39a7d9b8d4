"""Telling ink from paper, whatever the light, the stains and the back of the leaf."""

from collections.abc import Iterator

import cv2
import numpy as np

from core.model import Image
from core.removal.levels import Levels
from core.removal.paper import DIMMEST, Paper, closing

BAND_PIXELS = 4_000_000  # a page is worked in bands of about this size, which bounds the memory

# Line distances.
OVERLAP = 4.0  # of two bands: the length of a stem, which may hang on a notehead in the next band
WIDEST_BLOT = 10.0  # a patch up to this wide that is as dark as ink is ink: an initial, a cluster of chords
STROKE = 0.1  # half the width of a pen stroke
CALM = 0.025  # the blur that takes the grain off a stroke, and leaves the stroke
SMALLEST_DOT = 0.15  # the side of a square; any less ink on its own is dirt

# Ink on this side of the leaf is crisp, and what shows through is not. An unsharp mask of this gain lifts
# hairlines to the darkness of noteheads, and leaves bleed-through where it is.
SHARPEN = 2.0
# Shares of the ink's darkness. A mark must be SURE somewhere. From there it is followed while it is about as
# dark as a staff line, since stems fade and blur as lines do, though never below FAINT.
SURE, FAINT = 0.62, 0.25
EDGE = 0.5  # a stroke ends where it has fallen to this share of its own darkness


def black_on_white(gray: Image, paper: Paper, levels: Levels, line_distance: float) -> Image:
    result = np.empty_like(gray)
    for rows, inner, dark in _dark_bands(gray, paper, levels, line_distance):
        result[rows][inner] = _marks(dark, levels, line_distance)[inner]
    return result


def dark_part(region: Image, gray: Image, paper: Paper, levels: Levels, line_distance: float) -> Image:
    """The mask `region`, cut down to the lines in it."""
    result = np.empty_like(gray)
    across = np.ones((2 * round(line_distance / 3) + 1, 1), np.uint8)
    for rows, inner, dark in _dark_bands(gray, paper, levels, line_distance):
        dark &= region[rows]
        edge = cv2.max(cv2.convertScaleAbs(cv2.dilate(dark, across), alpha=EDGE), 255 * levels.line * FAINT)
        result[rows][inner] = cv2.compare(dark, edge, cv2.CMP_GT)[inner]
    return result


def _dark_bands(
    gray: Image, paper: Paper, levels: Levels, distance: float
) -> Iterator[tuple[slice, slice, Image]]:
    """Overlapping bands: their rows, which of those are their own, and their darkness from 0 to 255."""
    cell, (height, width) = paper.cell, gray.shape
    wide = closing(paper.tone, WIDEST_BLOT * distance / cell)
    blots = cv2.dilate(
        (paper.tone < wide * np.float32(1 - SURE * levels.ink)).view(np.uint8), None, iterations=2
    )
    # A cell that straddles the leaf's edge is lighter than the surround in it, which would pass for ink.
    tone = cv2.erode(cv2.copyTo(wide, blots, paper.tone.copy()), None, iterations=2)
    tone = cv2.copyMakeBorder(tone, 0, 1, 0, 1, cv2.BORDER_REPLICATE)
    overlap = cell * (int(OVERLAP * distance / cell) + 1)
    step = overlap * max(4, BAND_PIXELS // (width * overlap))
    for top in range(0, height, step):
        first = max(top - overlap, 0)
        rows = slice(first, top + step + overlap)
        band, cells = gray[rows], tone[first // cell : rows.stop // cell]
        light = cv2.resize(cells, None, fx=cell, fy=cell)[: len(band), :width]
        dark = cv2.divide(cv2.subtract(light, band), np.maximum(light, np.uint8(DIMMEST)), scale=255)
        yield rows, slice(top - first, top - first + step), dark


def _marks(dark: Image, levels: Levels, distance: float) -> Image:
    side = 2 * max(1, round(STROKE * distance)) + 1
    calm = cv2.GaussianBlur(dark, (0, 0), CALM * distance)
    sharp = cv2.addWeighted(calm, 1 + SHARPEN, cv2.blur(dark, (side + 2, side + 2)), -SHARPEN, 0)
    sure = max(SURE * levels.ink, levels.darkest_grain)
    faint = min(max(0.8 * levels.line, FAINT * levels.ink, 1.3 * levels.darkest_grain), sure)
    edge = cv2.convertScaleAbs(cv2.dilate(calm, np.ones((side, side), np.uint8)), alpha=EDGE)
    count, labels = cv2.connectedComponents(((sharp > edge) & (sharp > int(255 * faint))).view(np.uint8))
    kept = np.bincount(labels[sharp > int(255 * sure)], minlength=count) > (SMALLEST_DOT * distance) ** 2
    kept[0] = False
    return np.where(kept, np.uint8(0), np.uint8(255))[labels]
