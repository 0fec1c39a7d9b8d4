"""Random pages of every kind that the network must handle, with what should be erased from each."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from core.model import Floats, Image, Line, Staff
from tests import scores
from tests.scores.ruling import draw_lines
from tests.scores.score import smooth_noise
from training import pen

WIDTH = 44  # line distances
FONTS = ("Leipzig", "Bravura", "Leland", "Gootville", "Petaluma")


@dataclass(frozen=True, eq=False)
class Example:
    pixels: Image  # gray or RGB
    staves: tuple[Staff, ...]  # as a detector might report them
    erase: Floats  # for each pixel, the share that should give way to paper
    weight: Floats  # for each pixel, how much a mistake shows, from 0 to 1


def example(seed: int, bitonal: bool) -> Example:
    rng = np.random.default_rng(seed)
    distance = rng.uniform(14, 36) if rng.random() < (0.8 if bitonal else 0.5) else _log_uniform(rng, 5.5, 24)
    distance = max(distance, 8) if bitonal else distance
    score = _bend(rng, _rule(rng, _music(rng, distance), bitonal))
    pixels, erase, weight = _threshold(rng, score) if bitonal else _photograph(rng, _age(rng, score))
    return Example(pixels, tuple(_as_found(rng, staff) for staff in score.staves), erase, weight)


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _seed(rng: Generator) -> int:
    return int(rng.integers(2**31))


def _music(rng: Generator, distance: float) -> scores.Score:
    width, choice = round(WIDTH * distance), rng.random()
    if choice < 0.4:
        font = FONTS[rng.integers(len(FONTS))]
        wider = round(width * rng.uniform(1, 1.25))
        score = scores.engrave(
            _seed(rng), line_distance=distance, lines=(5, 5), systems=1, width=wider, font=font
        )
        return _embolden(rng, score) if rng.random() < 0.5 else score
    score = scores.ruled(line_distance=distance, staves=2, width=width, gap=3)
    tops = [float(staff.lines[0].y[0]) / distance for staff in score.staves]
    size = score.width / distance, score.height / distance
    ink = pen.write(rng, tops, size, pen.MODERN if choice < 0.9 else pen.CHANT)
    return replace(
        score, symbol_ink=cv2.resize(ink, (score.width, score.height), interpolation=cv2.INTER_AREA)
    )


def _embolden(rng: Generator, score: scores.Score) -> scores.Score:
    """Spread the ink as a press does, and put the symbols a little off their lines."""
    distance = score.lengths.line_distance
    shift = np.array([[1, 0, 0], [0, 1, rng.normal(0, 0.04) * distance]])
    ink = cv2.warpAffine(score.symbol_ink, shift, (score.width, score.height))
    ink = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.02, 0.05) * distance)
    return replace(score, symbol_ink=cv2.convertScaleAbs(ink, alpha=rng.uniform(1.2, 2.5)))


def _rule(rng: Generator, score: scores.Score, bitonal: bool) -> scores.Score:
    distance = score.lengths.line_distance
    share = _log_uniform(rng, 0.055, 0.14) if rng.random() < 0.75 else rng.uniform(0.14, 0.29)
    score = replace(score, thickness=max(share * distance, 1.0 if bitonal else 0.6))
    if rng.random() < 0.25:
        score = scores.wobble(
            score, rng.uniform(0.01, 0.045), seed=_seed(rng), wavelength=rng.uniform(0.4, 3)
        )
    score = _set_type(rng, score) if rng.random() < 0.1 else draw_lines(score)
    if rng.random() < 0.3:
        spread = rng.uniform(0.05, 0.45 if share < 0.14 else 0.2)
        score = scores.vary_thickness(score, spread, seed=_seed(rng), wavelength=_log_uniform(rng, 0.5, 8))
    if rng.random() < 0.2:
        score = scores.break_lines(
            score, rng.uniform(0.03, 0.4), seed=_seed(rng), length=_log_uniform(rng, 0.15, 2)
        )
    return score


def _set_type(rng: Generator, score: scores.Score) -> scores.Score:
    """Movable type: the lines come in short pieces, each a little higher or lower, with gaps between."""
    distance = score.lengths.line_distance
    piece = np.cumsum(rng.random(score.width) < 1 / (rng.uniform(1.5, 4) * distance))
    drop = rng.uniform(-0.09, 0.09, piece[-1] + 1).astype(np.float32)[piece] * distance
    staves = [replace(s, lines=tuple(Line(n.start, n.y + drop[n.x]) for n in s.lines)) for s in score.staves]
    score = draw_lines(replace(score, staves=tuple(staves)))
    joined = piece == np.roll(piece, round(rng.uniform(0, 0.15) * distance))
    return replace(score, line_ink=score.line_ink * joined)


def _bend(rng: Generator, score: scores.Score) -> scores.Score:
    choice = rng.random()
    if choice < 0.35:
        return score
    if choice < 0.5:
        return scores.curve(
            score, rng.uniform(0.2, 1.5) * score.lengths.line_distance, waves=rng.uniform(0.3, 1.2)
        )
    return scores.skew(score, rng.normal(0, 7 if choice < 0.62 else 0.7))


def _as_found(rng: Generator, staff: Staff) -> Staff:
    """Smoother than the truth, a little off it, and with uncertain ends."""
    distance, lines = staff.line_distance, []
    error = 0.2 + distance * _log_uniform(rng, 0.002, 0.035)
    for line in staff.lines:
        x = line.x - line.x.mean()
        smooth = (
            np.polyval(np.polyfit(x, line.y, 9), x) + error * smooth_noise(rng, (1, len(x)), 6 * distance)[0]
        )
        first, last = np.rint(rng.uniform(0, 0.8, 2) ** 2 * 2 * distance).astype(int)
        lines.append(Line(line.start + first, smooth[first : len(x) - last].astype(np.float32)))
    return Staff(tuple(lines), distance * rng.uniform(0.92, 1.08), 1.0)


def _threshold(rng: Generator, score: scores.Score) -> tuple[Image, Floats, Floats]:
    """A bitonal scan, with ragged edges, specks and holes."""
    shape, distance = score.line_ink.shape, score.lengths.line_distance
    sigma = rng.uniform(0.3, 0.4 + 0.022 * distance)
    lines, symbols = (cv2.GaussianBlur(ink, (0, 0), sigma) for ink in (score.line_ink, score.symbol_ink))
    cut = 120 + _log_uniform(rng, 4, 35) * smooth_noise(rng, shape, rng.uniform(1, 2.5))
    symbol = symbols > cut
    if rng.random() < 0.5:  # the two blurs add up, and round the corners where a symbol meets a line
        ink = cv2.add(lines, symbols) > cut
    else:
        ink = symbol | (lines > (cut if rng.random() < 0.5 else 110))
    if rng.random() < 0.12:
        flip = rng.random(shape) < rng.uniform(0.03, 0.3)
        ink ^= flip & (cv2.morphologyEx(ink.astype(np.uint8), cv2.MORPH_GRADIENT, None) > 0)
    if rng.random() < 0.12:
        ink &= smooth_noise(rng, shape, rng.uniform(1.5, 4)) < rng.uniform(1, 1.8)
    line = ink & ~symbol & (cv2.dilate(score.line_ink, None) > 40)
    line &= (lines > 110) | (
        cv2.dilate(symbol.astype(np.uint8), None) == 0
    )  # a rounded corner is the symbol's
    return np.where(ink, 0, 255).astype(np.uint8), line.astype(np.float32), ink.astype(np.float32)


def _age(rng: Generator, score: scores.Score) -> scores.Score:
    distance, shape = score.lengths.line_distance, score.line_ink.shape

    def uneven(ink: Image, depth: float) -> Image:
        field = smooth_noise(rng, shape, 4 * distance) + smooth_noise(
            rng, shape, _log_uniform(rng, 1.5, distance)
        )
        return (ink * np.clip(1 - depth * (1 + 0.6 * field), 0, 1)).astype(np.uint8)

    choice = rng.random()
    if choice < 0.25:
        return scores.fade(score, rng.choice([1, rng.uniform(0.3, 1)]))
    if choice < 0.55:
        red, brown = (
            rng.uniform((150, 40, 30), (220, 110, 90)),
            rng.uniform(0.6, 1.2) * np.array([150, 110, 70]),
        )
        score = scores.red_lines(score, tuple(red if rng.random() < 0.6 else brown))
    symbols = rng.uniform(0.4, 1)
    score = replace(
        score, symbol_color=tuple(rng.choice([0, 1, 1.8]) * rng.uniform((20, 10, 0), (50, 30, 30)))
    )
    score = scores.fade(score, min(1, symbols * rng.uniform(0.25, 1.3)), symbols)
    if rng.random() < 0.6:
        score = replace(score, line_ink=uneven(score.line_ink, rng.uniform(0, 0.35)))
        score = replace(score, symbol_ink=uneven(score.symbol_ink, rng.uniform(0, 0.15)))
    score = scores.tint(score, tuple(rng.uniform(150, 255) * (1 - rng.uniform(-0.03, 0.12) * np.arange(3))))
    if rng.random() < 0.3:
        score = scores.stain(score, rng.uniform(0.05, 0.35), seed=_seed(rng))
    if rng.random() < 0.3:
        score = scores.bleed_through(score, symbols * rng.uniform(0.08, 0.4))
    return score


def _photograph(rng: Generator, score: scores.Score) -> tuple[Image, Floats, Floats]:
    """A gray or colour image: blurred, perhaps sharpened, noisy and compressed."""
    distance, shape = score.lengths.line_distance, score.line_ink.shape
    sigma = 0.25 if rng.random() < 0.25 else rng.uniform(0.3, 0.5 + 0.05 * distance)
    if rng.random() < 0.6:  # opaque symbols hide the line
        score = replace(
            score,
            line_ink=(score.line_ink * (1 - score.symbol_ink / score.symbol_ink.max())).astype(np.uint8),
        )
    score = scores.blur(score, sigma)
    pixels = score.rgb.astype(np.float32)
    sharpened = rng.random() < 0.25
    if sharpened:
        pixels += rng.uniform(0.3, 1.2) * (pixels - cv2.GaussianBlur(pixels, (0, 0), sigma + 0.6))
    line, symbol = (
        _strength(score.line_ink, score.line_color, sigma),
        _strength(score.symbol_ink, score.symbol_color, sigma),
    )
    peak = float(np.quantile(line[score.line_ink > 0], 0.8))
    if score.paper.min() < 255:
        grain = smooth_noise(rng, shape, 1) + rng.uniform(0, 1) * smooth_noise(rng, shape, rng.uniform(2, 6))
        pixels += min(_log_uniform(rng, 1, 9), 30 * peak) * grain[..., None]
    image = np.clip(pixels + 0.5, 0, 255).astype(np.uint8)
    if rng.random() < 0.5:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(50, 95))]
        image = cv2.imdecode(cv2.imencode(".jpg", image, quality)[1], cv2.IMREAD_COLOR)
    colored = rng.random() < 0.6
    tinted = colored and np.ptp(score.line_color) > 15  # JPEG smears colour further than it does light
    halo = np.ones((5 if sharpened or tinted else 3, 1), np.uint8)
    zone = cv2.dilate((line > 0.08 * peak).astype(np.uint8), halo)
    cover = cv2.GaussianBlur(score.symbol_ink, (0, 0), sigma) / np.float32(score.symbol_ink.max())
    kept = np.maximum(symbol / (symbol + line + 0.15 * peak), np.clip(2.5 * cover - 0.6, 0, 1))
    weight = np.clip(0.06 + 0.1 * zone + 0.8 * np.maximum(line, symbol) / peak, 0, 1)
    return image if colored else cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), zone * (1 - kept), weight


def _strength(ink: Image, color: tuple[float, ...], sigma: float) -> Floats:
    """The share of the light that this ink takes."""
    return cv2.GaussianBlur(ink.astype(np.float32), (0, 0), sigma) * float(1 - np.mean(color) / 255) / 255
