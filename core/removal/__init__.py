"""Taking the staff lines off a page."""

from core.removal.removal import Removal

__all__ = ["Removal"]
