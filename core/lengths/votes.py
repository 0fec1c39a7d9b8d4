"""Places where four thin, evenly spaced lines cross a column. Each is a vote for its line distance."""

import cv2
import numpy as np

from core.jit import kernel
from core.model import Floats, Image

COLUMN, TOP, DISTANCE, WEIGHT = range(4)  # the fields of a vote
GAPS = 3  # between the lines of one vote

SAMPLED_COLUMNS = 48
_PROBE_WIDTH = 3  # px; three such probes lie side by side, and a line must show in all
_MARGIN = 4  # rows that the test for a line needs to each side
_FAINTEST = 1.5  # gray levels
_UNEVENNESS = 0.25  # of the mean gap: hand-ruled lines differ this much
_LONGEST_GAP = 26.0  # px; wider gaps vote at the next coarser size
_FINEST_GAP = 3.6  # px, at full size
_COARSE_GAP = 8.0  # px, at reduced sizes: whole staves and rows of text would blur into closer lines
_SMALLEST_SIDE = 24  # px that four lines need


@kernel
def _depth(probe: Floats, y: int) -> float:
    """How much darker row `y` is than the paper two or three rows away, on the darker side."""
    return min(max(probe[y - 2], probe[y - 3]), max(probe[y + 2], probe[y + 3])) - probe[y]


@kernel
def _ridges(probes: Floats, strength: Floats, rows: Floats) -> int:
    """Fill `strength` and `rows` with the thin dark lines that cross all three `probes`; count them."""
    left, middle, right, count = probes[0], probes[1], probes[2], 0
    for y in range(_MARGIN, len(middle) - _MARGIN):
        # The fall to this row and the rise after it, once smoothed by 1-2-1 so that flat lines have a centre.
        fall = middle[y - 2] + middle[y - 1] - middle[y] - middle[y + 1]
        rise = middle[y + 2] + middle[y + 1] - middle[y] - middle[y - 1]
        depth = _depth(middle, y)
        if (depth < _FAINTEST) | (fall < 0) | (rise <= 0):  # one branch: grain makes each unpredictable
            continue
        depth = min(depth, max(_depth(left, y - 1), _depth(left, y), _depth(left, y + 1)))
        depth = min(depth, max(_depth(right, y - 1), _depth(right, y), _depth(right, y + 1)))
        if depth >= _FAINTEST:
            rows[count], strength[count] = y - _MARGIN + 0.5 * (fall - rise) / (fall + rise), depth
            count += 1
    return count


@kernel
def _chains(strength: Floats, rows: Floats, count: int, shortest: float, out: Floats) -> int:
    """Write a vote for each ridge that heads an even chain with only much weaker ridges between its links."""
    found = 0
    for first in range(count):
        weakest, clutter, last, links = strength[first], 0.0, first, 0
        low, high = _LONGEST_GAP, 0.0
        for other in range(first + 1, count):
            gap = rows[other] - rows[last]
            if gap > _LONGEST_GAP or links == GAPS:
                break
            if strength[other] < 0.4 * weakest:
                clutter = max(clutter, strength[other])
                continue
            weakest, low, high = min(weakest, strength[other]), min(low, gap), max(high, gap)
            last, links = other, links + 1
        distance = (rows[last] - rows[first]) / GAPS
        if links == GAPS and distance >= shortest and high - low < _UNEVENNESS * distance:
            evenness = 1 - (high - low) / (_UNEVENNESS * distance)
            out[found, TOP], out[found, DISTANCE] = rows[first], distance
            out[found, WEIGHT] = distance * evenness * np.sqrt(max(weakest - clutter - _FAINTEST, 0.0))
            found += 1
    return found


def _probes(image: Image) -> tuple[Floats, Floats]:
    """The sampled columns, and the three probes at each: shape (columns, 3, height + margins)."""
    span = 3 * _PROBE_WIDTH
    count = min(SAMPLED_COLUMNS, image.shape[1] // span)
    lefts = ((np.arange(count) + 0.5) * (image.shape[1] - span) / count).astype(np.intp)
    columns = lefts[:, None] + np.arange(span)
    # Either way the pixels are gathered along the rows of memory.
    pixels = (
        cv2.transpose(image.take(columns.ravel(), axis=1)) if image.flags.c_contiguous else image.T[columns]
    )
    sums = pixels.reshape(count, 3, _PROBE_WIDTH, -1).sum(axis=2, dtype=np.uint16)
    # Repeating the paper just inside each edge lets a line on the edge of a tight crop be seen.
    inner = slice(_MARGIN, 2 * _MARGIN)
    sums = np.concatenate([sums[..., inner], sums, sums[..., ::-1][..., inner]], axis=2)
    return lefts + span // 2, np.multiply(sums, 1 / _PROBE_WIDTH, dtype=np.float32)


def cast_votes(pyramid: list[Image]) -> Floats:
    """Votes of shape (n, 4) in full-size pixels, by dark and by light lines, from a page and its halvings."""
    votes = [np.empty((0, 4), np.float32)]
    for level, image in enumerate(pyramid):
        if min(image.shape) < _SMALLEST_SIDE:
            break
        columns, probes = _probes(image)
        strength, rows = np.empty((2, image.shape[0]), np.float32)
        out, filled = np.empty((len(columns) * image.shape[0], 4), np.float32), 0
        for signed in (probes, -probes):
            for column, probe in zip(columns.tolist(), signed, strict=True):
                count = _ridges(probe, strength, rows)
                found = _chains(strength, rows, count, _COARSE_GAP if level else _FINEST_GAP, out[filled:])
                out[filled : filled + found, COLUMN] = column
                filled += found
        out = out[:filled]
        out[:, :DISTANCE] = (out[:, :DISTANCE] + 0.5) * 2**level - 0.5
        out[:, DISTANCE] *= 2**level
        out[:, WEIGHT] *= image.shape[1] * 2**level / len(columns)  # the width that a column stands for
        votes.append(out[out[:, WEIGHT] > 0])
    return np.concatenate(votes)


def near(votes: Floats, distance: float, tolerance: float) -> Floats:
    """The votes for `distance`, give or take the share `tolerance`."""
    return votes[np.abs(votes[:, DISTANCE] / distance - 1) <= tolerance]


def columns(gray: Image, votes: Floats, rows: Floats, shift: int = 0) -> Floats:
    """Gray levels at `rows` (one leading index for each vote) in the votes' columns, moved by `shift`."""
    x = np.clip(np.rint(votes[:, COLUMN]).astype(np.intp) + shift, 0, gray.shape[1] - 1)
    y = np.clip(np.rint(rows).astype(np.intp), 0, gray.shape[0] - 1)
    return gray[y, x.reshape(-1, *[1] * (rows.ndim - 1))].astype(np.float32)


def around(votes: Floats, reach: float) -> Floats:
    """For each vote, the rows within `reach` px of its middle."""
    middle = np.rint(votes[:, TOP] + votes[:, DISTANCE] * GAPS / 2)
    return middle[:, None] + np.arange(-round(reach), round(reach) + 1)
