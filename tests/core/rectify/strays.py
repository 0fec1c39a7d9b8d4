"""Staves as a method that went astray might report them, on a page of 400 x 60 pixels."""

import numpy as np
from hypothesis import strategies as st

from core.model import Line, Staff


@st.composite
def stray_staves(draw):
    start, length, row = draw(st.integers(0, 390)), draw(st.integers(1, 400)), draw(st.integers(0, 59))
    distance = draw(st.floats(2, 30))
    x = np.arange(min(length, 400 - start))
    slopes = draw(st.lists(st.floats(-1, 1), min_size=1, max_size=5))
    lines = (Line(start, np.clip(row + n * distance + slope * x, 0, 59)) for n, slope in enumerate(slopes))
    return Staff(tuple(lines), distance, 1.0)
