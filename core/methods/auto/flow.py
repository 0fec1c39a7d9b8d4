"""The slope of the lines at each place on the page. Following it takes out skew, curl and perspective."""

import cv2
import numpy as np

from core.jit import kernel
from core.methods.auto.evidence import CELL, SPACE
from core.model import Floats, Image

STRIP = 8  # cells that are projected together: four line distances
BLOCK = 2 * SPACE  # rows that share one slope
_STEP = 0.25  # rows for each cell between the slopes tried: one row at a strip's ends
_STEPS = 11  # to each side of the page's skew: 19 degrees
_LINK_PLAY = 3  # rows
_FEW_LINKS = 0.02  # for each block: fewer correct the slope only in part
_FAR_WEIGHT = 0.7  # of the wider neighbourhood, which decides where beams and slurs outweigh the lines


@kernel
def project(line: Image, strip: int, slope: float, top: int, out: Image) -> None:
    """Sum one strip along `slope` (rows for each cell) into `out`, for the rows from `top` on."""
    for y in range(len(out)):
        out[y] = 0
    for cell in range(strip * STRIP, min((strip + 1) * STRIP, line.shape[0])):
        shift = top + int(np.floor((cell - (strip + 0.5) * STRIP + 0.5) * slope + 0.5))
        first, last = max(-shift, 0), min(len(out), line.shape[1] - shift)
        if first < last:
            source, target = line[cell, first + shift : last + shift], out[first:last]
            for y in range(len(target)):
                target[y] += source[y]


@kernel
def _sharpness(line: Image, slopes: Floats, profile: Image, out: Floats) -> None:
    """out[strip, block, slope]: the sum of squares of the projection, which peaks along the lines."""
    for strip in range(out.shape[0]):
        for index in range(len(slopes)):
            project(line, strip, slopes[index], 0, profile)
            for block in range(out.shape[1]):
                part, total = profile[block * BLOCK : (block + 1) * BLOCK], np.int32(0)
                for y in range(len(part)):
                    total = np.int32(total + np.int32(part[y]) * np.int32(part[y]))
                out[strip, block, index] = total


def slope_field(line: Image, skew_degrees: float) -> Floats:
    """Rows for each cell, of shape (strips, blocks)."""
    slopes = np.tan(np.radians(skew_degrees)) * CELL + _STEP * np.arange(-_STEPS, _STEPS + 1)
    strips, blocks = -(-line.shape[0] // STRIP), -(-line.shape[1] // BLOCK)
    sharpness = np.empty((strips, blocks, len(slopes)), np.float32)
    _sharpness(line, slopes, np.empty(blocks * BLOCK, np.int16), sharpness)
    sharpness = cv2.GaussianBlur(sharpness, (7, 3), 1.5, sigmaY=0.7) + _FAR_WEIGHT * cv2.blur(
        sharpness, (15, 7)
    )
    sharpness[..., _STEPS] += 1  # blank paper follows the page's skew
    best = 1 + sharpness[..., 1:-1].argmax(axis=2)[..., None]
    before, peak, after = (np.take_along_axis(sharpness, best + step, 2)[..., 0] for step in (-1, 0, 1))
    between = np.clip(0.5 * (after - before) / np.maximum(2 * peak - before - after, 1e-3), -1, 1)
    field = (slopes[best[..., 0]] + _STEP * between).astype(np.float32)
    return cv2.medianBlur(field, 3).astype(np.float64)


def link_peaks(field: Floats, peaks: Floats) -> tuple[Floats, Floats]:
    """Follow each of the `peaks` (cell, row, strength; in order) into the next strip.

    Returns the strength of the weaker of the two, or 0 if the line does not go on, and the rows by which
    it lies below where the slopes lead.
    """
    strips, rows = (peaks[:, 0] // STRIP).astype(np.intp), peaks[:, 1]
    blocks = (rows // BLOCK).astype(np.intp)
    slopes = (field[strips, blocks] + field[np.minimum(strips + 1, len(field) - 1), blocks]) / 2
    stride = (field.shape[1] + 4) * BLOCK  # lays the strips end to end, well apart
    places = strips * stride + rows
    expected = places + stride + STRIP * slopes
    onward = np.searchsorted(places, expected - _LINK_PLAY).clip(max=len(places) - 1)
    misses = places[onward] - expected
    return np.minimum(peaks[:, 2], peaks[onward, 2]) * (np.abs(misses) <= _LINK_PLAY), misses


def corrected(field: Floats, peaks: Floats) -> Floats:
    """Whole-row shifts favour whole slopes, by up to a degree. Where lines go on, they give the true one."""
    strength, misses = link_peaks(field, peaks)
    places = (peaks[:, 0] // STRIP * field.shape[1] + peaks[:, 1] // BLOCK).astype(np.intp)
    tallies = [np.bincount(places, weights, field.size) for weights in (strength * misses, strength)]
    miss, weight = (cv2.blur(tally.reshape(field.shape).astype(np.float64), (7, 6)) for tally in tallies)
    return field + miss / (weight + _FEW_LINKS) / STRIP


@kernel
def _slope_at(field: Floats, cell: float, row: float) -> float:
    position = min(max((cell + 0.5) / STRIP - 0.5, 0.0), field.shape[0] - 1.0)
    strip, block = int(position), min(max(int(row / BLOCK), 0), field.shape[1] - 1)
    share = position - strip
    return (1 - share) * field[strip, block] + share * field[min(strip + 1, field.shape[0] - 1), block]


@kernel
def streamline(field: Floats, cell: int, row: float, out: Floats) -> None:
    """The row, in every cell, of the curve through (`cell`, `row`) that follows the slopes."""
    out[cell] = row
    for x in range(cell + 1, len(out)):
        out[x] = out[x - 1] + _slope_at(field, x - 0.5, out[x - 1])
    for x in range(cell - 1, -1, -1):
        out[x] = out[x + 1] - _slope_at(field, x + 0.5, out[x + 1])
