"""The tree of boxes. Each staff is straightened and cut, and its boxes are taken back to the page as sent."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import cv2
import numpy as np

from core.frame import Frame
from core.model import Floats, Ints, Staff
from core.options import FilterName
from core.rectify.crops import Strip
from core.rectify.warp import Warp
from core.segments import levels
from core.segments.ink import find_ink
from core.sheet import Sheet

_MAX_REACH = 8.0  # line distances from a staff to the edge of its band: high notes with a slur over them
_LINE_SLACK = 0.06  # line distances that a line's edge may lie beyond where its thickness puts it
_USUAL_THICKNESS = 0.13  # line distances, where the page's lines could not be measured

Box = tuple[int, int, int, int]


@dataclass(frozen=True)
class Segment:
    """A box (x, y, width, height) on the page as sent. Its children lie inside it."""

    level: Literal["band", "column", "piece"]
    bbox: Box
    children: tuple["Segment", ...] = ()


def segment(sheet: Sheet, staves: Sequence[Staff], name: FilterName, frame: Frame) -> list[Segment]:
    """One band for each staff, in their order; its columns from left to right; their pieces from the top."""
    return [_segment_staff(sheet, staff, _gaps(staff, staves), name, frame) for staff in staves]


def _segment_staff(sheet: Sheet, staff: Staff, gaps: Floats, name: FilterName, frame: Frame) -> Segment:
    strip = Strip.of(staff)
    distance = strip.line_distance
    above, below = np.clip(gaps, distance, _MAX_REACH * distance).round()
    warp = strip.warp(above, below)
    ink = find_ink(warp.apply(sheet.gray, cv2.INTER_LINEAR), distance)
    lines = above + strip.line_rows
    top, bottom = levels.band(ink, lines, distance, tuple(gaps < _MAX_REACH * distance))
    ink = ink[top:bottom]

    thickness = sheet.lengths.staffline_height if sheet.lengths else _USUAL_THICKNESS * distance
    off_line = np.abs(np.arange(top, bottom)[:, None] - lines).min(axis=1)
    clear_rows = np.flatnonzero(off_line > thickness / 2 + max(1, _LINE_SLACK * distance))
    columns = levels.columns(ink, name, distance).tolist()
    pieces = [
        [
            (left + x0, top + y0, left + x1, top + y1)
            for x0, y0, x1, y1 in levels.pieces(ink[:, left:right], clear_rows, distance)
        ]
        for left, right in columns
    ]
    column_boxes = _page_boxes([(left, top, right, bottom) for left, right in columns], warp, frame)
    piece_boxes = iter(_page_boxes([box for boxes in pieces for box in boxes], warp, frame))
    children = tuple(
        Segment("column", box, tuple(Segment("piece", piece) for piece in islice(piece_boxes, len(inner))))
        for box, inner in zip(column_boxes, pieces, strict=True)
    )
    return Segment("band", _page_boxes([(0, top, warp.width, bottom)], warp, frame, 200)[0], children)


def _gaps(staff: Staff, staves: Sequence[Staff]) -> Floats:
    """The pixels from a staff's outer lines to the next staff above and below; infinite where there is none."""
    gaps = np.full(2, np.inf)
    for other in staves:
        start, stop = max(staff.start, other.start), min(staff.stop, other.stop)
        if other is not staff and start < stop:
            x = (start + stop) // 2
            top, bottom, other_top, other_bottom = (
                line.y[min(max(x - line.start, 0), len(line.y) - 1)]
                for line in (staff.lines[0], staff.lines[-1], other.lines[0], other.lines[-1])
            )
            side, gap = (0, top - other_bottom) if other_top < top else (1, other_top - bottom)
            gaps[side] = min(gaps[side], gap)
    return gaps


def _page_boxes(boxes: Sequence[Box], warp: Warp, frame: Frame, samples: int = 2) -> list[Box]:
    """The upright boxes on the page as sent around boxes (left, top, right, bottom) of the straight staff."""
    if not boxes:
        return []
    left, top, right, bottom = np.array(boxes).T
    x = np.tile(np.linspace(left, right - 1, samples, axis=1), 2)
    y = np.repeat(np.stack([top, bottom - 1], axis=1), samples, axis=1)
    points = frame.points_back(warp.points(np.stack([x, y], axis=-1)))
    points = np.clip(np.rint(points), 0, (frame.width - 1, frame.height - 1)).astype(int)
    low, high = points.min(axis=1), points.max(axis=1)
    return [tuple(box) for box in np.hstack([low, high - low + 1]).tolist()]
