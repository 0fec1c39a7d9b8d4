"""The area of the grid that staves already hold."""

import numpy as np

from core.jit import kernel
from core.methods.auto.evidence import SPACE, Evidence
from core.methods.auto.seeds import Seed
from core.methods.auto.trace import Trace
from core.model import Floats, Image, Staff

_BEYOND = SPACE // 3  # rows outside its outer lines that belong to a staff


@kernel
def _cover(held: Image, first: int, top: Floats, bottom: Floats, spare: int, mark: bool) -> float:
    """The share of the band from `top` to `bottom`, made `spare` cells longer at each end, that is held."""
    count = total = 0
    for cell in range(max(first - spare, 0), min(first + len(top) + spare, len(held))):
        x = min(max(cell - first, 0), len(top) - 1)
        for y in range(max(int(top[x]) - _BEYOND, 0), min(int(bottom[x]) + _BEYOND + 1, held.shape[1])):
            count, total = count + held[cell, y], total + 1
            held[cell, y] |= mark
    return count / max(total, 1)


class Claims:
    def __init__(self, held: Image) -> None:
        self.held = held

    @classmethod
    def of(cls, staves: list[Staff], evidence: Evidence) -> "Claims":
        """The area of `staves`, which may have been found on another grid."""
        held = np.zeros_like(evidence.line)
        for staff in staves:
            first, last = evidence.cells(np.array([staff.start, staff.stop])).astype(int).tolist()
            columns = evidence.page_x(np.arange(first, last + 1))
            top, bottom = (evidence.rows(staff.lines[side].at(columns)) for side in (0, -1))
            _cover(held, first, top, bottom, 0, True)
        return cls(held)

    def copy(self) -> "Claims":
        return Claims(self.held.copy())

    def add(self, trace: Trace, spare: int = 0) -> None:
        _cover(self.held, trace.first, trace.rows[0], trace.rows[-1], spare, True)

    def share(self, trace: Trace) -> float:
        """How much of the area of `trace` is held."""
        return _cover(self.held, trace.first, trace.rows[0], trace.rows[-1], 0, False)

    def holds(self, seed: Seed) -> bool:
        """Whether the middle of the seed is in a held area."""
        return bool(self.held[seed.cell, min(seed.rows[len(seed.rows) // 2], self.held.shape[1] - 1)])
