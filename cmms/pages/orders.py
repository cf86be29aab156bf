"""A plant's orders."""

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Prefetch, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from cmms import outbox
from cmms.models import Message, Order
from cmms.orders import failing, lacking, order_again
from cmms.pages.findings import FindingsForm
from core.errors import Refused
from core.searching import containing
from core.tables import ROWS_A_PAGE
from plants.access import ENGINEER, INSPECTOR, get_plant, has_role
from rbi.approving import approved_assessment


def listing(request: HttpRequest, plant_id: int) -> HttpResponse:
    plant = get_plant(request, plant_id, INSPECTOR)
    views = {
        "due": ("Due", plant.orders.filter(state__in=Order.DUE)),
        "failing": ("Failing", failing(plant)),
        "awaiting": ("Awaiting readings", plant.orders.filter(state=Order.State.AWAITING)),
        "ended": ("Ended", plant.orders.exclude(state__in=Order.DUE).order_by("-ended_at", "pk")),
    }
    tab = request.GET.get("show", "") if request.GET.get("show") in views else "due"
    rows = views[tab][1]
    if words := request.GET.get("q", "").replace("\0", "").strip():
        rows = rows.filter(
            containing(words, ["tag"]) | Q(reference__iexact=words) | Q(number=words)
        )
    unsent = Message.objects.filter(state__in=Message.UNSENT).select_related("connection")
    rows = rows.prefetch_related(Prefetch("outbox", unsent, "unsent"))
    context = {
        "plant": plant,
        "section": "orders",
        "tab": tab,
        "words": words,
        "tabs": [(name, label, found.count()) for name, (label, found) in views.items()],
        "page": Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page")),
        "plan": approved_assessment(plant),
        "horizon": settings.ORDER_HORIZON_DAYS,
        "connections": plant.connections.all(),
    }
    return render(request, "cmms/orders.html", context)


def detail(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    plant = get_plant(request, plant_id, INSPECTOR)
    order = get_object_or_404(plant.orders, pk=key)
    form = FindingsForm(request.POST if request.method == "POST" else None, order)
    if form.is_valid() and form.save(request.user.get_username()):
        messages.success(
            request, f"{order} is completed. The next assessment will show the effect."
        )
        for caution in form.cautions():
            messages.warning(request, caution)
        return redirect(order)
    unsent = order.outbox.filter(state__in=Message.UNSENT)
    ended_there = order.state in (Order.State.DROPPED, Order.State.AWAITING)
    context = {
        "plant": plant,
        "section": "orders",
        "order": order,
        "form": form,
        "lacking": lacking(order),
        "outbox": order.outbox.select_related("connection").order_by("-pk")[:ROWS_A_PAGE],
        "may_retry": unsent.filter(connection__stopped=False).exclude(error="").exists(),
        "may_order_again": ended_there and has_role(plant, ENGINEER),
    }
    return render(request, "cmms/order.html", context)


@require_POST
def retry(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    order = get_object_or_404(get_plant(request, plant_id, INSPECTOR).orders, pk=key)
    if outbox.retry(order.outbox.all()):
        messages.success(request, "It will be sent again. Load this page anew to see how it went.")
    return redirect(order)


@require_POST
def again(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    order = get_object_or_404(get_plant(request, plant_id).orders, pk=key)
    try:
        order_again(order, request.user.get_username())
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(order)
    messages.success(request, f"{order} is cancelled. Its work is ordered anew once it is near.")
    return redirect("orders", plant_id)
