"""Recompute a stored assessment from its frozen inputs, and say what differs."""

import math
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from django.db.models import Model

from core import __version__
from core.findings import plain_values
from core.jobs import Progress
from rbi.assessing import RANKED_BY, plan_end_of, ranks_of
from rbi.engine.assessment.forecasts import is_read, learn_prior, learned_from
from rbi.engine.assessment.inputs import Record
from rbi.fingerprints import inputs_sha256, sha256
from rbi.models import Assessment, SegmentResult
from rbi.parts import LABELS, awards, frozen_records, marks_of, run_of
from rbi.summary import summarise

# The forecast is in single precision, which processors round differently. That can tip the last
# of a curve's four digits, a date by a day, or a forecast life by one step of its search.
TOLERANCE, LIFE_STEP_YR = 2e-3, 0.1
_SEARCHED = re.compile(r"life_(p\d\d|left)_yr")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
MISSING = "(missing)"
_NOT_FROM_ENGINE = ("id", "part", "rank", *LABELS)
_Found = tuple[str, Any, Any]


@dataclass(frozen=True)
class Difference:
    segment: str
    where: str
    stored: Any
    replayed: Any


def replay(assessment: Assessment, progress: Progress | None = None) -> list[Difference]:
    """What this very version made must be whole: a value that it lacks is a difference."""
    whole = assessment.engine_version == __version__
    stored = assessment.results.order_by("part", "pk")
    parts = list(stored.order_by("part").values_list("part", flat=True).distinct())
    keys = [list(stored.filter(part=part).values_list("inputs", flat=True)) for part in parts]
    hashes, read, every = [], [], [key for own in keys for key in own]
    for frozen in (frozen for own in keys for frozen in frozen_records(own)):
        hashes.append(sha256(frozen))
        read.append(is_read(frozen))
    prior = learn_prior(frozen_records([every[at] for at in learned_from(read)]))
    digest = inputs_sha256(
        assessment.assessed_on, assessment.settings, assessment.resources, hashes
    )
    found = [
        Difference("", *each)
        for each in (
            *_unequal("inputs_sha256", assessment.inputs_sha256, digest),
            *_differences("prior", assessment.prior, plain_values(asdict(prior)), whole),
            *_of_heading(assessment),
            *_of_summary(assessment, whole),
        )
    ]
    given: list[Any] = [None] * len(parts)
    if assessment.settings["yearly_budget"] is not None:
        given = awards(assessment, [run_of(assessment, frozen_records(own)).bids() for own in keys])
    for done, (part, own, award) in enumerate(zip(parts, keys, given, strict=True)):
        if progress:
            progress(done, len(parts))
        results = stored.filter(part=part).prefetch_related("items")
        records = frozen_records(own)
        replayed = run_of(assessment, records).results(award)
        for result, record, again in zip(results, records, replayed, strict=True):
            differences = _of_segment(result, record, again, whole)
            found += [Difference(result.tag, *each) for each in differences]
    return [*found, *_of_ranks(assessment)]


def _of_heading(assessment: Assessment) -> Iterator[_Found]:
    settings = assessment.settings
    plan_end = plan_end_of(assessment.assessed_on, settings)
    yield from _unequal("plan_end", assessment.plan_end.isoformat(), plan_end.isoformat())
    yield from _unequal("edition", assessment.edition, settings["edition"])
    invented = assessment.resources.get("invented", assessment.invented)
    yield from _unequal("invented", assessment.invented, invented)


def _of_ranks(assessment: Assessment) -> Iterator[Difference]:
    """Rank the stored figures, as rounding could swap two replayed ones that are close."""
    rows = list(assessment.results.values(*RANKED_BY, "rank"))
    ranks = ranks_of(rows)
    for row in rows:
        if row["rank"] != (rank := ranks.get(row["pk"])):
            yield Difference(row["tag"], "rank", row["rank"], rank)


def _of_summary(assessment: Assessment, whole: bool) -> Iterator[_Found]:
    """Add up the stored results again. Another version may have kept other sums."""
    old, new = plain_values([assessment.summary, summarise(assessment)])
    for name in (old | new) if whole else (name for name in old if name in new):
        was, now = old.get(name, MISSING), new.get(name, MISSING)
        if name.endswith("cells") and isinstance(was, list) and isinstance(now, list):
            # Databases list the cells in different orders.
            was, now = sorted(was, key=str), sorted(now, key=str)
        yield from _differences(f"summary.{name}", was, now, whole)


def _of_segment(
    result: SegmentResult, record: Record, again: dict[str, Any], whole: bool
) -> Iterator[_Found]:
    plan, items = again.get("plan", []), sorted(result.items.all(), key=lambda item: item.pk)
    for name in LABELS:
        yield from _unequal(name, getattr(result, name), record["segment"][name] or "")
    yield from _unequal("assessed", bool(result.working), bool(again.get("working")))
    yield from _unequal("plan length", len(items), len(plan))
    yield from _of_columns("", result, again | marks_of(again["flags"]), whole)
    for at, (item, values) in enumerate(zip(items, plan, strict=False)):
        yield from _of_columns(f"plan.{at}.", item, values, whole)


def _of_columns(prefix: str, row: Model, values: dict[str, Any], whole: bool) -> Iterator[_Found]:
    """A column for which the engine gives no value must hold its default."""
    for field in row._meta.fields:
        if not (field.is_relation or field.name in _NOT_FROM_ENGINE):
            old, new = getattr(row, field.name), plain_values(values.get(field.name))
            old = old.isoformat() if isinstance(old, date) else old
            new = field.get_default() if new is None else new
            yield from _differences(prefix + field.name, old, new, whole)


def _unequal(where: str, old: Any, new: Any) -> Iterator[_Found]:
    if old != new:
        yield where, old, new


def _differences(where: str, old: Any, new: Any, whole: bool) -> Iterator[_Found]:
    """Unless it must be `whole`, what only a newer version works out is no difference."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old:
            yield from _differences(f"{where}.{name}", old[name], new.get(name), whole)
        if whole:
            yield from ((f"{where}.{name}", MISSING, new[name]) for name in new if name not in old)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for at, (was, now) in enumerate(zip(old, new, strict=True)):
            yield from _differences(f"{where}.{at}", was, now, whole)
    elif {type(old), type(new)} in ({float}, {float, int}):
        least = LIFE_STEP_YR if _SEARCHED.search(where) else 1e-13
        if not math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=least):
            yield where, old, new
    elif old != new and not _a_day_apart(str(old), str(new)):
        yield where, old, new


def _a_day_apart(old: str, new: str) -> bool:
    """Tell whether two texts differ only in their dates, each by a day at most."""
    days = zip(*(map(date.fromisoformat, _DAY.findall(text)) for text in (old, new)), strict=True)
    try:
        return _DAY.sub("", old) == _DAY.sub("", new) and all(abs(a - b).days <= 1 for a, b in days)
    except ValueError:
        return False
