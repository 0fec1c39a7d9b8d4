"""The page as a graph, and shortest paths across it.

Each pixel is joined to its three neighbours in the next column. A pixel is one byte: a base weight in the
high four bits, and flags in the low four. An edge costs the lower base weight of its two pixels, more if it
is diagonal, and is adjusted by the flags that either pixel has.
"""

from dataclasses import dataclass

import numpy as np

from core.jit import kernel
from core.model import Image, Ints

FAVOURED = 1  # one less
TALL = 2  # one more, unless the edge is favoured
LONELY = 4  # one more
INK = 8  # no effect on the cost
BASE_SHIFT = 4
FACTOR_SHIFT = 7  # the factor for diagonals is applied in 128ths
FAR = 1 << 28  # the distance of a pixel that no path reaches; four times it still fits an int32


@dataclass(frozen=True, eq=False)
class Graph:
    """`pixels` is indexed [column, row], so that a sweep reads it in order and is vectorised."""

    pixels: Image
    diagonal: float  # factor on the base weight; the product is rounded
    paper: int  # the base weight of blank paper

    def sweep(self, distances: Ints, steps: Ints, top: int = 0, backwards: bool = False) -> Ints:
        """Carry `distances`, those of the rows from `top` on, from one margin to the other.

        `steps` (uint8, [column, row - top]) receives the way back, for `walk_back`.
        """
        rows = np.full((2, len(distances) + 2), FAR << 2, np.int32)
        rows[0, 1:-1] = distances << 2
        columns = np.full((2, len(distances) + 2), 0, np.uint8)
        factor = round(self.diagonal * (1 << FACTOR_SHIFT))
        _sweep(self.pixels, top, backwards, factor, rows, columns[0], steps)
        return rows[(len(self.pixels) - 1) % 2, 1:-1] >> 2

    def ink(self, path: Ints) -> Ints:
        """For each column, whether the path is on ink there."""
        return self.pixels[np.arange(len(path)), path] & INK > 0

    def erase(self, path: Ints, reach: int) -> None:
        """Turn the path, and `reach` rows on each side, into paper."""
        _fill_band(self.pixels, path, reach, self.paper << BASE_SHIFT)


def walk_back(steps: Ints, ends: Ints) -> Ints:
    """The paths (one in each row of the result) that a forward sweep found to the rows `ends`."""
    paths = np.empty((len(ends), len(steps)), np.int32)
    _walk_back(steps, ends.astype(np.int32), paths)
    return paths


def starts_of(steps: Ints, ends: Ints) -> Ints:
    """The first row of each path of `walk_back`, without room for the paths."""
    rows = ends.astype(np.int32)
    _walk_back(steps, rows, np.empty((0, len(steps)), np.int32))
    return rows


@kernel
def _weight(p: int, q: int, factor: int) -> int:
    flags = p | q
    base = np.uint16(np.uint16(min(p, q) >> BASE_SHIFT) * np.uint16(factor) + 64) >> FACTOR_SHIFT
    adjustment = -1 if flags & FAVOURED else (flags & TALL) >> 1
    return np.int16(base + adjustment + ((flags & LONELY) >> 2))


@kernel
def _sweep(
    pixels: Image, top: int, backwards: bool, factor: int, rows: Ints, last: Image, steps: Ints
) -> None:
    """The two low bits of a distance say where it came from, so that one `min` picks both, with no branch."""
    width, height = steps.shape
    for i in range(1, width):
        x = width - 1 - i if backwards else i
        behind = pixels[x + 1 if backwards else x - 1, top:]
        here, old, new, step = pixels[x, top:], rows[1 - i % 2], rows[i % 2], steps[x]
        for y in range(height):
            last[y + 1] = behind[y]
        for y in range(height):
            level = np.int32(old[y + 1] + 4 * _weight(last[y + 1], here[y], 1 << FACTOR_SHIFT))
            down = np.int32(old[y] + 4 * _weight(last[y], here[y], factor) + 1)
            up = np.int32(old[y + 2] + 4 * _weight(last[y + 2], here[y], factor) + 2)
            best = min(level, min(down, up))
            new[y + 1] = best & ~3
            step[y] = best & 3


@kernel
def _walk_back(steps: Ints, rows: Ints, paths: Ints) -> None:
    for x in range(len(steps) - 1, -1, -1):
        for i in range(len(paths)):
            paths[i, x] = rows[i]
        for i in range(len(rows) if x else 0):
            step = steps[x, rows[i]]
            rows[i] += (step >> 1) - (step & 1)


@kernel
def _fill_band(pixels: Image, path: Ints, reach: int, value: int) -> None:
    for x in range(len(path)):
        band = pixels[x, max(path[x] - reach, 0) : path[x] + reach + 1]
        for y in range(len(band)):
            band[y] = value
