"""The peaks of the straightened page's projection."""

from core import projection
from core.model import Staff
from core.sheet import Sheet


def find(sheet: Sheet) -> list[Staff]:
    return projection.offsets_and_staves(sheet)[1]
