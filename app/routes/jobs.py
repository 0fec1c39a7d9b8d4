"""Many pages: jobs. Routes that only touch the store are plain functions, which run in threads."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from app.http.keys import authenticate
from app.http.problems import ProblemError, documented, quoted
from app.http.uploads import documented_body, documented_content, receive_files
from app.jobs.intake import ticket_name
from app.jobs.model import Job
from app.jobs.schemas import JobChoices, JobStatus, JobSummary, Paging
from app.results import RESULTS
from app.results.table import ZIP, media_type_of
from app.service import TheService

router = APIRouter(prefix="/v1/jobs", tags=["Many pages"], responses=documented(401, 422, 503))

Owner = Annotated[str | None, Depends(authenticate)]
IdempotencyKey = Annotated[
    str,
    Header(
        alias="Idempotency-Key", max_length=255, description="A retry with the same key makes no new job."
    ),
]


def _find_job(service: TheService, owner: Owner, job_id: Annotated[str, Path(alias="id")]) -> Job:
    return service.jobs.find(job_id, owner)


TheJob = Annotated[Job, Depends(_find_job)]
_NO_JOB = documented(404, 409)


def _link(request: Request, job: Job) -> str:
    return f"{request.scope.get('root_path', '')}{router.prefix}/{job.id}"


def _download(description: str, *media_types: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"description": description, "content": documented_content(media_types)}, **_NO_JOB}


@router.post(
    "",
    summary="Start a job of images, PDFs, TIFFs and ZIPs of them",
    status_code=202,
    responses={
        202: {"headers": {"Location": {"description": "The job's status.", "schema": {"type": "string"}}}},
        **documented(400, 408, 413, 415, 429, 500, 504, 507),
    },
    openapi_extra=documented_body(many=True),
)
async def create_job(
    request: Request,
    response: Response,
    service: TheService,
    owner: Owner,
    query: Annotated[JobChoices, Query()],
    idempotency_key: IdempotencyKey = "",
) -> JobSummary:
    jobs, settings = service.jobs, service.settings
    ticket = ticket_name(owner, idempotency_key)
    with service.admission():
        await run_in_threadpool(jobs.intake.check_room, ticket)
        async with receive_files(request, settings, service.spool, job=True) as uploads:
            job = await run_in_threadpool(jobs.intake.submit, uploads, query, owner, ticket)
    jobs.keeper.wake()
    response.headers["Location"] = _link(request, job)
    return await run_in_threadpool(lambda: jobs.report(job).summary())


@router.get("/{id}", summary="A job's progress, and its pages", responses=_NO_JOB)
def get_job(
    request: Request, service: TheService, job: TheJob, paging: Annotated[Paging, Query()]
) -> JobStatus:
    return service.jobs.report(job).status(paging, _link(request, job))


@router.get(
    "/{id}/pages/{n}/{name}",
    summary="One result of one page",
    response_class=Response,
    responses=_download("The file.", *dict.fromkeys(result.media_type for result in RESULTS.values())),
)
def get_job_result(
    service: TheService,
    job: TheJob,
    n: Annotated[int, Path(description="The page's number in the job, from 1.")],
    name: Annotated[str, Path(description="As in a bundle, such as `staves.json`.")],
) -> Response:
    store = service.jobs.store
    if not 1 <= n <= len(job.pages):
        raise ProblemError(404, "page_not_found", f"The job's pages run from 1 to {len(job.pages)}.")
    if (record := store.record(job, n)) is None:
        raise ProblemError(404, "page_unfinished", f"Page {n} has not been done.")
    if record.error:
        raise ProblemError(404, "page_failed", f"Page {n} failed. {record.error.detail}")
    if name not in record.files or (data := store.result(job, n, name)) is None:
        detail = f"Page {n} has no result {quoted(name)}, but: {', '.join(record.files) or 'none'}."
        raise ProblemError(404, "result_not_found", detail)
    return Response(data, media_type=media_type_of(name))


@router.get(
    "/{id}/bundle",
    summary="All results so far, as a streamed ZIP",
    response_class=Response,
    responses=_download("`job.json`, and for each page a folder with `page.json` and its results.", ZIP),
)
def get_job_bundle(service: TheService, job: TheJob) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="job-{job.id[:8]}.zip"'}
    return StreamingResponse(service.jobs.report(job).bundle(), media_type=ZIP, headers=headers)


@router.post(
    "/{id}/cancel", summary="Stop the work, and keep the results", responses=_NO_JOB | documented(507)
)
def cancel_job(service: TheService, job: TheJob) -> JobSummary:
    jobs = service.jobs
    jobs.store.close(job, cancelled=bool(jobs.store.unfinished(job)))
    return jobs.report(job).summary()


@router.delete("/{id}", summary="Stop the work, and delete the data", status_code=204, responses=_NO_JOB)
def delete_job(service: TheService, job: TheJob) -> None:
    service.jobs.store.delete(job)
