"""Choose the wall, date and rate that each CML's damage factor starts from."""

import numpy as np
import pandas as pd

from core.units import DAYS_PER_YEAR
from forecasting.engine.code_rates import code_rates, remaining_life_yr
from plants.engine.doubts import sudden_losses, survey_doubts
from plants.engine.surveys import Grouping, Surveys, group_surveys
from rbi.engine.assessment.inputs import SEGMENT_MARKS
from rbi.engine.assessment.locations import of_segment
from rbi.engine.assessment.notes import Notes
from rbi.engine.assessment.points import point_lives_yr
from rbi.engine.assessment.renewals import old_rates
from rbi.engine.settings import Settings

BRIEF_YR = 2.0

# Columns of the CML table that are flags, most serious first.
CML_FLAGS = (
    "under_minimum",
    "projected_under_minimum",
    "under_structural",
    "reported_zero",
    "suspected_unit",
    "sudden_loss",
    "doubled_echo",
    "held_reading",
    "reading_requested",
    "similar_name",
    "faster_point",
    "rate_unknown",
    "t_min_under_pressure_wall",
    "growth",
    "hot_reading",
    "reading_before_service",
)


def add_measurements(cmls: pd.DataFrame, readings: pd.DataFrame) -> tuple[Surveys, pd.DataFrame]:
    """Add each CML's last accepted survey, with its API 570 rates and life.

    Return the surveys, and the readings that count.
    """
    cml, day, wall_mm = (readings[name].to_numpy() for name in ("cml", "day", "wall_mm"))
    nominal_mm, in_service = cmls.nominal_mm.to_numpy(), cmls.in_service.to_numpy()
    early = day < in_service[cml]
    accepted = readings.accepted.to_numpy()[~early]
    surveys = group_surveys(cml[~early], day[~early], wall_mm[~early], nominal_mm, accepted)
    rates = code_rates(surveys, nominal_mm, in_service)
    cmls["thickness_mm"], cmls["measured_day"] = rates.wall_mm, rates.day
    cmls["long_term_mm_yr"] = rates.long_term_mm_yr
    cmls["short_term_mm_yr"] = rates.short_term_mm_yr
    cmls["code_rate_mm_yr"] = rates.rate_mm_yr
    cmls["code_life_yr"] = remaining_life_yr(
        rates.wall_mm, cmls.t_min_mm.to_numpy(), rates.rate_mm_yr
    )
    cmls["from_nominal"] = rates.from_nominal
    cmls["growth"] = np.fmin(rates.long_term_mm_yr, rates.short_term_mm_yr) < 0
    cmls["thinnest_mm"], cmls["history_yr"] = rates.thinnest_mm, rates.history_yr
    cmls["reading_before_service"] = cmls.index.isin(cml[early])
    cmls["old_rate_mm_yr"] = old_rates(cmls, readings, in_service)
    counted = readings[~early][~surveys.held[surveys.of_reading]]
    cmls["point_life_yr"] = point_lives_yr(cmls, counted)
    _add_doubts(cmls, surveys)
    return surveys, counted


def _add_doubts(cmls: pd.DataFrame, surveys: Grouping) -> None:
    """`steep` is a sudden loss, which is no longer a doubt once its survey is `vouched` for."""
    doubts = survey_doubts(surveys, cmls.nominal_mm.to_numpy())
    last_day = cmls.measured_day.to_numpy()[surveys.cml]
    for name, where in {
        "held_reading": surveys.held,
        "suspected_unit": doubts == "unit",
        "doubled_echo": doubts == "echo",
        "steep": sudden_losses(surveys),
        "vouched": surveys.accepted & (surveys.day == last_day),
        "readings_accepted": surveys.accepted,
    }.items():
        cmls[name] = cmls.index.isin(surveys.cml[where])
    cmls["reading_requested"] = cmls.asked_day.notna()
    # A doubled echo or a wrong unit may hide any wall, until a later survey is believed.
    hiding = ((doubts == "echo") | (doubts == "unit")) & ~(surveys.day < last_day)
    cmls["doubted_day"] = pd.Series(surveys.day[hiding]).groupby(surveys.cml[hiding]).min()


