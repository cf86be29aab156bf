"""One indication: its signal, its depth, and the engineer's decision."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from matplotlib.axes import Axes

from core.charts import render_svg
from core.errors import Refused
from eddy import charts, reviewing
from eddy.models import ANY_CRACKING, Indication
from eddy.pages.forms import ConfirmForm, DismissForm
from eddy.pages.scans import get_scan, show
from eddy.results import NOTCHES_ARE_OPEN


def page(request: HttpRequest, plant_id: int, key: int, number: int) -> HttpResponse:
    indication, by = _get(request, plant_id, key, number), request.user.get_username()
    scan, action = indication.scan, request.POST.get("action")
    before = {"mechanism": indication.mechanism or ANY_CRACKING}
    before["note"] = indication.reason if indication.mechanism else ""
    confirming = ConfirmForm(request.POST if action == "confirm" else None, initial=before)
    dismissing = DismissForm(request.POST if action == "dismiss" else None)
    try:
        if confirming.is_valid():
            reviewing.confirm(indication, by, **confirming.cleaned_data)
            done = f"The crack is in the history of {scan.segment}. Assess the plant again."
            messages.success(request, done)
            return redirect(scan)
        if dismissing.is_valid():
            reviewing.dismiss(indication, by, dismissing.cleaned_data["reason"])
            messages.success(request, f"Indication {number} is recorded as not a crack.")
            return redirect(scan)
    except Refused as refusal:
        (confirming if action == "confirm" else dismissing).add_error(None, str(refusal))
        indication = _get(request, plant_id, key, number)
    forms = {"confirming": confirming, "dismissing": dismissing}
    return show(
        request, scan, "indication", tab="cracks", each=indication, caveat=NOTCHES_ARE_OPEN, **forms
    )


def chart(request: HttpRequest, plant_id: int, key: int, number: int, name: str) -> HttpResponse:
    indication = _get(request, plant_id, key, number)
    scan, measured = indication.scan, indication.measured

    def signal(axes: Axes) -> None:
        image = scan.matrix(f"filtered_{measured.view}")
        charts.draw_signal(axes, image, scan.pitch_mm, {number: measured})
        charts.zoom_to(axes, measured)

    def depth(axes: Axes) -> None:
        charts.draw_profile(axes, indication.depth["profile"])

    drawn = {"signal": signal} | ({"depth": depth} if "profile" in indication.depth else {})
    if name not in drawn:
        raise Http404
    return HttpResponse(render_svg(drawn[name]), "image/svg+xml")


def _get(request: HttpRequest, plant_id: int, key: int, number: int) -> Indication:
    return get_object_or_404(get_scan(request, plant_id, key).indications, number=number)
