"""The formats that Pillow and libheif read for us: JPEG 2000, WebP, AVIF, HEIC, GIF and BMP.

Pillow's readers are called by name. `Image.open` would try every decoder that it has, and would apply
its own limit on pixels in place of ours.
"""

import struct
from typing import TYPE_CHECKING

import numpy as np

from core.model import Image, Page
from core.reading import exif, pixels
from core.reading.request import CUT_OFF, DamageError, Request, resolution

if TYPE_CHECKING:
    import PIL.Image

_CODESTREAM_START, _CODESTREAM_END = b"\xff\x4f\xff\x51", b"\xff\xd9"
_ESSENTIAL_BOXES = (b"meta", b"mdat", b"jp2h", b"jp2c")
_DIRECT_MODES = ("L", "RGB", "I;16", "I;16B", "I", "F")  # whose samples need no conversion by Pillow


def read_jpeg2000(request: Request) -> Page:
    from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

    verify_jpeg2000(request.data(), request)
    with request.open() as file:
        return _read(Jpeg2KImageFile(file), request)


def read_webp(request: Request) -> Page:
    from PIL.WebPImagePlugin import WebPImageFile

    with request.open() as file:
        return _read(WebPImageFile(file), request)


def read_avif(request: Request) -> Page:
    from PIL.AvifImagePlugin import AvifImageFile

    _check_boxes(request.data())
    with request.open() as file:
        return _read(AvifImageFile(file), request)


def read_gif(request: Request) -> Page:
    from PIL.GifImagePlugin import GifImageFile

    with request.open() as file:
        request.check_size(*struct.unpack("<6xHH", file.read(10)))  # Pillow may fill a canvas as it opens
        file.seek(0)
        return _read(GifImageFile(file), request)


def read_bmp(request: Request) -> Page:
    from PIL.BmpImagePlugin import BmpImageFile

    with request.open() as file:
        return _read(BmpImageFile(file), request)


def read_heic(request: Request) -> Page:
    """The primary image. libheif turns it as the container says, which overrides EXIF."""
    import pi_heif

    data = request.data()
    _check_boxes(data)
    file = pi_heif.open_heif(data, convert_hdr_to_8bit=True)
    request.check_size(*file.size)
    _, dpi = exif.parse(file.info.get("exif"))
    return pixels.finish(pixels.from_samples(np.asarray(file)), dpi)


def verify_jpeg2000(data: bytes, request: Request, what: str = "The page") -> None:
    """Refuse a codestream that is incomplete, or too large whatever size its container claims."""
    start = data.find(_CODESTREAM_START)
    if start < 0:
        raise DamageError(CUT_OFF)
    right, bottom, left, top = struct.unpack_from(">4I", data, start + 8)
    request.check_size(right - left, bottom - top, what)
    if start:
        _check_boxes(data)
    if data.rfind(_CODESTREAM_END) < start:
        raise DamageError(CUT_OFF)


def to_pixels(image: "PIL.Image.Image") -> Image:
    """Decode an image of any of Pillow's modes to 8-bit gray or RGB."""
    if image.has_transparency_data:
        image = image.convert("RGBA")
    elif image.mode not in _DIRECT_MODES:
        image = image.convert("L" if image.mode == "1" else "RGB")
    return pixels.from_samples(np.asarray(image))


def _read(image: "PIL.Image.Image", request: Request) -> Page:
    request.check_size(*image.size)
    orientation, dpi = exif.parse(image.info.get("exif"))
    if "dpi" in image.info:
        dpi = resolution(*image.info["dpi"])
    return pixels.finish(to_pixels(image), dpi, orientation)


def _check_boxes(data: bytes) -> None:
    """Refuse a file of ISO boxes that ends inside one that the picture needs. Phones append other data."""
    at = 0
    while at + 16 <= len(data):
        size, kind, long_size = struct.unpack_from(">I4sQ", data, at)
        size = long_size if size == 1 else size
        if size < 8:  # 0 means: up to the end of the file
            return
        at += size
        if at > len(data) and kind in _ESSENTIAL_BOXES:
            raise DamageError(CUT_OFF)
