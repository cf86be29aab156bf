"""What moved between two assessments, and why."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import orjson
from django.db.models import Q, TextField
from django.db.models.functions import Cast

from core import figures
from core.bulk import uncollected
from rbi.causes import data_changes, label_changes
from rbi.choices import SETTINGS
from rbi.engine.matrix import LEVELS
from rbi.models import Assessment
from rbi.parts import frozen_records
from rbi.wording import LEVEL_LABELS

# A due date that moves by no more than this is no news, nor a risk that moves by less than this.
SMALLEST_SHIFT_DAYS, SMALLEST_RISK_FACTOR = 30, 10
MOVED = (
    "A segment has moved if its level or its cell of the matrix changed, its risk rose or fell "
    f"{SMALLEST_RISK_FACTOR} times or more, its due date shifted by over {SMALLEST_SHIFT_DAYS} "
    "days, it gained a flag, or it lost one that says it may be too thin or cracked."
)
# The rule of the changes that were stored without one.
_FIRST_RULE = (
    "A segment has moved if its level changed, it has a new flag, or its due date shifted by over "
    "30 days."
)
# The flags that say a wall may be too thin or cracked, each as it reads after "no longer".
GRAVE = {
    "under_minimum": "at or under minimum wall",
    "cracks_found": "flagged for cracks",
    "unreviewed_cracks": "flagged for a possible crack",
    "alarm": "in alarm",
    "projected_under_minimum": "projected to be under minimum wall",
    "outside_under_minimum": "projected to be under minimum wall from outside",
    "under_structural": "under the structural minimum",
    "reported_zero": "flagged for a thickness of 0",
    "sudden_loss": "flagged for a sudden loss",
    "suspected_unit": "flagged for a reading in another unit",
    "doubled_echo": "flagged for a doubled echo",
}
# To lose one of these by being found under minimum is no relief.
_SHORT_OF_UNDER_MINIMUM = ("projected_under_minimum", "outside_under_minimum", "under_structural")
_ORDER = (*LEVELS, "")
_NEIGHBOURS_NAMED = 3
Row = dict[str, Any]


class _Result(NamedTuple):
    segment: int
    tag: str
    unit: str
    circuit: str
    inputs: int
    risk_level: str
    pof_category: int | None
    cof_category: str
    pof_per_yr: float | None
    due_on: date | None
    due_because: str
    # In the later assessment's measure, so that risks compare when the basis was changed.
    consequence: float | None
    flags: list[str]

    @property
    def cell(self) -> str:
        return f"{self.pof_category or ''}{self.cof_category}"


class _Moved(NamedTuple):
    """`grave` is whether it gained or lost one of those flags."""

    result: _Result
    worse: bool
    grave: bool
    what: str


_Results = dict[int, _Result]


@dataclass(frozen=True)
class Move:
    segment: int
    tag: str
    worse: bool
    what: str
    why: str


@dataclass(frozen=True)
class Comparison:
    """`moves` are the gravest of `count`. `general` is what changed for the whole plant."""

    before: Assessment
    general: list[str]
    moves: list[Move]
    count: int
    worse: int


def earlier(assessment: Assessment, approved: bool) -> Assessment | None:
    """Return the assessment before this one, or the last that was approved before it."""
    day = assessment.assessed_on
    before = assessment.plant.assessments.filter(
        Q(assessed_on__lt=day) | Q(assessed_on=day, pk__lt=assessment.pk)
    )
    return (before.exclude(approved_at=None) if approved else before).first()


@uncollected()
def compare(before: Assessment, after: Assessment, most: int = 200) -> Comparison:
    """Where more than `most` moved, those that gained or lost a grave flag are kept first."""
    old, new = (_results(each, after.by_area) for each in (before, after))
    moved = [
        _moved(old[key], now, after) if key in old else _come(now, after)
        for key, now in new.items()
        if now != old.get(key)
    ]
    moved += [_gone(was) for key, was in old.items() if key not in new]
    moved = [each for each in moved if each.what]
    shown = sorted(moved, key=_gravest_first)[:most]
    shown.sort(key=lambda each: not each.worse)
    general = _general(before, after)
    own = _causes(old, new, [each.result.segment for each in shown])
    shared = _shared_causes(before, after)
    learned = before.prior != after.prior

    def why(key: int) -> str:
        if key not in own:
            return "" if key in new else "It was retired, merged or deleted."
        causes, others = own[key]
        if not causes:
            causes = ["its own data are the same"]
            causes += ["the forecast learned from other segments"] * learned
        words = "; ".join((*causes, *shared, *others))
        return f"Its{words[3:]}." if words.startswith("its ") else f"{words}."

    moves = [
        Move(result.segment, result.tag, worse, what, why(result.segment))
        for result, worse, _, what in shown
    ]
    return Comparison(before, general, moves, len(moved), sum(each.worse for each in moved))


def describe_changes(assessment: Assessment) -> Row:
    """Compare with the last approved assessment, or else the last, as plain values."""
    before = earlier(assessment, approved=True) or earlier(assessment, approved=False)
    if before is None:
        return {}
    found = compare(before, assessment)
    since = {
        "assessed_on": before.assessed_on.isoformat(),
        "state": before.state,
        "key": before.pk,
        # An import shifts all keys alike, so this still leads to it.
        "key_offset": before.pk - assessment.pk,
        "created_at": before.created_at.isoformat(),
        "inputs_sha256": before.inputs_sha256,
    }
    moves = [vars(move) for move in found.moves]
    return vars(found) | {"before": since, "moves": moves, "rule": MOVED}


def rule_of(assessment: Assessment) -> str:
    """Say what counted as a move when its changes were stored."""
    return str(assessment.changes.get("rule", _FIRST_RULE))


def _results(assessment: Assessment, by_area: bool) -> _Results:
    """Most segments share their flags, so each distinct list is parsed once."""
    columns = (*_Result._fields[:-2], "area_m2" if by_area else "cost", Cast("flags", TextField()))
    parse = cache(orjson.loads)
    rows = assessment.results.order_by().values_list(*columns)
    return {row[0]: _Result._make((*row[:-1], parse(row[-1]))) for row in rows}


def _gravest_first(moved: _Moved) -> tuple[Any, ...]:
    result = moved.result
    return not moved.grave, not moved.worse, -_ORDER.index(result.risk_level), result.tag


def _come(new: _Result, after: Assessment) -> _Moved:
    grave = [after.glossary["flags"][code] for code in new.flags if code in GRAVE]
    what = " ".join((f"New: {LEVEL_LABELS[new.risk_level].lower()}.", *grave))
    return _Moved(new, True, bool(grave), what)


def _gone(old: _Result) -> _Moved:
    grave = [f"It was {GRAVE[code]}." for code in old.flags if code in GRAVE]
    return _Moved(old, False, bool(grave), " ".join(("No longer assessed.", *grave)))


def _moved(old: _Result, new: _Result, after: Assessment) -> _Moved:
    """A higher category or a lesser flag is for the worse, unless its level or risk fell."""
    said = []
    level = _ORDER.index(new.risk_level) - _ORDER.index(old.risk_level)
    if level:
        said.append(f"{LEVEL_LABELS[old.risk_level]} to {LEVEL_LABELS[new.risk_level].lower()}.")
    risk, higher_category = 0, False
    if old.risk_level and new.risk_level:
        was, now = ((each.pof_per_yr or 0) * (each.consequence or 0) for each in (old, new))
        risk = (now >= SMALLEST_RISK_FACTOR * was) - (was >= SMALLEST_RISK_FACTOR * now)
        if other_cell := old.cell != new.cell:
            higher_category = any(b > a for a, b in zip(old.cell, new.cell, strict=True))
            said.append(f"Cell {old.cell} to {new.cell}.")
        if (risk or other_cell) and (risks := _risks(was, now)):
            said.append(f"Risk {risks} {after.risk_unit}.")
    if abs(shift := (_due(new) - _due(old)).days) > SMALLEST_SHIFT_DAYS:
        said.append(f"Due {_due_words(new)}, was {_due_words(old)}.")
    gained = [code for code in new.flags if code not in old.flags]
    lost = [code for code in old.flags if code in GRAVE and code not in new.flags]
    if "under_minimum" in gained:
        lost = [code for code in lost if code not in _SHORT_OF_UNDER_MINIMUM]
    # Where it is not assessed, a flag may go for want of data alone.
    said += [f"{'No longer' if new.risk_level else 'It was'} {GRAVE[code]}." for code in lost]
    said += [after.glossary["flags"][code] for code in gained]
    graver = any(code in GRAVE for code in gained)
    worse = graver or level > 0 or risk > 0 or shift < -SMALLEST_SHIFT_DAYS
    # A risk that was unknown has not fallen.
    fell = (level < 0 and bool(old.risk_level)) or risk < 0
    worse |= (higher_category or bool(gained)) and not fell
    return _Moved(new, worse, graver or bool(lost), " ".join(said))


def _risks(was: float, now: float) -> str:
    old, new = figures.significant(was), figures.significant(now)
    return f"{old} to {new}" * (old != new)


def _due(result: _Result) -> date:
    return result.due_on if result.due_on and result.due_because != "plan_end" else date.max


def _due_words(result: _Result) -> str:
    if not result.due_on:
        return "on no known date"
    return "after the plan" if result.due_because == "plan_end" else str(result.due_on)


def _causes(
    old: _Results, new: _Results, keys: list[int]
) -> dict[int, tuple[list[str], list[str]]]:
    """Return what changed in each segment's own data, and then in its circuit and labels.

    About twice as many segments' inputs are read. A neighbour beyond those counts as changed
    if anything in its inputs did.
    """
    keys = [key for key in keys if key in old and key in new]
    was, now = _circuits(old), _circuits(new)
    pools = {
        key: ((old[key].unit, old[key].circuit), (new[key].unit, new[key].circuit)) for key in keys
    }
    circuits = {pool: (was[pool[0]], now[pool[1]]) for pool in pools.values()}
    near = [key for a, b in circuits.values() for key in sorted(a & b)]
    edited = dict.fromkeys(key for key in (*keys, *near) if old[key].inputs != new[key].inputs)
    read = list(edited)[: 2 * len(keys) + _NEIGHBOURS_NAMED]
    records = frozen_records([each[key].inputs for key in read for each in (old, new)])
    pairs = dict(zip(read, zip(records[::2], records[1::2], strict=True), strict=True))
    data = {key: data_changes(*pair) for key, pair in pairs.items()}
    changed = {key for key in edited if data.get(key, True)}
    neighbours = {
        pool: sorted(((new.get(key) or old[key]).tag, key) for key in (a ^ b) | (a & b & changed))
        for pool, (a, b) in circuits.items()
    }
    found = {}
    for key in keys:
        tags = [tag for tag, other in neighbours[pools[key]] if other != key]
        circuit = [f"in its circuit, {figures.some(tags, _NEIGHBOURS_NAMED)} changed"] * bool(tags)
        labels = label_changes(*pairs[key]) if key in pairs else []
        found[key] = (data.get(key, []), [*circuit, *labels])
    return found


def _circuits(results: _Results) -> dict[tuple[str, str], set[int]]:
    """The forecast pools the readings of a circuit."""
    members = defaultdict(set)
    for key, result in results.items():
        if result.circuit:
            members[result.unit, result.circuit].add(key)
    return members


def _shared_causes(before: Assessment, after: Assessment) -> list[str]:
    days = (after.assessed_on - before.assessed_on).days
    criteria = any(before.settings.get(name, now) != now for name, now in after.settings.items())
    causes = {
        "the criteria changed": criteria,
        **{
            f"the {name} changed": before.resources.get(name) != after.resources.get(name)
            for name in ("techniques", "turnarounds")
        },
        "Wallcast's version changed": before.engine_version != after.engine_version,
        f"{days} day{'s' * (days > 1)} passed": days > 0,
        f"it is as of {-days} day{'s' * (days < -1)} earlier": days < 0,
    }
    return [words for words, holds in causes.items() if holds]


def _general(before: Assessment, after: Assessment) -> list[str]:
    changes = []
    for name, value in after.settings.items():
        if (was := before.settings.get(name, value)) != value:
            setting = SETTINGS.get(name)
            own = setting and f"{setting.label}: from {setting.show(was)} to {setting.show(value)}."
            changes.append(own or "The matrix changed.")
    for name in ("techniques", "turnarounds"):
        if before.resources.get(name) != after.resources.get(name):
            changes.append(f"The {name} changed.")
    if before.engine_version != after.engine_version:
        changes.append(f"Wallcast went from {before.engine_version} to {after.engine_version}.")
    return list(dict.fromkeys(changes))
