"""An annotation page of the IIIF Presentation API 3.0."""

import hashlib
import json
from typing import Any
from urllib.parse import quote
from xml.etree import ElementTree

from app.exports.common import (
    SOFTWARE,
    SVG_NAMESPACE,
    Document,
    Source,
    element,
    legal,
    point_list,
    summary,
)
from app.exports.shapes import corners, outline

_CONTEXT = "http://iiif.io/api/presentation/3/context.json"
# IIIF wants HTTP identifiers. This domain is reserved, so it can never be somebody's canvas.
_PLACEHOLDER = "https://example.org/canvas/"
_URI_PUNCTUATION = "%/:?[]@!$&'()*+,;="


def to_iiif(document: Document, source: Source) -> bytes:
    """One annotation for each staff, on a canvas that has the size of the page."""
    canvas = _canvas(document, source)
    # Beside the canvas, whose query would swallow a path; the digest tells apart canvases that differ in it.
    path, _, query = canvas.partition("?")
    suffix = f"-{hashlib.sha256(query.encode()).hexdigest()[:12]}" if query else ""
    name = f"{path.rstrip('/')}/staves{suffix}"
    page = {
        "@context": _CONTEXT,
        "id": name,
        "type": "AnnotationPage",
        "label": {"en": ["Staves"]},
        "summary": {"en": summary(document)},
        "items": [
            _annotation(document, staff, number, name, canvas)
            for number, staff in enumerate(document["staves"], 1)
        ],
    }
    return json.dumps(page).encode()


def _canvas(document: Document, source: Source) -> str:
    if not source.canvas:
        return f"{_PLACEHOLDER}{source.reference}/{document['page']}"
    return quote(legal(source.canvas).partition("#")[0], safe=_URI_PUNCTUATION)


def _annotation(document: Document, staff: Document, number: int, page: str, canvas: str) -> dict[str, Any]:
    left, top, right, bottom = corners(document, staff)
    shape = element(None, "svg", xmlns=SVG_NAMESPACE)
    element(shape, "path", d=f"M{point_list(outline(document, staff))}z")
    lines = len(staff["lines"])
    return {
        "id": f"{page}/{number}",
        "type": "Annotation",
        "motivation": "tagging",
        "generator": {"type": "Software", "name": f"{SOFTWARE} {document['version']}"},
        "body": {
            "type": "TextualBody",
            "format": "text/plain",
            "language": "en",
            "value": f"Staff {number}, {lines} {'line' if lines == 1 else 'lines'}",
        },
        "target": {
            "type": "SpecificResource",
            "source": canvas,
            "selector": [
                {"type": "FragmentSelector", "value": f"xywh={left},{top},{right - left},{bottom - top}"},
                {"type": "SvgSelector", "value": ElementTree.tostring(shape, encoding="unicode")},
            ],
        },
    }
