import tempfile
from pathlib import Path

import pytest

from core.pool import environment


@pytest.fixture
def read_only(tmp_path, monkeypatch):
    """A place in which not even root can make a folder. The package is installed there."""
    (tmp_path / "file").touch()
    monkeypatch.setattr(environment, "_PACKAGE", tmp_path / "file")
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    return tmp_path / "file"


def test_a_chosen_cache_is_kept(read_only, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    assert environment.worker_environment()["NUMBA_CACHE_DIR"] == str(tmp_path / "chosen")


def test_a_read_only_install_uses_the_users_cache(read_only, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert environment.worker_environment()["NUMBA_CACHE_DIR"] == str(tmp_path / "staffline")


def test_with_no_home_the_cache_is_a_private_temporary_folder(read_only, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(read_only))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache = Path(environment.worker_environment()["NUMBA_CACHE_DIR"])
    assert cache.parent == tmp_path
    assert cache.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(("quota", "cores"), [("max 100000", 8), ("150000 100000", 2), ("2000000 100000", 8)])
def test_a_containers_quota_bounds_the_cores(quota, cores, tmp_path, monkeypatch):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr(environment, "_CPU_QUOTA", tmp_path / "cpu.max")
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: set(range(8)), raising=False)
    assert environment.usable_cores() == cores
