"""Load and faults, against real server processes."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.app.talking import BUSY, WAITING, begin, refusal, rigged
from tests.waiting import eventually, has_ended, pid_in


@pytest.fixture(scope="module")
def shared():
    with rigged(workers=2, queue_size=1) as server:
        yield server


@pytest.fixture
def server(shared):
    """Two idle workers and one place in the queue. Each test must leave no upload behind."""
    yield shared
    eventually(lambda: shared.metric(BUSY) == 0 and shared.metric("staffline_workers_warm") == 2)
    eventually(lambda: not shared.uploads())


def post(server, body):
    return server.client.post("/v1/staves", content=body)


def test_a_full_queue_refuses_before_the_body_and_health_still_answers(server, tmp_path):
    with begin(server, f"spin {tmp_path}/a"), begin(server, f"spin {tmp_path}/b"):
        pid_in(tmp_path / "a"), pid_in(tmp_path / "b")
        with begin(server, "waits"):
            eventually(lambda: server.metric(WAITING) == 1)
            assert b"waits" in [path.read_bytes() for path in server.uploads()]
            with begin(server, headers={"Content-Length": 1000}) as bodiless:
                reply = bodiless.getresponse()
                assert (reply.status, reply.headers["Retry-After"]) == (503, "2")
                assert "STAFFLINE_QUEUE_SIZE" in json.load(reply)["detail"]
            assert server.client.get("/healthz").json() == {"status": "alive"}
            assert server.client.get("/readyz").status_code == 200
        eventually(lambda: server.metric(WAITING) == 0)  # its client has left


def test_a_killed_worker_fails_only_its_own_request_and_is_replaced(server, tmp_path):
    restarts = server.metric("staffline_worker_restarts_total")
    with begin(server, f"wait {tmp_path}/go") as neighbour, ThreadPoolExecutor() as clients:
        doomed = clients.submit(post, server, f"spin {tmp_path}/pid")
        os.kill(pid_in(tmp_path / "pid"), signal.SIGKILL)
        assert refusal(doomed.result()) == (500, "worker_died")
        assert post(server, "next").status_code == 200
        (tmp_path / "go").touch()
        assert neighbour.getresponse().status == 200
    assert server.metric("staffline_worker_restarts_total") == restarts + 1


def test_a_crash_is_named(server):
    reply = post(server, "crash")
    assert refusal(reply) == (500, "worker_died")
    assert "Segmentation fault" in reply.json()["detail"]
    assert post(server, "next").status_code == 200


def test_a_bug_is_logged_but_not_shown(server):
    reply = post(server, "fail")
    assert refusal(reply) == (500, "internal_error")
    assert "secret" not in reply.text
    request_id = reply.headers["x-request-id"]
    [line] = eventually(lambda: [line for line in server.log() if line.get("request_id") == request_id])
    assert "a secret of the service" in line["exception"]


def test_a_disconnect_stops_the_work(server, tmp_path):
    with begin(server, f"spin {tmp_path}/pid"):
        pid = pid_in(tmp_path / "pid")
    eventually(lambda: has_ended(pid))
    assert post(server, "next").status_code == 200


def test_an_abandoned_upload_is_deleted(server):
    with begin(server, "the first half", {"Content-Length": 1000}):
        eventually(server.uploads)
    eventually(lambda: not server.uploads())


def test_the_time_limit_stops_the_work(tmp_path):
    with rigged(page_timeout=0.5) as server:
        [worker] = server.workers()
        reply = post(server, f"spin {tmp_path}/pid")
        assert refusal(reply) == (504, "time_limit")
        assert "0.5 s" in reply.json()["detail"]
        assert "STAFFLINE_PAGE_TIMEOUT" in reply.json()["detail"]
        assert has_ended(worker.pid)
        eventually(lambda: post(server, "next").status_code == 200)


def test_sigterm_finishes_the_requests_in_hand(tmp_path):
    with rigged() as server, begin(server, f"wait {tmp_path}/go") as running:
        eventually(lambda: server.metric(BUSY))
        with begin(server, "waits") as waiting:
            eventually(lambda: server.metric(WAITING))
            [worker] = server.workers()
            worker.terminate()  # as systemd does
            server.process.terminate()
            eventually(lambda: any(line["message"] == "Shutting down" for line in server.log()))
            (tmp_path / "go").touch()
            assert (running.getresponse().status, waiting.getresponse().status) == (200, 200)
        server.process.wait()
        assert has_ended(worker.pid)
        assert [path.name for path in server.folder.iterdir()] == ["log"]


def test_no_worker_outlives_kill_9_and_the_next_start_clears_up(tmp_path):
    with rigged(workers=2) as server, begin(server, f"spin {tmp_path}/pid"):
        pid_in(tmp_path / "pid")
        workers = server.workers()
        assert len(workers) == 2
        server.process.kill()
        eventually(lambda: all(has_ended(worker.pid) for worker in workers))
        assert server.uploads()
        with rigged(spool_dir=server.folder):
            assert not server.uploads()


def test_warming_up_is_alive_but_not_ready(tmp_path, monkeypatch):
    monkeypatch.setenv("WARM_UP_GATE", str(tmp_path / "go"))
    with rigged(ready=False) as server:
        assert server.client.get("/healthz").status_code == 200
        for reply in (server.client.get("/readyz"), post(server, "early")):
            assert refusal(reply) == (503, "warming_up")
            assert reply.headers["retry-after"]
        (tmp_path / "go").touch()
        server.wait_until_ready()
        assert post(server, "now").status_code == 200
