"""Create or upgrade the database before it is used."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from filelock import FileLock

from core.errors import Refused


def prepare_home() -> Path:
    """Return the folder that holds this installation's data, made private if it is new."""
    home: Path = settings.WALLCAST_HOME
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refused(f"WALLCAST_HOME cannot be used: {error.strerror}", str(home)) from None
    return home


def prepare_database() -> None:
    """Bring SQLite up to date, after a backup. A database server is left to its owner."""
    home = prepare_home()
    if connection.vendor != "sqlite":
        if _needs_upgrade():
            raise Refused("The database is not up to date. Back it up and run: wallcast migrate")
        return
    try:
        with FileLock(home / "upgrade.lock"):
            if _needs_upgrade():
                if connection.introspection.table_names():
                    print(f"Upgrading the database. Backup: {_back_up(home)}", file=sys.stderr)
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    except (OSError, DatabaseError) as error:
        name = str(connection.settings_dict["NAME"])
        raise Refused(f"the database cannot be opened: {error}", name) from None


def refuse_newer_database() -> None:
    """Django would find nothing to migrate in it, and report success."""
    prepare_home()
    _needs_upgrade()


def _needs_upgrade() -> bool:
    executor = MigrationExecutor(connection)
    loader = executor.loader
    if set(loader.applied_migrations) - set(loader.disk_migrations):
        raise Refused("The database was written by a newer Wallcast. Upgrade this one to open it.")
    return bool(executor.migration_plan(loader.graph.leaf_nodes()))


def _back_up(home: Path) -> Path:
    path = home / "backups" / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
    path.parent.mkdir(exist_ok=True)
    copy_sqlite(path)
    return path


def copy_sqlite(path: Path) -> None:
    connection.ensure_connection()
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)
