"""The real server and pool, with a page function that obeys the upload: `python -m tests.app.rigged serve`.

Its workers import no image library, so they start at once.
"""

import hashlib
import json
import os
import resource
import signal
from pathlib import Path

from app.results import Outcome
from tests.core.pool import chores


def obey(source, order):
    """An upload may be `spin PATH`, `wait PATH`, `crash` or `fail`. The reply has its digest and name."""
    data = source.read_bytes()
    command, _, argument = data.partition(b"\n")[0].decode("latin-1").partition(" ")
    if command == "spin":
        chores.spin(Path(argument))
    elif command == "wait":
        chores.wait_for_file(Path(argument))
    elif command == "crash":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.raise_signal(signal.SIGSEGV)
    elif command == "fail":
        raise ValueError("a secret of the service")
    reply = {"sha256": hashlib.sha256(data).hexdigest(), "name": order.source_name}
    return Outcome({"staves.json": json.dumps(reply).encode()}, (), {"decode": 0.0}, 1, None)


def warm_up():
    if "WARM_UP_GATE" in os.environ:
        chores.wait_for_file(Path(os.environ["WARM_UP_GATE"]))


if __name__ == "__main__":
    from app import cli, factory
    from app.routes import pages
    from tests.app import rigged

    factory.warm_up, pages.process_page = rigged.warm_up, rigged.obey
    raise SystemExit(cli.main())
