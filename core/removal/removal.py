"""The stages of removal on one page."""

from collections.abc import Sequence
from functools import cached_property

import cv2
import numpy as np

from core import blist
from core.model import Image, Staff
from core.options import RemovalName
from core.removal import ink
from core.removal.centring import centred_lines
from core.removal.fill import fill_with_paper
from core.removal.levels import Levels, measure_levels
from core.removal.network import line_logits
from core.removal.paper import Paper, measure_paper, white_paper
from core.removal.runs import thin_runs
from core.removal.strips import Strip, features
from core.sheet import Sheet

# A page without staves is taken to have this many line distances along its longer side.
DISTANCES_PER_PAGE = 150


class Removal:
    """The results of removing `staves` from an upright page. Each is computed when first asked for."""

    def __init__(self, sheet: Sheet, staves: Sequence[Staff], color: Image | None, rule: RemovalName) -> None:
        self._sheet, self._staves, self._rule = sheet, staves, rule
        self._gray = np.require(sheet.gray, requirements="CW")
        self._color = None if color is None else np.require(color, requirements="CW")

    def mask(self) -> Image:
        """255 on the pixels that were taken for line. `erase` also repaints the faint halo around them."""
        if self._rule == "runs":
            return self._runs
        erased = cv2.compare(self._shares, 127, cv2.CMP_GT)
        if self._sheet.bitonal:
            return erased & ~self._gray
        return ink.dark_part(erased, self._gray, self._paper, self._levels, self._line_distance)

    def symbols(self) -> Image:
        """Black symbols on white."""
        if self._sheet.bitonal:
            return self.erase(self._gray)
        if self._rule == "runs":
            return blist.binarize(self._gray, self._sheet.column_thresholds) | self._runs
        return ink.black_on_white(self.erase(self._gray), self._paper, self._levels, self._line_distance)

    def erase(self, pixels: Image) -> Image:
        """A copy of `pixels`, gray or RGB, with paper where the lines were."""
        if not self._staves:
            return pixels.copy()
        if self._sheet.bitonal:
            return pixels | (self.mask() if pixels.ndim == 2 else self.mask()[..., None])
        paper = self._paper if pixels.ndim == 2 else measure_paper(pixels, self._line_distance)
        return fill_with_paper(pixels, self._shares, paper, self._levels.darkest_paper)

    @cached_property
    def _line_distance(self) -> float:
        if not self._staves:
            return max(self._gray.shape) / DISTANCES_PER_PAGE
        return float(np.median([staff.line_distance for staff in self._staves]))

    @cached_property
    def _paper(self) -> Paper:
        gray = self._gray
        return white_paper(gray.shape) if self._sheet.bitonal else measure_paper(gray, self._line_distance)

    @cached_property
    def _levels(self) -> Levels:
        return measure_levels(self._gray, self._paper, self._staves)

    @cached_property
    def _runs(self) -> Image:
        sheet, lines = self._sheet, [line for staff in self._staves for line in staff.lines]
        if not lines or sheet.lengths is None:
            return np.zeros_like(self._gray)
        return thin_runs(self._gray, sheet.column_thresholds, lines, sheet.lengths.staffline_height)

    @cached_property
    def _shares(self) -> Image:
        """For each pixel, how much of it gives way to paper, from 0 to 255."""
        if self._rule == "runs":
            return cv2.dilate(self._runs, np.ones((3, 1), np.uint8))  # a pixel more each way takes the halo
        shares = np.zeros(self._gray.shape, np.uint8)
        for staff in self._staves:
            for line in centred_lines(self._gray, staff):
                strip = Strip.along(line, staff.line_distance)
                seen = features(strip, self._gray, self._color, self._paper)
                strip.project(line_logits(seen, self._sheet.bitonal), shares)
        return shares
