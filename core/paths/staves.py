"""From paths to staves: uncross, group, trim and smooth. Every paper's method ends here."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.model import Floats, Image, Ints, Line, ReferenceLengths, Staff
from core.paths import centres

LEAST_LINE_DISTANCE = 5  # px; a smaller estimate has measured grain or halftone dots
WIDEST_GAP = 1.5  # line distances; lines further apart are in different staves
LEAST_SUPPORT = 0.5  # of the bare line that a neighbour shows; ledger lines, beams and slurs show less
FEWEST_LINES = 3  # without a hint; two parallel strokes are as often a hairpin, a beam or a row of text
TRIM_RUN = 2  # staff spaces of unbroken ink, with which a line starts and ends


@dataclass(frozen=True, eq=False)
class _Trace:
    """A path, and what lies under it in each column."""

    path: Ints
    ink: Ints
    centres: Floats
    support: int  # columns of bare line


def traceable(lengths: ReferenceLengths) -> bool:
    """Whether these can be the lengths of a staff."""
    return lengths.line_distance >= LEAST_LINE_DISTANCE and lengths.staffspace_height > 1


def assemble(
    paths: list[Ints], gray: Image, thresholds: Ints, lengths: ReferenceLengths, lines_per_staff: int | None
) -> list[Staff]:
    """The staves, from the top down, that `paths` follow. `thresholds` (uint8) has one for each column."""
    if not paths:
        return []
    traces = []
    for path in np.sort(paths, axis=0):  # paths that swapped lines where they met swap back
        ink, middle = centres.measure(gray, thresholds, path, lengths)
        traces.append(_Trace(path, ink, middle, np.count_nonzero(~np.isnan(middle))))
    groups = [part for group in _group(traces, lengths) for part in _split(group, lines_per_staff)]
    return [staff for group in groups if (staff := _staff(group, lengths))]


def inked_span(ink: Ints, lengths: ReferenceLengths) -> slice | None:
    """The columns from the first long run of `ink` to the last, if there is one."""
    edges = np.flatnonzero(np.diff(ink, prepend=False, append=False)).reshape(-1, 2)
    runs = edges[edges[:, 1] - edges[:, 0] >= TRIM_RUN * lengths.staffspace_height]
    return slice(int(runs[0, 0]), int(runs[-1, 1])) if len(runs) else None


def _group(traces: list[_Trace], lengths: ReferenceLengths) -> list[list[_Trace]]:
    """Runs of neighbouring lines, without those that are much weaker than a line next to them."""

    def near(upper: _Trace, lower: _Trace) -> bool:
        gaps = (lower.path - upper.path)[upper.ink & lower.ink]
        return len(gaps) > 0 and np.median(gaps) <= WIDEST_GAP * lengths.line_distance

    def chains(lines: list[_Trace]) -> list[list[_Trace]]:
        cuts = [i for i, pair in enumerate(pairwise(lines), 1) if not near(*pair)]
        return [lines[start:stop] for start, stop in pairwise([0, *cuts, len(lines)])]

    groups = []
    for chain in chains(traces):
        least = LEAST_SUPPORT * max(trace.support for trace in chain)
        groups += chains([trace for trace in chain if trace.support >= least])
    return groups


def _split(group: list[_Trace], count: int | None) -> list[list[_Trace]]:
    """The staves in a group: with a hint, its best supported runs of `count` lines."""
    if count is None:
        return [group] if len(group) >= FEWEST_LINES else []
    staves, spare = divmod(len(group), count)
    if not staves:
        return []
    support = np.convolve([trace.support for trace in group], np.ones(len(group) - spare), "valid")
    first = int(support.argmax())
    return [group[start : start + count] for start in range(first, first + staves * count, count)]


def _staff(group: list[_Trace], lengths: ReferenceLengths) -> Staff | None:
    """Trim the lines together, to where most of them are on ink, and smooth each."""
    ink = np.array([trace.ink for trace in group])
    span = inked_span(2 * ink.sum(axis=0) > len(group), lengths)
    if span is None or any(np.isnan(trace.centres[span]).all() for trace in group):
        return None
    lines = tuple(Line(span.start, centres.smooth(trace.centres[span], lengths)) for trace in group)
    spread = float(np.median(lines[-1].y - lines[0].y))
    distance = spread / (len(lines) - 1) if spread > 0 else lengths.line_distance
    return Staff(lines, distance, float(ink[:, span].mean()))
