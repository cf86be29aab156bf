"""Turn a plan into plain rows: its inspections, and what to do where they are not enough."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from rbi.engine.assessment.inputs import iso_dates
from rbi.engine.assessment.notes import Notes
from rbi.engine.assessment.planning import sentences
from rbi.engine.assessment.planning.offers import ALL_GRADES
from rbi.engine.assessment.planning.plan import Course, Plan
from rbi.engine.assessment.planning.search import Problem
from rbi.engine.assessment.planning.sentences import Row
from rbi.engine.assessment.results import rows
from rbi.engine.assessment.targets import TARGETS
from rbi.engine.assessment.wall_losses import thinnest_cmls
from rbi.engine.grades import COVERAGE_OF, DAMAGE_OF


def list_items(
    plan: Plan,
    course: Course,
    problem: Problem,
    cmls: pd.DataFrame,
    notes: Notes,
    zeros_at: Sequence[list[str]] = (),
) -> list[list[Row]]:
    """Return each segment's items by date.

    `zeros_at` names, for all of the run's segments, the places whose only reading is a 0.
    """
    position = np.unique(cmls.segment)
    names = cmls["name"].to_numpy()
    listed: list[list[Row]] = [[] for _ in position]
    thinnest = thinnest_cmls(cmls, problem.surveys.now.runs)
    unread = [zeros_at[at] if zeros_at else [] for at in position]
    for row, item in _inspections(plan, problem, names.tolist(), thinnest.tolist(), unread):
        listed[row].append(item)
    for row, due_day, item in _measures(plan, course, problem, names[thinnest].tolist()):
        due_on, date = iso_dates(np.array([due_day, max(due_day, problem.schedule.days[0])]))
        required = item["because"] in ("under_minimum", "cracks")
        listed[row].append(item | {"due_on": due_on, "date": date, "required": required})
    for items in listed:
        items.sort(key=lambda item: (item["date"], item["action"] not in ("repair", "assess")))

    items, techniques = plan.items, problem.offers.techniques
    example, shutdown = (
        np.array([getattr(each, name) for each in techniques])[items.technique]
        for name in ("example", "needs_shutdown")
    )
    notes.assume("example_costs", position[items.segment[example]])
    notes.assume("assumed_cmls", np.intersect1d(position[items.segment], cmls.segment[names == ""]))
    short = (course.excess > 1).any(axis=1) & np.isin(
        np.arange(len(position)), items.segment[items.status != "planned"]
    )
    for code, where in {
        "no_turnaround": items.segment[shutdown & (items.window < 0)],
        "weak_technique": items.segment[ALL_GRADES[items.grade] > "C"],
        "over_budget": short,
        "rests_on_readings": np.isfinite(plan.readings_needed),
        "beyond_inspection": np.isfinite(plan.over_from) & (plan.over_until > problem.earliest),
        "consequence_driven": _consequence_driven(course).any(axis=1),
    }.items():
        notes.flag(code, position[where])
    return listed


def urgent_rows(segments: pd.DataFrame, cmls: pd.DataFrame, today: float) -> dict[int, Row]:
    """Return, by segment, the work that needs no risk to justify it: repairs and cracks."""
    thin = cmls[cmls.under_minimum].sort_values("baseline_mm").drop_duplicates("segment")
    cracked = segments.cracked_day.dropna()
    found = [
        *zip(thin.segment, thin.baseline_day, map(sentences.repair, thin["name"]), strict=True),
        *((at, day, sentences.assess_cracks()) for at, day in cracked.items()),
    ]
    plans: dict[int, list[Row]] = {}
    for at, day, item in found:
        due_on, date = iso_dates(np.array([np.fmin(day, today), today]))
        plans.setdefault(at, []).append(item | {"due_on": due_on, "date": date, "required": True})
    return {
        at: {"due_on": plan[0]["due_on"], "due_because": plan[0]["because"], "plan": plan}
        | {"advice": sentences.advice(plan)}
        for at, plan in plans.items()
    }


def _inspections(
    plan: Plan, problem: Problem, names: list[str], thinnest: list[int], unread: list[list[str]]
) -> Iterator[tuple[int, Row]]:
    items, offers = plan.items, problem.offers
    columns = {name: items[name] for name in items if name != "read"}
    columns |= {"read": items.read.tolist(), "date": iso_dates(items.day.to_numpy())}
    columns |= {
        f"{name}_on": iso_dates(items[f"{name}_day"].to_numpy()) for name in ("due", "latest")
    }
    columns |= {"required": ~items.because.isin(TARGETS)}
    columns |= {"limited": items.latest_day <= problem.schedule.days[-1]}
    kept = ("date", "due_on", "because", "required", "coverage_pct", "cost")
    for item in rows(columns):
        technique = offers.techniques[item["technique"]]
        mechanism = problem.outlook.names[item["mechanism"]]
        damage = DAMAGE_OF.get(mechanism) or str(problem.thinning[item["segment"]])
        whole = COVERAGE_OF[damage, technique.method]
        turnaround = offers.turnarounds[item["window"]]["name"] if item["window"] >= 0 else ""
        cml = names[item["due_cml"]] if item["due_cml"] >= 0 else ""
        zeros = unread[item["segment"]] if mechanism == "thinning" else []
        if zeros and item["because"] == "remeasure":
            cml = ", ".join(zeros)
        stranded = technique.needs_shutdown and not turnaround and item["status"] == "planned"
        read, grade = item["read"], "ABCDE"[item["grade"]]
        why = sentences.why(item["because"], mechanism, cml, item["due_on"], turnaround)
        # The loss from outside starts again only where the wall is read too.
        if item["renewed"] and mechanism in ("external", "cui") and grade in "AB":
            read, why = [thinnest[item["segment"]]], f"{why} Read the wall at the same time."
        yield (
            item["segment"],
            {
                **{name: item[name] for name in (*kept, "pof_before", "pof_after", "risk_removed")},
                "action": "inspect",
                "mechanism": mechanism,
                "latest_on": item["latest_on"] if item["limited"] else None,
                "technique": technique.name,
                "method": technique.method,
                "coverage": f"{item['coverage_pct']:g} % of the {whole}",
                "grade": grade,
                "cmls": [*(names[at] for at in read if names[at]), *zeros],
                "turnaround": turnaround,
                "status": "no_turnaround" if stranded else item["status"],
                "why": why,
            },
        )


def _measures(
    plan: Plan, course: Course, problem: Problem, thinnest: list[str]
) -> Iterator[tuple[int, float, Row]]:
    limits, steps = problem.schedule.limits, problem.schedule.days
    too_thin = np.isfinite(limits["under_minimum"])
    for row in np.flatnonzero(too_thin).tolist():
        yield row, limits["under_minimum"][row], sentences.repair(thinnest[row])
    for row in np.flatnonzero(problem.cracked).tolist():
        yield row, limits["cracks"][row], sentences.assess_cracks()
    days = iso_dates(plan.replace_day)
    for row in np.flatnonzero(np.isfinite(plan.replace_day) & ~too_thin).tolist():
        already = plan.replace_day[row] <= steps[0]
        yield row, plan.replace_day[row], sentences.replace(str(days[row]), already)
    starts, ends = iso_dates(plan.over_from), iso_dates(plan.over_until)
    for row in np.flatnonzero(np.isfinite(plan.over_from) & ~problem.cracked).tolist():
        mechanism = problem.outlook.names[course.driver[row]]
        item = sentences.beyond_inspection(mechanism, str(starts[row]), ends[row])
        if plan.over_until[row] <= problem.earliest[row]:
            item = sentences.deferred(str(starts[row]), str(ends[row]))
        since = limits["target"][row] if plan.over_from[row] == steps[0] else plan.over_from[row]
        yield row, min(since, plan.over_from[row]), item
    driven = _consequence_driven(course)
    for row in np.flatnonzero(driven.any(axis=1)).tolist():
        yield row, steps[max(driven[row].argmax() - 1, 0)], sentences.cut_consequence()


def _consequence_driven(course: Course) -> np.ndarray:
    return (course.share_of_target > 1) & (course.excess <= 1)
