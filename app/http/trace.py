"""What is noted of one request, for its reply's headers, its log line and the metrics."""

import re
import time
import uuid
from dataclasses import dataclass, field

from starlette.datastructures import Headers
from starlette.types import Scope

STAGES = ("queue", "decode", "analyse", "encode")

_KEY = "staffline.trace"
_PLAIN_ID = re.compile(r"[\w.:=-]{1,128}", re.ASCII)


@dataclass
class Trace:
    id: str
    start: float = field(default_factory=time.perf_counter)
    seconds: dict[str, float] = field(default_factory=dict)  # by stage
    status: int | None = None  # None until the reply has begun
    code: str | None = None  # of the error
    file: str | None = None

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.start

    def server_timing(self) -> str:
        seconds = dict.fromkeys(STAGES, 0.0) | self.seconds | {"total": self.elapsed}
        return ", ".join(f"{stage};dur={1000 * value:.1f}" for stage, value in seconds.items())


def trace_of(scope: Scope) -> Trace:
    """The request's trace, begun at the first call. It keeps the client's own id, if that is plain."""
    if _KEY not in scope:
        offered = Headers(scope=scope).get("x-request-id", "")
        scope[_KEY] = Trace(offered if _PLAIN_ID.fullmatch(offered) else uuid.uuid4().hex)
    return scope[_KEY]
