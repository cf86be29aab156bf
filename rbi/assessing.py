"""Assess a plant and store the result, frozen.

The inputs are frozen at once, then worked out in parts, and shown only when all are done.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from core import __version__, jobs
from core.bulk import insert_rows, uncollected, update_integers
from core.errors import Refused
from core.fields import EARLIEST_DATE
from core.models import Job
from core.units import DAYS_PER_YEAR
from plants.editing import locked
from plants.models import Plant
from rbi.comparison import describe_changes
from rbi.crew import standing_by
from rbi.criteria import settings_of
from rbi.deferring import add_deferrals
from rbi.engine.assessment import glossary
from rbi.engine.assessment.forecasts import is_read, learn_prior, learned_from
from rbi.engine.matrix import LEVELS
from rbi.fingerprints import canonical, constants_sha256, inputs_sha256, sha256_of_text
from rbi.freezing import Record, read_resources, read_runs
from rbi.models import Assessment, FrozenInputs, Part, SegmentResult
from rbi.parts import frozen_records, work_out
from rbi.summary import summarise

# The shape of frozen inputs and results. docs/architecture.md describes each version.
FORMAT = 1
LOADS_LISTED = 100
RANKED_BY = ("pk", "tag", "risk_level", "risk", "pof_per_yr")
LATEST_DATE = date(2200, 1, 1)
# Risk grows with time, so even an unchanged plant is assessed again after this long.
LONGEST_UNCHANGED = timedelta(days=30)


def assess(
    plant: Plant,
    on: date | None = None,
    *,
    by: str,
    progress: jobs.Progress | None = None,
    automatic: bool = False,
) -> Assessment:
    """Assess the plant from what is dated on or before `on`, which is today by default.

    The plant is locked only while it is read. A later edit leaves the assessment stale. If an
    `automatic` one finds nothing changed, the current one is returned and nothing is stored.
    A job that was interrupted goes on from the parts that it had finished.
    """
    on = on or timezone.localdate()
    check_date(on)
    job_key = jobs.running.get()
    begun = Assessment.every.filter(plant=plant, job_key=job_key, engine_version=__version__)
    # An imported assessment may hold the key of a job of another installation.
    started = Job.objects.filter(pk=job_key or 0).values("created_at")
    begun = begun.filter(created_at__gte=started)
    with standing_by(plant.segments.count()) as call:
        assessment = (job_key and begun.first()) or _freeze(plant, on, by, automatic)
        if assessment.state == Assessment.State.WORKING:
            try:
                work_out(assessment, call, progress)
                _finish(assessment)
            except BaseException:
                if not job_key:
                    assessment.delete()
                raise
    return assessment


def check_date(on: date) -> None:
    if not EARLIEST_DATE <= on <= LATEST_DATE:
        raise Refused(f"The date must be from {EARLIEST_DATE} to {LATEST_DATE}.")


def plan_end_of(on: date, settings: Mapping[str, Any]) -> date:
    return on + timedelta(days=int(settings["plan_years"] * DAYS_PER_YEAR))


def ranks_of(results: Iterable[Mapping[str, Any]]) -> dict[int, int]:
    """Return the rank of each result that has a level, by its key. Rows hold `RANKED_BY`."""
    ranked = sorted(
        (each for each in results if each["risk_level"] in LEVELS),
        key=lambda each: (
            -LEVELS.index(each["risk_level"]),
            -(each["risk"] or 0),
            -(each["pof_per_yr"] or 0),
            each["tag"],
        ),
    )
    return {each["pk"]: rank for rank, each in enumerate(ranked, start=1)}


def current_assessment(plant: Plant) -> Assessment | None:
    """Return the latest assessment. One dated in the future is a look ahead, and comes last."""
    assessments = plant.assessments.all()
    return assessments.filter(assessed_on__lte=timezone.localdate()).first() or assessments.first()


def required_assessment(plant: Plant, key: int | None = None) -> Assessment:
    if key is not None:
        if not (named := plant.assessments.filter(pk=key).first()):
            raise Refused(f"{plant} has no assessment {key}.")
        return named
    if not (assessment := current_assessment(plant)):
        raise Refused(f'{plant} is not assessed yet. Run: wallcast assess "{plant}"')
    return assessment


@uncollected()
def _freeze(plant: Plant, on: date, by: str, automatic: bool) -> Assessment:
    with locked(plant):
        settings, resources = asdict(settings_of(plant)), asdict(read_resources(plant))
        parts, hashes = [], []
        read: list[bool] = []
        for register in read_runs(plant, on):
            add_deferrals(register, plant, on)
            keys, digests = _store_inputs(plant, register.values())
            parts.append(list(zip(register, keys, strict=True)))
            hashes += digests
            read += map(is_read, register.values())
        if not parts:
            raise Refused(f"{plant} has no segments to assess. Load a line list first.")
        current = current_assessment(plant) if automatic else None
        if (
            current
            and timedelta(0) <= on - current.assessed_on < LONGEST_UNCHANGED
            and (current.engine_version, current.constants_sha256)
            == (__version__, constants_sha256())
            and current.inputs_sha256
            == inputs_sha256(current.assessed_on, settings, resources, hashes)
        ):
            current.plant_revision = plant.revision
            current.save(update_fields=["plant_revision"])
            return current
        keys = [key for part in parts for _, key in part]
        sample = frozen_records([keys[at] for at in learned_from(read)])
        assessment = Assessment.every.create(
            plant=plant,
            plant_name=plant.name,
            plant_revision=plant.revision,
            invented=plant.invented,
            assessed_on=on,
            plan_end=plan_end_of(on, settings),
            created_by=by,
            format=FORMAT,
            edition=settings["edition"],
            engine_version=__version__,
            constants_sha256=constants_sha256(),
            inputs_sha256=inputs_sha256(on, settings, resources, hashes),
            settings=settings,
            prior=asdict(learn_prior(sample)),
            resources=resources,
            glossary={},
            provenance=_provenance(plant, on),
            state=Assessment.State.WORKING,
            automatic=automatic,
            job_key=jobs.running.get(),
        )
        Part.objects.bulk_create(Part(assessment=assessment, segments=part) for part in parts)
    return assessment


def _provenance(plant: Plant, on: date) -> dict[str, Any]:
    loads = plant.loads.all()
    return {
        "description": plant.description,
        "retired": plant.segments.filter(retired_on__lte=on).count(),
        "every_days": schedule.every_days if (schedule := getattr(plant, "schedule", None)) else 1,
        "load_count": loads.count(),
        "loads": [
            {"at": f"{timezone.localdate(load.at)}", "withdrawn": bool(load.withdrawn_at)}
            | {name: getattr(load, name) for name in ("by", "file_name", "kind", "sha256")}
            for load in loads.defer("options", "outcome")[:LOADS_LISTED]
        ],
    }


def _store_inputs(plant: Plant, records: Iterable[Record]) -> tuple[list[int], list[str]]:
    """Store those that are new, and return the key and the hash of each."""
    texts = list(map(canonical, records))
    hashes = list(map(sha256_of_text, texts))
    stored = FrozenInputs.objects.filter(plant=plant, sha256__in=hashes).values_list("sha256", "pk")
    keys = dict(stored)
    new = [(plant.pk, *pair) for pair in zip(hashes, texts, strict=True) if pair[0] not in keys]
    if new:
        insert_rows(FrozenInputs, ("plant", "sha256", "record"), new)
        keys = dict(stored.all())
    return [keys[digest] for digest in hashes], hashes


def _finish(assessment: Assessment) -> None:
    """Rank the results, freeze the wording of their notes, and show the assessment."""
    results = list(assessment.results.order_by().values(*RANKED_BY, "assumptions", "flags"))
    with transaction.atomic():
        update_integers(SegmentResult, "rank", ranks_of(results))
        assessment.glossary, assessment.state = _glossary(results), Assessment.State.DRAFT
        assessment.summary, assessment.changes = summarise(assessment), describe_changes(assessment)
        assessment.save(update_fields=["glossary", "state", "summary", "changes"])


def _glossary(results: Sequence[Any]) -> dict[str, Any]:
    assumed = {code for result in results for code in result["assumptions"]}
    raised = {code for result in results for code in result["flags"]}
    return {
        "scope": list(glossary.SCOPE),
        "assumptions": {
            code: {"text": text, "affects": affects}
            for code, (text, affects) in glossary.ASSUMPTIONS.items()
            if code in assumed
        },
        "flags": {code: text for code, text in glossary.FLAGS.items() if code in raised},
        "causes": [code for code in glossary.CAUSES if code in raised],
        "due_reasons": glossary.DUE_REASONS,
    }
