"""What all tables on pages share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import django_tables2 as tables
from django.core.paginator import Paginator
from django.db.models import F, QuerySet
from django.http import HttpRequest

from core import figures, measures

ROWS_A_PAGE = 50
COUNTED_AT_ONCE = 5000


class Value(tables.Column):
    """A value shown by a function. Rows that have none sort last, either way."""

    def __init__(
        self, title: str, show: Callable[[Any], str] = figures.plain, **options: Any
    ) -> None:
        super().__init__(title, **options)
        self.show = show

    def render(self, value: Any) -> str:
        return self.show(value)

    def order(self, queryset: QuerySet, is_descending: bool) -> tuple[QuerySet, bool]:
        field = F(str(self.accessor))
        order = field.desc(nulls_last=True) if is_descending else field.asc(nulls_last=True)
        return queryset.order_by(order, "pk"), True


def number(
    title: str, field: str, show: Callable[[Any], str] = figures.plain, wide: bool = False
) -> Value:
    """A `wide` column is left out on a narrow screen."""
    return Value(title, show, accessor=field, attrs={"cell": {"class": "number" + " wide" * wide}})


class Measured(Value):
    """A number whose title ends in its unit. Both are shown in the current units."""

    def __init__(
        self, title: str, field: str, digits: measures.Digits | None = None, wide: bool = False
    ) -> None:
        show = partial(measures.figure, si=measures.unit_of_label(title), digits=digits)
        attrs = {"cell": {"class": "number" + " wide" * wide}}
        super().__init__(title, show, accessor=field, attrs=attrs)

    @property
    def header(self) -> str:
        return measures.label(self.verbose_name)


def day(title: str, field: str) -> Value:
    return Value(title, accessor=field, attrs={"cell": {"class": "whole"}})


def paged(request: HttpRequest, table: tables.Table, vast: bool = False) -> tables.Table:
    """Sort and page a table as the query string asks. A `vast` one is not counted to its end."""
    tables.RequestConfig(request, paginate=False).configure(table)
    asked = request.GET.get("page", "")
    table.paginator = Paginator(table.rows, ROWS_A_PAGE)
    if vast:
        last_row = ROWS_A_PAGE * (int(asked) if asked.isdecimal() and len(asked) < 10 else 1)
        most = (last_row // COUNTED_AT_ONCE + 1) * COUNTED_AT_ONCE
        table.paginator.count = table.data.data.order_by()[: most + 1].count()
        table.paginator.over = most if table.paginator.count > most else None
    table.page = table.paginator.get_page(asked)
    if vast and table.order_by:
        # The keys first, so that the database never sorts whole rows.
        rows = table.page.object_list
        rows.data = table.data.data.filter(pk__in=list(rows.data.values_list("pk", flat=True)))
    return table
