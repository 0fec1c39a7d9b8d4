"""Putting paper where the lines were.

The kernels work row by row and without branches, so that their loops vectorise.
"""

import cv2
import numpy as np

from core.jit import kernel
from core.model import Image, Ints
from core.removal.levels import Levels
from core.removal.paper import Paper

# Line distances up or down to where paper is copied from, the worst choice first. Half leads from a line to
# the middle of a space; a quarter, from either half of it to the paper just outside.
DONORS = np.array([0.5, -0.5, 0.25, -0.25])
FRINGE = 0.1  # line distances: paper this near to ink is shaded by it, and a copy would show as an echo
SHUFFLE = 1.5  # line distances: the furthest that grain is moved sideways


def fill_with_paper(
    pixels: Image, shares: Image, paper: Paper, levels: Levels, line_distance: float
) -> Image:
    """A copy of `pixels`, gray or RGB, in which each pixel has given way to paper by its share, 0 to 255.

    Paper is copied from just above or below, so it has the stains and the grain of that spot; where all of
    that is line or ink, its smooth tone stands in. A plain copy would repeat the grain like knitting, so each
    pixel is then swapped for one further along its row, unless the two differ by more than grain.
    """
    planes, tones = _planes(pixels), _planes(paper.tone)
    green = tones[len(tones) // 2]  # the channel in which red ink is dark too
    # One more plane holds the tone below which a pixel is ink.
    cells = np.concatenate([tones, cv2.convertScaleAbs(green, alpha=1 - levels.darkest_paper)[None]])
    downs, fringe = np.rint(DONORS * line_distance).astype(np.int64), max(1, round(FRINGE * line_distance))
    moves = np.random.default_rng(0).integers(1 + int(SHUFFLE * line_distance), size=len(shares))
    sideways = moves[np.arange(len(shares)) // max(downs[2], 1)]
    grain = int(levels.darkest_grain * np.median(green[::8, ::8]))
    _fill(planes, shares, cells, paper.cell, downs, fringe, sideways, grain)
    return cv2.merge(list(planes)) if pixels.ndim == 3 else planes[0]


def _planes(image: Image) -> Image:
    """A copy, of shape (channels, height, width)."""
    return np.array(np.atleast_3d(image).transpose(2, 0, 1), order="C")


@kernel
def _fill(
    planes: Image,
    shares: Image,
    cells: Image,
    cell: int,
    downs: Ints,
    fringe: int,
    sideways: Ints,
    grain: int,
) -> None:
    depth, height, width = planes.shape
    smooth, new = np.empty((depth + 1, width), np.uint8), np.empty((depth, 2 * width), np.uint8)
    usable, cell_row = np.empty(width, np.uint8), -1
    for y in range(height):
        touched = np.uint8(0)
        for x in range(width):
            touched = np.uint8(touched | shares[y, x])
        if not touched:
            continue
        if cell_row != min(y // cell, cells.shape[1] - 1):
            cell_row = min(y // cell, cells.shape[1] - 1)
            _widen(cells, cell_row, cell, smooth)
        for channel in range(depth):
            for x in range(width):
                new[channel, x] = smooth[channel, x]
        for down in downs:
            donor = min(max(y + down, 0), height - 1)
            _find_paper(planes[depth // 2], shares, donor, fringe, smooth[depth], usable)
            for channel in range(depth):
                offered, taken = planes[channel, donor], new[channel]
                for x in range(width):
                    first, second = offered[x], taken[x]
                    taken[x] = first if usable[x] else second
        _blend(planes, y, shares[y], new, min(sideways[y], width), grain, usable)


@kernel
def _widen(cells: Image, row: int, cell: int, out: Image) -> None:
    """One row of each plane of `cells`, with a value for each pixel."""
    for channel in range(len(cells)):
        column, left = 0, cell
        for x in range(out.shape[1]):
            out[channel, x] = cells[channel, row, np.uint64(column)]
            left -= 1
            if left == 0 and column + 1 < cells.shape[2]:
                column, left = column + 1, cell


@kernel
def _find_paper(plane: Image, shares: Image, y: int, fringe: int, least: Image, usable: Image) -> None:
    """Which pixels of row `y` are untouched paper, with no ink `fringe` pixels away but the lines'."""
    up, down = max(y - fringe, 0), min(y + fringe, len(plane) - 1)
    for x in range(len(usable)):
        beside = min(max(plane[up, x], shares[up, x]), max(plane[down, x], shares[down, x]))
        usable[x] = (shares[y, x] == 0) & (min(plane[y, x], beside) >= least[x])
    left, right, inner, floor = plane[y], plane[y, 2 * fringe :], usable[fringe:], least[fringe:]
    for x in range(len(right)):
        inner[x] &= min(left[x], right[x]) >= floor[x]


@kernel
def _blend(planes: Image, y: int, share: Image, new: Image, move: int, grain: int, alike: Image) -> None:
    """Mix `new` paper into row `y`, taking it from `move` pixels to the right where that is alike."""
    depth, _, width = planes.shape
    for channel in range(depth):
        for x in range(move):
            new[channel, width + x] = new[channel, width - 1 - x]
    here, there, limit = new[depth // 2], new[depth // 2, move:], np.uint8(grain)
    for x in range(width):
        alike[x] = np.uint8(max(here[x], there[x]) - min(here[x], there[x])) <= limit
    for channel in range(depth):
        here, there, row = new[channel], new[channel, move:], planes[channel, y]
        for x in range(width):
            first, second = there[x], here[x]
            paper = first if alike[x] else second
            row[x] = np.uint16(share[x] * paper + (255 - share[x]) * row[x] + 127) // np.uint16(255)
