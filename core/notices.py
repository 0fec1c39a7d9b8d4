"""Warnings about how far a page's results can be trusted."""

from core.lengths.survey import Survey
from core.model import Notice, Staff

COARSE_DISTANCE = 8.0  # px: below it, lines blur into the symbols
DOUBTFUL_CONFIDENCE = 0.6


def collect(survey: Survey | None, staves: list[Staff] | None) -> list[Notice]:
    """Either argument is None if that stage was not needed."""
    notices = []
    if survey and survey.guessed:
        message = "No lines about `line_distance` apart could be measured. Try without the hint."
        notices.append(Notice("unconfirmed_hint", message))
    if staves:
        distances = [staff.line_distance for staff in staves]
    else:
        # Lines that were measured but gave no staves may have been too close for the search.
        measured = survey.lengths if survey and (staves is None or survey.ruled) else None
        distances = [measured.line_distance] if measured else []
    if distances and min(distances) < COARSE_DISTANCE:
        message = (
            f"The staff lines are only {min(distances):.1f} px apart. Below {COARSE_DISTANCE:g} px they blur "
            "into the symbols; scan at a higher resolution if you can."
        )
        notices.append(Notice("low_resolution", message))
    doubtful = [str(n) for n, staff in enumerate(staves or [], 1) if staff.confidence < DOUBTFUL_CONFIDENCE]
    if doubtful:
        message = f"Staves with a confidence below {DOUBTFUL_CONFIDENCE} need a look: {', '.join(doubtful)}."
        notices.append(Notice("doubtful_staves", message))
    return notices
