"""TIFF and BigTIFF. Only the directories and the one page's data are read from the file."""

import logging
import os
import struct
from dataclasses import replace
from typing import BinaryIO

import cv2
import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG

from core.model import Image, Page
from core.reading import exif, jpeg, pixels, plugins
from core.reading.request import CUT_OFF, DamageError, Request, unsupported

# tifffile logs each oddity of a file. What matters among them reaches the caller as a refusal.
logging.getLogger("tifffile").addHandler(logging.NullHandler())

_SUBFILE_TYPE = 254
_NOT_A_PAGE = 0b101  # the bits of that tag for a smaller copy of a page and for a transparency mask
_SHORT = 3  # a tag's type
_MOST_TAGS = 4096  # in one directory; libtiff's limit
_MOST_SAMPLES = 8  # in one pixel: CMYK, alpha and a few spot colours
_SMALL_TILE = 1024 * 1024  # pixels: a tile up to this size is harmless even where it exceeds the limit

_FAX = {COMPRESSION.CCITTRLE, COMPRESSION.CCITTFAX3, COMPRESSION.CCITTFAX4}
_JPEG_2000 = {COMPRESSION.JPEG2000, COMPRESSION.APERIO_JP2000_RGB, COMPRESSION.JPEG_2000_LOSSY}
_COMPRESSIONS = {
    *_FAX,
    *_JPEG_2000,
    COMPRESSION.NONE,
    COMPRESSION.PACKBITS,
    COMPRESSION.LZW,
    COMPRESSION.DEFLATE,
    COMPRESSION.ADOBE_DEFLATE,
    COMPRESSION.LZMA,
    COMPRESSION.ZSTD,
    COMPRESSION.JPEG,
    COMPRESSION.OJPEG,
    COMPRESSION.WEBP,
}
_COLOR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}


def count(request: Request) -> int:
    with request.open() as file:
        return len(_page_directories(file))


def read(request: Request) -> Page:
    with request.open() as file:
        directories = _page_directories(file)
        request.check_count(len(directories))
        index, offset = directories[request.number - 1]
        file.seek(0)
        # The flags stop tifffile from reading every directory of what it takes for a microscope's file.
        with tifffile.TiffFile(file, is_lsm=False, is_ndpi=False, is_scanimage=False) as tiff:
            page = _page_at(tiff, offset)
            request.check_size(page.imagewidth, page.imagelength)
            _check_extent(_page_at(tiff, directories[-1][1]))  # the file is whole if its last page is
            _check(page, request)
            tags = {code: page.tags[code].value for code in exif.TAGS if code in page.tags}
            orientation, dpi = exif.orientation_and_dpi(tags)
            image = (
                _decode_with_libtiff(request, index, orientation) if _needs_libtiff(page) else _decode(page)
            )
    return replace(pixels.finish(image, dpi, orientation), count=len(directories))


