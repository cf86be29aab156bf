"""The Celery application: `celery -A wallcast.celery worker`, and `beat`."""

import os
import sys
from typing import Any, NoReturn

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "wallcast.settings")
app = Celery("wallcast")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@signals.beat_init.connect
def _need_a_broker(**_: Any) -> None:
    """Celery would otherwise try a RabbitMQ on this machine, to which the site sends nothing."""
    from django.conf import settings

    from core.commands import EXIT_REFUSED

    if not settings.CELERY_BROKER_URL:
        _stop("Set CELERY_BROKER_URL. Without it, wallcast serve does the work.", EXIT_REFUSED)


@signals.worker_init.connect
def _prepare_worker(**_: Any) -> None:
    """Refuse a database of another version, as the commands do."""
    from django.db import OperationalError, connection

    from core.commands import EXIT_FAILED, EXIT_REFUSED
    from core.database import prepare_database
    from core.errors import Refused
    from core.keepalive import watch_connections

    _need_a_broker()
    watch_connections()
    try:
        prepare_database()
    except Refused as refusal:
        _stop(str(refusal), EXIT_REFUSED)
    except OperationalError as error:
        _stop(f"The database cannot be used: {error}", EXIT_FAILED)
    finally:
        # The pool's processes must not inherit it.
        connection.close()


def _stop(message: str, code: int) -> NoReturn:
    """Celery logs any other exception from a signal's receiver, and carries on."""
    print(message, file=sys.__stderr__)
    sys.exit(code)
