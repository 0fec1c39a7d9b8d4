"""Places from which to trace a staff: a few evenly spaced lines, clear across one strip."""

from dataclasses import dataclass

import numpy as np

from core.jit import kernel
from core.methods.auto.evidence import SPACE
from core.methods.auto.flow import BLOCK, STRIP, project
from core.model import Floats, Image, Ints

NARROWEST, WIDEST = 0.62 * SPACE, 1.6 * SPACE  # line distances that one grid serves
_WEAKEST = 0.12  # of full evidence, above what lies beside the line
_CLEAR = 0.35  # the same, for a first round that grain and bleed-through don't disturb
_UNEVENNESS = 1.4  # ratio of neighbouring gaps
_MOST_LINES = 8


@dataclass(frozen=True, eq=False)
class Seed:
    cell: int
    rows: Ints  # of its lines


@kernel
def _peaks(line: Image, field: Floats, profile: Image, out: Floats) -> int:
    """Write (strip, row, height over the surroundings) for each line in each strip; count them."""
    count = 0
    for strip in range(field.shape[0]):
        for block in range(field.shape[1]):
            project(
                line, strip, field[strip, block], block * BLOCK, profile[block * BLOCK : (block + 1) * BLOCK]
            )
        for y in range(5, len(profile) - 5):
            if profile[y] < _WEAKEST * 255 * STRIP:
                continue
            centre, highest = profile[y - 1] + 2 * profile[y] + profile[y + 1], True
            for other in range(y - 4, y + 5):
                rival = profile[other - 1] + 2 * profile[other] + profile[other + 1]
                highest &= rival < centre or (rival == centre and other >= y)
            height = (profile[y] - (profile[y - 5] + profile[y + 5]) / 2) / (255 * STRIP)
            if highest and height >= _WEAKEST:
                out[count, 0], out[count, 1], out[count, 2] = strip, y, height
                count += 1
    return count


def find_peaks(line: Image, field: Floats) -> Floats:
    """(cell, row, strength from 0 to 1) of every line that is clear across a strip; by strip, then row."""
    rows = field.shape[1] * BLOCK
    peaks = np.empty((field.shape[0] * (rows // 5 + 1), 3))
    peaks = peaks[: _peaks(line, field, np.empty(rows, np.int16), peaks)]
    peaks[:, 0] = np.minimum(peaks[:, 0] * STRIP + STRIP // 2, line.shape[0] - 1)
    return peaks


def find_seeds(peaks: Floats) -> list[Seed]:
    """The most staff-like first."""
    return _chains(peaks[peaks[:, 2] >= _CLEAR]) + _chains(peaks)


def _chains(peaks: Floats) -> list[Seed]:
    """Three or more evenly spaced peaks in a strip."""
    cells, rows, strength = peaks.T
    gaps = np.diff(rows)
    linked = (np.diff(cells) == 0) & (gaps >= NARROWEST) & (gaps <= WIDEST)
    even = linked[:-1] & linked[1:]
    even &= np.maximum(gaps[:-1], gaps[1:]) <= _UNEVENNESS * np.minimum(gaps[:-1], gaps[1:])
    edges = np.flatnonzero(np.diff(even, prepend=False, append=False))
    starts, stops = edges[::2], np.minimum(edges[1::2] + 2, edges[::2] + _MOST_LINES)
    total = np.concatenate([[0], np.cumsum(strength**2)])
    counts = stops - starts
    merit = (total[stops] - total[starts]) / counts * np.minimum(counts, 5)
    order = np.argsort(-merit, kind="stable")
    whole_rows = rows.astype(np.int64)
    return [Seed(int(cells[a]), whole_rows[a:b]) for a, b in zip(starts[order], stops[order], strict=True)]
