import io
import struct

import numpy as np
import pytest
import tifffile

from core.errors import PageError
from core.reading import count_pages, read_page
from core.reading.request import Request
from tests.core.reading.files import BITONAL, BLANK, GRAY, book, difference, raw_tiff, refusal, saved, tiff


def test_thumbnails_and_pyramid_levels_are_not_pages():
    out = io.BytesIO()
    with tifffile.TiffWriter(out) as writer:
        for page in (BLANK, GRAY):
            writer.write(page[::4, ::4], subfiletype=1)
            writer.write(page)
    assert count_pages(out.getvalue()) == 2
    assert difference(read_page(out.getvalue(), 2).pixels, GRAY) == 0


@pytest.mark.parametrize("share", [0.4, 0.6, 0.9])
def test_a_cut_off_book_is_not_taken_for_a_shorter_one(share):
    data = book([GRAY] * 3, "TIFF")
    data = data[: int(share * len(data))]
    assert refusal(data).code == "damaged_file"
    with pytest.raises(PageError, match="cut off"):
        count_pages(data)


def test_a_directory_that_links_to_itself_is_one_page():
    data = raw_tiff(GRAY.tobytes(), {262: 1})
    assert count_pages(data[:-4] + struct.pack("<I", 8 + GRAY.size)) == 1


def test_a_strip_with_too_little_data_is_refused():
    assert refusal(raw_tiff(GRAY.tobytes()[:5000], {262: 1})).code == "damaged_file"


def test_half_a_jpeg_in_a_whole_tiff_is_refused():
    jpeg = saved(GRAY, "JPEG", quality=95)
    assert difference(read_page(raw_tiff(jpeg, {259: 7, 262: 1})).pixels, GRAY) < 1
    assert refusal(raw_tiff(jpeg[: len(jpeg) // 2], {259: 7, 262: 1})).code == "damaged_file"


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(tiff(GRAY, compression="png"), id="other compression"),
        pytest.param(raw_tiff(GRAY.tobytes(), {262: 32803}), id="sensor data"),
        pytest.param(tiff(GRAY.astype(np.complex64)), id="complex samples"),
        pytest.param(
            tiff(np.dstack([GRAY] * 20), photometric="minisblack", planarconfig="contig"), id="many bands"
        ),
    ],
)
def test_only_the_listed_encodings_are_decoded(data):
    assert refusal(data).code == "unsupported_encoding"


def test_a_raw_files_preview_is_not_taken_for_the_page():
    out = io.BytesIO()
    with tifffile.TiffWriter(out) as writer:
        writer.write(GRAY[::4, ::4], subfiletype=1, subifds=1)
        writer.write(GRAY)
    assert refusal(out.getvalue()).code == "unsupported_encoding"


def test_one_page_of_a_book_reads_little_of_the_file(monkeypatch):
    class Metered(io.BytesIO):
        total = 0

        def read(self, size=-1):
            data = super().read(size)
            Metered.total += len(data)
            return data

    data = tiff(np.stack([BLANK] * 399 + [BITONAL]))
    monkeypatch.setattr(Request, "open", lambda _: Metered(data))
    assert count_pages(b"") == 400
    assert difference(read_page(b"", 400).pixels, BITONAL) == 0
    assert Metered.total < len(data) / 20
