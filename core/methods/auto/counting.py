"""Which of the lines that run together are one staff."""

from dataclasses import dataclass
from itertools import groupby
from statistics import fmean, median

from core.methods.auto.trace import Trace

_MOST_LINES = 8
_FEWEST_LINES = 3  # sparser staves are told from rules by their barlines
_USUAL = {3: -0.15, 4: 0.05, 5: 0.1, 6: 0.0, 7: -0.05, 8: -0.2}  # added to the margin of each count
_EXPECTED = 0.5  # added for the count that the rest of the page has
_HINTED = 1.0  # added for the count that the caller gave
_FADED_LINE = 0.3  # of the margin that the other lines have
_GAP_TOLERANCE = 0.15  # of the line distance, by which a gap may differ even in an evenly ruled staff
_HAND_RULED = 0.25  # the same, in a staff that was ruled line by line
_UNEVEN_COST = 1.5  # margin lost for each line distance beyond that
_RULED_LINES = 10  # in step, on ruled paper
_PRINTED_TOLERANCE = 0.06  # of the line distance
_RULED_SHARE = 0.4  # of the chosen lines' strength; writing hides much of a rule


@dataclass(frozen=True, eq=False)
class Ladder:
    """A staff's lines together with the candidates above and below them."""

    trace: Trace
    anchor: int  # the index of a line that belongs to the staff


@dataclass(frozen=True, eq=False)
class Count:
    """The lines chosen from a ladder. Strengths are relative to the typical chosen line."""

    trace: Trace
    weakest: float  # of the chosen lines
    rival: float  # the stronger of the next line above and the next below

    @property
    def margin(self) -> float:
        return self.weakest - self.rival


def _judge(strengths: list[float], gaps: list[float], start: int, stop: int) -> tuple[float, float]:
    """The weakest of the lines from `start` to `stop`, and their strongest neighbour.

    A line counts for less if it is out of step, as a volta bracket or the next staff's edge is.
    """
    typical, gap = max(median(strengths[start:stop]), 0.05), fmean(gaps[start : stop - 1])
    error = max(abs(other / gap - 1) for other in gaps[start : stop - 1])
    weakest = min(strengths[start:stop]) / typical - _UNEVEN_COST * max(error - _HAND_RULED, 0)
    tolerance = _GAP_TOLERANCE + 2 * error
    rival = max(
        strengths[line] / typical / (1 + ((gaps[between] / gap - 1) / tolerance) ** 4)
        for line, between in ((start - 1, start - 1), (stop, stop - 1))
    )
    return weakest, rival


def _is_ruled_paper(strengths: list[float], gaps: list[float], start: int, stop: int) -> bool:
    """Whether the ladder holds more lines in exact step with the chosen ones than any staff has."""
    typical, gap = median(strengths[start:stop]), fmean(gaps[start : stop - 1])
    in_step = [
        abs(between / gap - 1) <= _PRINTED_TOLERANCE and strength >= _RULED_SHARE * typical
        for between, strength in zip(gaps, strengths[1:], strict=True)
    ]
    return max(sum(run) for _, run in groupby(in_step)) >= _RULED_LINES


def count_lines(ladder: Ladder, expected: int | None = None, hinted: int | None = None) -> Count | None:
    """The run of lines that stands out most from the lines next to it.

    Three lines among staves of more are beams, ledger lines or a staff with a faint line, so they never win.
    """
    strengths = ladder.trace.credibilities.tolist()
    rows = ladder.trace.rows.mean(axis=1)
    gaps = (rows[1:] - rows[:-1]).clip(1).tolist()
    fewest = max(min(hinted or expected or _FEWEST_LINES, _FEWEST_LINES + 1), _FEWEST_LINES)
    best: tuple[float, int, int, float, float] | None = None
    for start in range(1, ladder.anchor + 1):
        for stop in range(max(start + fewest, ladder.anchor + 1), len(strengths)):
            lines = stop - start
            if lines > _MOST_LINES and lines != hinted:
                continue
            weakest, rival = _judge(strengths, gaps, start, stop)
            prior = _USUAL.get(lines, 0) + _EXPECTED * (lines == expected) + _HINTED * (lines == hinted)
            if best is None or weakest - rival + prior > best[0]:
                best = weakest - rival + prior, start, stop, weakest, rival
    if best is None:
        return None
    _, start, stop, weakest, rival = best
    if stop - start == hinted and len(strengths) <= hinted + 4:  # the caller vouches that one more is a stray
        rival /= 2
    if stop - start == expected:  # the page vouches for one line that has all but faded
        _, second, *others = sorted(strengths[start:stop])
        weakest = max(weakest, rival + _FADED_LINE * (second / max(median([second, *others]), 0.05) - rival))
    if stop - start != hinted and _is_ruled_paper(ladder.trace.strengths.tolist(), gaps, start, stop):
        rival = 1.0
    return Count(ladder.trace.lines(start, stop), weakest, rival)
