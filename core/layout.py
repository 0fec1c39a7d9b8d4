"""How the staves lie on the page: their common slope, which way up they are, and their reading order."""

import numpy as np

from core.model import Floats, Image, Staff

_BARLINE_WIDTH = 0.8  # line distances at a staff's end that a final barline may take
_CLEF_WIDTH = 3.0  # line distances
_COLUMN_STAVES = 2  # on each side of a gutter; a lone staff beside another is a coda or an incipit


def skew_degrees(staves: list[Staff]) -> float:
    """The median slope from end to end of the staves, clockwise."""
    lines = [staff.lines[len(staff.lines) // 2] for staff in staves]
    return float(np.degrees(np.median([np.arctan2(line.y[-1] - line.y[0], len(line.y)) for line in lines])))


def _level_boxes(staves: list[Staff]) -> Floats:
    """Left, right, top and bottom of each staff, with the page's skew taken out."""
    angle = np.radians(skew_degrees(staves))
    cos, sin = np.cos(angle), np.sin(angle)
    boxes = []
    for staff in staves:
        line = staff.lines[len(staff.lines) // 2]
        row = line.y[len(line.y) // 2] * cos - (line.start + line.stop) / 2 * sin
        half = staff.line_distance * max(len(staff.lines) - 1, 2) / 2
        ends = line.start * cos + line.y[0] * sin, line.stop * cos + line.y[-1] * sin
        boxes.append([*ends, row - half, row + half])
    return np.array(boxes)


def _groups(members: list[int], starts: Floats, stops: Floats) -> list[list[int]]:
    """Split `members` wherever none of their intervals covers the axis."""
    groups: list[list[int]] = []
    reach = -np.inf
    for member in sorted(members, key=lambda index: starts[index]):
        if starts[member] > reach:
            groups.append([])
        groups[-1].append(member)
        reach = max(reach, stops[member])
    return groups


def _ink_beside(gray: Image, staff: Staff, start: int) -> float:
    """How much ink lies in and around `staff` over the width of a clef, from column `start` on."""
    distance = staff.line_distance
    columns = np.arange(max(start, 0), min(start + round(_CLEF_WIDTH * distance) + 1, gray.shape[1]))
    reach = round(distance * (len(staff.lines) + 2) / 2)
    rows = np.rint(staff.middle(columns)).astype(np.intp) + np.arange(-reach, reach + 1)[:, None]
    levels = gray[rows.clip(0, len(gray) - 1), columns]
    return float(np.quantile(levels, 0.75) - levels.mean()) if levels.size else 0.0


def is_upside_down(gray: Image, staves: list[Staff]) -> bool:
    """Whether the staves have their heavier end, where the clef is, on the right."""
    lead = 0.0
    for staff in staves:
        barline, clef = round(_BARLINE_WIDTH * staff.line_distance), round(_CLEF_WIDTH * staff.line_distance)
        left = _ink_beside(gray, staff, staff.start + barline)
        lead += _ink_beside(gray, staff, staff.stop - barline - clef) - left
    return lead > 0


def reading_order(staves: list[Staff]) -> list[Staff]:
    """Column by column where a gutter runs past every staff; otherwise row by row, from left to right."""
    if len(staves) < 2:
        return staves
    left, right, top, bottom = _level_boxes(staves).T
    everything = list(range(len(staves)))
    slack = np.array([staff.line_distance for staff in staves])  # hand-ruled lines stray into a gutter
    columns = _groups(everything, left + slack, right - slack)
    if sum(len(column) >= _COLUMN_STAVES for column in columns) < 2:
        columns = [everything]
    middle, quarter = (top + bottom) / 2, (bottom - top) / 4
    rows = [row for column in columns for row in _groups(column, middle - quarter, middle + quarter)]
    return [staves[index] for row in rows for index in sorted(row, key=lambda index: left[index])]
