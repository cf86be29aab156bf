"""Fixtures that tests of every app share. The plant in `samples/` is invented."""

import gc
from importlib import import_module
from pathlib import Path

import hypothesis
import pytest
from django.apps import apps
from django.core.management.color import no_style
from django.db import connection
from matplotlib.figure import Figure

from api.models import Stamp
from core.reader.options import Options
from plants.loading.load import load_file
from plants.models import Material, Plant
from tests.database import undone

SAMPLES = Path(__file__).parent / "samples"
EMPTIES = pytest.StashKey()
REAL_DATA = Path(__file__).parents[2] / "shared" / "data"
# These start first, so that no worker is left alone with one at the end.
LONGEST = {
    f"test_{name}.py"
    for name in (
        *("routes", "installed", "crashes", "access", "upgrade"),
        *("plan_properties", "cracks", "planning", "mechanisms"),
    )
}
SAMPLE_TABLES = "Plant Circuit Segment Technique Cml Load Reading Inspection Doubt"
_sample_rows = {}
hypothesis.settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("repeatable")


def pytest_addoption(parser):
    parser.addoption("--browser", action="store_true", help="run the tests in Chromium too")
    parser.addoption("--quick", action="store_true", help="skip the tests marked slow")
    parser.addoption("--all", action="store_false", dest="quick", help="undo --quick")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.get_closest_marker("browser"):
            if not config.getoption("browser"):
                item.add_marker(pytest.mark.skip("needs Chromium, and the option --browser"))
        elif item.get_closest_marker("slow") and config.getoption("quick"):
            item.add_marker(pytest.mark.skip("slow: needs the option --all"))
        if "db" in getattr(item, "fixturenames", ()):
            item.add_marker("database")
    yield
    items.sort(key=lambda item: item.path.name not in LONGEST)


def pytest_collection_finish():
    """What was imported lives to the end, so the garbage collector need not search it."""
    gc.freeze()


@pytest.fixture(autouse=True)
def as_migrated(request):
    """A test that commits ends by emptying every table. Later tests need the materials back."""
    marker = request.node.get_closest_marker("django_db")
    if marker and marker.kwargs.get("transaction"):
        request.node.stash[EMPTIES] = request.getfixturevalue("django_db_blocker")


@pytest.fixture(autouse=True)
def plain_margins(monkeypatch):
    """Fitting a chart's margins is half of its cost. The installed server's tests still do it."""
    monkeypatch.setattr("core.charts.Figure", lambda figsize, **_: Figure(figsize))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    done = yield
    if nextitem and (blocker := item.stash.get(EMPTIES, None)):
        with blocker.unblock():
            Stamp.objects.all().delete()
            if not Material.objects.exists():
                import_module("plants.migrations.0002_starting_materials").add_materials(apps, None)
    return done


@pytest.fixture
def site(client, django_user_model, db):
    """Return a client that has logged in as an administrator."""
    client.force_login(django_user_model.objects.create_superuser("engineer"))
    return client


@pytest.fixture
def load(db):
    """Return a function that loads text or bytes into the plant "north"."""

    def load(content, plant="north", dry_run=False, **options):
        data = content.encode() if isinstance(content, str) else content
        return load_file(plant, data, "file.csv", Options(**options), by="test", dry_run=dry_run)

    return load


@pytest.fixture(scope="module")
def shared_load(django_db_setup, django_db_blocker):
    """Return a function that loads into the plant "north", which lasts until the file ends.

    Each test runs in a savepoint, so what it changes is undone.
    """

    def load(content):
        load_file("north", content.encode(), "file.csv", Options(), by="test")
        return Plant.objects.get(name="north")

    with django_db_blocker.unblock(), undone():
        yield load


@pytest.fixture
def plant(load):
    """Return the plant that the file's tests share, or else a copy of the sample plant."""
    if shared := Plant.objects.filter(name="north").first():
        return shared
    if _sample_rows:
        for model, rows in _sample_rows.items():
            model.objects.bulk_create(model(**row) for row in rows)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), _sample_rows):
                cursor.execute(statement)
    else:
        for kind in ("segments", "readings", "inspections"):
            load((SAMPLES / f"{kind}.csv").read_bytes())
        for model in (apps.get_model("plants", name) for name in SAMPLE_TABLES.split()):
            _sample_rows[model] = list(model.objects.values())
    return Plant.objects.get(name="north")


@pytest.fixture
def real_file():
    """Return a function that gives the path of a public data file, or skips the test."""

    def real_file(name):
        if not (REAL_DATA / name).is_file():
            pytest.skip(f"needs the public data file {name}: see docs/validation.md")
        return REAL_DATA / name

    return real_file
