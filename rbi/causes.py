"""Say how a segment's frozen inputs differ between two assessments."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from core.figures import plain, some
from rbi.engine.assessment.inputs import Record
from rbi.fingerprints import canonical

MOST_NAMED = 10
_NAMES = ("tag", "circuit", "unit")
_NO_DATA = (*_NAMES, "description", "defer", "first_due_on")
_OF_CML = ("od_mm", "nominal_mm", "t_min_mm", "in_service", "asked_on", "zero_on")
_CML_MARKS = ("reported_zero", "similar_name", "hot_reading", "temperature_corrected")
_STEEL_LABELS = ("source",)


def data_changes(old: Record, new: Record) -> list[str]:
    """Return every change that can move a result."""
    return [
        *_of_cmls(old["cmls"], new["cmls"]),
        *_of_inspections(old["inspections"], new["inspections"]),
        *_of_segment(old["segment"], new["segment"]),
        *_of_steel(old, new),
        *["its sensor arrays changed"] * (_arrays(old) != _arrays(new)),
    ]


def label_changes(old: Record, new: Record) -> list[str]:
    was, now = old["segment"], new["segment"]
    return [
        *_values(was, now, _NAMES),
        *["its description changed"] * (was.get("description") != now.get("description")),
        *(f"CML {a} renamed {b}" for a, b in _renamed(old["cmls"], new["cmls"]).items()),
    ][:MOST_NAMED]


def _values(old: Record, new: Record, names: Sequence[str]) -> Iterator[str]:
    for name in names:
        was, now = _shown(old.get(name)), _shown(new.get(name))
        if was != now:
            yield f"{name} from {was} to {now}"


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return some(value, MOST_NAMED)
    return "yes" if value is True else plain(value)


def _of_segment(old: Record, new: Record) -> Iterator[str]:
    if old.get("deferred_to") != (until := new.get("deferred_to")):
        yield f"Deferred to {until}" if until else "Its deferral ended"
    names = [name for name in {*old, *new} if not name.startswith(_NO_DATA)]
    yield from _values(old, new, sorted(name for name in names if old.get(name) != new.get(name)))


def _of_steel(old: Record, new: Record) -> Iterator[str]:
    was, now = (_without(each.get("material") or {}, _STEEL_LABELS) for each in (old, new))
    if was != now and old["segment"].get("material") == new["segment"].get("material"):
        yield "its steel changed in the table of materials"


def _arrays(record: Record) -> list[Record]:
    """An import changes their keys."""
    return [_without(each, ("key",)) for each in record.get("arrays", ())]


def _without(record: Record, names: Sequence[str]) -> Record:
    return {name: value for name, value in record.items() if name not in names}


def _of_inspections(old: list[Record], new: list[Record]) -> Iterator[str]:
    if old != new:
        was, now = ([(each["date"], canonical(each)) for each in own] for own in (old, new))
        yield from _counted("inspection", _tally(was, now))


def _tally(old: list[tuple[str, Any]], new: list[tuple[str, Any]]) -> dict[str, int]:
    """Compare dated values. One that goes and one that comes on the same day are a change."""
    was, now = Counter(old), Counter(new)
    gone, come = (Counter(day for day, _ in own.elements()) for own in (was - now, now - was))
    changed = (gone & come).total()
    return {"more": come.total() - changed, "fewer": gone.total() - changed, "changed": changed}


def _counted(noun: str, counts: dict[str, int]) -> list[str]:
    return [f"{count} {noun}{'s' * (count > 1)} {how}" for how, count in counts.items() if count]


def _renamed(old: list[Record], new: list[Record]) -> dict[str, str]:
    """A CML whose readings turn up under a new name is the same place."""
    was, now = ({place["name"] for place in own} for own in (old, new))
    come = {_readings(place): place["name"] for place in new if place["name"] not in was}
    return {
        place["name"]: come.pop(_readings(place))
        for place in old
        if place["name"] not in now and place["dates"] and _readings(place) in come
    }


def _readings(place: Record) -> tuple[tuple[str, float], ...]:
    return tuple(zip(place["dates"], place["walls_mm"], strict=True))


def _of_cmls(old: list[Record], new: list[Record]) -> Iterator[str]:
    renamed = _renamed(old, new)
    was: dict[str, Record] = {renamed.get(place["name"]) or place["name"]: place for place in old}
    now = {place["name"]: place for place in new}
    if gone := [name for name in was if name not in now]:
        yield f"CML {some(gone, MOST_NAMED)} gone (retired, merged or deleted)"
    if come := [name for name in now if name not in was]:
        yield f"CML {some(come, MOST_NAMED)} new"
    places = defaultdict(list)
    for name, place in now.items():
        if name in was and was[name] != place:
            for change in _of_cml(was[name], place):
                places[change].append(name)
    for change, names in list(places.items())[:MOST_NAMED]:
        yield f"{change} at CML {some(names, MOST_NAMED)}"
    if len(places) > MOST_NAMED:
        yield f"{len(places) - MOST_NAMED} more changes at its CMLs"


def _of_cml(old: Record, new: Record) -> list[str]:
    counts = _tally(list(_readings(old)), list(_readings(new)))
    amended = [each for each in new["amended"] if each not in old["amended"]]
    corrected = sum(bool(each["used_mm"]) for each in amended)
    for how, reviewed, count in (
        ("changed", "corrected", corrected),
        ("fewer", "excluded", len(amended) - corrected),
    ):
        counts[reviewed] = count
        counts[how] = max(counts[how] - count, 0)
    accepted = len(new.get("accepted", ())) - len(old.get("accepted", ()))
    counts |= {"accepted": max(accepted, 0), "no longer accepted": max(-accepted, 0)}
    changes = [
        *_counted("reading", counts),
        *_values(old, new, (*_OF_CML, *_CML_MARKS)),
        *["new pipe"] * ("before" in new and "before" not in old),
        *["the gauges changed"] * (old.get("gauges") != new.get("gauges")),
    ]
    was, now = (_without(place, ("name", "location")) for place in (old, new))
    return changes or ["other details changed"] * (was != now)
