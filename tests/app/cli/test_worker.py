"""What is said when jobs are set up wrongly. tests/app/jobs runs real workers."""

import pytest

from app.cli import main

BROKER = "STAFFLINE_BROKER_URL"


@pytest.mark.parametrize("command", ["serve", "worker"])
@pytest.mark.parametrize(("absent", "extra"), [("celery", "celery"), ("redis", "celery"), ("s3fs", "s3")])
def test_a_missing_extra_is_named(command, absent, extra, monkeypatch, capsys):
    monkeypatch.setattr("app.extras.find_spec", lambda name: name != absent)
    monkeypatch.setattr("app.logs.configure", lambda level: None)
    monkeypatch.setenv(BROKER, "redis://127.0.0.1:1/0")
    if extra == "s3":
        monkeypatch.setenv("STAFFLINE_DATA_DIR", "s3://bucket")
    with pytest.raises(SystemExit, match="2"):
        main([command])
    assert f"pip install '.[{extra}]'" in capsys.readouterr().err


def test_a_worker_needs_a_broker(capsys):
    assert main(["worker"]) == 2
    assert BROKER in capsys.readouterr().err


@pytest.mark.parametrize("name", [BROKER, "STAFFLINE_DATA_DIR"])
def test_other_kinds_of_url_are_refused_unquoted(name, monkeypatch, capsys):
    monkeypatch.setenv(name, "ftp://user:secret@127.0.0.1/")
    with pytest.raises(SystemExit, match="2"):
        main(["worker"])
    message = capsys.readouterr().err
    assert name in message
    assert "secret" not in message
