"""The search at each line distance that the survey suggests."""

import numpy as np

from core.lengths.survey import survey_page
from core.methods.auto.evidence import Evidence, gather
from core.methods.auto.fit import fit_lines
from core.methods.auto.flow import slope_field
from core.methods.auto.search import claim, claimed_share, search
from core.methods.auto.seeds import find_peaks
from core.methods.auto.verdict import judge
from core.model import Staff
from core.sheet import Sheet


def find(sheet: Sheet) -> list[Staff]:
    survey = sheet.survey or survey_page(sheet.gray)
    L=sheet.lengths
    if L is None: return []
    evidence = gather(sheet.gray, L.line_distance, L.staffline_height, survey.contrast)
    field = slope_field(evidence.line, survey.skew_degrees)
    peaks = find_peaks(evidence.line, field)
    taken = np.zeros_like(evidence.line)
    staves = []
    for trace, confidence in judge(evidence, search(evidence, field, peaks, taken, sheet.lines_per_staff)):
        if claimed_share(taken, trace) < 0.2:
            claim(taken, trace)
            staves.append(Staff(fit_lines(sheet.gray, evidence, trace), trace.gap * evidence.row_height, min(confidence,1)))
    return staves