def add_baselines(
    segments: pd.DataFrame, cmls: pd.DataFrame, today: float, settings: Settings, notes: Notes
) -> None:
    """Add `baseline_mm`, `baseline_day`, `rate_mm_yr` and `rate_source`, and the life they give."""
    unread, owner = cmls.thickness_mm.isna(), cmls.segment.to_numpy()
    cmls["sudden_loss"] = cmls.steep & ~cmls.vouched
    # Walls do not grow, so a thinner survey stands until it is excluded.
    cmls["baseline_mm"] = cmls.thinnest_mm.fillna(cmls.nominal_mm)
    cmls["baseline_day"] = cmls.measured_day.fillna(cmls.in_service)

    code_rate, source = _code_rate(segments, cmls, notes)
    rate = code_rate
    if settings.rate_basis == "forecast":
        # The code's rate stays as a floor where it is a judgement, or the loss was sudden.
        kept = code_rate.where(source.isin(["assigned", "carried"]) | cmls.steep)
        forecast = cmls.forecast_mm_yr.mask(unread)
        by_forecast = forecast.notna() & ~(kept > forecast)
        rate, source = code_rate.mask(by_forecast, forecast), source.mask(by_forecast, "forecast")
    cmls["rate_unknown"] = code_rate.isna() & (cmls.from_nominal | rate.notna())
    rate = rate.mask(cmls.rate_unknown & rate.isna(), 0.0)
    base_metal = _add_cladding(segments, cmls, rate.mask(unread))
    source = source.mask(base_metal > rate, "assigned")
    rate = rate.mask(base_metal > rate, base_metal)
    floored = rate < settings.rate_floor_mm_yr
    cmls["rate_mm_yr"] = rate.mask(floored, settings.rate_floor_mm_yr)
    cmls["rate_source"] = source.mask(floored, "floor")

    wall_mm, needed_mm = cmls.baseline_mm.to_numpy(), cmls.t_needed_mm.to_numpy()
    cmls["life_yr"] = remaining_life_yr(wall_mm, needed_mm, code_rate.to_numpy())
    cmls["faster_point"] = cmls.point_life_yr < 0.99 * cmls.life_yr.fillna(np.inf)
    cmls["life_yr"] = cmls.life_yr.mask(cmls.faster_point, cmls.point_life_yr)
    life_at_rate_yr = remaining_life_yr(wall_mm, needed_mm, cmls.rate_mm_yr.to_numpy())
    cmls["minimum_day"] = cmls.baseline_day + life_at_rate_yr * DAYS_PER_YEAR
    # With no pressure or strength the minimum is unknown, but is at least the structural one.
    cmls["under_minimum"] = wall_mm <= cmls.t_needed_mm.fillna(cmls.t_structural_mm)
    cmls["under_structural"] = ~cmls.under_minimum & (wall_mm <= cmls.t_structural_mm)
    cmls["projected_under_minimum"] = ~cmls.under_minimum & (cmls.minimum_day <= today)

    for code, where in {
        "no_readings": unread,
        "rate_floor": floored,
        "readings_amended": cmls.amended,
        "readings_accepted": cmls.readings_accepted,
        "temperature_corrected": cmls.temperature_corrected,
    }.items():
        notes.assume(code, owner[where.to_numpy()])
    for code, where in {
        "no_wall": cmls.baseline_mm.isna(),
        "no_bore": 2 * cmls.baseline_mm >= cmls.od_mm,
        "no_in_service_date": cmls.baseline_day.isna(),
        "no_rate": rate.isna(),
        **{code: cmls[code] for code in CML_FLAGS},
    }.items():
        notes.flag(code, owner[where.to_numpy()])
    for code in SEGMENT_MARKS:
        notes.flag(code, segments[code])


