"""The shortest path in a strip around each row, on the binary page."""

import numpy as np

from core.model import Staff
from core.paths import costs, staves, strips
from core.sheet import Sheet


def find(sheet: Sheet) -> list[Staff]:
    lengths = sheet.lengths
    if lengths is None or not staves.traceable(lengths):
        return []
    paths = strips.search(costs.plain(sheet.gray, sheet.threshold), lengths)
    thresholds = np.full(sheet.gray.shape[1], sheet.threshold, np.uint8)
    return staves.assemble(paths, sheet.gray, thresholds, lengths, sheet.lines_per_staff)
