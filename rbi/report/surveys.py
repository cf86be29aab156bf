"""A CML's surveys in a line or two, from which its rates can be worked out by hand."""

import numpy as np

from core import measures
from plants.engine.surveys import group_surveys
from rbi import charts
from rbi.engine.assessment.inputs import days_of, iso_dates
from rbi.models import SegmentResult

# A sensor's readings make a survey a month, so these reach back to its short-term rate's start.
LATEST_USED, LATEST_HELD = 8, 2


def surveys(result: SegmentResult, position: int) -> str:
    """List the first survey of this pipe and the latest few, or nothing if it has none."""
    found, given = charts.locations(result)[position]
    since = given.get("in_service") or result.inputs.record["segment"]["in_service"] or ""
    read = zip(given.get("dates", ()), given.get("walls_mm", ()), strict=True)
    if not (own := [(day, wall_mm) for day, wall_mm in read if day >= since]):
        return ""
    dates, walls_mm = zip(*own, strict=True)
    grouped = group_surveys(
        np.zeros(len(own), int), days_of(dates), np.array(walls_mm), np.array([np.nan])
    )
    every = dict(zip(map(str, iso_dates(grouped.day)), grouped.wall_mm.tolist(), strict=True))
    used = [day for day in every if day not in found["held_on"]]
    held = [day for day in every if day in found["held_on"]]
    shown = sorted({*used[:1], *used[-LATEST_USED:], *held[-LATEST_HELD:]})
    walls = [
        f"{day}: {measures.figure(every[day], 'mm')}{' (not used)' * (day in held)}"
        for day in shown
    ]
    title = f"Thinnest of each survey at CML {found['cml']} ({measures.unit('mm')})"
    words = f"{title}. {'; '.join(walls)}."
    if left_out := len(every) - len(shown):
        words += f" Not listed: {left_out} more."
    if found["nominal_mm"] and since:
        words += f" Nominal on {since}: {measures.figure(found['nominal_mm'], 'mm')}."
    return words
