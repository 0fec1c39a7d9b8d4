"""The three levels of cuts, on the ink (0 or 1) of one straightened staff with its lines left in.

Lengths and thresholds are in line distances unless they say otherwise.
"""

import numpy as np

from core.model import Floats, Image, Ints
from core.options import FilterName
from core.segments.cuts import cut, runs
from core.segments.filters import high_pass, low_pass

_BAND_WINDOW = 1.5  # of the low-pass: fills the holes between ledger lines
_BAND_THRESHOLD = 0.08  # ink in a row: less than one stem
_BAND_TOLERANCE = 0.75
_BAND_MERGING = 0.25  # so lyrics and dynamics join their staff across a gap of 1.25
_VALLEY_PULL = (
    0.05  # ink for each line distance off the middle: of equally clear rows, the middle one parts two staves
)

_COLUMN_THRESHOLD = 0.12  # filtered ink in a pixel column: over the ripple of the lines, under a dot
_COLUMN_TOLERANCE = 0.3  # wins back the thin edges of a note head
_COLUMN_MERGING = 0.1

_PIECE_THRESHOLD = 0.35  # ink in a row: wider than a stem
_PIECE_TOLERANCE = 0.15
_PIECE_MERGING = 0.1
_MIN_PIECE = 0.2  # the height of a dot, less its faint edge


def band(ink: Image, lines: Floats, distance: float, neighbours: tuple[bool, bool]) -> tuple[int, int]:
    """Level 0: the rows that belong to the staff whose lines lie on the rows `lines`.

    `neighbours` says whether `ink` ends at another staff, above and below.
    """
    profile = low_pass(ink.sum(axis=1, dtype=np.int32), _BAND_WINDOW * distance) / distance
    first, last = int(lines.min()), int(np.ceil(lines.max()))
    inside = profile > _BAND_THRESHOLD
    inside[first : last + 1] = True
    regions = cut(inside, _BAND_TOLERANCE * distance, _BAND_MERGING * distance)
    top, bottom = regions[np.searchsorted(regions[:, 0], first, "right") - 1]
    if neighbours[0]:
        top = max(top, _valley(profile[: first + 1], distance))
    if neighbours[1]:
        bottom = min(bottom, last + 1 + _valley(profile[last:], distance))
    return int(top), int(bottom)


def columns(ink: Image, name: FilterName, distance: float) -> Ints:
    """Level 1: the stretches of a band, of shape (n, 2), that hold one symbol each along x."""
    filtered = high_pass(ink.sum(axis=0, dtype=np.int32), name, distance)
    return cut(
        filtered > _COLUMN_THRESHOLD * distance, _COLUMN_TOLERANCE * distance, _COLUMN_MERGING * distance
    )


def pieces(ink: Image, clear_rows: Ints, distance: float) -> list[tuple[int, int, int, int]]:
    """Level 2: the heads, beams, stems and marks of one column, as left, top, right and bottom (exclusive).

    `clear_rows` are the rows that no staff line touches; the profile is read there and bridged in between.
    """
    if not len(clear_rows):
        return []
    clear = ink[clear_rows]
    profile = np.interp(np.arange(len(ink)), clear_rows, clear.sum(axis=1, dtype=np.int32))
    broad = cut(profile > _PIECE_THRESHOLD * distance, _PIECE_TOLERANCE * distance, _PIECE_MERGING * distance)
    rest = profile > 0
    for top, bottom in broad:
        rest[top:bottom] = False
    slender = [run for run in runs(rest).tolist() if run[1] - run[0] >= _MIN_PIECE * distance]
    boxes = []
    for top, bottom in sorted(broad.tolist() + slender):
        first, last = np.searchsorted(clear_rows, (top, bottom))
        inked = np.flatnonzero(clear[first:last].any(axis=0))
        if len(inked):
            boxes.append((int(inked[0]), top, int(inked[-1]) + 1, bottom))
    return boxes


def _valley(profile: Floats, distance: float) -> int:
    """The clearest row between two staves."""
    off_middle = np.abs(np.arange(len(profile)) - len(profile) / 2) / distance
    return int(np.argmin(profile + _VALLEY_PULL * off_middle))
