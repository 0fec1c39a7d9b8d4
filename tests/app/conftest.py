import pytest

from benchmarks.server import serve
from tests import scores


@pytest.fixture(scope="session", autouse=True)
def no_test_reaches_the_users_own_jobs(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data-home")))
        for name in ("STAFFLINE_DATA_DIR", "STAFFLINE_BROKER_URL"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(scope="session")
def server():
    """The real service, with its default limits."""
    with serve(workers=1) as server:
        yield server


@pytest.fixture(scope="session")
def score():
    return scores.blur(scores.ruled(line_distance=12, staves=2, width=420), 0.5)
