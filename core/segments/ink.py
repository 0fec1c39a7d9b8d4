"""Ink on a straightened staff, whatever the light."""

import cv2
import numpy as np

from core.model import Floats, Image

_PAPER_WINDOW = 5  # cells of one line distance: wider than a stack of beams
_LINE_SHARE = 0.5  # of the way from paper to the staff lines' gray: gives the lines their true thickness
_SYMBOL_SHARE = 0.4  # of the way from paper to the darkest ink: bleed-through stays lighter than this
_DARKEST = 0.01  # the share of a strip that is sure to be solid ink
_MIN_CONTRAST = 20  # gray levels below white paper; anything lighter is grain


def find_ink(gray: Image, distance: float) -> Image:
    """1 on ink and 0 on paper, judged against the paper nearby."""
    cell = max(1, round(distance))
    height, width = gray.shape
    coarse = cv2.resize(gray, (-(-width // cell), -(-height // cell)), interpolation=cv2.INTER_AREA)
    window = np.ones((cell, cell), np.uint8)
    brightest = cv2.dilate(cv2.blur(gray, (3, 3)), window)
    coarse = cv2.resize(brightest, coarse.shape[::-1], interpolation=cv2.INTER_AREA)
    coarse = cv2.morphologyEx(coarse, cv2.MORPH_CLOSE, np.ones((_PAPER_WINDOW,) * 2, np.uint8))
    even = cv2.divide(gray, np.maximum(cv2.resize(coarse, (width, height)), 1), scale=255)
    threshold, _ = cv2.threshold(even, 0, 1, cv2.THRESH_OTSU)
    return cv2.threshold(even, min(threshold, 255 - _MIN_CONTRAST), 1, cv2.THRESH_BINARY_INV)[1]
