"""From the bytes of an image or a PDF to one page."""

from pathlib import Path

import numpy as np

from core.errors import UnreadableFileError, UnsupportedFileError
from core.model import Page
from core.reading.formats import HEAD_BYTES, sniff
from core.reading.request import DEFAULT_DPI, DEFAULT_MAX_PIXELS, Request

__all__ = ["count_pages", "read_page", "sniff", "warm_up"]


def read_page(
    source: bytes | Path, page: int = 1, *, dpi: float = DEFAULT_DPI, max_pixels: int = DEFAULT_MAX_PIXELS
) -> Page:
    import pypdfium2
    from PIL import Image, ImageOps

    request = Request(source, page, dpi, max_pixels)
    count = count_pages(source)
    request.check_count(count)
    try:
        if _format(request) == "PDF":
            image = pypdfium2.PdfDocument(source)[page - 1].render(dpi / 72).to_pil()
        else:
            image = Image.open(request.open())
            image.seek(page - 1)
        request.check_size(*image.size)
        pixels = np.array(ImageOps.exif_transpose(image).convert("L" if image.mode in "1L" else "RGB"))
    except OSError as error:
        raise UnreadableFileError("damaged_file", "The file is damaged.") from error
    bitonal = pixels.ndim == 2 and not ((pixels > 0) & (pixels < 255)).any()
    return Page(pixels, bitonal, number=page, count=count)


def count_pages(source: bytes | Path) -> int:
    import pypdfium2
    from PIL import Image

    request = Request(source)
    name = _format(request)
    if name == "PDF":
        return len(pypdfium2.PdfDocument(source))
    return getattr(Image.open(request.open()), "n_frames", 1) if name == "TIFF" else 1


def warm_up() -> None:
    """Load the decoders."""


def _format(request: Request) -> str:
    with request.open() as file:
        name = sniff(file.read(HEAD_BYTES))
    if name is None:
        raise UnsupportedFileError("unsupported_format", "The file is neither an image nor a PDF.")
    return name
