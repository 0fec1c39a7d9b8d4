"""Moving found lines on to the middle of their ink.

A found line is smoother than a ruled one, and may be drawn aside by a beam that runs along it. Only columns
where the line lies bare are trusted here; between them it keeps parallel to the rest of its staff.
"""

import cv2
import numpy as np

from core.jit import kernel
from core.model import Floats, Image, Line, Staff

# Line distances.
PROBE_STEP = 0.3
REACH = 0.45  # how far from the found line its ink is looked for: short of half-way to the next
# A run of ink is bare line if its height is within this share of the usual, plus half a pixel.
THICKNESS_TOLERANCE = 0.25
FEWEST_BARE = 0.15  # share of the probes; a line with fewer stays where it was found
MEDIAN_PROBES = 5


def centred_lines(gray: Image, staff: Staff) -> list[Line]:
    step = max(1, round(PROBE_STEP * staff.line_distance))
    columns = np.arange(staff.start, staff.stop + step, step)
    rows = np.array([line.at(columns) for line in staff.lines])
    slopes = np.sort(np.diff(rows, prepend=rows[:, :1]), axis=0)
    course = np.cumsum(slopes[len(rows) // 2] + slopes[(len(rows) - 1) // 2]) / 2
    reach = max(2, round(REACH * staff.line_distance))
    return [
        _centred(gray, line, columns, found, course, reach)
        for line, found in zip(staff.lines, rows, strict=True)
    ]


def _centred(gray: Image, line: Line, columns: Floats, found: Floats, course: Floats, reach: int) -> Line:
    centres, heights, depths = measured = np.zeros((3, len(columns)), np.float32)
    _probe(gray, columns, found, reach, measured)
    bare = (heights > 0) & (columns >= line.start) & (columns < line.stop)
    if bare.any():
        height, depth = np.sort(measured[1:, bare])[:, bare.sum() * 2 // 5]
        bare &= (np.abs(heights - height) <= THICKNESS_TOLERANCE * height + 0.5) & (depths > depth / 2)
    if bare.sum() <= FEWEST_BARE * len(line.y) / (columns[1] - columns[0]):
        return line
    offsets = cv2.medianBlur((centres - course)[bare].astype(np.float32)[None], MEDIAN_PROBES)
    offsets = cv2.blur(offsets, (MEDIAN_PROBES, 1))[0]
    rows = course + np.interp(columns, columns[bare], offsets)
    return Line(line.start, np.interp(line.x, columns, rows).astype(np.float32))


@kernel
def _probe(gray: Image, columns: Floats, rows: Floats, reach: int, out: Floats) -> None:
    """At each column, the centre, height and depth of the dark run nearest the row; zeros where there is none.

    The run is cut at half of the depth of the darkest pixel within reach, and must end within reach.
    """
    height, width = gray.shape
    for i in range(len(columns)):
        x, first, last = (
            columns[i],
            max(int(rows[i] + 0.5) - reach, 0),
            min(int(rows[i] + 0.5) + reach, height - 1),
        )
        if not 0 <= x < width:
            continue
        darkest, lightest = 255, 0
        for y in range(first, last + 1):
            darkest, lightest = min(darkest, int(gray[y, x])), max(lightest, int(gray[y, x]))
        half, nearest, top, mass, moment = (darkest + lightest) / 2, float(reach), first, 0.0, 0.0
        for y in range(first, last + 1):
            if gray[y, x] < half:
                mass += lightest - gray[y, x]
                moment += (lightest - gray[y, x]) * y
                continue
            if mass and top > first and abs(moment / mass - rows[i]) < nearest:
                nearest = abs(moment / mass - rows[i])
                out[0, i], out[1, i], out[2, i] = moment / mass, y - top, lightest - darkest
            top, mass, moment = y + 1, 0.0, 0.0
