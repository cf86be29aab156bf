"""Add to frozen records what replacements and the review queue say on a date."""

from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from core.figures import iso
from eddy.models import Indication
from plants.models import Doubt, Plant, Segment
from plants.review.lives import Life, Lives
from plants.review.screening import open_requests, open_zeros

Record = dict[str, Any]


def restore_lives(
    plant: Plant, on: date, segments: list[Segment], records: dict[int, Record], cmls: dict
) -> None:
    """Give each segment and CML the pipe that it had on the date, and name the pipe before.

    `records` and `cmls` are by key, and a CML's `segment` is its segment's key.
    """
    lives, present = Lives(plant), {}
    read = {place["segment"] for place in cmls.values() if place["dates"]}
    for segment in segments:
        present[segment.pk] = now = Life(segment.in_service, segment.nominal_mm)
        life, record = lives.on(on, segment.pk, None, now), records[segment.pk]
        if life.nominal_mm != now.nominal_mm:
            record |= {"wall_mm": life.nominal_mm, "schedule": ""}
        # Readings show that there was pipe here, though the register knows only the later one.
        unknown = life.since and life.since > on and segment.pk in read
        record["in_service"] = None if unknown else iso(life.since)
    for key, place in cmls.items():
        if (owner := place["segment"]) not in present:
            continue
        now = Life(place["in_service"], place["nominal_mm"])
        life = lives.on(on, owner, key, now)
        # A renewal that had not happened yet leaves the CML with its segment's date.
        place["in_service"] = iso(life.since) if life.since and life.since <= on else None
        place["nominal_mm"] = life.nominal_mm
        since = place["in_service"] or records[owner]["in_service"]
        if since and place["dates"] and place["dates"][0] < since:
            eve = date.fromisoformat(since) - timedelta(1)
            old = [lives.on(eve, owner, key, now), lives.on(eve, owner, None, present[owner])]
            place["before"] = _before(old, eve)


def add_open_doubts(plant: Plant, on: date, records: dict[int, Record], cmls: dict) -> None:
    """Add what no wall shows: requests for a reading, zeros, similar names and possible cracks."""
    for key, at in open_requests(plant, on).order_by("-at").values_list("cml", "at"):
        if key in cmls:
            cmls[key]["asked_on"] = iso(min(timezone.localdate(at), on))
    named = {(place["segment"], place["name"].casefold()): place for place in cmls.values()}
    zeros = open_zeros(plant.segments.filter(pk__in=records), on).order_by("date")
    for segment, name, day in zeros.values_list("segment", "cml_name", "date"):
        record, place = records.get(segment, {}), named.get((segment, name.casefold()), {})
        if day.isoformat() >= (place.get("in_service") or record.get("in_service") or ""):
            record["reported_zero"] = place["reported_zero"] = True
            if "name" in place:
                place.setdefault("zero_on", iso(day))
            else:
                record.setdefault("zero_on", iso(day))
                record["zeros_at"] = sorted({*record.get("zeros_at", ()), name})
    twins = plant.doubts.filter(kind=Doubt.Kind.TWIN)
    for keys in twins.values_list("segment", "twin_segment", "cml", "twin_cml"):
        for owners, key in zip((records, records, cmls, cmls), keys, strict=True):
            owners.get(key, {})["similar_name"] = True
    waiting = plant.scans.filter(indications__status=Indication.Status.OPEN, date__lte=on)
    for segment, day in waiting.values_list("segment", "date"):
        if segment in records and day.isoformat() >= (records[segment]["in_service"] or ""):
            records[segment]["unreviewed_cracks"] = True


def _before(own_and_segment: list[Life], eve: date) -> Record:
    """The nominal wall of a life that has no record is not known."""
    own, segment = own_and_segment
    if own.since and own.since > eve:
        own = Life(None, None)
    if segment.since and segment.since > eve:
        segment = Life(None, None)
        own = own if own.since else segment
    return {
        "in_service": iso(own.since or segment.since),
        "nominal_mm": own.nominal_mm or segment.nominal_mm,
    }
