"""Whether a deferral holds, by what a stored assessment found."""

from collections.abc import Iterable
from datetime import date

import numpy as np

from core.units import DAYS_PER_YEAR
from rbi.engine.assessment.glossary import DUE_REASONS
from rbi.engine.assessment.inputs import day_of
from rbi.engine.assessment.schedule import UNDEFERRABLE, deferral_faults
from rbi.models import Assessment, Deferral, SegmentResult


def risk_on(result: SegmentResult, day: date) -> float:
    """Return the risk with no inspection. A day before the assessment takes it as assessed."""
    curve = np.array(result.working["pof_per_yr"])
    half_years = (day - result.assessment.assessed_on).days / DAYS_PER_YEAR * 2
    growth = np.exp(np.interp(half_years, np.arange(len(curve)), np.log(curve / curve[0])))
    return float((result.risk or 0) * growth)


def objection(result: SegmentResult, deferral: Deferral) -> str:
    """Say why a result forbids a deferral, by the rules that the next assessment will apply."""
    if not (result.working and result.due_on):
        return "It could not be assessed, so its risk is unknown."
    dates, until_day = result.working["limits"], day_of(deferral.until)
    limits = {rule: day_of(date.fromisoformat(on)) if on else np.inf for rule, on in dates.items()}
    comparable = deferral.risk_unit == result.assessment.risk_unit
    faults = deferral_faults(
        limits,
        due_day=day_of(result.due_on),
        first_due_day=day_of(deferral.first_due_on),
        until_day=until_day,
        over_target=result.above_target or limits["target"] < until_day,
        risk=risk_on(result, deferral.until),
        accepted_risk=deferral.risk_when_done if comparable else -np.inf,
    )
    fault = next((rule for rule, broken in faults.items() if broken), None)
    if fault in UNDEFERRABLE:
        return f"{DUE_REASONS[fault]}: that cannot be deferred."
    if fault is None or result.due_on >= deferral.until:
        return ""
    if fault == "minimum_wall":
        return f"Its wall reaches its minimum on {dates[fault]}, so it cannot wait so long."
    if fault == "due_earlier":
        return f"It was due on {result.due_on}, earlier than was known."
    if not comparable:
        return "It is over target, and its risk was accepted in other terms."
    return "Its risk is over target, and over twice what was accepted."


def objections(assessment: Assessment, deferrals: Iterable[Deferral]) -> dict[Deferral, str]:
    """Return those of the deferrals that an assessment does not bear out, each with the cause."""
    given = list(deferrals)
    # One that the assessment kept needs no second look, and its working is large.
    own = assessment.results.filter(segment__in={each.segment_id for each in given})
    kept = set(own.values_list("segment", "deferred_to"))
    given = [each for each in given if (each.segment_id, each.until) not in kept]
    doubted = own.filter(segment__in={each.segment_id for each in given}).defer("cmls", "grades")
    results = {result.segment_id: result for result in doubted}
    found = {}
    for deferral in given:
        if result := results.get(deferral.segment_id):
            known = deferral.decided_at and deferral.decided_at < assessment.created_at
            if why := objection(result, deferral):
                found[deferral] = why
            elif known and "deferral_void" in result.flags:
                found[deferral] = "Its risk is higher than was known."
    return found


def lapsed(assessment: Assessment, today: date) -> dict[Deferral, str]:
    """Return each segment's latest deferral that is in force, if an assessment ends it."""
    granted = assessment.plant.deferrals.filter(state=Deferral.State.APPROVED, until__gte=today)
    latest = {each.segment_id: each for each in granted.select_related("segment").order_by("pk")}
    return objections(assessment, latest.values())
