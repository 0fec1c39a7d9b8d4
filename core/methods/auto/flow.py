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
_FAR_WEIGHT = 0.1  # of the wider neighbourhood, which decides where there are no lines near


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
    return np.ascontiguousarray(slopes[best[..., 0]] + _STEP * between)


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
