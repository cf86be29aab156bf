"""What people did and decided: changes, deferrals, overrides and inspections."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from reportlab.platypus import Flowable

from core import pdf
from core.measures import amount
from core.rewording import changes_reworded, reworded
from rbi.models import Assessment, SegmentResult
from rbi.wording import short_mechanism

Record = dict[str, Any]


def changes(assessment: Assessment) -> list[Flowable]:
    title, found = "Changes since the last assessment", assessment.changes
    if not found:
        return pdf.section(title, "This is the plant's first.")
    before, moves = found["before"], found["moves"]
    about = (
        f"Against the {before['state']} assessment of {before['assessed_on']}, {found['count']} "
        f"segments moved, {found['worse']} for the worse. "
        + f"The worst {len(moves)} are listed. " * (found["count"] > len(moves))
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
    return [*pdf.section(title, about), *[table] * bool(rows)]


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
    return f"{overdue}{deferral}. Approved by {by}{who}: {segment['deferred_because']}"


def overrides(assessment: Assessment) -> list[Flowable]:
    records = assessment.results.order_by("tag").values_list("tag", "inputs__record")
    rows = [(tag, *row) for tag, record in records.iterator(200) for row in overrides_of(record)]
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
    rows = [
        (tag, "; ".join(map(partial(_inspection, new_on or ""), done, grades)))
        for tag, done, grades, new_on in found.iterator(200)
        if done
    ]
    about = "Each with the grade that it was credited. A segment that is not listed has none."
    return [
        *pdf.section("Inspection history", about),
        pdf.table([("Segment", 1), ("Inspections", 7)], rows),
    ]


def _inspection(new_on: str, done: Record, grade: str) -> str:
    credit = "(of the pipe before)" if done["date"] < new_on else grade
    return " ".join(filter(None, (done["date"], short_mechanism(done["mechanism"]), credit)))
