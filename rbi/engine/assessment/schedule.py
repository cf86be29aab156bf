"""Each segment's due date, and its reason."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array, Labels, Runs
from core.units import DAYS_PER_YEAR
from rbi.engine.assessment.notes import Notes
from rbi.engine.assessment.outlook import Chances, Outlook
from rbi.engine.assessment.targets import Targets
from rbi.engine.settings import Settings

# API 570: the longest time between external visual inspections.
VISUAL_LIMIT_YR = {"1": 5.0, "2": 5.0, "3": 10.0, "4": np.inf}
REMEASURE_DAYS = 30
CODE_RULES = ("half_life", "class_limit", "visual_limit")
# Findings that make a segment due whatever its dates are. The first overrides the second.
URGENT = ("under_minimum", "cracks")
UNDEFERRABLE = (*URGENT, "alarm", "remeasure")
# A deferral that ends over target lapses if its risk proves this many times what was accepted.
RISK_GROWTH_BORNE = 2.0


@dataclass(frozen=True)
class Schedule:
    """One value for each segment. A day that never comes is infinity."""

    days: Array  # The half years of the plan period, shared by all segments.
    unplanned: Chances
    limits: dict[str, Array]  # The day that each rule sets, applied or not.
    target: Labels  # The target that is passed first.
    due_day: Array
    due_because: Labels
    visual_days: Array  # The time allowed between visual inspections.


def half_years(today: float, settings: Settings) -> Array:
    return np.floor(today + np.arange(2 * settings.plan_years + 1) * DAYS_PER_YEAR / 2)


def schedule(
    segments: pd.DataFrame,
    cmls: pd.DataFrame,
    outlook: Outlook,
    targets: Targets,
    steps: Array,
    settings: Settings,
) -> Schedule:
    """This also adds each CML's own `due_day` and `due_because`."""
    today, days = steps[0], np.broadcast_to(steps, (len(segments), len(steps)))
    unplanned = outlook.at(days)

    # A target that is already passed was missed on some day since the pipe was last seen.
    last_seen = np.minimum(cmls.groupby("segment").known_day.max().to_numpy(), today)
    past = np.stack([last_seen, days[:, 0]], axis=1)
    missed_day, missed = targets.first_passed(past, outlook.at(past))
    coming_day, coming = targets.first_passed(days, unplanned)
    overdue = np.isfinite(missed_day) & (targets.excess(unplanned)[:, 0] > 1)
    target = np.where(overdue, missed, coming)

    runs = Runs(np.unique(cmls.segment, return_counts=True)[1])
    by_cml = _wall_limits(cmls, segments.alarm_day.to_numpy()[runs.owner])
    unused = () if settings.code_limits else CODE_RULES
    applied = by_cml.drop(columns=[*URGENT, *unused], errors="ignore")
    cmls["due_day"], cmls["due_because"] = applied.min(axis=1), applied.idxmin(axis=1)

    limits = {rule: runs.least(by_cml[rule].to_numpy()) for rule in by_cml}
    visual_days = segments.piping_class.map(VISUAL_LIMIT_YR).to_numpy(float) * DAYS_PER_YEAR
    visual_days = np.floor(np.where(segments.climate != "", visual_days, np.inf))
    limits["visual_limit"] = (segments.seen_day + visual_days).fillna(np.inf).to_numpy()
    limits["cracks"] = segments.cracked_day.fillna(np.inf).to_numpy()
    limits["target"] = np.where(overdue, missed_day, coming_day)
    rules = [rule for rule in limits if rule not in (*URGENT, *unused)]
    candidates = np.array([*(limits[rule] for rule in rules), days[:, -1]])
    because = np.array([*rules, "plan_end"])[candidates.argmin(axis=0)]
    urgent = [np.isfinite(limits[rule]) for rule in URGENT]
    return Schedule(
        days=steps,
        unplanned=unplanned,
        limits=limits,
        target=target,
        due_day=np.select(urgent, [limits[rule] for rule in URGENT], candidates.min(axis=0)),
        due_because=np.select([*urgent, because == "target"], [*URGENT, target], because),
        visual_days=visual_days if settings.code_limits else np.full(len(segments), np.inf),
    )


def check_deferrals(
    segments: pd.DataFrame,
    dates: Schedule,
    outlook: Outlook,
    targets: Targets,
    measure: Array,
    notes: Notes,
) -> None:
    """Keep `deferred_day` only where it puts work off, and nothing worse is known than it was.

    `measure` is each segment's consequence. A what-if has no `deferred_from` or `deferred_risk`.
    """
    wanted = segments.deferred_day > np.maximum(dates.due_day, dates.days[0] - 1)
    then = outlook.at(np.fmax(segments.deferred_day.to_numpy(), dates.days[0])[:, np.newaxis])
    faults = deferral_faults(
        dates.limits,
        due_day=dates.due_day,
        first_due_day=segments.deferred_from.to_numpy(),
        until_day=segments.deferred_day.to_numpy(),
        over_target=(targets.shares(then)[..., 0] > 1).any(axis=0),
        risk=then.pof_per_yr[:, 0] * measure,
        accepted_risk=segments.deferred_risk.to_numpy(),
    )
    void = np.any(list(faults.values()), axis=0)
    notes.flag("deferral_void", segments.index[wanted & void])
    notes.flag("deferred", segments.index[wanted & ~void])
    segments["deferred_day"] = segments.deferred_day.where(wanted & ~void)


def deferral_faults(
    limits: Mapping[str, Any],
    *,
    due_day: Any,
    first_due_day: Any,
    until_day: Any,
    over_target: Any,
    risk: Any,
    accepted_risk: Any,
) -> dict[str, Any]:
    """Tell which rules a deferral breaks, the gravest first. Values are numbers or arrays.

    `over_target` and `risk` are as of `until_day`.
    """
    return {
        **{rule: np.isfinite(limits.get(rule, np.inf)) for rule in UNDEFERRABLE},
        "minimum_wall": np.isfinite(first_due_day) & (limits["minimum_wall"] < until_day),
        "due_earlier": due_day < first_due_day - REMEASURE_DAYS,
        "risk": over_target & (risk > RISK_GROWTH_BORNE * accepted_risk),
    }


def _wall_limits(cmls: pd.DataFrame, alarm_day: Array) -> pd.DataFrame:
    """Return the day that each rule sets for each CML. Reading one does not excuse the others."""
    doubted = np.fmin(cmls.doubted_day, cmls.forecast_day.where(cmls.sudden_loss))
    doubted = np.fmin(doubted, np.fmin(cmls.asked_day, cmls.zero_day))
    days = pd.DataFrame(
        {
            "under_minimum": cmls.baseline_day.where(cmls.under_minimum),
            "alarm": alarm_day,
            "remeasure": doubted + REMEASURE_DAYS,
            "half_life": cmls.baseline_day + cmls.life_yr / 2 * DAYS_PER_YEAR,
            "class_limit": cmls.baseline_day + cmls.class_limit_yr * DAYS_PER_YEAR,
            "minimum_wall": cmls.minimum_day,
            "under_minimum_chance": cmls.under_minimum_chance,
            "burst_chance": cmls.burst_chance,
        }
    )
    return np.floor(days.fillna(np.inf) + 1e-6)
