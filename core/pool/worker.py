"""The program that a worker process runs: tasks from standard input, outcomes to standard output."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

from core.pool.wire import TAKEN, Message

_PR_SET_PDEATHSIG = 1  # from linux/prctl.h
_PARENT_POLL_SECONDS = 0.2


def _die_with(parent: int) -> None:
    """Linux kills us when the parent goes. Elsewhere a thread watches: kernels leave it the GIL."""
    guarded = sys.platform == "linux" and ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL) == 0
    if not guarded or os.getppid() != parent:
        threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_PARENT_POLL_SECONDS)
    os._exit(1)


def _portable(error: Exception) -> Exception:
    """The error, or a stand-in if it can't be pickled, with its traceback as a note."""
    note = "In the worker:\n" + "".join(traceback.format_exception(error))
    try:
        copy = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(repr(error))
    copy.add_note(note)
    return copy


def _outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Message:
    try:
        return Message((function(*arguments), None))
    except Exception as error:
        return Message((None, _portable(error)))


def main(parent: int) -> None:
    _die_with(parent)
    # Service managers signal every process of a service, but the parent still needs us for the work in hand.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    with os.fdopen(os.dup(0), "rb") as tasks, os.fdopen(os.dup(1), "wb") as outcomes:
        os.dup2(2, 1)  # what a library prints must stay out of the pipe
        while tasks.peek(1):
            os.write(outcomes.fileno(), TAKEN)
            _outcome(*pickle.load(tasks)).send(outcomes)


if __name__ == "__main__":
    main(int(sys.argv[1]))
