"""Describe each CML's loss of wall, from inside and from outside."""

import numpy as np
import pandas as pd

from core.arrays import Array, Integers, Runs
from core.units import DAYS_PER_YEAR
from plants.engine.surveys import SURVEY_DAYS
from rbi.engine import external, thinning
from rbi.engine.assessment.credit import counted
from rbi.engine.assessment.damage import WallLoss, Walls
from rbi.engine.assessment.locations import of_segment
from rbi.engine.assessment.notes import Notes
from rbi.engine.constants import read_table
from rbi.engine.thinning import GRADES

FEATURE_FACTOR = 3.0
_MONITORING = {
    (row["mechanism"], way): float(factor)
    for row in read_table("online_monitoring")
    for way, factor in row.items()
    if way != "mechanism"
}


def describe_walls(segments: pd.DataFrame, cmls: pd.DataFrame, edition: str, notes: Notes) -> Walls:
    """This also adds each segment's `flow_stress_mpa`."""
    segments["flow_stress_mpa"] = thinning.flow_stress_mpa(
        segments.yield_mpa, segments.tensile_mpa, segments.joint_efficiency
    )
    owner = of_segment(segments, cmls)
    loaded_mm = thinning.strength_ratio_by_thickness(
        owner.allowable_mpa, owner.joint_efficiency, owner.flow_stress_mpa, cmls.t_needed_mm, 1
    )
    as_new_mm = np.fmax(cmls.nominal_mm.fillna(cmls.baseline_mm), cmls.t_needed_mm)
    designed_mm = (cmls.t_needed_mm + owner.corrosion_allowance_mm).fillna(as_new_mm)
    if edition == "2008":
        notes.assume("corrosion_allowance_mm", cmls.segment[owner.corrosion_allowance_mm.isna()])
    runs = Runs(np.unique(cmls.segment, return_counts=True)[1])
    return Walls(runs, cmls.baseline_mm.to_numpy(), loaded_mm, designed_mm.to_numpy(), edition)


def inside(
    segments: pd.DataFrame,
    cmls: pd.DataFrame,
    walls: Walls,
    inspections: pd.DataFrame,
    notes: Notes,
) -> WallLoss:
    """This also adds each segment's `f_ip`, `f_dl` and `f_om`."""
    for factor, feature in (("f_ip", "injection_point"), ("f_dl", "dead_leg")):
        aimed = counted(inspections, segments, feature)
        cleared = segments.index.isin(aimed.segment[aimed.credited == "A"])
        segments[factor] = np.where((segments[feature] == "yes") & ~cleared, FEATURE_FACTOR, 1.0)
    pairs = zip(segments.corrodent, segments.monitoring, strict=True)
    segments["f_om"] = [_MONITORING.get(pair, 1.0) for pair in pairs]
    watched = segments.monitoring != ""
    notes.assume("monitoring", segments.index[segments.f_om > 1])
    notes.assume("corrodent", segments.index[watched & (segments.corrodent == "")])

    day, rate = cmls.baseline_day.to_numpy(), cmls.cladding_mm_yr.to_numpy()
    life_yr = cmls.cladding_left_mm.to_numpy() / np.maximum(rate, 1e-9)
    return WallLoss(
        applies=np.ones(len(segments), bool),
        walls=walls,
        day=day,
        rate_mm_yr=cmls.rate_mm_yr.to_numpy(),
        confidence=segments.confidence.to_numpy(str)[walls.runs.owner],
        counts=cmls[list(GRADES)].to_numpy(float),
        shield_starts=day,
        shield_ends=day + life_yr * DAYS_PER_YEAR,
        shield_mm_yr=rate * (walls.edition != "2025"),
        multiplier=(segments.f_ip * segments.f_dl / segments.f_om).to_numpy()[walls.runs.owner],
        least=thinning.LEAST_DAMAGE_FACTOR,
    )


def outside(
    mechanism: str,
    segments: pd.DataFrame,
    cmls: pd.DataFrame,
    walls: Walls,
    inspections: pd.DataFrame,
    readings: pd.DataFrame,
) -> WallLoss:
    """`mechanism` is "external" or "cui", and `readings` have a `segment` and a `day`."""
    insulated = mechanism == "cui"
    applies = (segments.climate != "") & ~segments.austenitic & (segments.insulated == insulated)
    climate = segments.climate.mask(~applies, "dry").to_numpy(str)
    rate = external.base_rate_mm_yr(insulated, climate, segments.temp_c) * external.water_factor(
        segments.water_trap == "yes", segments.soil_or_water_interface == "yes"
    )
    if insulated:
        kind = segments.insulation.mask(~applies, "unknown")
        rate *= external.insulation_factor(
            kind, segments.complexity, segments.insulation_condition, walls.edition
        )
    done = counted(inspections, segments, mechanism)
    coated, own = segments.coated_day.to_numpy(), walls.runs.owner
    new_day = np.fmax(segments.new_day.to_numpy()[own], cmls.in_service.to_numpy())
    return WallLoss(
        applies=applies.to_numpy(),
        walls=walls,
        day=np.fmax(new_day, _restart_days(done, readings, cmls, walls.runs)),
        rate_mm_yr=segments.external_rate_mm_yr.fillna(pd.Series(rate, applies.index)).to_numpy()[
            own
        ],
        confidence=np.full(len(cmls), "low"),
        counts=grade_counts(done, segments)[own],
        shield_starts=coated[own],
        shield_ends=(coated + segments.coating_life_yr.to_numpy() * DAYS_PER_YEAR)[own],
        shield_mm_yr=np.zeros(len(cmls)),
        multiplier=np.ones(len(cmls)),
        least=0.0,
    )


def _restart_days(
    done: pd.DataFrame, readings: pd.DataFrame, cmls: pd.DataFrame, runs: Runs
) -> Array:
    """Return each CML's last good look at the outside at which the wall was read, or NaN.

    A look counts for a CML only if it, or the thinnest of its segment, was read then or since.
    """
    good = done[done.credited.isin(["A", "B"])][["segment", "day"]]
    if good.empty:
        return np.full(len(cmls), np.nan)
    pairs = good.merge(readings.drop_duplicates(), on="segment", suffixes=("", "_read"))
    looks = pairs[(pairs.day - pairs.day_read).abs() <= SURVEY_DAYS][["segment", "day"]]
    read_day = cmls.baseline_day.to_numpy()
    read_day = np.fmax(read_day, read_day[thinnest_cmls(cmls, runs)][runs.owner])
    places = pd.DataFrame({"cml": cmls.index, "segment": cmls.segment, "read_day": read_day})
    own = places.merge(looks.drop_duplicates(), on="segment")
    own = own[own.day <= own.read_day + SURVEY_DAYS]
    return own.groupby("cml").day.max().reindex(cmls.index).to_numpy(float)


def thinnest_cmls(cmls: pd.DataFrame, runs: Runs) -> Integers:
    """Return the position of each segment's CML with the least wall to spare."""
    return runs.where_least((cmls.baseline_mm - cmls.t_needed_mm).to_numpy())


def grade_counts(done: pd.DataFrame, segments: pd.DataFrame) -> Array:
    """Return (segments, grades)."""
    row = segments.index.get_indexer(done.segment)
    counts = [np.bincount(row[done.credited == grade], minlength=len(segments)) for grade in GRADES]
    return np.column_stack(counts).astype(float)
