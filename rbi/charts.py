"""A segment's charts, drawn from its frozen result alone."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from core import figures, measures
from core.charts import ALARM, FAINT, INK, MUTED, SERIES, date_axis, legend_below
from core.units import DAYS_PER_YEAR
from rbi.models import Assessment, SegmentResult

Row = dict[str, Any]
MOST_READINGS = 1000
MOST_NEIGHBOURS = 30


def locations(result: SegmentResult) -> list[tuple[Row, Row]]:
    """Return what was found at each location, with what was given for it."""
    return list(zip(result.cmls, result.inputs.record["cmls"] or [{}], strict=True))


def has_trend(result: SegmentResult) -> bool:
    places = result.inputs.record["cmls"]
    return bool(result.working) or any(place["dates"] or place["amended"] for place in places)


def draw_thickness(result: SegmentResult, position: int, axes: Axes) -> None:
    """Draw one CML's readings, its forecast and the code's line, with its neighbours."""
    assessment, places = result.assessment, locations(result)
    found, given = places.pop(position)
    alike = [other for each, other in places if each["nominal_mm"] == found["nominal_mm"]]
    for number, other in enumerate(alike[:MOST_NEIGHBOURS]):
        label = "Other CMLs" if number == 0 else None
        axes.plot(*_drawn(other), ".-", color=FAINT, lw=0.8, label=label)
    _draw_readings(found, given, result.inputs.record["segment"], axes)
    _draw_forecast(found, assessment, axes)
    rates = [found[f"{term}_term_mm_yr"] for term in ("long", "short")]
    if known := [rate for rate in rates if rate is not None]:
        start, rate = date.fromisoformat(found["measured_on"]), max(*known, 0)
        years = (assessment.plan_end - start).days / DAYS_PER_YEAR
        walls = [found["thickness_mm"], found["thickness_mm"] - rate * years]
        days = _dates([start, assessment.plan_end])
        axes.plot(days, walls, "--", color=INK, lw=1, label="API 570 rate")
    if found["t_min_mm"]:
        axes.axhline(found["t_min_mm"], color=ALARM, lw=1.2, label="Minimum wall")
    axes.axvline(_dates([assessment.assessed_on])[0], color=MUTED, ls=":", label="Assessed")
    axes.set_ylabel("Wall (mm)")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
    date_axis(axes)
    legend_below(axes)


def _draw_forecast(found: Row, assessment: Assessment, axes: Axes) -> None:
    if not found["band_mm"]:
        return
    today, end = assessment.assessed_on, assessment.plan_end
    days = _dates([found["forecast_from"], today, today + (end - today) / 2, end])
    years = (days - days[1]).astype(float) / DAYS_PER_YEAR
    low, median, high = (
        _through_zero(years, walls, found[f"life_p{chance}_yr"], found["t_min_mm"])
        for walls, chance in zip(np.transpose(found["band_mm"]), ("05", "50", "95"), strict=True)
    )
    axes.fill_between(days, low, high, color=SERIES[0], alpha=0.17, lw=0, label="90 % range")
    axes.plot(days, median, color=SERIES[0], label="Forecast")


def _through_zero(years: Any, walls: Any, life_yr: float | None, t_min_mm: float | None) -> Any:
    """Carry a wall that was stored as 0 on below it: a line to that 0 would lose wall too late.

    The line goes through the minimum wall at the end of its life, or else keeps its last slope.
    """
    last = int(np.argmax(walls <= 0)) - 1
    if last < 1:
        return walls
    if t_min_mm and life_yr and life_yr > years[last] and walls[last] > t_min_mm:
        lost_mm, span_yr = walls[last] - t_min_mm, life_yr - years[last]
    else:
        lost_mm, span_yr = walls[last - 1] - walls[last], years[last] - years[last - 1]
    if span_yr <= 0:
        return walls
    onward = walls[last] - lost_mm / span_yr * (years - years[last])
    return np.where(walls > 0, walls, np.minimum(onward, 0))


def _drawn(given: Row) -> tuple[Any, Any]:
    """Return a CML's days and walls. Of a grid's many, each day's thinnest is enough."""
    days, walls = _dates(given.get("dates", [])), np.array(given.get("walls_mm", []))
    if len(days) > MOST_READINGS:
        days, firsts = np.unique(days, return_index=True)
        walls = np.minimum.reduceat(walls, firsts)
    return days, walls


