"""JPEG 2000, in a JP2 container or as a bare codestream."""

import struct

from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

from core.model import Page
from core.reading import pixels, plugins
from core.reading.request import CUT_OFF, DamageError, Request

_START, _END = b"\xff\x4f\xff\x51", b"\xff\xd9"  # of the codestream; the start includes the size marker
_SIZE = struct.Struct(">8x4I18xB")  # from the start: right, bottom, left, top, and the first depth less one


def read(request: Request) -> Page:
    data = request.data()
    bits = verify(data, request)
    with request.open() as file:
        image = Jpeg2KImageFile(file)
        if bits <= 8:
            return plugins.to_page(image, request)
    # Pillow rounds wide colour samples to 8 bits in a way that wraps pure white round to black.
    import imagecodecs

    samples = imagecodecs.jpeg2k_decode(data)
    if bits < 16:
        samples = pixels.eight_bits(samples, 2**bits - 1)
    picture = (
        pixels.from_cmyk(pixels.eight_bits(samples)) if image.mode == "CMYK" else pixels.from_samples(samples)
    )
    return pixels.finish(picture, plugins.stated_dpi(image))


def verify(data: bytes, request: Request, what: str = "The page") -> int:
    """The bits of a sample. Refuses a codestream that is cut off or too large, whatever its box claims."""
    start = data.find(_START)
    if start < 0:
        raise DamageError(CUT_OFF)
    right, bottom, left, top, depth = _SIZE.unpack_from(data, start)
    request.check_size(right - left, bottom - top, what)
    if start:
        plugins.check_boxes(data)
    if data.rfind(_END) < start:
        raise DamageError(CUT_OFF)
    return (depth & 0x7F) + 1
