"""The staff lines as a transparent SVG drawing to lay over the page."""

from app.exports.common import (
    SVG_NAMESPACE,
    Document,
    Source,
    element,
    point_list,
    serialize,
    summary,
)
from app.exports.shapes import line_thickness

_COLORS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7")  # from Okabe and Ito's palette for colour blindness


def to_svg(document: Document, source: Source) -> bytes:
    """A group for each staff and a polyline for each line, with the coordinates of the JSON."""
    width, height = document["width"], document["height"]
    view = f"-0.5 -0.5 {width} {height}"  # puts pixel centres on integers
    root = element(None, "svg", xmlns=SVG_NAMESPACE, width=width, height=height, viewBox=view, fill="none")
    root.set("stroke-width", f"{line_thickness(document):.3g}")
    root.set("stroke-linejoin", "round")
    element(root, "title", source.name)
    element(root, "desc", " ".join(summary(document)))
    for index, staff in enumerate(document["staves"]):
        group = element(root, "g", id=f"staff-{index + 1}", stroke=_COLORS[index % len(_COLORS)])
        group.set("class", "staff")
        group.set("data-line-distance", str(staff["line_distance"]))
        group.set("data-confidence", str(staff["confidence"]))
        for line in staff["lines"]:
            element(group, "polyline", points=point_list(line["points"]))
    return serialize(root)
