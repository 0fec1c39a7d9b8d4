"""The search, on a grid for each line distance that the survey suggests."""

from dataclasses import replace

from core.lengths.survey import Ruling, Survey, survey_page
from core.methods.auto.claims import Claims
from core.methods.auto.evidence import gather, grid_points
from core.methods.auto.fit import fit_lines
from core.methods.auto.flow import slope_field
from core.methods.auto.search import complete, search
from core.methods.auto.seeds import find_peaks
from core.methods.auto.sparse import find_sparse
from core.methods.auto.verdict import Candidate, judge, without_overlaps
from core.model import Staff
from core.sheet import Sheet

_SERVED = (0.72, 1.4)  # line distances that a grid serves well, relative to its own
_BLIND_DISTANCES = (12.0, 32.0, 85.0)  # px
_LARGEST_GRID = 30_000_000  # points; or as many as the page has pixels, if that is more
_SECOND_SIZE = 0.75  # confidence that a staff needs if its size is not the page's commonest


def _search_grid(sheet: Sheet, ruling: Ruling, skew_degrees: float, found: list[Staff]) -> list[Staff]:
    """The staves on the grid for `ruling` that are clear of those already `found`."""
    if grid_points(sheet.gray, ruling.lengths.line_distance) > max(_LARGEST_GRID, sheet.gray.size):
        return []
    evidence = gather(sheet.gray, ruling)
    field = slope_field(evidence.line, skew_degrees)
    peaks = find_peaks(evidence.line, field)
    taken = Claims.of(found, evidence)
    chosen = judge(evidence, search(evidence, field, peaks, taken, sheet.lines_per_staff), taken)
    if found:
        chosen = [candidate for candidate in chosen if candidate.confidence >= _SECOND_SIZE]
    traces = [candidate.trace for candidate in chosen]
    whole = [Candidate(complete(evidence, field, c.trace, traces), c.confidence) for c in chosen]
    staves = [
        Staff(fit_lines(sheet.gray, evidence, c.trace), c.trace.gap * evidence.row_height, c.confidence)
        for c in without_overlaps(whole, taken)
    ]
    return staves if found else staves + find_sparse(sheet, evidence, field, peaks, taken)


def _rulings(sheet: Sheet, survey: Survey) -> list[Ruling]:
    """The sheet's own lengths, which may be another estimator's, then each size that needs its own grid."""
    rulings = []
    if sheet.lengths:
        rulings.append(replace(survey.rulings[0] if survey.rulings else Ruling.typical(1), lengths=sheet.lengths))
    for ruling in survey.rulings:
        ratios = (ruling.lengths.line_distance / other.lengths.line_distance for other in rulings)
        if not any(_SERVED[0] <= ratio <= _SERVED[1] for ratio in ratios):
            rulings.append(ruling)
    return rulings


def find(sheet: Sheet) -> list[Staff]:
    """Every staff on the page, in no order."""
    survey = sheet.survey or survey_page(sheet.gray)
    staves: list[Staff] = []
    for ruling in _rulings(sheet, survey):
        staves += _search_grid(sheet, ruling, survey.skew_degrees, staves)
    if staves or survey.ruled:
        return staves
    # One line gives no distance to measure. The grid that suits it best follows it farthest.
    attempts = (_search_grid(sheet, Ruling.typical(distance), 0.0, []) for distance in _BLIND_DISTANCES)
    return max(attempts, key=lambda attempt: sum((staff.stop - staff.start) ** 2 for staff in attempt))
