"""What the service is measured against: the codecs alone, and the usual OpenCV recipe."""

import cv2
import numpy as np

from core.model import Image


def read(png: bytes) -> Image:
    page = cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_GRAYSCALE)
    assert page is not None
    return page


def read_and_write(png: bytes) -> None:
    cv2.imencode(".png", read(png))


def morphology(png: bytes) -> None:
    """Otsu's threshold, a long horizontal opening for the lines, a short vertical one for the symbols."""
    page = read(png)
    _, ink = cv2.threshold(page, 0, 255, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    lines = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((1, page.shape[1] // 30), np.uint8))
    symbols = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((6, 1), np.uint8))
    cv2.imencode(".png", cv2.max(page, cv2.subtract(lines, symbols)))
