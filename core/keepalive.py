"""Have PostgreSQL notice a machine that has gone, and free its locks."""

from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created

# A machine that loses its power or its network closes no connection. With the system's defaults,
# its job and its plant would stay locked for over two hours. These make it a minute.
_SETTINGS = (
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; "
    "SET tcp_keepalives_count = 3; SET tcp_user_timeout = 60000"
)


def watch_connections() -> None:
    """Apply to each connection from now on. A pooler would refuse these as startup options."""
    connection_created.connect(_ask_for_probes)


def _ask_for_probes(connection: BaseDatabaseWrapper, **_: Any) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(_SETTINGS)
