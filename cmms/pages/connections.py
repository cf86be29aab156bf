"""Connections to other systems, for administrators."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from cmms import outbox
from cmms.connections import check_connection, delete_connection, left_open, save_connection
from cmms.kinds import FORMS
from cmms.models import Connection, Message
from core.errors import Refused
from core.figures import some
from core.forms import Form
from core.tables import ROWS_A_PAGE
from plants.access import require_administrator
from plants.models import Plant


class KindForm(Form, forms.Form):
    plant = forms.ModelChoiceField(Plant.objects.all(), empty_label=None)
    kind = forms.ChoiceField(choices=Connection.Kind.choices)


def listing(request: HttpRequest) -> HttpResponse:
    require_administrator(request)
    unsent = Q(outbox__state__in=Message.UNSENT)
    rows = Connection.objects.select_related("plant").annotate(
        unsent=Count("outbox", unsent), failing=Count("outbox", unsent & Q(outbox__error__gt=""))
    )
    context = {"connections": rows.order_by("plant__name", "name"), "form": KindForm()}
    more = {"section": "connections", "has_plants": Plant.objects.exists()}
    return render(request, "cmms/connections.html", context | more)


@sensitive_post_parameters()
@never_cache
def new(request: HttpRequest) -> HttpResponse:
    require_administrator(request)
    chosen = KindForm(request.GET)
    if not chosen.is_valid():
        return redirect("connections")
    return _edit(request, Connection(**chosen.cleaned_data))


@sensitive_post_parameters()
@never_cache
def detail(request: HttpRequest, key: int) -> HttpResponse:
    return _edit(request, _connection(request, key))


@require_POST
def check(request: HttpRequest, key: int) -> HttpResponse:
    connection = _connection(request, key)
    try:
        messages.success(request, f"The test passed. {check_connection(connection)}")
    except Refused:
        messages.error(request, "The test failed.")
    return redirect(connection)


@require_POST
def resolve(request: HttpRequest, key: int) -> HttpResponse:
    """Dismiss one message, or else retry all."""
    connection = _connection(request, key)
    if "dismiss" not in request.POST:
        outbox.retry(connection.outbox.all())
        messages.success(request, "What is unsent will be sent again.")
        return redirect(connection)
    try:
        message = forms.ModelChoiceField(connection.outbox.all()).clean(request.POST["dismiss"])
        outbox.dismiss(message, request.user.get_username())
    except (Refused, forms.ValidationError):
        messages.error(request, "That message cannot be dismissed.")
    return redirect(connection if connection.plant_id else "connections")


def delete(request: HttpRequest, key: int) -> HttpResponse:
    connection = _connection(request, key)
    if request.method == "POST":
        delete_connection(connection, request.user.get_username())
        messages.success(request, f"{connection} was deleted.")
        return redirect("connections")
    effect = "Its secret and its outbox go with it."
    if left := left_open(connection):
        named = some(left, 20)
        effect += f" These orders stay open in that system, and will get no more changes: {named}."
    context = {"record": connection, "effect": effect, "back": connection.get_absolute_url()}
    return render(request, "core/confirm_delete.html", context | {"section": "connections"})


def _connection(request: HttpRequest, key: int) -> Connection:
    require_administrator(request)
    return get_object_or_404(Connection, pk=key)


def _edit(request: HttpRequest, connection: Connection) -> HttpResponse:
    form, generated = FORMS[connection.kind](request.POST or None, connection), ""
    try:
        if form.is_valid():
            save_connection(form, request.user.get_username())
            messages.success(request, "The connection is saved. Test it next.")
            if not (generated := form.generated):
                return redirect(connection)
            # It is shown in this answer, as a message would store it in a cookie.
            form = FORMS[connection.kind](None, connection)
    except Refused as refusal:
        form.add_error(None, str(refusal))
    unsent = Message.objects.filter(connection=connection.pk or 0, state__in=Message.UNSENT)
    rows = unsent.select_related("connection", "order").order_by("-error", "pk")
    context = {
        "section": "connections",
        "connection": connection,
        "form": form,
        "generated": generated,
        "page": Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "cmms/connection.html", context)
