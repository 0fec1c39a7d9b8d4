"""Putting paper where the lines were."""

import numpy as np

from core.jit import kernel
from core.model import Image
from core.removal.paper import Paper


def fill_with_paper(pixels: Image, shares: Image, paper: Paper, darkest_paper: float) -> Image:
    """A copy of `pixels` in which each pixel has given way to paper by its share, from 0 to 255.

    The paper is mirrored in from just above or below, so it has the grain and the stains of that spot. Where
    both sides are darker than `darkest_paper`, and so are ink, the paper's smooth tone stands in.
    """
    source = np.require(pixels, requirements="CW").reshape(*shares.shape, -1)
    filled = source.copy()
    tone = paper.tone.reshape(*paper.tone.shape[:2], -1)
    _fill(source, shares, np.flatnonzero(shares.max(axis=1)), tone, paper.cell, 1 - darkest_paper, filled)
    return filled.reshape(pixels.shape)


@kernel
def _fill(
    source: Image, shares: Image, rows: Image, tone: Image, cell: int, least: float, out: Image
) -> None:
    height, width, depth = source.shape
    green = depth // 2
    for top in rows:
        for x in range(width):
            if shares[top, x] == 0 or (top > 0 and shares[top - 1, x] != 0):
                continue
            stop = top + 1
            while stop < height and shares[stop, x] != 0:
                stop += 1
            row, column = min(top // cell, tone.shape[0] - 1), min(x // cell, tone.shape[1] - 1)
            dimmest = least * tone[row, column, green]
            for y in range(top, stop):
                near, far = 2 * top - 1 - y, 2 * stop - 1 - y
                if 2 * y >= top + stop:
                    near, far = far, near
                donor = -1
                if 0 <= near < height and shares[near, x] == 0 and source[near, x, green] >= dimmest:
                    donor = near
                elif 0 <= far < height and shares[far, x] == 0 and source[far, x, green] >= dimmest:
                    donor = far
                share = np.int32(shares[y, x])
                for channel in range(depth):
                    new = source[donor, x, channel] if donor >= 0 else tone[row, column, channel]
                    out[y, x, channel] = (share * new + (255 - share) * source[y, x, channel] + 127) // 255
