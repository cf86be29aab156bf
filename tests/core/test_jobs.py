import pytest

from core import jobs
from core.errors import Refused
from core.models import Job

calls = []


@jobs.work
def count(progress, to):
    calls.append(to)
    if to < 0:
        raise Refused("It cannot count backwards.")
    progress(to // 2, to)
    return f"/counted/{1 / to}/"


@pytest.fixture
def start(plant):
    calls.clear()
    return lambda to: jobs.start(count, "Count", {"to": to}, "test", plant.pk)


def test_jobs_run_once_in_order_and_lead_to_their_result(site, start):
    first, second = start(2), start(4)
    assert start(2) == first
    assert "Waiting for a worker" in site.get(first.get_absolute_url()).text
    jobs.run_waiting()
    jobs.run(second.pk)
    assert calls == [2, 4]
    second.refresh_from_db()
    assert (second.done, second.total) == (4, 4)
    assert site.get(first.get_absolute_url()).url == "/counted/0.5/"


def test_a_failure_is_shown_and_can_be_tried_again(site, plant, start):
    refused, broken = start(-1), start(0)
    jobs.run_waiting()
    assert "cannot count backwards" in site.get(refused.get_absolute_url()).text
    assert "ZeroDivisionError" in site.get(f"/plants/{plant.pk}/jobs/").text
    site.post(broken.get_absolute_url())
    jobs.run_waiting()
    assert calls == [-1, 0, 0]


def test_an_interrupted_job_resumes_but_not_for_ever(start):
    once, often = start(1), start(2)
    Job.objects.update(state="running", attempts=1)
    Job.objects.filter(pk=often.pk).update(attempts=3)
    jobs.resume()
    jobs.run_waiting()
    assert dict(Job.objects.values_list("pk", "state")) == {once.pk: "done", often.pk: "failed"}


def test_a_stored_name_cannot_run_an_unmarked_function(start):
    job = start(1)
    Job.objects.update(work="builtins.print")
    jobs.run_waiting()
    job.refresh_from_db()
    assert "does not know that work" in job.error
