"""The shortest path in a strip around each row, on the binary page."""

from core.model import Staff
from core.paths import costs, staves, strips
from core.sheet import Sheet


def find(sheet: Sheet) -> list[Staff]:
    return staves.find(sheet, costs.plain, strips.search)
