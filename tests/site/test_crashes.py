"""One server with its own workers, killed and restored while it works."""

import sqlite3
import time
from contextlib import ExitStack, closing
from dataclasses import replace

import httpx
import pytest
from django.db import connection

from core.database import copy_sqlite
from tests.commands import refusal
from tests.site.conftest import invented_files, until

pytestmark = pytest.mark.slow
SEGMENTS = 40
SETTINGS = {"WALLCAST_PART_SEGMENTS": "10", "WALLCAST_TICK_SECONDS": "0.5", "WALLCAST_CORES": "1"}


class Site(ExitStack):
    """`start` serves it, and `close` kills the server."""

    def __init__(self, installed):
        super().__init__()
        self.installed = installed
        token = installed.run("token", "test", "--superuser")[1].strip()
        self.api = httpx.Client(
            headers={"Authorization": f"Token {token}"}, timeout=120, trust_env=False
        )

    def start(self):
        self.api.base_url = f"{self.enter_context(self.installed.serving()).url}/api/v1/"

    def count(self, rows):
        with closing(sqlite3.connect(self.installed.home / "wallcast.sqlite3")) as database:
            return database.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]

    def load(self, route, text):
        sent = self.api.post(route, data={"plant": 1}, files={"file": ("f.csv", text)})
        return sent.raise_for_status().json()

    def finish(self, job):
        ended = f"core_job WHERE id = {job['id']} AND finished_at IS NOT NULL"
        until(lambda: time.sleep(0.1) or self.count(ended))
        assert self.api.get(f"jobs/{job['id']}/").json()["state"] == "done"

    def results(self):
        key = self.api.get("assessments/").json()["results"][-1]["id"]
        rows = self.api.get("results/", params={"assessment": key}).json()["results"]
        return {row["tag"]: (row["rank"], row["risk"], row["due_on"]) for row in rows}


@pytest.fixture(scope="module")
def home(tmp_path_factory, django_db_setup, django_db_blocker):
    """A copy of the tests' empty database spares seconds of migrating. Its keys start at 1."""
    home = tmp_path_factory.mktemp("home")
    if connection.vendor == "sqlite":
        with django_db_blocker.unblock():
            copy_sqlite(path := home / "wallcast.sqlite3")
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("DELETE FROM sqlite_sequence")
    return home


@pytest.fixture(scope="module")
def site(installation, home):
    with Site(replace(installation, home=home, settings=SETTINGS)) as own:
        own.start()
        own.api.post("plants/", json={"name": "north"})
        for content in invented_files(SEGMENTS):
            own.load("loads/", content)
        yield own


def test_a_load_is_whole_or_absent_after_a_kill_and_then_finishes(site):
    size = SEGMENTS * 400
    for number, delay in enumerate((0, 0.2, 0.5)):
        before = site.count("plants_reading")
        one = {"cml": 1, "date": f"202{number}-06-01", "thickness_mm": 7}
        assert site.api.post("readings/", json=one).status_code == 201
        rows = (f"P-{n % SEGMENTS},1,p{n},202{number}-07-01,7\n" for n in range(size))
        job = site.load(
            "loads/background/", "segment,cml,point,date,thickness_mm\n" + "".join(rows)
        )
        until(lambda key=job["id"]: site.count(f"core_job WHERE id = {key} AND attempts > 0"))
        time.sleep(delay)
        site.close()
        assert site.count("plants_reading") - before in (1, size + 1)
        site.start()
        site.finish(job)
        assert site.count("plants_reading") - before == size + 1


def test_a_killed_assessment_resumes_and_a_restored_backup_gives_the_same(site, tmp_path):
    api = site.api
    job = api.post("assessments/", json={"plant": 1}).json()
    until(lambda: site.count("rbi_segmentresult"))
    assert api.get("assessments/").json()["results"] == []
    site.close()
    site.start()
    site.finish(job)
    assert len(expected := site.results()) == SEGMENTS

    assert site.installed.run("backup", tmp_path / "b.zip")[0] == 0
    thin = {"cml": 1, "date": "2026-01-01", "thickness_mm": 2}
    api.post("readings/", json=thin).raise_for_status()
    (tmp_path / "cut.zip").write_bytes((tmp_path / "b.zip").read_bytes()[:-100])
    assert "not a whole Wallcast backup" in refusal("restore", tmp_path / "cut.zip")
    assert site.installed.run("restore", tmp_path / "b.zip")[0] == 0
    site.finish(api.post("assessments/", json={"plant": 1}).json())
    assert (site.count("rbi_assessment"), site.results()) == (2, expected)
