import cv2
import numpy as np
import pytest

from app.exports.shapes import corners, outline
from tests.app.exports.documents import DOCUMENTS, HEIGHT, WIDTH


def depths(polygon, staff):
    """How far inside the polygon each point of the staff's lines lies."""
    points = [point for line in staff["lines"] for point in line["points"]]
    return [cv2.pointPolygonTest(np.array(polygon), (x + 0.5, y + 0.5), True) for x, y in points]


@pytest.mark.parametrize("name", ["plain", "curved", "sideways"])
def test_an_outline_hugs_its_own_lines_and_no_others(name):
    document = DOCUMENTS[name]
    for staff in document["staves"]:
        polygon = outline(document, staff)
        assert 0 < min(depths(polygon, staff)) < 3
        assert all(max(depths(polygon, other)) < 0 for other in document["staves"] if other is not staff)


def test_shapes_stay_on_the_page_and_keep_an_area():
    document = DOCUMENTS["over the edges"]
    for staff in document["staves"]:
        for shape in (np.array(outline(document, staff)), np.reshape(corners(document, staff), (2, 2))):
            assert (shape >= 0).all() and (shape <= (WIDTH, HEIGHT)).all()
            assert np.ptp(shape, axis=0).all()
