"""The marks by which a staff of few lines is known.

So few lines prove nothing: underlines, voltas and the rules of a table look the same. What marks the staff is
that barlines cross it evenly, one of them at an end, and that a clef or notes sit on it.
"""

from dataclasses import dataclass

import numpy as np

from core.jit import kernel
from core.model import Floats, Image, Ints, Line, Staff

_FINEST = 5.0  # px between the lines; finer ones are hatching
_BAND = 5.0  # line distances that are examined above and below
_INK_DEPTH = 0.5  # of the line's depth
_SOLID = 0.92  # share of a line's columns that hold ink
_FREE_SHARE = 0.25  # of the line, on which nothing sits; less, and it strikes through text
_CROSSING = 2.0  # line thicknesses, plus 2 px, that a barline reaches at least to each side
_LOPSIDED = 0.3  # of its longer half, by which a mark's halves may differ
_NOTES = 3  # symbols that will do in place of a clef
_CONFIDENCE = (0.7, 0.9)  # with one barline, and with more

# These are shares of a barline's half height, which is one or two line distances.
_BARLINE_WIDTH = 0.7  # at most
_CLOSING = 0.8  # at most, from an end of the line to a barline
_SYMBOL_WIDTH = 0.2  # at least
_SYMBOL_REACH = 0.15  # to each side, at least
_CLEF = 3.0  # at most, from an end of the line to the clef
_CLEF_REACH = 0.35  # to each side, at least


@dataclass(frozen=True)
class _Stroke:
    """Neighbouring columns in which ink crosses the staff. Lengths are px."""

    width: int
    from_end: int  # of the line, whichever is nearer
    short: float  # its reach from the staff's middle, to the side where that is less
    long: float

    @property
    def even(self) -> bool:
        return self.long - self.short <= _LOPSIDED * self.long + 1


def _ink_threshold(gray: Image, staff: Staff) -> float | None:
    """None if the lines are not solid ink, as when the grid has made one out of a row of letters."""
    columns = staff.lines[0].x
    rows = np.rint([line.at(columns) for line in staff.lines]).astype(np.intp)
    levels = [gray[(rows + step).clip(0, len(gray) - 1), columns] for step in (-1, 0, 1)]
    on_lines, half = np.min(levels, axis=0), round(staff.line_distance / 2)
    paper = np.median(
        np.maximum(*(gray[(rows + step).clip(0, len(gray) - 1), columns] for step in (-half, half)))
    )
    threshold = float(paper - _INK_DEPTH * (paper - np.median(on_lines)))
    return threshold if (on_lines < threshold).mean(axis=1).min() >= _SOLID else None


@kernel
def _reaches(gray: Image, start: int, middle: Floats, threshold: float, band: int, out: Ints) -> None:
    """out[0] and out[1]: the px of unbroken ink above and below `middle`, square to it, up to `band`."""
    slope = (middle[-1] - middle[0]) / len(middle)
    for side in range(2):
        for i in range(len(middle)):
            reach = 0
            while reach < band:
                step = (reach + 1) * (2 * side - 1)
                x, y = int(start + i - step * slope + 0.5), int(middle[i] + 0.5) + step
                darkest = 255
                if 0 <= y < gray.shape[0]:
                    for column in range(max(x - 1, 0), min(x + 2, gray.shape[1])):  # a barline may lean
                        darkest = min(darkest, int(gray[y, column]))
                if darkest > threshold:
                    break
                reach += 1
            out[side, i] = reach


def _strokes(reaches: Ints, least: float) -> list[_Stroke]:
    """Those that reach `least` px to each side."""
    edges = np.flatnonzero(np.diff(reaches.min(axis=0) >= least, prepend=False, append=False)).tolist()
    strokes = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        short, long = sorted(np.sort(reaches[:, start:stop])[:, (stop - start) // 2].tolist())
        width = stop - start - 2  # the allowance for leaning widened it
        strokes.append(_Stroke(width, min(start, reaches.shape[1] - stop), short, long))
    return strokes


def _symbols(reaches: Ints, closing: _Stroke, half: float, thickness: float, band: int) -> list[_Stroke]:
    """Clefs and noteheads: solid, centred on the staff, and no part of the `closing` barline."""
    return [
        stroke
        for stroke in _strokes(reaches, max(_SYMBOL_REACH * half, thickness + 1))
        if stroke.width >= max(_SYMBOL_WIDTH * half, 1.5 * thickness)
        and stroke.even
        and stroke.long < band
        and stroke.from_end > closing.from_end + 1
    ]


def marked_staff(gray: Image, lines: tuple[Line, ...], distance: float, in_system: bool) -> Staff | None:
    """The staff of `lines`, if they bear its marks. `in_system` lets barlines run on to other staves.

    For one line, `distance` is only a guess.
    """
    staff, band = Staff(lines, distance, 0), round(_BAND * distance)
    if distance < _FINEST or (threshold := _ink_threshold(gray, staff)) is None:
        return None
    reaches = np.empty((2, len(lines[0].y)), np.int64)
    _reaches(gray, lines[0].start, staff.middle(lines[0].x), threshold, band, reaches)
    thickness = float(np.quantile(reaches.sum(axis=0), 0.25)) + 1
    crossing = _CROSSING * thickness + 2
    barlines = [
        stroke
        for stroke in _strokes(reaches, crossing)
        if (in_system if stroke.long == band else stroke.even)
        and stroke.width <= _BARLINE_WIDTH * stroke.short
    ]
    if not barlines or np.mean(reaches.max(axis=0) < crossing) < _FREE_SHARE:
        return None
    closing = min(barlines, key=lambda stroke: stroke.from_end)
    half = min(closing.short, 2 * distance) if closing.long == band else closing.short
    if closing.from_end > _CLOSING * half:
        return None

    if len(lines) > 1:
        half = 1.5 * distance  # the space between two rules may hold text, so only a clef is heavy enough
    symbols = _symbols(reaches, closing, half, thickness, band)
    clefs = [s for s in symbols if s.from_end <= _CLEF * half and s.short >= _CLEF_REACH * half]
    if not clefs and len(symbols) < _NOTES:
        return None
    if len(lines) == 1:  # a percussion clef reaches one line distance to each side
        distance = min(max((clefs or symbols)[0].short, half / 2), half)
    return Staff(lines, distance, _CONFIDENCE[len(barlines) > 1])
