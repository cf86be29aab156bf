"""Time a whole reassessment of a large invented plant, its pages, and many users at once.

python benchmarks/site_speed.py [--segments N]... [--pages]

It writes to the database that WALLCAST_HOME or DATABASE_URL names, so give it a scratch one.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median

import httpx
from large_site import invented_plant

# isort: split
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client

from core.tokens import issue_token
from plants.models import Plant, Reading
from rbi.assessing import current_assessment
from rbi.scheduling import start_assessment
from wallcast.demo import load_demo

WALLCAST = [sys.executable, "-m", "wallcast"]
USERS, REPEATS = 20, 7
_PAGES = (
    *("", "segments/", "segments/?show=overdue", "segments/?sort=-df_total", "plan/", "plan/risk/"),
    *("plan/spending/", "approval/", "deferrals/", "review/", "orders/", "history/", "studies/"),
    *(f"register/{kind}/" for kind in ("circuits", "segments", "cmls", "readings", "inspections")),
    *("history/changes/", "jobs/"),
    *("segments/?q=zzz", "register/readings/?q=zzz", "register/readings/?sort=-date"),
)
_LISTS = ("segments", "cmls", "readings", "inspections", "assessments", "results", "plan-items")


def bare_read_seconds(plant: Plant) -> float:
    """Fetch what an assessment needs of each reading through the driver, and do nothing with it."""
    readings = Reading.objects.filter(cml__segment__plant=plant).order_by()
    query = readings.values_list("cml", "date", "thickness_mm").query.sql_with_params()
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        with connection.cursor() as cursor:
            cursor.execute(*query)
            while cursor.fetchmany(100_000):
                pass
        seconds.append(time.perf_counter() - start)
    return median(seconds)


def assess_seconds_and_mb(plant: Plant) -> tuple[float, float]:
    """The time is of the whole command. The memory is the peak of all its processes together."""
    assess = "from rbi.assessing import *; assess(Plant.objects.get(pk=%d), by='benchmark')"
    start, most = time.perf_counter(), 0
    process = subprocess.Popen([*WALLCAST, "shell", "-v", "0", "-c", assess % plant.pk])
    while process.poll() is None:
        with suppress(OSError):
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            sizes = (Path(f"/proc/{pid}/statm").read_text() for pid in (process.pid, *children))
            most = max(most, sum(int(size.split()[1]) for size in sizes))
        time.sleep(0.1)
    if process.returncode:
        sys.exit("The assessment failed.")
    return time.perf_counter() - start, most * resource.getpagesize() / 2**20


def database_mb() -> float:
    sqlite = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
    with connection.cursor() as cursor:
        cursor.execute(
            sqlite
            if connection.vendor == "sqlite"
            else "SELECT pg_database_size(current_database())"
        )
        return float(cursor.fetchone()[0] / 2**20)


def paths(plant: Plant) -> dict[str, str]:
    assessment, segment = current_assessment(plant), plant.segments.first()
    assert assessment and segment
    found = {page or "overview": f"/plants/{plant.pk}/{page}" for page in _PAGES}
    found |= {"home": "/", "search": "/search/?q=-10", "a segment": segment.get_absolute_url()}
    found["search, no match"] = "/search/?q=zzz"
    for name in _LISTS:
        of = f"assessment={assessment.pk}" if name in _LISTS[-2:] else f"plant={plant.pk}"
        found[f"API {name}"] = f"/api/v1/{name}/?{of}"
    return found


@contextmanager
def served() -> Iterator[str]:
    command = [*WALLCAST, "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            yield next(word for line in server.stdout for word in line.split() if "http://" in word)
        finally:
            server.terminate()


def engineer(plant: Plant, url: str, number: int = 0) -> httpx.Client:
    user = User.objects.get_or_create(username=f"benchmark-{plant.pk}-{number}")[0]
    plant.memberships.get_or_create(user=user, role="engineer")
    (browser := Client()).force_login(user)
    token = {"Authorization": f"Token {issue_token(user, 'benchmark', 1, False, 'benchmark')}"}
    session = {"sessionid": browser.cookies["sessionid"].value}
    return httpx.Client(base_url=url, cookies=session, headers=token, timeout=120, trust_env=False)


def compare_pages(large: Plant, url: str) -> None:
    sides = [(engineer(plant, url), paths(plant)) for plant in (load_demo(), large)]
    print(f"\n{'':<30}{'Demo, ms':>10}{'Large, ms':>10}{'Ratio':>8}")
    for name in sides[0][1]:
        rounds = [
            [
                client.get(own[name]).raise_for_status().elapsed.total_seconds()
                for client, own in sides
            ]
            for _ in range(REPEATS)
        ]
        small, big = (1000 * median(each) for each in zip(*rounds, strict=True))
        print(
            f"{name:<30}{small:>10.0f}{big:>10.0f}{big / small:>8.1f}", "missed" * (big > 2 * small)
        )


def crowd(plant: Plant, url: str) -> None:
    """Each user reads pages and adds a reading, until a reassessment is over."""
    clients, wanted = [engineer(plant, url, n) for n in range(USERS)], list(paths(plant).values())
    cml = plant.segments.get(tag="P-0").cmls.all()[0].pk
    job = start_assessment(plant, None, "benchmark")
    unfinished = type(job).objects.filter(pk=job.pk, finished_at=None)

    def browse(number: int) -> Counter[int]:
        client, answers = clients[number], Counter[int]()
        while unfinished.all().exists():
            answers[client.get(wanted[(number + answers.total()) % len(wanted)]).status_code] += 1
            if answers.total() % 10 == 1:
                new = {
                    "cml": cml,
                    "date": "2026-01-01",
                    "thickness_mm": 10,
                    "point": str(time.time_ns()),
                }
                answers[client.post("/api/v1/readings/", json=new).status_code] += 1
            time.sleep(1)
        connection.close()
        return answers

    with ThreadPoolExecutor(USERS) as pool:
        answers = sum(pool.map(browse, range(USERS)), Counter())
    job.refresh_from_db()
    print(f"\n{USERS} users during a reassessment, which is {job.state}. Answers: {dict(answers)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--segments", type=int, action="append", help="default: 10000")
    parser.add_argument("--pages", action="store_true", help="time the pages of the last too")
    given = parser.parse_args()
    if not os.environ.keys() & {"WALLCAST_HOME", "DATABASE_URL"}:
        parser.error("set WALLCAST_HOME or DATABASE_URL to a scratch place")
    for segments in given.segments or [10_000]:
        plant = invented_plant(segments)
        bare, before = bare_read_seconds(plant), database_mb()
        seconds, most_mb = assess_seconds_and_mb(plant)
        print(
            f"{connection.vendor}, {segments:,} segments: {seconds:.1f} s, which is "
            f"{seconds / bare:.1f} times a bare read of {bare:.2f} s (target: 25). Peak memory "
            f"{most_mb:,.0f} MB. The database grew from {before:,.0f} to {database_mb():,.0f} MB.",
            flush=True,
        )
    if given.pages:
        with served() as url:
            compare_pages(plant, url)
            crowd(plant, url)


if __name__ == "__main__":
    main()