def _draw_readings(found: Row, given: Row, segment: Row, axes: Axes) -> None:
    days, walls = _drawn(given)
    since = given.get("in_service") or segment["in_service"]
    unused = np.isin(days, _dates(found["held_on"]))
    if since:
        unused |= days < np.datetime64(since)
        if found["nominal_mm"]:
            style: Any = {"color": SERIES[0], "mfc": "white", "label": "Nominal"}
            axes.plot(_dates([since]), [found["nominal_mm"]], "s", **style)
    if (~unused).any():
        size = 6 if len(days) < 60 else 2
        axes.plot(days[~unused], walls[~unused], "o", color=SERIES[0], ms=size, label="Readings")
    amended = given.get("amended", [])
    if unused.any() or amended:
        days = np.append(days[unused], _dates([each["date"] for each in amended]))
        walls = np.append(walls[unused], [each["read_mm"] for each in amended])
        axes.plot(days, walls, "x", color=SERIES[1], mew=2, label="Not used")


def draw_risk(result: SegmentResult, axes: Axes) -> None:
    """Draw risk over the plan period, without and with the plan."""
    assessment, settings = result.assessment, result.assessment.settings
    measure = result.area_m2 if assessment.by_area else result.cost
    # With no consequence, risk is zero throughout and only the probability says anything.
    scale = measure or 1.0
    unplanned = np.array(result.working["pof_per_yr"]) * scale
    days = _half_years(assessment, len(unplanned))
    axes.plot(days, unplanned, color=SERIES[1], lw=3, alpha=0.6, label="With no inspection")
    if done := list(result.items.exclude(pof_after=None)):
        when = _dates([item.date for item in done])
        before, after = np.array([(item.pof_before, item.pof_after) for item in done]).T * scale
        planned = np.array(result.working["planned_pof_per_yr"]) * scale
        order = np.argsort(np.append(np.repeat(when, 2), days), kind="stable")
        x, y = np.append(np.repeat(when, 2), days), np.append(np.c_[before, after], planned)
        axes.plot(x[order], y[order], color=SERIES[0], label="With the plan")
        axes.plot(when, after, "o", color=SERIES[0], ms=5, label="Inspection")
    risk_target = settings[
        "target_area_risk_m2_yr" if assessment.by_area else "target_cost_risk_yr"
    ]
    if risk_target and measure:
        axes.axhline(risk_target, color=ALARM, lw=1.2, label="Risk target")
    if pof_target := settings["target_pof_per_yr"]:
        axes.axhline(pof_target * scale, color=ALARM, lw=1.2, ls="--", label="Probability target")
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
    axes.yaxis.set_minor_formatter(FuncFormatter(lambda value, _: ""))
    shown = measures.convert(1.0, assessment.risk_unit) if measure else 1.0
    low, high = np.log10(np.multiply(axes.get_ylim(), shown))
    axes.set_ylim(10 ** np.floor(low) / shown, 10 ** np.ceil(high) / shown)
    axes.set_ylabel(f"Risk ({assessment.risk_unit})" if measure else "Probability of failure (/yr)")
    date_axis(axes)
    legend_below(axes, columns=3)


def _power_of_ten(value: float, position: int) -> str:
    """A sheet's chart has a fixed margin, which holds five letters."""
    return figures.significant(value, 1) if value < 5000 else figures.scientific(value, 1)


def draw_chances(result: SegmentResult, axes: Axes) -> None:
    """Draw the forecast's probabilities beside API 581's, if nothing is done."""
    burst = result.working["burst"]
    curves = (
        (burst["under_minimum"], "Under minimum wall by then", ALARM, "-"),
        (burst["cumulative"], "Burst by then", SERIES[2], "-"),
        (result.working["pof_581_per_yr"], "API 581, each year", SERIES[1], "--"),
        (burst["per_yr"], "Burst, each year", SERIES[2], "--"),
    )
    for values, label, colour, line in curves:
        days = _half_years(result.assessment, len(values))
        axes.plot(days, np.maximum(values, 1e-14), line, color=colour, label=label)
    axes.set_yscale("log")
    axes.set_ylim(1e-10, 1.5)
    axes.set_yticks(10.0 ** np.arange(-10, 1, 2), [*(f"1e{n}" for n in range(-10, 0, 2)), "1"])
    axes.minorticks_off()
    axes.set_ylabel("Probability")
    date_axis(axes)
    legend_below(axes, columns=2)


def _half_years(assessment: Assessment, count: int) -> Any:
    spans = (timedelta(int(step * DAYS_PER_YEAR / 2)) for step in range(count))
    return _dates([assessment.assessed_on + span for span in spans])


def _dates(days: list[Any]) -> Any:
    return np.array(days, dtype="datetime64[D]")
