"""The seven high-pass filters of Marinai and Nesi's Table 1.

The paper names each filter and its width in pixels, but neither its weights nor the resolution.
"""

from collections.abc import Callable

import numpy as np

from core.model import Floats
from core.options import FilterName

_PAPER_LINE_DISTANCE = 25.0  # pixels, at which we take the paper's widths to be given
_SIGMAS = 3.0  # from the middle of a Gaussian window to its edge


def _gaussian(t: Floats) -> Floats:
    return np.exp(-0.5 * (_SIGMAS * t) ** 2)


def _unsharp(window: Floats) -> Floats:
    """The signal less its low-pass."""
    weights = -window / window.sum()
    weights[len(weights) // 2] += 1
    return weights


def _unit(weights: Floats) -> Floats:
    """With no response to a constant, and a response of 1 to the pattern of 0 and 1 that suits it best."""
    weights = weights - weights.mean()
    return weights / weights[weights > 0].sum()


# The paper's width in pixels, and the weights at positions t between -1 and 1.
_FILTERS: dict[FilterName, tuple[int, Callable[[Floats], Floats]]] = {
    "unsharp-gaussian": (101, lambda t: _unsharp(_gaussian(t))),
    "unsharp-linear": (81, lambda t: _unsharp(np.ones_like(t))),
    "gaussian-gradient": (15, lambda t: _unit(t * _gaussian(t))),
    "sinusoidal-gradient": (11, lambda t: _unit(np.sin(np.pi * t))),
    "linear-gradient": (9, lambda t: _unit(t)),
    # The best estimate of a step in noise: its weights fall away from the middle, each side with one sign.
    "stochastic-gradient": (7, lambda t: _unit(np.sign(t) * np.exp(-2 * np.abs(t)))),
    "laplacian-of-gaussian": (19, lambda t: _unit((1 - (_SIGMAS * t) ** 2) * _gaussian(t))),
}


def high_pass(profile: Floats, name: FilterName, line_distance: float) -> Floats:
    """`profile` without the steady offset of staff lines and beams."""
    width, weights = _FILTERS[name]
    positions = _positions(width * line_distance / _PAPER_LINE_DISTANCE)
    response = _correlate(profile, weights(positions))
    # A gradient marks the left edge of a symbol with one sign and the right edge with the other.
    return np.abs(response) if name.endswith("gradient") else response


def low_pass(profile: Floats, width: float) -> Floats:
    """`profile` under a Gaussian window of `width` pixels."""
    window = _gaussian(_positions(width))
    return _correlate(profile, window / window.sum())


def _positions(width: float) -> Floats:
    reach = max(1, round((width - 1) / 2))
    return np.arange(-reach, reach + 1) / (reach + 0.5)


def _correlate(profile: Floats, weights: Floats) -> Floats:
    return np.correlate(np.pad(profile.astype(float), len(weights) // 2, "edge"), weights)
