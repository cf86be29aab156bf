"""Write many rows without making a model object of each."""

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

import orjson
from django.db import DEFAULT_DB_ALIAS, connection, connections, transaction
from django.db.models import JSONField, Max, Model

# The oldest SQLite takes 999 values in one statement.
_VALUES_AT_ONCE = 999
# For this transaction, where the server has it. The default takes several times as long.
_QUICK_COMPRESSION = (
    "SELECT set_config(name, 'lz4', true) FROM pg_settings "
    "WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
)


def insert_rows(model: type[Model], fields: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert values that the database takes as they are: numbers, text and ISO dates."""
    quote = connection.ops.quote_name
    column_of = {field.name: str(field.column) for field in model._meta.fields}
    columns = ", ".join(quote(column_of[name]) for name in fields)
    target = f"{quote(model._meta.db_table)} ({columns})"
    if connection.vendor == "postgresql":
        _copy(target, rows)
    else:
        _insert(target, len(fields), rows)


def _copy(target: str, rows: Iterable[Sequence[Any]]) -> None:
    # A query cannot run during a COPY, and making the rows may need one.
    made = list(rows)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(_QUICK_COMPRESSION)
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in made:
                copy.write_row(row)
    transaction.on_commit(_analyse_grown_tables, robust=True)


def _analyse_grown_tables() -> None:
    """Until PostgreSQL knows that a table has grown, it may sort all of it for one page."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT oid::regclass::text FROM pg_class WHERE relkind = 'r' "
            "AND relnamespace = current_schema()::regnamespace AND pg_has_role(relowner, 'USAGE') "
            "AND pg_relation_size(oid) > 8192 * (2.0 * relpages + 100)"
        )
        if tables := [name for (name,) in cursor.fetchall()]:
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(tables)}")


def _insert(target: str, width: int, rows: Iterable[Sequence[Any]]) -> None:
    marks = f"({', '.join(['%s'] * width)})"
    values = list(chain.from_iterable(rows))
    size = _VALUES_AT_ONCE // width * width
    whole = len(values) // size * size
    full = [values[at : at + size] for at in range(0, whole, size)]
    with connection.cursor() as cursor:
        for batches in (full, [values[whole:]]):
            if batches and batches[0]:
                every = ", ".join([marks] * (len(batches[0]) // width))
                cursor.executemany(f"INSERT INTO {target} VALUES {every}", batches)


def update_integers(model: type[Model], column: str, by_key: Mapping[int, int]) -> None:
    start = f"UPDATE {model._meta.db_table} SET {connection.ops.quote_name(column)} ="
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            given = "unnest(%s::bigint[], %s::bigint[]) AS given (key, value)"
            pairs = [list(by_key), list(by_key.values())]
            cursor.execute(f"{start} given.value FROM {given} WHERE id = given.key", pairs)
        else:
            cursor.executemany(f"{start} %s WHERE id = %s", [each[::-1] for each in by_key.items()])


def insert_records(model: type[Model], records: Sequence[Model], unique: Sequence[str]) -> None:
    """Do as `bulk_create` in a third of its time. The keys are found again by `unique` fields."""
    manager, database = model._default_manager, connections[DEFAULT_DB_ALIAS]
    fields = [field for field in model._meta.fields if not field.primary_key]
    last = manager.aggregate(last=Max("pk"))["last"] or 0
    columns = []
    for field in fields:
        values = [getattr(record, field.attname) for record in records]
        stored = {value: field.get_db_prep_save(value, database) for value in set(values)}
        columns.append(map(stored.get, values))
    insert_rows(model, [field.name for field in fields], zip(*columns, strict=True))
    added = manager.filter(pk__gt=last).order_by().values_list("pk", *unique)
    keys = {row[1:]: row[0] for row in added}
    for record in records:
        record.pk = keys[tuple(getattr(record, name) for name in unique)]
        record._state.adding, record._state.db = False, DEFAULT_DB_ALIAS


@contextmanager
def uncollected() -> Iterator[None]:
    """Pause the search for cycles, which would walk millions of live rows again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def insert_values(model: type[Model], rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows of plain values by attribute name. What is None or missing takes its default."""
    fields = [field for field in model._meta.fields if not field.primary_key]
    columns = []
    for field in fields:
        name, default = field.attname, field.get_default()
        values = [default if (value := row.get(name)) is None else value for row in rows]
        is_json = isinstance(field, JSONField)
        columns.append([orjson.dumps(value).decode() for value in values] if is_json else values)
    insert_rows(model, [field.name for field in fields], zip(*columns, strict=True))
