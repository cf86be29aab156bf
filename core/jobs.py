"""Queue long work in the database, and run it.

A job that is interrupted runs again, so its work must be harmless when repeated.
"""

import logging
import time
from collections.abc import Callable, Mapping
from contextvars import ContextVar, copy_context
from datetime import timedelta
from typing import Any, TypeVar

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string

from core import broker
from core.errors import Refused
from core.locks import if_free
from core.models import Job

Progress = Callable[[int, int], None]
Work = TypeVar("Work", bound=Callable[..., str])
MOST_ATTEMPTS = 3
_SECONDS_BETWEEN_WRITES = 1.0

_marked: set[Callable[..., str]] = set()
# Progress inside a transaction cannot be stored, so this process keeps it too.
_live: dict[int, tuple[int, int]] = {}
# The key of the job that is running here, by which its work can find what it left unfinished.
running: ContextVar[int | None] = ContextVar("running", default=None)


def work(function: Work) -> Work:
    """Mark `function(progress, **arguments)`, which returns its result's address, as a job."""
    _marked.add(function)
    return function


def start(
    function: Callable[..., str], title: str, arguments: Mapping[str, Any], by: str, plant_key: int
) -> Job:
    """Queue the work, unless the same is already waiting. The arguments must be fit for JSON."""
    if function not in _marked:
        raise TypeError(f"{function.__name__} is not marked with core.jobs.work")
    path = f"{function.__module__}.{function.__name__}"
    waiting = Job.objects.filter(state=Job.State.WAITING, work=path, plant_key=plant_key)
    same = next((job for job in waiting if job.arguments == arguments), None)
    job = same or Job.objects.create(
        title=title, work=path, arguments=dict(arguments), by=by, plant_key=plant_key
    )
    broker.send("wallcast.job", job.pk)
    return job


def progress_of(job: Job) -> tuple[int, int]:
    return _live.get(job.pk, (job.done, job.total))


def retry(job: Job) -> None:
    Job.objects.filter(pk=job.pk, state=Job.State.FAILED).update(
        state=Job.State.WAITING, attempts=0, error="", finished_at=None
    )
    broker.send("wallcast.job", job.pk)


def resume() -> None:
    """Queue again the jobs whose worker has gone, and announce again those that still wait."""
    for key in list(Job.objects.filter(state=Job.State.RUNNING).values_list("pk", flat=True)):
        with if_free(f"job {key}") as abandoned:
            if abandoned:
                lost = Job.objects.filter(pk=key, state=Job.State.RUNNING)
                lost.filter(attempts__gte=MOST_ATTEMPTS).update(
                    state=Job.State.FAILED,
                    error=f"It was interrupted {MOST_ATTEMPTS} times. Memory may be short.",
                    finished_at=timezone.now(),
                )
                lost.update(state=Job.State.WAITING)
    if settings.CELERY_BROKER_URL:
        since = timezone.now() - timedelta(seconds=3 * settings.TICK_SECONDS)
        unheard = Job.objects.filter(state=Job.State.WAITING, announced_at__lt=since)
        for key in list(unheard.values_list("pk", flat=True)):
            Job.objects.filter(pk=key).update(announced_at=timezone.now())
            broker.send("wallcast.job", key)


def run_waiting() -> None:
    """Run every waiting job, oldest first, and any that those start."""
    waiting = Job.objects.filter(state=Job.State.WAITING).order_by("pk")
    while any(run(key) for key in list(waiting.values_list("pk", flat=True))):
        pass


def run(key: int) -> bool:
    """Run a job, unless another worker has taken it. The lock shows that its worker lives."""
    row = Job.objects.filter(pk=key)
    with if_free(f"job {key}") as free:
        taken = free and row.filter(state=Job.State.WAITING).update(
            state=Job.State.RUNNING, attempts=F("attempts") + 1
        )
        if taken and (job := row.first()):
            copy_context().run(_carry_out, job)
    return bool(taken)


def _carry_out(job: Job) -> None:
    row = Job.objects.filter(pk=job.pk)
    running.set(job.pk)
    outcome = {"state": Job.State.FAILED.value}
    try:
        function = import_string(job.work)
        if function not in _marked:
            raise Refused("This version of Wallcast does not know that work.")
        outcome = {"state": Job.State.DONE, "result_url": function(_reporter(job), **job.arguments)}
    except Refused as refusal:
        outcome["error"] = str(refusal)
    except (OperationalError, InterfaceError):
        # The database went away or stayed locked. The job is left to be resumed.
        raise
    except Exception as error:
        logging.getLogger(__name__).exception("Job %s failed", job.pk)
        outcome["error"] = f"A fault in Wallcast ({type(error).__name__}). See the server's log."
    done, total = _live.pop(job.pk, (0, 0))
    if outcome["state"] == Job.State.DONE:
        done = total
    row.update(done=done, total=total, finished_at=timezone.now(), **outcome)


def _reporter(job: Job) -> Progress:
    written = -_SECONDS_BETWEEN_WRITES

    def progress(done: int, total: int) -> None:
        nonlocal written
        _live[job.pk] = done, total
        if time.monotonic() - written > _SECONDS_BETWEEN_WRITES and not connection.in_atomic_block:
            written = time.monotonic()
            Job.objects.filter(pk=job.pk).update(done=done, total=total)

    return progress
