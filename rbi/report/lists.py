"""The report's lists of segments."""

from collections.abc import Sequence
from textwrap import shorten
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable

from core import figures, pdf
from core.charts import ALARM
from core.measures import SIGNIFICANT, figure, label
from core.rewording import reworded
from rbi.models import Assessment, PlanItem, SegmentResult
from rbi.wording import LEVEL_COLOURS, short_mechanism

Results = Sequence[SegmentResult]


def first_few(names: Sequence[str], letters: int) -> str:
    rest = f" … {len(names)} in all"
    return shorten(", ".join(names), letters, placeholder=rest, break_on_hyphens=False)


def level_colours(results: Results, column: int) -> list[tuple[Any, ...]]:
    return [
        ("BACKGROUND", (column, row), (column, row), HexColor(LEVEL_COLOURS[result.risk_level]))
        for row, result in enumerate(results, start=1)
    ]


def not_assessed(results: Results) -> list[Flowable]:
    rows = [
        (
            each.tag,
            reworded(" ".join(dict.fromkeys([*each.causes, *each.flag_notes[1:]])))
            + f" Due {each.due_on}: {each.reason.lower()}." * each.is_planned,
        )
        for each in results
        if not each.rank
    ]
    if not rows:
        return []
    about = (
        "Their risk is unknown. They are in no matrix cell, and in the plan only where a due date "
        "is given here."
    )
    return [
        *pdf.section("Not assessed", about),
        pdf.table([("Segment", 1), ("Cause, and other flags", 4)], rows),
    ]


def register(assessment: Assessment, results: Results) -> list[Flowable]:
    ranked = [result for result in results if result.rank]
    columns = [
        *(("Rank", 4.4), ("Segment", 12), ("Circuit", 12), ("Driver", 8.5), ("Level", 11.5)),
        *(
            (f"Risk ({assessment.risk_unit})", 7),
            ("Damage factor", 6.8),
            ("API 581 (/yr)", 5.7),
            ("Burst (/yr)", 5.9),
        ),
        *(("Area (m²)", 6), ("Cost of a failure ($)", 9), ("Wall (mm)", 5), ("Min. (mm)", 5)),
        *(("Rate (mm/yr)", 6.5), ("Life left (yr)", 6.5)),
    ]
    columns = [(label(title), share) for title, share in columns]
    rows = [
        (
            str(each.rank),
            each.tag + " *" * each.flagged,
            each.circuit,
            short_mechanism(each.driver),
            f"{each.level_label}, {each.cell}",
            "▲ " * each.above_target + figure(each.risk, assessment.risk_unit, SIGNIFICANT),
            figures.significant(each.df_total),
            figures.scientific(each.pof_581_per_yr),
            figures.chance(each.burst_per_yr),
            figure(each.area_m2, "m²", SIGNIFICANT),
            figures.significant(each.cost),
            figure(each.wall_mm, "mm"),
            figure(each.t_min_mm, "mm"),
            figure(each.rate_mm_yr, "mm/yr"),
            figures.life(each.life_left_yr),
        )
        for each in ranked
    ]
    thin = [
        ("TEXTCOLOR", (11, row), (12, row), HexColor(ALARM))
        for row, each in enumerate(ranked, start=1)
        if each.under_minimum
    ]
    about = (
        "By level, then by risk. The larger of API 581's probability of failure and the forecast's "
        "probability of a burst governs. Wall and rate are those of the CML whose life ends first, "
        "and life counts thinning alone. With no reading, the wall is the nominal one. "
        "A star marks a segment that is listed under Flags, and ▲ a risk above target. CUI is "
        "corrosion under insulation, and SSC and HIC are sulfide and hydrogen-induced cracking."
    )
    return [
        *pdf.section("Ranked register", about),
        pdf.table(columns, rows, range(5, 15), [*level_colours(ranked, 4), *thin]),
    ]


def _late(item: PlanItem, result: SegmentResult, assessment: Assessment) -> str:
    if result.deferred_to and item.due_on < result.deferred_to:
        return "Deferred. "
    return "Overdue. " * (item.due_on < assessment.assessed_on)


def plan(assessment: Assessment, results: Results) -> list[Flowable]:
    of = {result.pk: result for result in results}
    items = list(assessment.items.all())
    work = [item for item in items if item.action == "inspect"]
    measures = [item for item in items if item.action != "inspect"]
    measures.sort(key=lambda item: not item.required)
    tag = min(max([7, *(1 + 0.7 * len(result.tag) for result in results)]), 20)
    columns = [
        *(("Date", 7.3), ("Segment", tag), ("For", 6), ("Technique and coverage", 20)),
        *(("CMLs", 7.5), ("Grade", 4.4), ("Why", 50.5 - tag), ("Cost ($)", 5.6)),
    ]
    rows = [
        (
            str(item.date),
            of[item.result_id].tag,
            short_mechanism(item.mechanism),
            f"{item.technique}, {item.coverage}",
            first_few(item.cmls, 200),
            item.grade,
            _late(item, of[item.result_id], assessment)
            + item.why
            + f" {item.get_status_display()}." * (item.status != "planned"),
            figures.fixed(item.cost, 0),
        )
        for item in work
    ]
    idle = sum(result.due_because == "plan_end" for result in results)
    about = (
        "Grade A is the most thorough, and CUI is corrosion under insulation. Later dates take "
        "new readings to come out as projected. "
        f"Segments with nothing due before {assessment.plan_end}: {idle}."
    )
    story = [*pdf.section("Inspection plan", about), pdf.table(columns, rows, [7])]
    if not measures:
        return story
    owners = [of[item.result_id] for item in measures]
    return [
        *pdf.section("Where inspection is not enough"),
        pdf.table(
            [("By", 7), ("Segment", tag), ("Level", 8), ("What to do", 85 - tag)],
            [
                (str(item.date), result.tag, result.level_label, item.why)
                for item, result in zip(measures, owners, strict=True)
            ],
            extra=level_colours(owners, 2),
        ),
        *story,
    ]
