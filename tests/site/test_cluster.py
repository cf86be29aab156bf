"""Real Celery workers on Redis and PostgreSQL, and what happens when parts of that fail."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from django.core.management import call_command
from django.db import connection

from core.models import Change, Job
from plants.editing import locked, save_record
from plants.models import Plant, Reading
from rbi.assessing import assess
from rbi.criteria import save_settings, settings_of
from rbi.documents import assessment_document
from rbi.models import Assessment, Part
from rbi.scheduling import start_assessment
from tests.database import in_threads
from tests.site.conftest import PROJECT, invented_files, until

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(
        not (os.environ["DATABASE_URL"] and shutil.which("redis-server")),
        reason="needs redis-server, and PostgreSQL in WALLCAST_TEST_DATABASE_URL",
    ),
]


class Cluster:
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.folder, self.processes = folder, {}
        server = urlsplit(os.environ["DATABASE_URL"])
        self.environment = os.environ | {
            "DATABASE_URL": f"postgres://{server.netloc}/{connection.settings_dict['NAME']}",
            "DJANGO_SETTINGS_MODULE": "wallcast.settings",
            "CELERY_BROKER_URL": f"redis://127.0.0.1:{self.port}",
            "WALLCAST_PART_SEGMENTS": "10",
            "WALLCAST_TICK_SECONDS": "0.5",
        }

    def start(self, name):
        """Start "redis", "beat" or a worker of that name, unless it runs."""
        celery = [sys.executable, "-m", "celery", "-A", "wallcast.celery"]
        alone = ["--without-mingle", "--without-gossip", "--concurrency=1", "--loglevel=INFO"]
        command = {
            "redis": [
                "redis-server",
                "--bind",
                "127.0.0.1",
                "--port",
                str(self.port),
                "--save",
                "",
            ],
            "beat": [*celery, "beat"],
        }.get(name, [*celery, "worker", f"--hostname={name}", *alone])
        if name not in self.processes:
            with (self.folder / name).open("w") as log:
                self.processes[name] = subprocess.Popen(
                    command,
                    cwd=PROJECT,
                    env=self.environment,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )

    def kill(self, name):
        process = self.processes.pop(name)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def log(self, name):
        return (self.folder / name).read_text()


@pytest.fixture
def cluster(tmp_path, settings):
    """This process has no broker, so the workers must find each job by themselves."""
    settings.SEGMENTS_A_PART = 10
    cluster = Cluster(tmp_path)
    for name in ("redis", "beat", "one"):
        cluster.start(name)
    yield cluster
    for name in list(cluster.processes):
        cluster.kill(name)


@pytest.fixture
def plant(load):
    for content in invented_files(segments=80):
        load(content)
    return Plant.objects.get()


def finished(job):
    until(lambda: Job.objects.filter(pk=job.pk).exclude(finished_at=None).exists())
    job.refresh_from_db()
    assert job.state == "done", job.error
    return assessment_document(Assessment.objects.get(job_key=job.pk))


def test_two_workers_give_the_same_result_as_one(cluster, plant):
    save_settings(plant, replace(settings_of(plant), yearly_budget=5000), "test")
    alone = finished(start_assessment(plant, None, "test"))
    cluster.start("two")
    until(lambda: "ready" in cluster.log("two"))
    seen = [len(cluster.log(name)) for name in ("one", "two")]
    assert finished(start_assessment(plant, None, "test")) == alone
    new = [cluster.log(name)[start:] for name, start in zip(("one", "two"), seen, strict=True)]
    # A part takes far longer than finding that none is left.
    assert re.search(r"wallcast.help\S+ succeeded in (0\.[1-9]|[1-9])", "".join(new))
    assert alone == assessment_document(assess(plant, by="test"))


def test_a_killed_worker_shows_nothing_half_done_and_its_work_resumes(cluster, plant):
    expected = assessment_document(assess(plant, by="test"))
    for done, parts_left in enumerate((8, 5, 2), start=1):
        job = start_assessment(plant, None, "test")
        until(lambda left=parts_left: 0 < Part.objects.count() <= left)
        cluster.kill("one")
        assert (plant.assessments.count(), Assessment.every.count()) == (done, done + 1)
        cluster.start("one")
        assert (finished(job), job.attempts) == (expected, 2)


def test_work_resumes_when_the_broker_is_back(cluster, plant):
    expected = assessment_document(assess(plant, by="test"))
    job = start_assessment(plant, None, "test")
    until(Part.objects.exists)
    cluster.kill("redis")
    assert finished(job) == expected

    queue = "from rbi.scheduling import *; start_assessment(Plant.objects.get(), None, 'test')"
    command = [sys.executable, "manage.py", "shell", "-c", queue]
    subprocess.run(command, cwd=PROJECT, env=cluster.environment, check=True, timeout=60)
    job = Job.objects.get(state="waiting")
    cluster.start("redis")
    assert finished(job) == expected


def test_two_assessments_and_a_load_at_once_each_stay_whole(plant, load, settings):
    settings.SEGMENTS_A_PART = 40
    for attempt in range(3):
        rows = "".join(f"P-{n},0,2025-0{attempt + 1}-01,6\n" for n in range(80))
        *pair, _ = in_threads(
            *[lambda: assess(Plant.objects.get(), by="test")] * 2,
            lambda rows=rows: load(f"segment,cml,date,thickness_mm\n{rows}"),
        )
        for assessment in pair:
            assert sorted(assessment.results.values_list("rank", flat=True)) == list(range(1, 81))
            assert (
                len(
                    {
                        len(result.inputs.record["cmls"][0]["dates"])
                        for result in assessment.results.all()
                    }
                )
                == 1
            )


def test_edits_at_once_lose_nothing(plant):
    def lengthen():
        for _ in range(10):
            with locked(own := Plant.objects.get()):
                segment = own.segments.first()
                segment.length_m += 1
                save_record(segment, own, "test")

    in_threads(*[lengthen] * 4)
    assert (plant.segments.first().length_m, Change.objects.filter(kind="segment").count()) == (
        70,
        40,
    )


@pytest.mark.skipif(not shutil.which("pg_dump"), reason="needs pg_dump")
def test_a_restored_backup_gives_the_same_assessment(plant, load, tmp_path):
    expected, count = assessment_document(assess(plant, by="test")), Reading.objects.count()
    call_command("backup", tmp_path / "b.zip")
    load("segment,cml,date,thickness_mm\nP-1,0,2025-01-01,3\n")
    call_command("restore", tmp_path / "b.zip")
    assert Reading.objects.count() == count
    assert assessment_document(assess(Plant.objects.get(), by="test")) == expected
