"""The default method: trace each staff from its clearest place, then count its lines."""

from core.methods.auto.find import find

__all__ = ["find"]
