"""Best paths through the evidence, within a band around a guide."""

import numpy as np

from core.jit import kernel
from core.model import Floats, Image, Ints

_BARRED = -(2**29)
_FLANK = 4  # rows from a line to just outside it
_BESIDE = 6  # rows from a line to the paper that it is compared with


@kernel
def _gains(line: Image, guide: Floats, first: int, teeth: Ints, out: Ints) -> None:
    """out[x, k]: twice the evidence under a comb k rows into the band, less that beside its teeth."""
    band, height = out.shape[1], line.shape[1]
    beside = np.uint64(_BESIDE)  # unsigned indices need no test for wrapping, so the loops vectorise
    for x in range(len(guide)):
        cell = np.uint64(first + x)
        for tooth in teeth:
            top = int(np.floor(guide[x] + 0.5)) + tooth - band // 2
            for k in range(max(_BESIDE - top, 0), min(band, height - _BESIDE - top)):
                y = np.uint64(top + k)
                paper = np.int32(line[cell, y - beside]) + np.int32(line[cell, y + beside])
                out[x, np.uint64(k)] += 2 * np.int32(line[cell, y]) - paper


@kernel
def _best_path(gains: Ints, cost: int, out: Ints) -> None:
    """The path of most gain from left to right, moving at most one row at a time. Accumulates in `gains`."""
    last, band = gains.shape[0] - 1, gains.shape[1]
    for x in range(last):
        gains[x + 1, 0] += max(gains[x, 0], gains[x, 1] - cost)
        gains[x + 1, band - 1] += max(gains[x, band - 1], gains[x, band - 2] - cost)
        for k in range(band - 2):
            gains[x + 1, k + 1] += max(gains[x, k + 1], max(gains[x, k], gains[x, k + 2]) - cost)
    row = band // 2
    for k in range(band):
        if gains[last, k] > gains[last, row]:
            row = k
    out[last] = row
    for x in range(last - 1, -1, -1):
        best, value = row, gains[x, row]
        for k in range(max(row - 1, 0), min(row + 2, band)):
            if gains[x, k] - cost > value:
                best, value = k, gains[x, k] - cost
        out[x] = row = best


def follow(
    line: Image, guide: Floats, first: int, teeth: Ints, reach: int, step_cost: float, pin: int | None = None
) -> Floats:
    """The best path for a comb of `teeth` (rows from the path), as its distance from `guide` in each cell.

    `guide` holds rows for the cells from `first` on, and the path stays within `reach` rows of it. A step of
    one row costs `step_cost` cells of full evidence. The path keeps to the guide at index `pin`.
    """
    gains = np.zeros((len(guide), 2 * reach + 1), np.int32)
    _gains(line, guide, first, teeth, gains)
    if pin is not None:
        gains[pin, : reach - 2] = gains[pin, reach + 3 :] = _BARRED
    path = np.empty(len(guide), np.int64)
    _best_path(gains, round(step_cost * 2 * 255 * len(teeth)), path)
    return (path - reach).astype(np.float64)


@kernel
def _read(line: Image, ink: Image, rows: Floats, first: int, out: Floats) -> None:
    for index in range(rows.shape[0]):
        for x in range(rows.shape[1]):
            y = int(np.floor(rows[index, x] + 0.5))
            seen = hidden = crowded = 0.0
            if _BESIDE <= y < line.shape[1] - _BESIDE:
                column = line[first + x]
                on = max(column[y - 1], column[y], column[y + 1])
                above = max(column[y - _BESIDE], column[y - _BESIDE + 1])
                below = max(column[y + _BESIDE], column[y + _BESIDE - 1])
                seen = (float(on) - min(above, below)) / 255
                hidden = max(ink[first + x, y] / 255 - max(seen, 0.0), 0.0)
                crowded = max(ink[first + x, y - _FLANK], ink[first + x, y + _FLANK]) / 255
            out[0, index, x], out[1, index, x], out[2, index, x] = seen, hidden, crowded


def read(line: Image, ink: Image, rows: Floats, first: int) -> Floats:
    """Along each of `rows` (lines, cells), from 0 to 1 and stacked in this order: how clearly a line is seen,
    how far ink hides it, and how much ink lies right beside it.
    """
    out = np.empty((3, *rows.shape))
    _read(line, ink, rows, first, out)
    return out
