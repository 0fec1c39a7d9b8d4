"""Stable paths under the four costs of Rebelo and Cardoso.

"Staff line detection and removal in the grayscale domain", Table II.
"""

from collections.abc import Callable

import numpy as np

from core.model import Ints, ReferenceLengths, Staff
from core.paths import costs, stable, staves
from core.paths.graph import Graph
from core.sheet import Sheet


def find_binary(sheet: Sheet) -> list[Staff]:
    """The baseline cost, on the page binarised by BLIST."""
    return _find(sheet, lambda lengths, _: costs.binary(sheet.gray, sheet.threshold, lengths))


def find_binary_ssp(sheet: Sheet) -> list[Staff]:
    """The binary cost that favours strong staff pixels."""
    return _find(
        sheet, lambda lengths, _: costs.binary_ssp(sheet.gray, sheet.threshold, lengths, sheet.binary_ssp)
    )


def find_gray_global(sheet: Sheet) -> list[Staff]:
    """One sigmoid of the gray level for the whole page."""
    width = sheet.gray.shape[1]
    return _find(sheet, lambda lengths, t: costs.sigmoid(sheet.gray, t, lengths, sheet.gray_ssp, width))


def find_gray_local(sheet: Sheet) -> list[Staff]:
    """A sigmoid for each window of columns."""
    return _find(
        sheet, lambda lengths, t: costs.sigmoid(sheet.gray, t, lengths, sheet.gray_ssp, costs.WINDOW), True
    )


def _find(
    sheet: Sheet, cost: Callable[[ReferenceLengths, Ints], Graph], adaptive: bool = False
) -> list[Staff]:
    lengths = sheet.lengths
    if lengths is None or not staves.traceable(lengths):
        return []
    thresholds = (
        sheet.column_thresholds if adaptive else np.full(sheet.gray.shape[1], sheet.threshold, np.uint8)
    )
    paths = stable.search(cost(lengths, thresholds), lengths)
    return staves.assemble(paths, sheet.gray, thresholds, lengths, sheet.lines_per_staff)
