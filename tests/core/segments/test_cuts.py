from typing import get_args

import numpy as np
import pytest

from core.options import FilterName
from core.segments.cuts import cut
from core.segments.filters import high_pass


def profile(text):
    return np.array([mark == "#" for mark in text])


def test_regions_are_widened_and_merge_only_past_the_merging_value():
    inside = profile("##...#.#......#")
    assert cut(inside, 2, 1).tolist() == [[0, 4], [3, 10], [12, 15]]
    assert cut(inside, 2, 0).tolist() == [[0, 10], [12, 15]]
    assert cut(profile("...."), 2, 0).tolist() == []


@pytest.mark.parametrize("name", get_args(FilterName))
def test_each_filter_ignores_an_offset_and_scales_with_the_line_distance(name):
    def reach(distance):
        spike = np.full(1001, 5.0)
        spike[500] += 1
        return np.ptp(np.flatnonzero(np.abs(high_pass(spike, name, distance)) > 1e-9))

    assert 0 < reach(50) == pytest.approx(reach(100) / 2, abs=2)


def test_the_seven_filters_differ():
    step = np.repeat([0.0, 1.0], 100)
    assert len({high_pass(step, name, 25).round(4).tobytes() for name in get_args(FilterName)}) == 7
