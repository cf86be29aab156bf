"""What a Celery worker refuses at its start, and how a lost machine's locks are freed."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from django.db import connection
from django.db.backends.signals import connection_created

from core import keepalive
from tests.site.conftest import PROJECT

pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path):
    def run(*command, **variables):
        own = {"DJANGO_SETTINGS_MODULE": "wallcast.settings", "WALLCAST_HOME": str(tmp_path)}
        own |= {"DATABASE_URL": "", "CELERY_BROKER_URL": ""}
        return subprocess.run(
            [sys.executable, "-m", *command],
            cwd=PROJECT,
            env=os.environ | own | variables,
            capture_output=True,
            text=True,
            timeout=120,
        )

    return run


@pytest.mark.parametrize("role", ["worker", "beat"])
def test_celery_needs_the_brokers_address(run, role):
    # Should the check fail, the broker in memory keeps Celery from trying one on this machine.
    done = run(
        "celery",
        "-A",
        "wallcast.celery",
        role,
        CELERY_BROKER_READ_URL="memory://",
        CELERY_BROKER_WRITE_URL="memory://",
    )
    assert done.returncode == 2
    assert "Set CELERY_BROKER_URL" in done.stderr


@pytest.mark.parametrize(
    "command",
    ["celery -A wallcast.celery worker", "wallcast migrate", "wallcast migrate --no-input"],
)
def test_a_newer_database_is_refused(run, tmp_path, command):
    with closing(sqlite3.connect(tmp_path / "wallcast.sqlite3")) as newer:
        newer.executescript(
            "CREATE TABLE django_migrations (id integer, app text, name text, applied datetime);"
            "INSERT INTO django_migrations VALUES (1, 'core', '9999_later', '2030-01-01')"
        )
    done = run(*command.split(), CELERY_BROKER_URL="memory://")
    assert done.returncode == 2
    assert "written by a newer Wallcast" in done.stderr


def test_migrate_says_that_the_database_cannot_be_used(run, tmp_path):
    done = run("wallcast", "migrate", DATABASE_URL=f"sqlite:///{tmp_path}/missing/database")
    assert done.returncode == 1
    assert done.stderr.startswith("The database cannot be used")


@pytest.mark.skipif(not os.environ["DATABASE_URL"], reason="needs PostgreSQL")
@pytest.mark.django_db
def test_postgresql_probes_a_silent_machine():
    keepalive.watch_connections()
    other = connection.copy()
    try:
        with other.cursor() as cursor:
            cursor.execute("SELECT inet_client_addr(), current_setting('tcp_keepalives_idle')")
            address, seconds = cursor.fetchone()
    finally:
        other.close()
        connection_created.disconnect(keepalive._ask_for_probes)
    assert seconds == ("30" if address else "0")


def test_help_is_quiet_when_its_reader_has_gone():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "wallcast", "--help"]
    done = subprocess.run(command, cwd=PROJECT, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
