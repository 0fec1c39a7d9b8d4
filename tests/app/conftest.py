import pytest

from benchmarks.server import serve
from tests import scores


@pytest.fixture(scope="session")
def server():
    """The real service, with its default limits."""
    with serve(workers=1) as server:
        yield server


@pytest.fixture(scope="session")
def score():
    return scores.blur(scores.ruled(line_distance=12, staves=2, width=420), 0.5)
