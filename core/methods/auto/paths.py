"""Best paths through the evidence, within a band around a guide."""

import numpy as np

from core.jit import kernel
from core.model import Floats, Image, Ints

_BESIDE = 6  # rows from a line to the paper that it is compared with


@kernel
def _gains(line: Image, guide: Floats, first: int, teeth: Ints, out: Floats) -> None:
    """out[x, k]: the evidence under a comb that lies k rows into the band, less that beside its teeth."""
    reach, height = out.shape[1] // 2, line.shape[1]
    for x in range(len(guide)):
        column, gains = line[first + x], out[x]
        for k in range(len(gains)):
            gains[k] = 0
        for tooth in teeth:
            top = int(np.floor(guide[x] + 0.5)) + tooth - reach
            low, high = max(_BESIDE - top, 0), min(len(gains), height - _BESIDE - top)
            if low < high:
                part, on = gains[low:high], column[top + low : top + high]
                above, below = column[top + low - _BESIDE :], column[top + low + _BESIDE :]
                for k in range(len(part)):
                    part[k] += np.float32(on[k]) - np.float32(0.5) * (
                        np.float32(above[k]) + np.float32(below[k])
                    )


@kernel
def _best_path(gains: Floats, step_cost: float, out: Ints) -> None:
    """The path of most gain from left to right, moving at most one row at a time. Accumulates in `gains`."""
    band, cost = gains.shape[1], np.float32(step_cost)
    for x in range(1, len(gains)):
        before, here = gains[x - 1], gains[x]
        here[0] += max(before[0], before[1] - cost)
        here[band - 1] += max(before[band - 1], before[band - 2] - cost)
        for k in range(band - 2):
            here[k + 1] += max(before[k + 1], max(before[k], before[k + 2]) - cost)
    row = band // 2
    for k in range(band):
        if gains[len(gains) - 1, k] > gains[len(gains) - 1, row]:
            row = k
    out[len(gains) - 1] = row
    for x in range(len(gains) - 2, -1, -1):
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
    gains = np.empty((len(guide), 2 * reach + 1), np.float32)
    _gains(line, guide, first, teeth, gains)
    if pin is not None:
        gains[pin, : reach - 2] = gains[pin, reach + 3 :] = -1e7
    path = np.empty(len(guide), np.int64)
    _best_path(gains, step_cost * 255 * len(teeth), path)
    return (path - reach).astype(np.float64)


@kernel
def _read(line: Image, ink: Image, rows: Floats, first: int, out: Floats) -> None:
    for index in range(rows.shape[0]):
        for x in range(rows.shape[1]):
            y = int(np.floor(rows[index, x] + 0.5))
            seen = hidden = 0.0
            if _BESIDE <= y < line.shape[1] - _BESIDE:
                column = line[first + x]
                on = max(column[y - 1], column[y], column[y + 1])
                above = max(column[y - _BESIDE], column[y - _BESIDE + 1])
                below = max(column[y + _BESIDE], column[y + _BESIDE - 1])
                seen = (float(on) - min(above, below)) / 255
                hidden = max(ink[first + x, y] / 255 - max(seen, 0.0), 0.0)
            out[0, index, x], out[1, index, x] = seen, hidden


def read(line: Image, ink: Image, rows: Floats, first: int) -> tuple[Floats, Floats]:
    """How clearly a line is seen along each of `rows` (lines, cells), and how far ink hides it: 0 to 1."""
    out = np.empty((2, *rows.shape))
    _read(line, ink, rows, first, out)
    return out[0], out[1]
