"""Every release reads the jobs that earlier ones stored. Never regenerate `stored/`: add to it."""

import json
import shutil
from pathlib import Path

import pytest

from benchmarks.server import serve
from tests.app.jobs.clients import RIGGED, Job
from tests.app.talking import refusal

VERSION_1 = Path(__file__).parent / "stored" / "version-1"
[STORED] = (VERSION_1 / "jobs").iterdir()
UNFINISHED, NEWER, BROKEN = "a" * 32, "b" * 32, "c" * 32
CENTURY = 100 * 365 * 24 * 3600


def copy_as(job_id, data_dir, **changes):
    folder = shutil.copytree(STORED, data_dir / "jobs" / job_id)
    fields = json.loads((folder / "job.json").read_text()) | {"id": job_id, "ticket": None} | changes
    (folder / "job.json").write_text(json.dumps(fields))
    return folder


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    data_dir = shutil.copytree(VERSION_1, tmp_path_factory.mktemp("stored") / "data")
    unfinished = copy_as(UNFINISHED, data_dir)
    for name in ("end.json", "done/00002.json", "results/00002/staves.json", "failed/00004.json"):
        (unfinished / name).unlink()
    copy_as(NEWER, data_dir, format=99)
    (copy_as(BROKEN, data_dir) / "job.json").write_text("{")
    with serve(RIGGED, workers=1, data_dir=data_dir, api_keys="librarian", job_ttl=CENTURY) as server:
        server.client.headers["Authorization"] = "Bearer librarian"
        yield server.client


def test_a_job_of_version_1_opens_whole(client):
    job = Job(client, STORED.name)
    status, bundle = job.status(), job.bundle()
    assert (status["state"], status["pages_total"], status["pages_done"]) == ("done", 4, 2)
    assert status["skipped"] == [{"source": "mets.xml", "archive": "shelf.zip", "reason": "not_an_image"}]
    assert [(p["source"], p["source_page"], p["error"] and p["error"]["code"]) for p in status["pages"]] == [
        ("a.tif", 1, None),
        ("a.tif", 2, None),
        ("b.png", 1, "damaged_file"),
        ("c.tif", 1, "unsupported_format"),
    ]
    results = list(STORED.glob("results/*/*"))
    assert len(results) == sum(len(page["results"]) for page in status["pages"]) == 4
    for path in results:
        link = status["pages"][int(path.parent.name) - 1]["results"][path.name]
        assert client.get(link).content == bundle[f"{path.parent.name}/{path.name}"] == path.read_bytes()


def test_its_idempotency_key_is_still_known(client):
    reply = client.post("/v1/jobs", content=b"other", headers={"Idempotency-Key": "shelf-1"})
    assert refusal(reply) == (422, "idempotency_key_reused")


def test_an_unfinished_job_of_version_1_is_finished_beside_unreadable_ones(client):
    job = Job(client, UNFINISHED)
    assert job.widths() == [121, 122]
    assert job.status()["pages_failed"] == 2


def test_a_later_format_is_named(client):
    assert refusal(Job(client, NEWER).get()) == (409, "newer_job_format")
