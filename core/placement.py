"""Which way the music lies on a page, where the survey alone can't tell."""

from dataclasses import replace

from core import layout
from core.frame import Frame
from core.lengths.survey import Survey, survey_page
from core.methods import auto
from core.model import Image, Staff
from core.sheet import Sheet


def level_frame(gray: Image, survey: Survey) -> Frame:
    """A frame in which the staves run across, though perhaps upside down."""
    return Frame(gray.shape[1], gray.shape[0], 90 if survey.sideways else 0, survey.negative)


def _trial(gray: Image, survey: Survey) -> tuple[Image, list[Staff]]:
    level = level_frame(gray, survey).to_upright(gray)
    return level, auto.find(Sheet(level, survey.lengths, survey=survey))


def settled_survey(gray: Image, line_distance: float | None) -> Survey:
    """The survey. Where upright strokes rival the lines, as gothic script does, a trial search decides."""
    surveys = survey_page(gray, line_distance)
    if len(surveys) == 1:
        return surveys[0]
    return next((survey for survey in surveys if _trial(gray, survey)[1]), surveys[0])


def upright_frame(gray: Image, survey: Survey) -> Frame:
    """A sideways page is searched, to see at which end its clefs are."""
    frame = level_frame(gray, survey)
    if survey.sideways and layout.is_upside_down(*_trial(gray, survey)):
        return replace(frame, rotation=270)
    return frame
