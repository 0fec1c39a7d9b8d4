"""PDF. A page that is one scan keeps the scan's pixels; any other is drawn."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

import cv2
import numpy as np
import pypdfium2 as pdfium
from isal import igzip_lib
from pypdfium2 import raw

from core.errors import UnreadableFileError
from core.model import Image, Page
from core.reading import jpeg, jpeg2000, pixels
from core.reading.request import CUT_OFF, DamageError, Request

_POINTS_PER_INCH = 72
_TAIL_BYTES = 1 << 16  # the end marker is looked for among these: servers and scanners append padding
_LEAST_COVER = 0.25  # of the page's area; a landscape scan within the margins of a portrait page covers 0.4
_SQUARE_ENOUGH = 0.01  # a scan's two resolutions may differ by this share, for page sizes are rounded
_MOST_DRIFT = 0.5  # pixels by which a scan's edge may run askew and still count as parallel to the page's
_INSET = 0.05  # pixels; PDFium rounds an image's box outwards, and resamples it unless that is its exact size
_PROOF_SIDE = 800  # pixels along a page in a trial drawing: enough for any text or line to leave a trace
_INFLATE_BYTES = 1 << 18  # at a time, when a stream is only checked
_DEEPEST_FORM = 64  # PDFium's own limit on nesting

_LOCK = threading.Lock()  # PDFium is not thread-safe, even across documents


@dataclass(frozen=True)
class _View:
    """A bitmap's size, and the map from points on the turned page, counted from its top left, to pixels."""

    width: int
    height: int
    scale: float  # pixels for each point
    matrix: pdfium.PdfMatrix


def count(request: Request) -> int:
    with _opened(request) as document:
        return len(document)


def read(request: Request) -> Page:
    with _opened(request) as document:
        pages = len(document)
        request.check_count(pages)
        page = document[request.number - 1]
        objects = list(page.get_objects(max_depth=_DEEPEST_FORM))
        images = [each for each in objects if isinstance(each, pdfium.PdfImage)]
        for image in images:
            _check_image(image, request)
        view = _scan_view(page, images, objects)
        if view:
            request.check_size(view.width, view.height)
        else:
            view = _plain_view(page, request.dpi / _POINTS_PER_INCH)
            request.check_size(view.width, view.height, f"At {request.dpi:g} dpi the page", " Lower `dpi`.")
        drawn = _draw(page, view, raw.FPDF_ANNOT)
        if len(images) == 1 and drawn.min() == drawn.max():
            images[0].get_bitmap()  # raises if the page is blank because its image can't be decoded
    dpi = view.scale * _POINTS_PER_INCH
    return replace(pixels.finish(drawn, (dpi, dpi)), count=pages, pdf_scale=view.scale)


@contextmanager
def _opened(request: Request) -> Iterator[pdfium.PdfDocument]:
    with request.open() as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        _, marker, rest = file.read().rpartition(b"%%EOF")
    if not marker or re.search(rb"\d\s+obj", rest):  # PDFium would rebuild what is left, and draw that
        raise DamageError(CUT_OFF)
    with _LOCK:
        try:
            document = pdfium.PdfDocument(request.source)
        except pdfium.PdfiumError as error:
            if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
                raise UnreadableFileError("password_protected", "The PDF needs a password.") from error
            raise
        with closing(document):
            yield document


