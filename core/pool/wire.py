"""Messages on the pipes between the pool and a worker.

The pool sends a function and its arguments. The worker answers `TAKEN` at once, and later a result and an
exception, of which one is None.
"""

import pickle
from typing import IO, Any

TAKEN = b"+"


class Message:
    """A pickled value. Large byte strings in it are referred to, not copied."""

    def __init__(self, value: Any) -> None:
        self._pieces: list[bytes] = []
        pickle.dump(value, self, pickle.HIGHEST_PROTOCOL)

    def write(self, piece: Any, /) -> None:
        self._pieces.append(piece)

    def send(self, pipe: IO[bytes]) -> None:
        pipe.writelines(self._pieces)
        pipe.flush()
