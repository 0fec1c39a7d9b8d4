"""A page as the search sees it at one line distance."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from core.lengths.survey import Ruling
from core.methods.auto.evidence import Evidence, gather, sample_count
from core.methods.auto.flow import corrected, slope_field
from core.methods.auto.seeds import find_peaks
from core.model import Floats, Image

# Close lines enlarge the page, five times at 5 px. This bounds the memory that fine stripes can claim.
_MOST_SAMPLES = 130_000_000
_MOST_SAMPLES_PER_PIXEL = 1.5  # on a page so large that this is more


@dataclass(frozen=True, eq=False)
class Grid:
    evidence: Evidence
    slopes: Floats  # from `slope_field`
    peaks: Floats  # from `find_peaks`


def grids(gray: Image, rulings: Iterable[Ruling], skew_degrees: float) -> Iterator[Grid]:
    """One for each ruling, made when it is asked for."""
    most = max(_MOST_SAMPLES, _MOST_SAMPLES_PER_PIXEL * gray.size)
    for ruling in rulings:
        if sample_count(gray, ruling.lengths.line_distance) <= most:
            evidence = gather(gray, ruling)
            slopes = slope_field(evidence.line, skew_degrees)
            peaks = find_peaks(evidence.line, slopes)
            yield Grid(evidence, corrected(slopes, peaks), peaks)
