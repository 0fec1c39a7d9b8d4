"""Warm worker processes that can be stopped, and that fail one task at a time."""

from core.pool.environment import usable_cores
from core.pool.errors import TimeLimitError, WorkerDiedError, WorkerStartError
from core.pool.supervisor import Pool, Priority

__all__ = ["Pool", "Priority", "TimeLimitError", "WorkerDiedError", "WorkerStartError", "usable_cores"]
