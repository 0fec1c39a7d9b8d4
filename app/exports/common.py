"""What the exports share: the source, provenance, outlines and safe XML."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Document = Mapping[str, Any]
Point = Sequence[float]

SOFTWARE = "staffline"
SVG_NAMESPACE = "http://www.w3.org/2000/svg"

# XML 1.0 can't hold these even as character references, and lone surrogates have no UTF-8.
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Pixels: the outline of a staff lies this far outside its outer lines where their thickness is unknown.
_LEAST_MARGIN = 1.0


@dataclass(frozen=True)
class Source:
    """What the client calls the page. Both values are written as text, and never fetched."""

    name: str = "page"
    canvas: str | None = None  # the IIIF canvas that annotations target

    @property
    def reference(self) -> str:
        """The name as a relative URI."""
        return quote(legal(self.name), safe="")


def legal(text: str) -> str:
    """The text with U+FFFD for each character that XML forbids."""
    return _ILLEGAL.sub("\ufffd", text)


def element(parent: Element | None, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """A new last child of `parent`, or a root. Attributes that are None are left out."""
    values = {name: legal(str(value)) for name, value in attributes.items() if value is not None}
    node = Element(tag, values) if parent is None else ElementTree.SubElement(parent, tag, values)
    node.text = text and legal(text)
    return node


def serialize(root: Element) -> bytes:
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def provenance(document: Document) -> str:
    """One sentence on what made the result, and from which page."""
    return (
        f"Staves found by {SOFTWARE} {document['version']}, method {document['method']}, "
        f"on page {document['page']} of {document['page_count']}."
    )


def warnings(document: Document) -> list[tuple[str, str]]:
    """The code and the message of each warning."""
    return [(warning["code"], warning["message"]) for warning in document.get("warnings", ())]


def line_thickness(document: Document) -> float:
    lengths = document.get("reference_lengths")
    return max(lengths["staffline_height"], _LEAST_MARGIN) if lengths else _LEAST_MARGIN


def corners(document: Document, staff: Document) -> tuple[int, int, int, int]:
    """Left, top, right and bottom edges of a staff's box: inside the page, and at least one pixel apart."""
    x, y, width, height = staff["bbox"]
    left = min(max(round(x), 0), document["width"] - 1)
    top = min(max(round(y), 0), document["height"] - 1)
    right = min(max(round(x + width), left + 1), document["width"])
    bottom = min(max(round(y + height), top + 1), document["height"])
    return left, top, right, bottom


def outline(document: Document, staff: Document) -> list[tuple[int, int]]:
    left, top, right, bottom = corners(document, staff)
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def point_list(points: Iterable[Point], shift: float = 0) -> str:
    """Points as PAGE and SVG write them: `x,y x,y`."""
    return " ".join(f"{round(x + shift, 2):.10g},{round(y + shift, 2):.10g}" for x, y in points)
