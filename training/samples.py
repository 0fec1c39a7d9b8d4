"""Strips cut from the generated pages, just as the service cuts them, with the answers."""

from collections.abc import Iterable

import cv2
import numpy as np

from core.model import Floats
from core.removal.centring import centred_lines
from core.removal.paper import measure_paper, white_paper
from core.removal.strips import BLOCK, CONTEXT, Strip, features
from training.pages import Example, example

Samples = dict[str, Floats]  # each has one entry for each block


def collect(seeds: Iterable[int], bitonal: bool) -> Samples:
    """All strips end to end, in 127ths: `ink`, `hue`, `erase` and `weight` (blocks, `BLOCK`, rows), `profile`."""
    strips = [strip for seed in seeds for strip in _cut(example(seed, bitonal), bitonal)]
    return {name: np.concatenate([strip[name] for strip in strips]) for name in strips[0]}


def _cut(page: Example, bitonal: bool) -> Iterable[Samples]:
    color = page.pixels if page.pixels.ndim == 3 else None
    gray = page.pixels if color is None else cv2.cvtColor(color, cv2.COLOR_RGB2GRAY)
    paper = white_paper(gray.shape) if bitonal else measure_paper(gray, page.staves[0].line_distance)
    answers = np.rint(255 * np.dstack([page.weight, page.weight * page.erase])).astype(np.uint8)
    for staff in page.staves:
        for line in centred_lines(gray, staff):
            strip = Strip.along(line, staff.line_distance)
            seen = features(strip, gray, color, paper)
            weight, erase = (
                strip.sample(answers, channel)[:, CONTEXT:-CONTEXT] / 255 for channel in range(2)
            )
            planes = {"ink": seen.ink, "erase": erase / np.maximum(weight, 1e-3), "weight": weight}
            if not bitonal:
                planes["hue"] = np.zeros_like(seen.ink) if seen.hue is None else seen.hue
            blocks = {name: plane.reshape(-1, BLOCK, plane.shape[1]) for name, plane in planes.items()}
            blocks["profile"] = np.tile(seen.profile, (len(seen.ink) // BLOCK, 1, 1))
            yield {name: np.rint(127 * values).astype(np.int8) for name, values in blocks.items()}
