"""Today's work, in each plant that the user may see."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone

from cmms.orders import failing_count
from core.models import Job
from eddy.models import Indication
from plants.access import visible_plants
from plants.models import Plant
from plants.review.screening import waiting_count
from pod.models import Alarm
from rbi.assessing import current_assessment
from rbi.lapses import lapsed
from rbi.models import Deferral, SegmentResult
from rbi.summary import PLANNED, totals

ROWS_SHOWN = 5


def page(request: HttpRequest) -> HttpResponse:
    plants = [_today(plant) for plant in visible_plants(request)]
    return render(request, "site/home.html", {"section": "home", "plants": plants})


def _today(plant: Plant) -> dict[str, Any]:
    assessment, today = current_assessment(plant), timezone.localdate()
    last_job = Job.objects.filter(plant_key=plant.pk, work__startswith="rbi.scheduling").first()
    failed_job = last_job if last_job and last_job.error else None
    known: dict[str, Any] = {"plant": plant, "failed_job": failed_job}
    known["indications"] = Indication.objects.filter(
        scan__segment__plant=plant, status=Indication.Status.OPEN
    ).count()
    if assessment is None:
        return known
    counts = totals(assessment, today)
    alarms = Alarm.objects.filter(reading__array__segment__plant=plant, closed_on=None).count()
    asked = plant.deferrals.filter(state=Deferral.State.REQUESTED).count()
    failing = failing_count(plant)
    tiles = (
        (counts["too_thin"], "under minimum wall", "segments", "?show=too_thin"),
        (counts["overdue"], "overdue", "segments", "?show=overdue"),
        (alarms, f"sensor alarm{pluralize(alarms)}", "lfem_arrays", ""),
        (counts["not_assessed"], "not assessed", "segments", "?show=not_assessed"),
        (waiting_count(plant), "to review", "review", ""),
        (int(assessment.state == "draft"), "plan to approve", "approval", ""),
        (asked, f"deferral{pluralize(asked)} to decide", "deferrals", ""),
        (failing, f"failed order{pluralize(failing)}", "orders", "?show=failing"),
    )
    coming = assessment.results.filter(PLANNED)
    return known | {
        "assessment": assessment,
        "today": today,
        "lapsed": len(lapsed(assessment, today)) if assessment.state == "draft" else 0,
        "tiles": [
            (count, words, reverse(name, args=[plant.pk]) + query)
            for count, words, name, query in tiles
        ],
        "coming": coming.defer(*SegmentResult.BULKY).order_by("due_on")[:ROWS_SHOWN],
    }