def _check_image(image: pdfium.PdfImage, request: Request) -> None:
    """PDFium decodes an image whole however small it is drawn, and says nothing if its data runs out."""
    what = "An image on the page"
    columns, rows = image.get_px_size()
    request.check_size(columns, rows, what)
    codec = image.get_filters(skip_simple=True)
    if codec == ["DCTDecode"]:
        jpeg.verify(bytes(image.get_data(decode_simple=True)), request, what)
    elif codec == ["JPXDecode"]:
        jpeg2000.verify(bytes(image.get_data(decode_simple=True)), request, what)
    elif image.get_filters() == ["FlateDecode"]:
        _check_inflates(bytes(image.get_data()), rows * (columns * image.get_metadata().bits_per_pixel // 8))


def _check_inflates(data: bytes, length: int) -> None:
    """Refuse a zlib stream that breaks off within its first `length` bytes."""
    stream = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_DEFLATE)
    data = data[2:]  # past the zlib header, since viewers ignore the checksum
    while length > 0 and not stream.eof:
        piece = stream.decompress(data, min(length, _INFLATE_BYTES))
        if not piece and not stream.eof:
            raise DamageError("an image on the page is cut off")
        data, length = b"", length - len(piece)


def _plain_view(page: pdfium.PdfPage, scale: float) -> _View:
    width, height = (max(1, round(side * scale)) for side in page.get_size())
    return _View(width, height, scale, pdfium.PdfMatrix().scale(scale, scale))


def _scan_view(
    page: pdfium.PdfPage, images: list[pdfium.PdfImage], objects: list[pdfium.PdfObject]
) -> _View | None:
    """The view that puts each pixel of the page's scan on one of the bitmap; None if it isn't one scan."""
    if not images:
        return None
    scan = max(images, key=lambda image: _area(_placement(page, image)))
    place = _placement(page, scan)
    if _area(place) < _LEAST_COVER * page.get_width() * page.get_height():
        return None
    others = [each for each in objects if each is not scan and each.type != raw.FPDF_PAGEOBJ_FORM]
    if not _invisible(page, others):
        return None
    columns, rows = scan.get_px_size()
    scales = columns / np.hypot(place.a, place.b), rows / np.hypot(place.c, place.d)
    view = _plain_view(page, float(max(scales)))
    sideways = abs(place.b) > abs(place.a)
    askew = max(abs(place.a), abs(place.d)) if sideways else max(abs(place.b), abs(place.c))
    if askew * view.scale > _MOST_DRIFT or min(scales) < (1 - _SQUARE_ENOUGH) * view.scale:
        return view  # straightened or stretched by the PDF, so it has to be resampled
    left, top, right, bottom = place.on_rect(0, 0, 1, 1)
    across, down = (rows, columns) if sideways else (columns, rows)
    width, scale_x, shift_x = _fit(across, left, right, page.get_width())
    height, scale_y, shift_y = _fit(down, top, bottom, page.get_height())
    return _View(
        width, height, across / (right - left), pdfium.PdfMatrix(scale_x, 0, 0, scale_y, shift_x, shift_y)
    )


def _fit(samples: int, start: float, stop: float, side: float) -> tuple[int, float, float]:
    """On one axis: the bitmap's length, and the scale and shift that put `samples` on whole pixels."""
    exact = samples / (stop - start)
    before, after = round(start * exact), round((side - stop) * exact)
    scale = (samples - 2 * _INSET) / (stop - start)
    return max(1, before + samples + after), scale, before + _INSET - start * scale


def _placement(page: pdfium.PdfPage, image: pdfium.PdfObject) -> pdfium.PdfMatrix:
    """From the image's unit square to points on the turned page, counted from its top left."""
    matrix = image.get_matrix()
    while image := image.container:
        matrix = matrix.multiply(image.get_matrix())
    left, bottom, right, top = page.get_bbox()
    turns = {
        0: (1, 0, 0, -1, -left, top),
        90: (0, 1, 1, 0, -bottom, -left),
        180: (-1, 0, 0, 1, right, -bottom),
        270: (0, -1, -1, 0, top, right),
    }
    return matrix.multiply(pdfium.PdfMatrix(*turns[page.get_rotation()]))


def _area(place: pdfium.PdfMatrix) -> float:
    return abs(place.a * place.d - place.b * place.c)


def _invisible(page: pdfium.PdfPage, objects: list[pdfium.PdfObject]) -> bool:
    """Whether the page looks the same without `objects`, as with OCR text that is unpainted or covered."""
    painted = [
        each
        for each in objects
        if raw.FPDFTextObj_GetTextRenderMode(each) != raw.FPDF_TEXTRENDERMODE_INVISIBLE
    ]
    if not painted:
        return True
    view = _plain_view(page, _PROOF_SIDE / max(page.get_size()))
    proofs = []
    for active in (False, True):
        for each in painted:
            raw.FPDFPageObj_SetIsActive(each, active)
        proofs.append(_draw(page, view, 0))
    return np.array_equal(proofs[0], proofs[1])


def _draw(page: pdfium.PdfPage, view: _View, flags: int) -> Image:
    """The page on white, as RGB."""
    canvas = np.full((view.height, view.width, 3), 255, np.uint8)
    bitmap = raw.FPDFBitmap_CreateEx(
        view.width, view.height, raw.FPDFBitmap_BGR, canvas.ctypes.data, canvas.strides[0]
    )
    if not bitmap:
        raise MemoryError
    try:
        clip = raw.FS_RECTF(0, 0, view.width, view.height)
        raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, view.matrix.to_raw(), clip, flags)
    finally:
        raw.FPDFBitmap_Destroy(bitmap)
    for rows in pixels.bands(canvas):
        canvas[rows] = cv2.cvtColor(canvas[rows], cv2.COLOR_BGR2RGB)
    return canvas
