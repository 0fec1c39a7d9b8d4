"""The pool's handle on one worker process."""

import fcntl
import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from typing import IO, Any, cast

from core.pool.errors import WorkerDiedError
from core.pool.wire import TAKEN, Message

_PIPE_BYTES = 1 << 20  # the most that Linux grants any user; its default takes 80 turns for a 5 MB image


class NotTakenError(WorkerDiedError):
    """The worker was dead before the task reached it, so another may run the task."""


class WorkerProcess:
    """A freshly spawned interpreter. On Linux it dies with the thread that made it."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "core.pool.worker", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            process_group=0,  # Ctrl-C is for the parent
        )
        self._tasks = cast(IO[bytes], self._process.stdin)
        self._outcomes = cast(IO[bytes], self._process.stdout)
        if sys.platform == "linux":
            for pipe in (self._tasks, self._outcomes):
                with suppress(OSError):  # over the user's allowance: slower, but right
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, task: Message) -> tuple[Any, Exception | None]:
        """Block until the task has a result or an exception. Raises `WorkerDiedError` if it gets neither."""
        with suppress(OSError):  # a dead worker shows below
            task.send(self._tasks)
        if self._outcomes.read(1) != TAKEN:
            raise self._death(NotTakenError)
        try:
            return pickle.load(self._outcomes)
        except Exception as error:
            raise self._death(WorkerDiedError) from error

    def _death(self, kind: type[WorkerDiedError]) -> WorkerDiedError:
        self.kill()
        status = self._process.returncode
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return kind("worker_died", f"The worker process died ({cause}).")

    def kill(self) -> None:
        """Any thread may call this, to end a `call`."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._outcomes.close()
        with suppress(OSError):  # part of a task was never sent
            self._tasks.close()
