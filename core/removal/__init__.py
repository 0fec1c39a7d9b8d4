"""Taking the staff lines off a page."""

from collections.abc import Sequence
from functools import cached_property

import cv2
import numpy as np

from core import blist
from core.model import Image, Staff
from core.options import RemovalName
from core.removal.runs import thin_runs
from core.sheet import Sheet

__all__ = ["Removal"]


class Removal:
    """The results of removing `staves` from an upright page. Each is computed when first asked for."""

    def __init__(self, sheet: Sheet, staves: Sequence[Staff], color: Image | None, rule: RemovalName) -> None:
        self._sheet = sheet
        self._lines = [line for staff in staves for line in staff.lines]

    @cached_property
    def _mask(self) -> Image:
        sheet = self._sheet
        if not self._lines or sheet.lengths is None:
            return np.zeros_like(sheet.gray)
        return thin_runs(sheet.gray, sheet.column_thresholds, self._lines, sheet.lengths.staffline_height)

    def mask(self) -> Image:
        """255 on the pixels that were taken for line."""
        return self._mask

    def symbols(self) -> Image:
        """Black symbols on white."""
        return blist.binarize(self._sheet.gray, self._sheet.column_thresholds) | self._mask

    def erase(self, pixels: Image) -> Image:
        """A copy of `pixels`, gray or RGB, with paper where the lines were."""
        paper = cv2.dilate(pixels, np.ones((15, 1), np.uint8))
        return cv2.copyTo(paper, self._mask, pixels.copy())
