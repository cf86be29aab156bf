"""Work out the parts of an assessment, on as many workers as will help.

The worker that owns the assessment does whatever nobody else is doing, so it finishes even if
every helper dies or the broker is down.
"""

import time
from collections.abc import Sequence
from typing import Any

import orjson
from django.db import transaction
from django.db.models import TextField
from django.db.models.functions import Cast

from core import __version__, jobs
from core.bulk import insert_values, uncollected
from core.locks import if_free
from forecasting.engine.bayes import Prior
from rbi.crew import Call
from rbi.engine.assessment.evaluate import Run
from rbi.engine.assessment.inputs import Record, day_of
from rbi.engine.assessment.planning.budget import Bids, allocate
from rbi.engine.assessment.resources import Resources
from rbi.engine.assessment.schedule import half_years
from rbi.engine.settings import Settings
from rbi.models import Assessment, FrozenInputs, Part, PlanItem, SegmentResult

_SECONDS_BETWEEN_LOOKS = 0.1
# What a stored result repeats of its frozen segment.
LABELS = ("tag", "circuit", "unit", "fluid")


def work_out(assessment: Assessment, call: Call, progress: jobs.Progress | None) -> None:
    """Under a budget each part is worked out twice: to bid, and with what it was given."""
    parts, budgeted = assessment.parts.order_by("pk"), _is_budgeted(assessment)
    bidding = parts.filter(bids__isnull=True) if budgeted else parts.none()
    total = parts.count() * (1 + budgeted)
    for unfinished in (bidding, parts):
        if count := unfinished.count():
            call(assessment.pk, count - 1)
        while keys := list(unfinished.values_list("pk", flat=True)):
            if progress:
                progress(total - parts.count() - bidding.count(), total)
            if not any(_take(assessment, key) for key in keys):
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        if budgeted and (waiting := list(parts.filter(award__isnull=True))):
            given = awards(assessment, [part.bids for part in waiting])
            for part, award in zip(waiting, given, strict=True):
                part.award = award
            Part.objects.bulk_update(waiting, ["award"])


def help_with(assessment_key: int) -> bool:
    """Do one part that nobody has taken, if there is one. A worker of another version must not."""
    ours = Assessment.every.filter(pk=assessment_key, engine_version=__version__)
    if not (assessment := ours.first()):
        return False
    keys = list(assessment.parts.order_by("-pk").values_list("pk", flat=True))
    return any(_take(assessment, key) for key in keys)


def frozen_records(keys: Sequence[int]) -> list[Record]:
    stored = FrozenInputs.objects.filter(pk__in=keys).values_list("pk", Cast("record", TextField()))
    texts = dict(stored)
    return [orjson.loads(texts[key]) for key in keys]


def run_of(assessment: Assessment, records: Sequence[Record]) -> Run:
    """Assess frozen records under an assessment's frozen date, criteria and prior."""
    return Run(
        records,
        assessment.assessed_on,
        Settings(**assessment.settings),
        Prior(**assessment.prior),
        Resources(**assessment.resources),
    )


def awards(assessment: Assessment, bids: Sequence[Any]) -> list[list[float]]:
    settings = Settings(**assessment.settings)
    steps = half_years(day_of(assessment.assessed_on), settings)
    offered: Sequence[Bids] = bids
    return allocate(offered, steps, settings.yearly_budget or 0)


def marks_of(flags: Sequence[str]) -> dict[str, bool]:
    """Return the columns that lists filter by, as a result's flags set them."""
    return {"under_minimum": "under_minimum" in flags, "flagged": bool(flags)}


def _is_budgeted(assessment: Assessment) -> bool:
    return assessment.settings["yearly_budget"] is not None


@uncollected()
def _take(assessment: Assessment, key: int) -> bool:
    """Take a part to its next stage, if it is free and ready."""
    with if_free(f"part {key}") as free:
        part = Part.objects.filter(pk=key).first() if free else None
        if part is None or (part.bids is not None and part.award is None):
            return False
        records = frozen_records([inputs for _, inputs in part.segments])
        run = run_of(assessment, records)
        if _is_budgeted(assessment) and part.bids is None:
            Part.objects.filter(pk=key).update(bids=run.bids())
        else:
            _store(assessment, part, records, run.results(part.award))
        return True


def _store(
    assessment: Assessment, part: Part, records: Sequence[Record], results: list[dict[str, Any]]
) -> None:
    for (segment, inputs), record, result in zip(part.segments, records, results, strict=True):
        result |= {name: record["segment"][name] for name in LABELS}
        result |= {"assessment_id": assessment.pk, "segment_id": segment, "inputs_id": inputs}
        result |= {"part": part.pk, **marks_of(result["flags"])}
    with transaction.atomic():
        # Whoever deletes the part stores it, so it is stored once even if a lock was lost.
        if Part.objects.filter(pk=part.pk).delete()[0]:
            insert_values(SegmentResult, results)
            own = assessment.results.filter(segment__in=[segment for segment, _ in part.segments])
            keys = dict(own.order_by().values_list("segment", "pk"))
            items = [
                item | {"assessment_id": assessment.pk, "result_id": keys[result["segment_id"]]}
                for result in results
                for item in result.get("plan", ())
            ]
            insert_values(PlanItem, items)
