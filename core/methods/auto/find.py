"""The search, on a grid for each line distance that the survey suggests."""

from dataclasses import replace

from core.lengths.survey import Ruling, Survey, survey_page
from core.methods.auto.claims import Claims
from core.methods.auto.fit import fit_lines
from core.methods.auto.grid import Grid, grids
from core.methods.auto.search import complete, search
from core.methods.auto.sparse import find_sparse
from core.methods.auto.verdict import judge, without_overlaps
from core.model import Staff
from core.sheet import Sheet

_SERVED = (0.72, 1.4)  # line distances that a grid serves well, relative to its own
_BLIND_DISTANCES = (12.0, 32.0, 85.0)  # px
_SECOND_SIZE = 0.75  # confidence that a staff needs if its size is not the page's commonest


def _on_grid(sheet: Sheet, grid: Grid, found: list[Staff]) -> list[Staff]:
    """The staves that are clear of those already `found`."""
    evidence = grid.evidence
    taken = Claims.of(found, evidence)
    chosen = judge(evidence, search(grid, taken, sheet.lines_per_staff), taken)
    if found:
        chosen = [candidate for candidate in chosen if candidate.confidence >= _SECOND_SIZE]
    traces = [candidate.trace for candidate in chosen]
    whole = [candidate.lengthened(complete(grid, candidate.trace, traces)) for candidate in chosen]
    staves = [
        Staff(fit_lines(sheet.gray, evidence, c.trace), c.trace.gap * evidence.row_height, c.confidence)
        for c in without_overlaps(whole, taken)
    ]
    return staves if found else staves + find_sparse(sheet, grid, taken)


def _rulings(sheet: Sheet, survey: Survey) -> list[Ruling]:
    """The sheet's own lengths, which may be another estimator's, then each size that needs its own grid."""
    rulings = []
    if sheet.lengths:
        rulings.append(
            replace(survey.rulings[0] if survey.rulings else Ruling.typical(1), lengths=sheet.lengths)
        )
    for ruling in survey.rulings:
        ratios = (ruling.lengths.line_distance / other.lengths.line_distance for other in rulings)
        if not any(_SERVED[0] <= ratio <= _SERVED[1] for ratio in ratios):
            rulings.append(ruling)
    return rulings


def find(sheet: Sheet) -> list[Staff]:
    """Every staff on the page, in no order."""
    survey = sheet.survey or survey_page(sheet.gray)[0]
    staves: list[Staff] = []
    for grid in grids(sheet.gray, _rulings(sheet, survey), survey.skew_degrees):
        staves += _on_grid(sheet, grid, staves)
    if staves or survey.ruled:
        return staves
    # One line gives no distance to measure. The grid that suits it best follows it farthest.
    blind = grids(sheet.gray, map(Ruling.typical, _BLIND_DISTANCES), 0.0)
    attempts = (find_sparse(sheet, grid, Claims.of([], grid.evidence)) for grid in blind)
    return max(attempts, key=lambda attempt: sum((s.stop - s.start) ** 2 for s in attempt), default=[])
