"""Give each CML its geometry and its minimum wall."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Integers
from plants.engine.minimum_wall import (
    outside_structural_table,
    pressure_wall_mm,
    structural_wall_mm,
)
from rbi.engine.assessment.basis import fill
from rbi.engine.assessment.notes import Notes

# API 570: the longest time between thickness surveys. It is optional for class 4.
CLASS_LIMIT_YR = {"1": 5.0, "2": 10.0, "3": 10.0, "4": np.inf}
INJECTION_POINT_LIMIT_YR = 3.0


@dataclass(frozen=True)
class Owners:
    """Its attributes are the segments' columns, lined up with the rows that they own."""

    segments: pd.DataFrame
    rows: Integers
    index: pd.Index

    def __getattr__(self, name: str) -> pd.Series:
        values = self.segments[name].to_numpy()[self.rows]
        return pd.Series(values, self.index, values.dtype, copy=False)


def of_segment(segments: pd.DataFrame, cmls: pd.DataFrame) -> Owners:
    return Owners(segments, segments.index.get_indexer(cmls.segment), cmls.index)


def complete_locations(segments: pd.DataFrame, given: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Return the CMLs with what they leave blank taken from their segments.

    A segment with no diameter gets that of its largest CML.
    """
    cmls = given.copy()
    fill(segments, "od_mm", cmls.groupby("segment").od_mm.max(), notes)
    notes.flag("no_diameter", segments.od_mm.isna())
    owner = of_segment(segments, cmls)
    cmls["od_mm"] = cmls.od_mm.fillna(owner.od_mm)
    cmls["nominal_mm"] = cmls.nominal_mm.fillna(owner.wall_mm)
    cmls["in_service"] = cmls.in_service.fillna(owner.in_service)

    od_mm, temp_c = cmls.od_mm.to_numpy(), owner.design_temp_c.to_numpy()
    austenitic = owner.austenitic.to_numpy()
    cmls["thread_mm"] = owner.thread_depth_mm.fillna(0)
    notes.assume("thread_depth_mm", segments.thread_depth_mm > 0)
    cmls["t_pressure_mm"] = cmls.thread_mm + pressure_wall_mm(
        owner.design_pressure_kpag.to_numpy(),
        od_mm,
        owner.allowable_mpa.to_numpy(),
        owner.joint_efficiency.to_numpy(),
        temp_c,
        austenitic,
    )
    cmls["t_structural_mm"] = structural_wall_mm(od_mm)
    stated = cmls.t_min_mm.fillna(owner.t_min_mm)
    cmls["t_min_mm"] = stated.fillna(np.maximum(cmls.t_pressure_mm, cmls.t_structural_mm))
    cmls["t_min_source"] = np.select(
        [stated.notna(), cmls.t_pressure_mm > cmls.t_structural_mm],
        ["given", "pressure"],
        "structural",
    )
    cmls["t_min_under_pressure_wall"] = stated < 0.99 * cmls.t_pressure_mm
    cmls["t_needed_mm"] = cmls.t_min_mm.mask(cmls.t_min_under_pressure_wall, cmls.t_pressure_mm)

    thin = cmls.t_needed_mm < 0.99 * cmls.t_structural_mm
    notes.assume("t_min_under_structural", cmls.segment[thin])

    limit_yr = segments.piping_class.map(CLASS_LIMIT_YR).astype(float)
    limit_yr = limit_yr.mask(segments.injection_point == "yes", INJECTION_POINT_LIMIT_YR)
    cmls["class_limit_yr"] = limit_yr.to_numpy()[cmls.segment]

    known = segments[["design_pressure_kpag", "design_temp_c", "allowable_mpa", "od_mm"]].notna()
    known = known.all(axis=1).to_numpy()[cmls.segment]
    notes.flag("thick_wall", cmls.segment[cmls.t_min_mm.isna() & known])
    beyond = stated.isna() & outside_structural_table(od_mm, temp_c, austenitic)
    notes.assume("structural_wall", cmls.segment[beyond])
    return cmls
