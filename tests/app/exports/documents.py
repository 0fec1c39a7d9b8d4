"""Documents of /v1/staves, as the exports receive them."""

import numpy as np

from app.exports import Source

WIDTH, HEIGHT = 600, 400
HOSTILE = Source('<a href="x">&amp; ]]> Ü\x00\x1b\ufffe\udc80.png')
HOSTILE_AS_TEXT = '<a href="x">&amp; ]]> Ü\ufffd\ufffd\ufffd\ufffd.png'


def staff(middle, count, sideways=False):
    """`count` lines, 10 pixels apart, the first of them along the points `middle`."""
    lines = np.array([np.add(middle, (0, 10 * number)) for number in range(count)], float)
    if sideways:
        lines = lines[:, ::-1, ::-1]
    low, high = np.floor(lines.min(axis=(0, 1)) - 1), np.ceil(lines.max(axis=(0, 1)) + 1)
    return {
        "bbox": [int(value) for value in (*low, *(high - low))],
        "line_distance": 10.0,
        "confidence": 0.9,
        "lines": [{"points": line.tolist()} for line in lines],
    }


def document(staves, **changes):
    return {
        "width": WIDTH,
        "height": HEIGHT,
        "page": 2,
        "page_count": 3,
        "method": "gray-local",
        "version": "1.2.3",
        "skew_degrees": 1.5,
        "rotation_degrees": 0,
        "reference_lengths": {"staffline_height": 2.0, "staffspace_height": 8.0, "line_distance": 10.0},
        "staves": staves,
        "warnings": [{"code": "more_pages", "message": "There are <3> pages."}],
        **changes,
    }


LEVEL = [(30, 40), (370, 40)]
DOCUMENTS = {
    "plain": document(
        [staff(LEVEL, 5), staff([(30, 140), (570, 150)], 4), staff([(30, 300), (570, 300)], 1)]
    ),
    "curved": document([staff([(30, top), (300.25, top + 60.5), (570, top + 20)], 5) for top in (40, 110)]),
    "sideways": document([staff(LEVEL, 5, sideways=True)], rotation_degrees=270),
    "over the edges": document([staff([(-0.5, -3), (599.5, 1)], 6), staff([(0, 390), (599, 402)], 2)]),
    "empty": document([], reference_lengths=None, warnings=[], skew_degrees=0.0),
}
