"""Withdraw a whole load, and keep its record."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from core.changes import describe_change, state_of
from core.errors import Refused
from core.models import Change
from plants.editing import locked, mark_changed
from plants.loading.effects import checksums
from plants.models import Circuit, Cml, Doubt, Inspection, Load, Reading, Segment, Sensor, Technique
from plants.models.review import Replacement
from plants.review.screening import refresh_doubts

# Each comes before those that it rests on.
_MODELS: tuple[Any, ...] = (Inspection, Sensor, Cml, Segment, Circuit, Technique)
_NAMING = {"tag", "name", "plant", "segment"}
_KEYS_AT_ONCE = 900


@dataclass
class Withdrawal:
    """`retired` records only carry withdrawn readings. `kept` says what was left, and why."""

    readings: int = 0
    restored: int = 0
    removed: int = 0
    retired: int = 0
    kept: list[str] = field(default_factory=list)


def withdraw_load(load: Load, reason: str, *, by: str) -> Withdrawal:
    """Stop a load's readings from counting, and undo what nobody has changed or built on since.

    It raises `Refused` and changes nothing if there is no reason, or if it is withdrawn already.
    """
    if not (reason := reason.strip()):
        raise Refused("Say why the load is withdrawn.")
    with locked(load.plant):
        load.refresh_from_db()
        if load.withdrawn_at:
            raise Refused(f"{load} was withdrawn already, by {load.withdrawn_by}.")
        load.withdrawn_at, load.withdrawn_by, load.withdrawal_reason = timezone.now(), by, reason
        load.save()
        work = _Undoing(load, by)
        readings = Reading.objects.filter(load=load)
        work.done.readings = readings.count()
        why = f"Its load was withdrawn: {reason}"
        readings.filter(excluded=False).update(excluded=True, reason=why)
        load.zeros.all().delete()
        Doubt.objects.filter(plant=load.plant).delete()
        for model in _MODELS:
            work.restore(model)
        for model in _MODELS:
            work.remove(model)
        if not load.effects and load.kind != "readings":
            work.done.kept.append("All that it changed: it was loaded before that was recorded.")
        load.effects |= {"retired": work.retired, "withdrawal": vars(work.done)}
        load.save()
        work.log(load, {"withdrawn": None}, {"withdrawn": reason})
        Change.objects.bulk_create(work.changes, 500)
        refresh_doubts(load.plant)
        mark_changed(load.plant)
    return work.done


class _Undoing:
    def __init__(self, load: Load, by: str) -> None:
        self.load, self.by, self.done = load, by, Withdrawal()
        self.changes: list[Change] = []
        self.retired: dict[str, dict[str, str]] = defaultdict(dict)
        # Records that stay only because withdrawn readings hang from them.
        self._idle: dict[Any, set[int]] = defaultdict(set)

    def log(self, record: models.Model, before: dict[str, Any], after: dict[str, Any]) -> None:
        if change := describe_change(record, before, after, self.by, self.load.plant_id):
            self.changes.append(change)

    def restore(self, model: Any) -> None:
        """Put back a record's values together, as one may make no sense without another."""
        changed = self.load.effects.get("changed", {}).get(model.__name__, {})
        for record in _records(model, list(map(int, changed))):
            before, old, since = state_of(record), {}, []
            for name, values in changed[str(record.pk)].items():
                own = model._meta.get_field(name)
                was, became = map(own.to_python, values)
                if before[name] == became:
                    old[own.attname] = was
                else:
                    since.append(name)
            if since:
                self.done.kept.append(f"{record}: {', '.join(since)}, changed again since.")
            if not old:
                continue
            for name, value in old.items():
                setattr(record, name, value)
            try:
                # A retirement that the load ended comes back over the readings just withdrawn.
                if "retired_on" not in old or not old["retired_on"]:
                    record.full_clean(validate_unique=False, validate_constraints=False)
            except ValidationError as error:
                self.done.kept.append(
                    f"{record}, as its old values no longer fit: {error.messages[0]}."
                )
                continue
            record.save()
            self.log(record, before, state_of(record))
            self.done.restored += 1
            if "in_service" in old and model in (Cml, Segment):
                own_pipe = {"cml": record} if model is Cml else {"segment": record, "cml": None}
                renewals = Replacement.objects.filter(date=before["in_service"], **own_pipe)
                renewals.filter(at__gte=self.load.at, by=self.load.by).delete()

    def remove(self, model: Any) -> None:
        added = self.load.effects.get("added", {}).get(model.__name__, {})
        if not added:
            return
        keys = set(map(int, added))
        now = checksums(model, keys)
        needed, shown = self._uses(model, keys)
        gone, retiring = [], []
        for record in _records(model, sorted(keys)):
            named = f"The {record._meta.verbose_name} {record}"
            if now[str(record.pk)] != added[str(record.pk)]:
                self.done.kept.append(f"{named}, which has been changed since.")
            elif record.pk in needed:
                self.done.kept.append(f"{named}, which other records rest on.")
            elif record.pk in shown:
                self._idle[model].add(record.pk)
                if model in (Cml, Segment):
                    retiring.append(record)
            else:
                self.log(record, state_of(record), {})
                gone.append(record.pk)
        self._retire(model, retiring)
        for part in _parts(gone):
            model.objects.filter(pk__in=part).delete()
        self.done.removed += len(gone)

    def _retire(self, model: Any, records: list[Any]) -> None:
        """Blank what the file said of them, so that none of it outlives a second load."""
        today = timezone.localdate()
        blank = {
            each.name: each.get_default()
            for each in model._meta.fields
            if each.editable and not each.primary_key and each.name not in _NAMING
        } | {"retired_on": today}
        for record in records:
            before = state_of(record)
            self.log(record, before, before | blank)
            self.retired[model.__name__][str(record.pk)] = today.isoformat()
        for part in _parts([record.pk for record in records]):
            model.objects.filter(pk__in=part).update(**blank)
        self.done.retired += len(records)

    def _uses(self, model: Any, keys: set[int]) -> tuple[set[int], set[int]]:
        """Return the keys that live records rest on, and those that only withdrawn ones do."""
        needed: set[int] = set()
        shown: set[int] = set()
        for link in model._meta.get_fields(include_hidden=True):
            if not (link.auto_created and link.is_relation) or link.on_delete is models.SET_NULL:
                continue
            name, other = link.field.name, link.related_model
            within = {f"{name}__gte": min(keys), f"{name}__lte": max(keys)}
            rows = other._default_manager.filter(**within).order_by()
            if other is Reading:
                for key, withdrawn in rows.values_list(name, "load__withdrawn_at").distinct():
                    (shown if withdrawn else needed).add(key)
            else:
                for key, own in rows.values_list(name, "pk"):
                    (shown if own in self._idle[other] else needed).add(key)
        return needed, shown


def _records(model: Any, keys: list[int]) -> Iterator[Any]:
    named_by = ["segment"] if model in (Cml, Inspection) else [None]
    for part in _parts(keys):
        yield from model.objects.filter(pk__in=part).select_related(*named_by)


def _parts(keys: list[int]) -> Iterator[list[int]]:
    return (keys[start : start + _KEYS_AT_ONCE] for start in range(0, len(keys), _KEYS_AT_ONCE))
