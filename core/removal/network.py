"""A small convolutional network that runs along a strip and says which of its samples are line.

It steps through the strip in blocks of columns, with the rows as channels, so that every layer is one matrix
product. `training/` makes the weights, from generated pages alone.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from core.model import Floats
from core.removal.features import Features
from core.removal.strips import BLOCK, CERTAIN, ERASABLE_ROWS

# For each layer, how many blocks away lie the two neighbours that it looks at.
REACHES = (1, 2, 5, 1)
BLIND = 2  # blocks at each end of a strip that lack the neighbours to be judged by

Weights = Mapping[str, Floats]


def weights_file(bitonal: bool) -> Path:
    """Bitonal pages have weights of their own: shape is all that they show, and every pixel counts."""
    return Path(__file__).with_name("bitonal.npz" if bitonal else "gray.npz")


@cache
def _weights(bitonal: bool) -> Weights:
    with np.load(weights_file(bitonal)) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}


def line_logits(seen: Features, bitonal: bool) -> Floats:
    """Of shape (columns, `ERASABLE_ROWS`); positive where a sample is line or its halo, and no symbol."""
    weights, blocks = _weights(bitonal), len(seen.ink) // BLOCK
    hue = None if seen.hue is None else seen.hue.reshape(blocks, -1)
    logits = forward(weights, seen.ink.reshape(blocks, -1), hue, seen.profile.ravel())
    logits[:BLIND] = logits[-BLIND:] = -CERTAIN
    return logits.reshape(-1, len(ERASABLE_ROWS))


def _rectify(values: Floats) -> None:
    """In place. NumPy compares with an array several times faster than with a number."""
    np.maximum(values, np.zeros_like(values), out=values)


def forward(
    weights: Weights, ink: Floats, hue: Floats | None, profile: Floats, tape: list[Floats] | None = None
) -> Floats:
    """`ink`, `hue` and the result have a row for each block. `tape` collects what training needs."""
    state = ink @ weights["ink"]
    if hue is not None:
        state += hue @ weights["hue"]
    state += profile @ weights["profile"] + weights["bias"]
    _rectify(state)
    for layer, reach in enumerate(REACHES):
        before, here, after = weights[f"look{layer}"]
        found = state @ here
        found[reach:] += state[:-reach] @ before
        found[:-reach] += state[reach:] @ after
        found += weights[f"bias{layer}"]
        _rectify(found)
        if tape is not None:
            tape += [state.copy(), found]
        state += found @ weights[f"mix{layer}"]
    if tape is not None:
        tape.append(state)
    logits = state @ weights["out"]
    logits += weights["out_bias"]
    return logits
