"""The band along one line, straightened and brought to one scale, and the way back to the page."""

from dataclasses import dataclass

import numpy as np

from core.jit import kernel
from core.model import Floats, Image, Line
from core.removal.paper import Paper, darkness

COLUMNS_PER_DISTANCE = 20
BLOCK = 4  # columns that the network takes in one step
# Line distances from the centre of the line: close together on it, wider apart where only context is needed.
_HALF = (0.018, 0.054, 0.092, 0.135, 0.185, 0.245, 0.32, 0.41, 0.52, 0.65, 0.8)
ROWS = np.array([-offset for offset in reversed(_HALF)] + list(_HALF), np.float32)
CONTEXT = 3  # rows at each side that are read, but never erased: they belong to the next line
ERASABLE_ROWS = ROWS[CONTEXT:-CONTEXT]
_CORE = np.abs(ROWS) < 0.15
# Line distances. A found line may stop short of its ink, so the strip runs on by this much.
OVERRUN = 1.5
# A line is never taken to be paler than this darkness, which is about that of the grain of paper.
PALEST_LINE = 0.05
QUANTILES = np.array([0.12, 0.4, 0.7])
PROFILE_COLUMNS = 128  # at most this many, evenly spread, are enough to rank
# Logits beyond this leave a pixel alone, or erase it wholly. In between, the share rises evenly.
CERTAIN = 2.2


@dataclass(frozen=True, eq=False)
class Strip:
    """Column `i` of the strip is centred on the page at (`x[i]`, `y[i]`). There are whole blocks of them."""

    x: Floats
    y: Floats
    line_distance: float

    @classmethod
    def along(cls, line: Line, line_distance: float) -> "Strip":
        step, overrun = line_distance / COLUMNS_PER_DISTANCE, OVERRUN * line_distance
        blocks = int((len(line.y) + 2 * overrun) / step / BLOCK) + 1
        x = line.start - overrun + step * np.arange(blocks * BLOCK)
        inward = min(len(line.y) - 1, int(2 * overrun))  # the slope at each end is taken over this length
        reach = 2 * overrun / max(inward, 1)
        ends = line.y[[0, -1]] + reach * (line.y[[0, -1]] - line.y[[inward, -1 - inward]])
        columns = np.concatenate([[line.start - 2 * overrun], line.x, [line.stop - 1 + 2 * overrun]])
        y = np.interp(x, columns, np.concatenate([ends[:1], line.y, ends[1:]]))
        return cls(x.astype(np.float32), y.astype(np.float32), line_distance)

    def sample(self, image: Image, channel: int = 0) -> Floats:
        """One channel of an 8-bit image as float32 of shape (columns, `ROWS`)."""
        values = np.empty((len(self.x), len(ROWS)), np.float32)
        channels = image.reshape(*image.shape[:2], -1)
        _sample(channels, channel, self.x, self.y, ROWS * np.float32(self.line_distance), values)
        return values

    def project(self, logits: Floats, shares: Image) -> None:
        """Raise `shares`, the page's 0 to 255 for how much to erase, by `logits` (columns, `ERASABLE_ROWS`)."""
        offsets = ERASABLE_ROWS * np.float32(self.line_distance)
        step = self.line_distance / COLUMNS_PER_DISTANCE
        _project(logits, float(self.x[0]), step, self.y, offsets, shares)


@dataclass(frozen=True, eq=False)
class Features:
    """What the network sees of a strip."""

    ink: Floats  # (columns, `ROWS`): 0 on paper, 0.5 on this line, towards 1 on what is much darker
    hue: Floats | None  # the same shape: how much redder than the paper; None on a gray page
    profile: Floats  # (`QUANTILES`, `ROWS`) of `ink` along the strip: how thick the line is, and how even
    line_darkness: float


def features(strip: Strip, gray: Image, color: Image | None, paper: Paper) -> Features:
    tone = paper.at(strip.x, strip.y)[:, None]
    dark = darkness(strip.sample(gray), tone)
    some = np.s_[:: 1 + len(dark) // PROFILE_COLUMNS]
    line = max(float(_middle(dark[some][:, _CORE].max(axis=1))), PALEST_LINE)
    ink = dark / (np.abs(dark) + line)
    hue = None
    if color is not None:
        red = darkness(tone - strip.sample(color, 0) + strip.sample(color, 1), tone)
        red -= _middle(red[some][:, [CONTEXT, -1 - CONTEXT]].ravel())
        hue = red / (np.abs(red) + line)
    ranked = np.sort(ink[some], axis=0)
    return Features(ink, hue, ranked[(QUANTILES * len(ranked)).astype(np.intp)], line)


def _middle(values: Floats) -> Floats:
    """The median down the first axis, for a tenth of what `np.median` takes on a small array."""
    return np.sort(values, axis=0)[len(values) // 2]


@kernel
def _sample(image: Image, channel: int, xs: Floats, ys: Floats, offsets: Floats, out: Floats) -> None:
    """Bilinear. Beyond the page, its edge repeats."""
    height, width, depth = image.shape
    flat, stride = image.reshape(-1), width * depth
    for i in range(len(xs)):
        x = min(max(xs[i], np.float32(0)), np.float32(width - 1))
        left, across = int(x) * depth + channel, x - np.float32(int(x))
        beside = np.uint64(depth if int(x) < width - 1 else 0)
        for row in range(len(offsets)):
            y = min(max(ys[i] + offsets[row], np.float32(0)), np.float32(height - 1))
            above = np.uint64(int(y) * stride + left)  # unsigned indices need no test for wrapping round
            below = above + np.uint64(stride if int(y) < height - 1 else 0)
            upper, lower = np.float32(flat[above]), np.float32(flat[below])
            upper += across * (np.float32(flat[above + beside]) - upper)
            lower += across * (np.float32(flat[below + beside]) - lower)
            out[i, row] = upper + (y - np.float32(int(y))) * (lower - upper)


@kernel
def _project(logits: Floats, first_x: float, step: float, ys: Floats, offsets: Floats, shares: Image) -> None:
    height, width = shares.shape
    for x in range(max(int(first_x) + 1, 0), min(int(first_x + step * (len(ys) - 1)), width)):
        i = min(int((x - first_x) / step), len(ys) - 2)
        across = (x - first_x) / step - i
        centre = ys[i] + across * (ys[i + 1] - ys[i])
        lower = logits[i, 0] + across * (logits[i + 1, 0] - logits[i, 0])
        for row in range(1, len(offsets)):
            upper, lower = lower, logits[i, row] + across * (logits[i + 1, row] - logits[i, row])
            if max(upper, lower) <= -CERTAIN:
                continue
            top, bottom = centre + offsets[row - 1], centre + offsets[row]
            for y in range(max(int(np.ceil(top)), 0), min(int(np.ceil(bottom)), height)):
                logit = upper + (y - top) / (bottom - top) * (lower - upper)
                share = int(min(128 + logit * (128 / CERTAIN), 255))
                if share > shares[y, x]:
                    shares[y, x] = share
