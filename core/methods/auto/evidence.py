"""How much each place on a page looks like a thin line, on a grid whose size follows the line distance.

Darkness is poor evidence, since notes and text are darker than a faded line. What counts is how much darker
a place is than both the paper above and the paper below it, capped at what a staff line reaches.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from core.halving import halve
from core.lengths.survey import Ruling
from core.model import Floats, Image

SPACE = 16  # rows of the grid in one line distance
CELL = 8  # the width of a cell, in rows: half a line distance
MARGIN = SPACE // 2  # rows of paper added above and below, for lines on the image's edge
_SAMPLES = 4  # across a cell. Each is capped on its own, so one black stem can't pass for a line

_BLACK_OFFSET = 32  # gray levels added before the logarithm, so that noise in a dark surround stays small
_LOG_GAIN = 255 / np.log(1 + 255 / _BLACK_OFFSET)
_LOG = np.rint(_LOG_GAIN * np.log(1 + np.arange(256) / _BLACK_OFFSET)).astype(np.uint8)
_GRID_BLUR = 2.6  # rows over which resampling spreads the ink of a thin line
_FULL_SHARE = 0.7  # of a typical line's depth, for full evidence
_DEEPEST = 0.5  # share of the paper's brightness: a darker line gives no more evidence
_PALEST_SYMBOL = 0.3  # the same share, for ink that can hide a line


@dataclass(frozen=True, eq=False)
class Evidence:
    """Arrays of shape (cells, rows), so that a column is contiguous, with values from 0 to 255."""

    line: Image
    ink: Image  # anything dark, thin or not
    cell_width: float  # px of the page
    row_height: float

    def page_x(self, cells: Floats) -> Floats:
        return (cells + 0.5) * self.cell_width - 0.5

    def page_y(self, rows: Floats) -> Floats:
        return (rows - MARGIN + 0.5) * self.row_height - 0.5

    def cells(self, x: Floats) -> Floats:
        return (x + 0.5) / self.cell_width - 0.5

    def rows(self, y: Floats) -> Floats:
        return (y + 0.5) / self.row_height - 0.5 + MARGIN


def _resample(gray: Image, width: int, height: int) -> tuple[Image, float, float]:
    """The page at the given size, and the pixels that one of its samples covers across and down."""
    across = down = 1
    while True:
        narrow, flatten = gray.shape[1] >= 1.5 * width, gray.shape[0] >= 1.5 * height
        if not (narrow or flatten):
            break
        gray, across, down = halve(gray, narrow, flatten), across << narrow, down << flatten
    return cv2.resize(gray, (width, height)), across * gray.shape[1] / width, down * gray.shape[0] / height


def _cells(samples: Image) -> Image:
    return halve(halve(samples, down=False), down=False)


def _log_depth(contrast: float) -> float:
    """The step in log levels from typical paper to ink that is darker by the share `contrast`."""
    paper = 200
    return float(_LOG_GAIN * np.log((paper + _BLACK_OFFSET) / (paper * (1 - contrast) + _BLACK_OFFSET)))


def sample_count(gray: Image, distance: float) -> float:
    """How many samples `gather` works on."""
    return (
        max(gray.shape[1] * SPACE / CELL / distance, 2)
        * _SAMPLES
        * (gray.shape[0] * SPACE / distance + SPACE)
    )


def gather(gray: Image, ruling: Ruling) -> Evidence:
    """Evidence for lines like those of `ruling`."""
    distance, contrast = ruling.lengths.line_distance, ruling.contrast
    cells = max(round(gray.shape[1] * SPACE / CELL / distance), 2)
    rows = max(round(gray.shape[0] * SPACE / distance), 2)
    small, sample_width, row_height = _resample(gray, cells * _SAMPLES, rows)
    thick = ruling.lengths.staffline_height / row_height
    reach = int(np.clip(round(thick / 2 + 2.3), 3, SPACE // 2 - 1))

    # In logarithms a difference is a ratio, which shadows and stains leave unchanged.
    levels = cv2.LUT(small, _LOG)
    beyond = [
        cv2.blur(edge.max(axis=0, keepdims=True), (SPACE, 1)) for edge in (levels[:SPACE], levels[-SPACE:])
    ]
    above, below = (np.repeat(paper, MARGIN + reach, axis=0) for paper in beyond)
    levels = np.concatenate([above, levels, below])
    middle = levels[reach:-reach]
    ridge = cv2.subtract(cv2.min(levels[: -2 * reach], levels[2 * reach :]), middle)
    full = _FULL_SHARE * _log_depth(min(contrast * min(thick / _GRID_BLUR, 1), _DEEPEST))
    # A line goes on, a row higher or lower at most; the strokes of letters soon stop.
    lasting = cv2.erode(cv2.dilate(ridge, np.ones((3, 1), np.uint8)), np.ones((1, _SAMPLES + 1), np.uint8))
    line = _cells(cv2.convertScaleAbs(cv2.min(ridge, lasting), alpha=255 / max(full, 2)))

    tone = _cells(middle)
    paper = cv2.dilate(tone, np.ones((SPACE + 1, 5), np.uint8))
    symbol = _log_depth(float(np.clip(contrast, _PALEST_SYMBOL, _DEEPEST)))
    ink = cv2.convertScaleAbs(cv2.subtract(paper, tone), alpha=255 / symbol)
    return Evidence(cv2.transpose(line), cv2.transpose(ink), sample_width * _SAMPLES, row_height)
