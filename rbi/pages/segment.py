"""One segment: its verdict, its trend, and each step that led there."""

from functools import partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import patch_cache_control

from core import systems
from core.charts import render_svg
from eddy.models import Indication, Scan
from forecasting.engine.methods import METHODS
from rbi import charts, steps
from rbi.engine.assessment.glossary import MECHANISMS
from rbi.engine.thinning import RATE_MULTIPLES
from rbi.models import SegmentResult
from rbi.pages.viewing import viewing
from rbi.wording import BURST_MODELS, RATE_SOURCES

_CURVES = {"risk": charts.draw_risk, "chances": charts.draw_chances}


def page(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    seen = viewing(request, plant_id)
    segment, result = seen.plant.segments.filter(pk=key).first(), seen.result(key)
    if not (segment or result):
        raise Http404
    context = seen.context("segments", segment=segment, result=result, key=key)
    if segment and seen.is_current:
        unreviewed = Scan.objects.filter(segment=key, indications__status=Indication.Status.OPEN)
        context["unreviewed"] = unreviewed.values_list("pk", "name").distinct()
    if result:
        record, flags = result.inputs.record, result.assessment.glossary["flags"]
        locations = [
            {
                **found,
                "location": given.get("location"),
                "rate_source": RATE_SOURCES[found["rate_source"]],
                "flags": [(code.replace("_", " "), flags[code]) for code in found["flags"]],
            }
            for found, given in charts.locations(result)
        ]
        position = _position(request, result)
        context |= {
            "given": record["segment"],
            "material": record["material"],
            "locations": locations,
            "position": position,
            "has_trend": charts.has_trend(result),
            "shown": locations[position],
            "inspections": steps.inspections(result)[::-1],
            "items": result.items.all(),
            "inputs": steps.inputs(result),
            **(_steps(result) if result.working else {}),
        }
    return render(request, "rbi/segment.html", context)


def chart(request: HttpRequest, plant_id: int, key: int, name: str) -> HttpResponse:
    result = viewing(request, plant_id).result(key)
    if result and name == "thickness":
        draw = partial(charts.draw_thickness, result, _position(request, result))
    elif result and result.working and name in _CURVES:
        draw = partial(_CURVES[name], result)
    else:
        raise Http404
    response = HttpResponse(render_svg(draw), "image/svg+xml")
    if "assessment" in request.GET and request.GET.get("units", systems.SI) == systems.current():
        patch_cache_control(response, private=True, max_age=3600)
    return response


def _position(request: HttpRequest, result: SegmentResult) -> int:
    """Return the CML that `?cml=` names, else the governing one."""
    names = [found["cml"] for found in result.cmls]
    wanted = (name for name in (request.GET.get("cml"), result.governing_cml) if name in names)
    return names.index(next(wanted, names[0]))


def _steps(result: SegmentResult) -> dict[str, Any]:
    working, assessment = result.working, result.assessment
    thinning = working["thinning"]
    return {
        **working,
        "rate_source": RATE_SOURCES[thinning["rate_source"]],
        "states": list(zip(RATE_MULTIPLES, thinning["posterior"], thinning["beta"], strict=True)),
        "limits": steps.limits(result),
        "mechanisms": [
            {"label": MECHANISMS[name], "key": name, **own}
            for name, own in working["mechanisms"].items()
        ],
        "people": working["consequence"]["injury_m2"] * assessment.settings["people_per_m2"],
        "burst_model": BURST_MODELS[working["burst"]["model"]],
        "method": METHODS[assessment.settings["forecast_method"]],
    }
