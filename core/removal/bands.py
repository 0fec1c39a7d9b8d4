"""Working through a page in overlapping bands, which bounds the memory that labelling it takes."""

from collections.abc import Callable

import numpy as np

from core.model import Image

BAND_PIXELS = 4_000_000
OVERLAP = 4.0  # line distances: the length of a stem, which may hang on a notehead in the next band


def in_bands(
    work: Callable[[slice], Image], shape: tuple[int, ...], line_distance: float, cell: int = 1
) -> Image:
    """The page that `work(rows)` gives piece by piece. Every band starts at a multiple of `cell`."""
    result = np.empty(shape, np.uint8)
    overlap = cell * (int(OVERLAP * line_distance / cell) + 1)
    step = overlap * max(4, BAND_PIXELS // (shape[1] * overlap))
    for top in range(0, shape[0], step):
        first = max(top - overlap, 0)
        result[top : top + step] = work(slice(first, top + step + overlap))[top - first :][:step]
    return result
