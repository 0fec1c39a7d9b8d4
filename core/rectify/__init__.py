"""Straight pages and straight staves."""

from core.rectify.crops import crop_staff
from core.rectify.flow import warp_from_staves
from core.rectify.projections import warp_from_projections
from core.rectify.warp import Warp

__all__ = ["Warp", "crop_staff", "warp_from_projections", "warp_from_staves"]
