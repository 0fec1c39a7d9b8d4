"""How a task fails when the fault is its worker's. Callers handle these like any other reason for no page."""

from core.errors import PageError


class WorkerDiedError(PageError):
    """The worker crashed or was killed while it ran the task."""


class TimeLimitError(PageError):
    """The task ran out of time, and was stopped."""


class WorkerStartError(PageError):
    """No worker gets through its warm-up, so the task was never run."""
