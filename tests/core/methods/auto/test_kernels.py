"""The kernels of `auto`, each against a plain statement of what it computes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import bellman_ford, csgraph_from_dense

from core.methods.auto.flow import STRIP, project
from core.methods.auto.paths import follow
from core.methods.auto.smoothing import stiff_curves

SEEDS = st.integers(0, 2**32 - 1)


@given(SEEDS, st.integers(1, 7), st.integers(1, 3), st.sampled_from([0.0, 0.1, 0.5]))
def test_follow_finds_the_path_of_most_gain(seed, cells, reach, step_cost):
    rng = np.random.default_rng(seed)
    line, guide = rng.integers(0, 256, (cells, 40), np.uint8), rng.integers(0, 40, cells).astype(float)
    teeth, band = np.array([-4, 5]), 2 * reach + 1
    cost = step_cost * 255 * len(teeth)

    def gain(x, offset):
        rows = [int(guide[x]) + offset + tooth for tooth in teeth]
        column = line[x].astype(float)
        return sum(column[y] - (column[y - 6] + column[y + 6]) / 2 for y in rows if 6 <= y < 34)

    source = cells * band
    edges = np.full((source + 1, source + 1), np.inf)
    for k in range(band):
        edges[source, k] = -gain(0, k - reach)
        for x in range(1, cells):
            for before in range(max(k - 1, 0), min(k + 2, band)):
                edges[(x - 1) * band + before, x * band + k] = cost * abs(k - before) - gain(x, k - reach)
    best = -bellman_ford(csgraph_from_dense(edges, null_value=np.inf), indices=source)[-band - 1 : -1].min()

    path = follow(line, guide, 0, teeth, reach, step_cost).astype(int)
    steps = np.abs(np.diff(path))
    assert steps.max(initial=0) <= 1
    assert sum(gain(x, offset) for x, offset in enumerate(path)) - cost * steps.sum() == pytest.approx(best)


@given(SEEDS, st.integers(3, 30), st.sampled_from([0.5, 30.0, 30_000.0]))
def test_stiff_curves_solve_the_penalised_least_squares(seed, length, stiffness):
    rng = np.random.default_rng(seed)
    values, weights = rng.normal(100, 5, (2, length)), rng.uniform(0.1, 2, (2, length))
    bends = np.diff(np.eye(length), 2, axis=0)
    for curve, row, weight in zip(stiff_curves(values, weights, stiffness), values, weights, strict=True):
        expected = np.linalg.solve(np.diag(weight) + stiffness * bends.T @ bends, weight * row)
        assert curve == pytest.approx(expected, abs=0.01)


@given(SEEDS, st.floats(-5, 5), st.integers(0, 1), st.integers(0, 25))
def test_project_sums_a_strip_along_a_slope(seed, slope, strip, top):
    line = np.random.default_rng(seed).integers(0, 256, (STRIP + 3, 20), np.uint8)
    expected = np.zeros(12, int)
    for step, cell in enumerate(range(strip * STRIP, min((strip + 1) * STRIP, len(line)))):
        for y in range(12):
            row = top + y + int(np.floor((step - (STRIP - 1) / 2) * slope + 0.5))
            expected[y] += line[cell, row] if 0 <= row < 20 else 0
    out = np.empty(12, np.int16)
    project(line, strip, slope, top, out)
    assert out.tolist() == expected.tolist()
