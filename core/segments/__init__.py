"""Marinai and Nesi, "Projection Based Segmentation of Musical Sheets": bands, columns and pieces."""

from core.segments.tree import Segment, segment

__all__ = ["Segment", "segment"]
