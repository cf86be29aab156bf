"""Clients that reach the API as a script does, through WSGI and with a token."""

import pytest
from django.core import signals
from django.db import close_old_connections

from api import limits
from tests.api.clients import client_of, new_token
from tests.api.world import build_world
from tests.database import undone


@pytest.fixture(autouse=True)
def _one_connection_and_fresh_limits(monkeypatch):
    monkeypatch.setattr(limits, "tally", limits.Tally())
    both = signals.request_started, signals.request_finished
    for signal in both:
        signal.disconnect(close_old_connections)
    yield
    for signal in both:
        signal.connect(close_old_connections)


@pytest.fixture
def api(db):
    """Return an administrator's client."""
    return client_of(new_token("administrator", is_superuser=True))


@pytest.fixture(scope="module")
def world(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), undone():
        yield build_world()
