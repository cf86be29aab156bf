"""What people did and decided: changes, deferrals, overrides and inspections."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from reportlab.platypus import Flowable

from core import pdf
from core.measures import amount
from core.rewording import changes_reworded, reworded
from rbi.comparison import rule_of
from rbi.models import Assessment, SegmentResult
from rbi.report.front import moment
from rbi.report.given import Given, given_values
from rbi.report.lists import first_few
from rbi.wording import short_mechanism

Record = dict[str, Any]
# Of each kind of value that a plant may give for every segment, this many are listed.
MOST_GIVEN = 10


def changes(assessment: Assessment) -> list[Flowable]:
    title, found = "Changes since the last assessment", assessment.changes
    if not found:
        return pdf.section(title, "This is the plant's first.")
    moves = found["moves"]
    about = (
        f"Against {_baseline(assessment)}, {found['count']} "
        f"segment{'s' * (found['count'] != 1)} moved, {found['worse']} for the worse. "
        + f"The gravest {len(moves)} are listed. " * (found["count"] > len(moves))
        + changes_reworded(" ".join(found["general"]))
    )
    rows = [
        (
            move["tag"],
            "Worse" * move["worse"],
            reworded(move["what"]),
            changes_reworded(move["why"]),
        )
        for move in moves
    ]
    table = pdf.table([("Segment", 3), ("", 1), ("What moved", 9), ("Why", 7)], rows)
    rule = pdf.text(rule_of(assessment))
    return [*pdf.section(title, about), rule, *[table] * bool(rows)]


def _baseline(assessment: Assessment) -> str:
    before = assessment.changes["before"]
    state, day = before["state"], before["assessed_on"]
    if "key_offset" not in before:
        return f"the {state} assessment of {day}, then numbered {before['key']}"
    return (
        f"the {state} assessment {assessment.pk + before['key_offset']} of {day} (made on "
        f"{moment(datetime.fromisoformat(before['created_at']))}, "
        f"inputs {before['inputs_sha256'][:12]})"
    )


def overdue(assessment: Assessment, results: Sequence[SegmentResult]) -> list[Flowable]:
    keys = [each.pk for each in results if each.deferred_to or "deferral_void" in each.flags]
    given = dict(
        assessment.results.filter(pk__in=keys).values_list("pk", "inputs__record__segment")
    )
    rows = [
        (each.tag, each.level_label, str(each.due_on), each.reason, state)
        for each in results
        if (state := lateness(each, given.get(each.pk, {})))
    ]
    columns = [("Segment", 3), ("Level", 2), ("Due", 2), ("Because", 5), ("State", 8)]
    about = f"As they stood on {assessment.assessed_on}." if rows else "There are none."
    return [
        *pdf.section("Overdue and deferred work", about),
        *[pdf.table(columns, rows)] * bool(rows),
    ]


def lateness(result: SegmentResult, segment: Record) -> str:
    """Say whether the work was overdue or deferred on the day of the assessment."""
    overdue = ""
    if result.is_planned and result.due_on and not result.deferred_to:
        days = (result.assessment.assessed_on - result.due_on).days
        overdue = f"Overdue by {days:,} day{'s' * (days > 1)}. " * (days > 0)
    if not (result.deferred_to or "deferral_void" in result.flags):
        return overdue.strip()
    by, asked_by = segment["deferred_by"], segment.get("deferral_asked_by")
    who = ", who also asked for it" if asked_by == by else f" for {asked_by}" * bool(asked_by)
    deferral = (
        f"Deferred to {result.deferred_to}, from {segment['first_due_on']}"
        if result.deferred_to
        else f"Its deferral to {segment['deferred_to']} does not hold"
    )
    reason = segment["deferred_because"].rstrip(".")
    return f"{overdue}{deferral}. Approved by {by}{who}: {reason}."


def overrides(assessment: Assessment) -> list[Flowable]:
    results = assessment.results.order_by("tag").values_list("tag", "inputs__record", "working")
    rows: list[tuple[str, ...]] = []
    kinds: dict[str, list[tuple[Given, str]]] = defaultdict(list)
    for tag, record, working in results.iterator(200):
        rows += [(tag, *row) for row in overrides_of(record)]
        for given in given_values(record, working):
            kinds[given.kind].append((given, tag))
    for kind, found in sorted(kinds.items()):
        found.sort(key=lambda each: each[0].order)
        rows += [(tag, given.words, "") for given, tag in found[:MOST_GIVEN]]
        if rest := sorted(tag for _, tag in found[MOST_GIVEN:]):
            words = f"{kind}, as above but no further: {first_few(rest, 300)}"
            rows.append((f"{len(rest)} more", words, "Each one's sheet has its values"))
    table = pdf.table([("Segment", 3), ("What an engineer set", 9), ("Reason", 8)], rows)
    return [*pdf.section("Overrides", "" if rows else "There are none."), *[table] * bool(rows)]


def overrides_of(record: Record) -> Iterator[tuple[str, str]]:
    segment = record["segment"]
    if segment.get("cracking"):
        yield f"Susceptibility to {segment['cracking']} cracking: {segment['susceptibility']}", ""
    if segment.get("other_df") is not None:
        yield f"A damage factor of {segment['other_df']:g}", segment.get("other_mechanism", "")
    for each in record["inspections"]:
        if each["grade_reason"]:
            yield (
                f"Grade {each['grade']} for the inspection of {each['date']}",
                each["grade_reason"],
            )
    for place in record["cmls"]:
        for each in place["amended"]:
            fate = (
                f"corrected to {amount(each['used_mm'], 'mm')}" if each["used_mm"] else "excluded"
            )
            read = f"{amount(each['read_mm'], 'mm')} at CML {place['name']} on {each['date']}"
            yield f"{read}: {fate}", each["reason"]
        for day in dict.fromkeys(place["dates"][at] for at in place.get("accepted", ())):
            yield (
                f"Doubtful readings at CML {place['name']} on {day}: accepted",
                "See the change log",
            )


def history(assessment: Assessment) -> list[Flowable]:
    found = assessment.results.order_by("tag").values_list(
        "tag", "inputs__record__inspections", "grades", "inputs__record__segment__in_service"
    )
    watched = assessment.results.filter(inputs__record__has_key="arrays").order_by()
    arrays = {
        tag: [
            f"sensor array “{each['name']}” {each['credited']}"
            for each in working.get("detection", {}).get("arrays", ())
        ]
        for tag, working in watched.values_list("tag", "working").iterator(200)
    }
    rows = [
        (tag, "; ".join(said))
        for tag, done, grades, new_on in found.iterator(200)
        if (said := [*map(partial(_inspection, new_on or ""), done, grades), *arrays.get(tag, ())])
    ]
    about = (
        "Each with the grade that it was credited. A segment's best sensor array counts as one "
        "inspection for thinning. A segment that is not listed has no credit from either."
    )
    return [
        *pdf.section("Inspection history", about),
        pdf.table([("Segment", 1), ("Inspections", 7)], rows),
    ]


def _inspection(new_on: str, done: Record, grade: str) -> str:
    credit = "(of the pipe before)" if done["date"] < new_on else grade
    return " ".join(filter(None, (done["date"], short_mechanism(done["mechanism"]), credit)))
