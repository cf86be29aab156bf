"""The list of a plant's scans, and one scan with its result."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from core.charts import render_svg
from core.errors import Refused
from eddy import pictures, results
from eddy.models import Calibration, Indication, Scan
from eddy.pages.forms import SizeForm
from eddy.scanning import delete_scan
from eddy.sizing import size_indications
from plants.access import get_plant

LISTED = 50


def get_scan(request: HttpRequest, plant_id: int, key: int, **only: str) -> Scan:
    scans = get_plant(request, plant_id).scans.select_related("segment").defer("matrices")
    return get_object_or_404(scans, pk=key, **only)


def show(request: HttpRequest, scan: Scan, template: str, **context: Any) -> HttpResponse:
    context = {"plant": scan.plant, "section": "scans", "scan": scan, "tab": template} | context
    return render(request, f"eddy/{template}.html", context)


def listing(request: HttpRequest, plant_id: int) -> HttpResponse:
    plant = get_plant(request, plant_id)
    scans = plant.scans.select_related("segment", "calibration").defer("matrices")
    scans = scans.prefetch_related("indications").order_by("-date", "-id")
    listed = Paginator(scans, LISTED).get_page(request.GET.get("page"))
    rows = []
    for scan in listed:
        found = scan.indications.all()
        doubts = len(scan.warnings) + sum(len(each.doubts) for each in found)
        rows.append((scan, Counter(each.status for each in found), doubts))
    context = {"plant": plant, "section": "scans", "page": listed, "rows": rows}
    context["has_known"] = plant.scans.exclude(known_flaws=[]).exists()
    return render(request, "eddy/scans.html", context)


def page(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    scan = get_scan(request, plant_id, key)
    shown = pictures.result_pictures(scan)
    if scan.kind == "fibres":
        return show(request, scan, "fibres", pictures=shown, plies=results.ply_sheet(scan.figures))
    indications = list(scan.indications.select_related("calibration"))
    used: Calibration | None = indications[0].calibration if indications else None
    return show(
        request,
        scan,
        "cracks",
        pictures=shown,
        indications=indications,
        confirmed=[each for each in indications if each.status == Indication.Status.CONFIRMED],
        form=SizeForm(scan.plant, initial={"calibration": used}),
        used=used,
        caveat=results.NOTCHES_ARE_OPEN,
    )


def stages(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    scan = get_scan(request, plant_id, key, kind="cracks")
    return show(request, scan, "stages", pictures=pictures.stage_pictures(scan))


def chart(request: HttpRequest, plant_id: int, key: int, name: str) -> HttpResponse:
    picture = pictures.find_picture(get_scan(request, plant_id, key), name)
    if picture is None:
        raise Http404
    return HttpResponse(render_svg(picture.draw), "image/svg+xml")


@require_POST
def size(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    scan = get_scan(request, plant_id, key, kind="cracks")
    form = SizeForm(scan.plant, request.POST)
    try:
        if not form.is_valid():
            raise Refused("Choose one of this plant's calibrations.")
        size_indications(scan, form.cleaned_data["calibration"], request.user.get_username())
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(scan)


def delete(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    scan = get_scan(request, plant_id, key)
    if request.method != "POST":
        return ask_before_deleting(request, scan, scan)
    try:
        delete_scan(scan, request.user.get_username())
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("scan", plant_id, key)
    messages.success(request, f"The scan {scan} was deleted.")
    return redirect("scans", plant_id)


def ask_before_deleting(request: HttpRequest, scan: Scan, record: Any) -> HttpResponse:
    context = {"plant": scan.plant, "section": "scans", "back": record.get_absolute_url()}
    return render(request, "core/confirm_delete.html", {**context, "record": record})
