"""The default method."""

from core.methods.stable import find_gray_local as find

__all__ = ["find"]