def _add_cladding(segments: pd.DataFrame, cmls: pd.DataFrame, measured: pd.Series) -> pd.Series:
    """Add the cladding that is left and its rate, and return the rate of the metal under it.

    Readings of a clad wall say nothing of that rate, so it is the assigned one.
    """
    owner = of_segment(segments, cmls)
    lost_mm = (cmls.nominal_mm - cmls.baseline_mm).clip(lower=0)
    left_mm = (owner.cladding_mm - lost_mm).clip(lower=0).fillna(0)
    cmls["rate_unknown"] |= (left_mm > 0) & owner.rate_mm_yr.isna()
    cmls["cladding_left_mm"] = left_mm.mask(owner.rate_mm_yr.isna(), 0)
    cmls["cladding_mm_yr"] = np.fmax(owner.cladding_rate_mm_yr, measured).fillna(0).clip(lower=0)
    return owner.rate_mm_yr.where(owner.cladding_mm > 0)


def _code_rate(
    segments: pd.DataFrame, cmls: pd.DataFrame, notes: Notes
) -> tuple[pd.Series, pd.Series]:
    """Return the rate that API 570's life is taken at, and where it comes from."""
    # One survey at or over the nominal wall shows that the pipe came thick, not that it is sound.
    measured = cmls.code_rate_mm_yr.mask(cmls.from_nominal & (cmls.code_rate_mm_yr <= 0))
    assigned = of_segment(segments, cmls).rate_mm_yr

    # Surveys that are close together, or show no loss, do not undo what was known before them.
    brief = (cmls.history_yr < BRIEF_YR) & ~cmls.from_nominal
    service_yr = (cmls.measured_day - cmls.in_service) / DAYS_PER_YEAR
    from_new = (cmls.nominal_mm - cmls.baseline_mm) / service_yr.where(service_yr >= BRIEF_YR)
    earlier = np.fmax(
        from_new.where(brief | (measured <= 0)), assigned.where(brief | (measured < 0))
    )
    weak = earlier > np.maximum(measured, 0)
    measured = measured.mask(weak, earlier)

    borrowed = measured.groupby(cmls.segment).transform("max")
    rate = measured.fillna(assigned).fillna(borrowed)
    # New pipe corrodes as the old did, until its own readings span long enough to say otherwise.
    proven = (cmls.history_yr >= BRIEF_YR) | (service_yr >= BRIEF_YR)
    carried = ~(proven & (measured > 0)) & (cmls.old_rate_mm_yr > rate.fillna(0))
    source = np.select(
        [carried, weak & (measured == assigned), measured.notna(), assigned.notna()],
        ["carried", "assigned", "measured", "assigned"],
        "borrowed",
    )
    for code, where in {
        "rate_weak": weak,
        "rate_from_nominal": cmls.from_nominal & measured.notna(),
        "rate_assigned": measured.isna() & assigned.notna(),
        "rate_borrowed": measured.isna() & assigned.isna() & borrowed.notna(),
    }.items():
        notes.assume(code, cmls.segment[where & ~carried])
    notes.assume("rate_carried", cmls.segment[carried])
    return rate.mask(carried, cmls.old_rate_mm_yr), pd.Series(source, cmls.index)


def governing_cmls(cmls: pd.DataFrame) -> pd.Index:
    """Return, by segment, the CML whose life ends first, or the one with the least to spare."""
    names = ("segment", "under_minimum", "baseline_day", "life_yr", "baseline_mm", "t_needed_mm")
    segment, under, day, life_yr, wall_mm, needed_mm = (cmls[name].to_numpy() for name in names)
    order = np.lexsort((wall_mm - needed_mm, day + life_yr * DAYS_PER_YEAR, ~under, segment))
    return cmls.index[order[np.diff(segment[order], prepend=-1) != 0]]
