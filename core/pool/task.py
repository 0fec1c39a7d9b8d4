"""One call, from its submission to its outcome."""

import threading
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Any

from core.pool.errors import TimeLimitError, WorkerDiedError
from core.pool.process import NotTakenError, WorkerProcess
from core.pool.wire import Message

# A cancelled task may run on for this long: most pages end sooner, and a new worker costs seconds.
CANCEL_GRACE_SECONDS = 0.5


class Task:
    """Its future stays pending while it runs, so that it can be cancelled to the last."""

    def __init__(self, message: Message, time_limit: float | None) -> None:
        self.future: Future[Any] = Future()
        self._message = message
        self._time_limit = time_limit
        self._lock = threading.Lock()
        self._worker: WorkerProcess | None = None
        self._timers: list[threading.Timer] = []
        self._stopped = False

    def run_on(self, worker: WorkerProcess) -> None:
        """Block until the future is settled; or raise `NotTakenError`, and leave it for another worker."""
        self._worker = worker
        if self._time_limit is not None:
            self.stop_after(self._time_limit)
        try:
            if not self.future.cancelled():
                self.settle(*worker.call(self._message))
        except WorkerDiedError as death:
            if self._stopped and self._time_limit is not None:
                detail = f"The work was stopped at the time limit of {self._time_limit:g} s."
                self.settle(None, TimeLimitError("time_limit", detail))
            elif isinstance(death, NotTakenError):
                raise
            else:
                self.settle(None, death)
        finally:
            self._let_go()

    def settle(self, result: Any, error: Exception | None) -> None:
        with suppress(InvalidStateError):  # it was cancelled
            if error is None:
                self.future.set_result(result)
            else:
                self.future.set_exception(error)

    def stop_after(self, seconds: float) -> None:
        """Kill the worker if it is then still on this task. Nothing gentler interrupts a kernel."""
        with self._lock:
            if self._worker is not None:
                timer = threading.Timer(seconds, self._stop)
                timer.daemon = True
                timer.start()
                self._timers.append(timer)

    def _stop(self) -> None:
        with self._lock:
            if self._worker is not None:
                self._stopped = True
                self._worker.kill()

    def _let_go(self) -> None:
        with self._lock:
            self._worker = None
            while self._timers:
                self._timers.pop().cancel()