def _page_directories(file: BinaryIO) -> list[tuple[int, int]]:
    """The index and offset of each page's directory. tifffile would take a broken chain for a shorter book."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(4)
    order, big = "<" if head.startswith(b"II") else ">", b"+" in head
    number, entry, link = ("Q", "HHQ8s", "Q") if big else ("H", "HHI4s", "I")

    def take(layout: str, times: int = 1) -> list[tuple]:
        length = struct.calcsize(order + layout) * times
        if file.tell() + length > size:
            raise DamageError(CUT_OFF)
        return list(struct.iter_unpack(order + layout, file.read(length)))

    file.seek(8 if big else 4)
    kinds: dict[int, int] = {}
    while (at := take(link)[0][0]) and at not in kinds:
        file.seek(min(at, size))
        kinds[at] = 0
        for code, kind, _, value in take(entry, min(take(number)[0][0], _MOST_TAGS)):
            if code == _SUBFILE_TYPE:
                kinds[at] = struct.unpack_from(order + ("H" if kind == _SHORT else "I"), value)[0]
    if not kinds:
        raise DamageError("it has no pages")
    every = list(enumerate(kinds))
    return [(index, at) for index, at in every if not kinds[at] & _NOT_A_PAGE] or every[:1]


def _page_at(tiff: tifffile.TiffFile, directory: int) -> tifffile.TiffPage:
    tiff.filehandle.seek(directory)
    return tifffile.TiffPage(tiff, index=0)


def _check_extent(page: tifffile.TiffPage) -> None:
    ends = [at + length for at, length in zip(page.dataoffsets, page.databytecounts, strict=True)]
    if max(ends) > page.parent.filehandle.size:
        raise DamageError(CUT_OFF)


def _check(page: tifffile.TiffPage, request: Request) -> None:
    """Refuse what is incomplete, oversized inside or not a picture, before anything is decoded."""
    if page.compression not in _COMPRESSIONS:
        raise unsupported(f"TIFF compression {int(page.compression)}")
    if page.photometric not in _COLOR_CHANNELS or (page.is_reduced and page.subifds):
        raise unsupported("A camera's raw file, or a TIFF in such a colour space,")
    if page.samplesperpixel > _MOST_SAMPLES or page.imagedepth > 1 or page.tiledepth > 1:
        raise unsupported("A TIFF of a volume or of many bands")
    if page.dtype is None or page.dtype.kind not in "buif":
        raise unsupported("This TIFF's sample format")
    if page.tilewidth * page.tilelength > _SMALL_TILE:
        request.check_size(page.tilewidth, page.tilelength, "A tile")
    _check_extent(page)
    if len(page.dataoffsets) < np.prod(page.chunked):
        raise DamageError("parts of the page are missing")
    if page.compression == COMPRESSION.JPEG or page.compression in _JPEG_2000:
        _check_embedded(page, replace(request, max_pixels=max(request.max_pixels, _SMALL_TILE)))


def _check_embedded(page: tifffile.TiffPage, request: Request) -> None:
    """Strips and tiles that are images in their own right state sizes of their own."""
    for data, _ in page.parent.filehandle.read_segments(page.dataoffsets, page.databytecounts):
        if data and page.compression in _JPEG_2000:
            plugins.verify_jpeg2000(data, request, "A tile")
        elif data:
            header = jpeg.read_header(data)
            request.check_size(header.width, header.height, "A tile")


def _decode(page: tifffile.TiffPage) -> Image:
    samples = page.asarray(squeeze=False, maxworkers=1)[:, 0]  # planes, height, width, interleaved samples
    samples = samples[0] if len(samples) == 1 else np.moveaxis(samples[..., 0], 0, -1)
    channels = _COLOR_CHANNELS[page.photometric]
    color = _color(page, samples[..., 0] if channels == 1 else samples[..., :channels])
    for index, meaning in enumerate(page.extrasamples, channels):
        if meaning != EXTRASAMPLE.UNSPECIFIED and index < samples.shape[2]:
            alpha = pixels.eight_bits(samples[..., index])
            return pixels.flatten(color, alpha, premultiplied=meaning == EXTRASAMPLE.ASSOCALPHA)
    return color


def _needs_libtiff(page: tifffile.TiffPage) -> bool:
    """Whether tifffile lacks the decoder or the colour conversion."""
    if page.photometric == PHOTOMETRIC.YCBCR:
        return page.compression != COMPRESSION.JPEG or page.planarconfig != PLANARCONFIG.CONTIG
    return page.compression == COMPRESSION.OJPEG


def _decode_with_libtiff(request: Request, index: int, orientation: int) -> Image:
    import imagecodecs

    source = request.source
    data = source if isinstance(source, bytes) else np.memmap(source, mode="r").data
    image = pixels.from_samples(imagecodecs.tiff_decode(data, index, asrgb=True))
    _, flip = pixels.ORIENTATIONS.get(orientation, (False, None))
    return image if flip is None else cv2.flip(image, flip)  # libtiff flips but never transposes: undo that


def _color(page: tifffile.TiffPage, samples: pixels.Samples) -> Image:
    """8-bit gray or RGB from the samples that carry colour."""
    if page.photometric == PHOTOMETRIC.PALETTE:
        palette = pixels.eight_bits(np.asarray(page.colormap)).T
        return palette[samples.view(np.uint8) if samples.dtype == bool else samples]
    if page.photometric == PHOTOMETRIC.CIELAB:
        return pixels.eight_bits(samples[..., 0])  # the lightness
    narrow = samples.dtype.kind == "u" and page.bitspersample < 16
    image = pixels.eight_bits(samples, 2**page.bitspersample - 1 if narrow else None)
    if page.photometric == PHOTOMETRIC.SEPARATED:
        return pixels.from_cmyk(image)
    return np.invert(image, out=image) if page.photometric == PHOTOMETRIC.MINISWHITE else image
