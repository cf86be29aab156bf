"""One segment's sheet: its trend, forecast, plan, grades and calculation."""

import io
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from matplotlib.axes import Axes
from reportlab.platypus import Flowable, Image, KeepTogether

from core import measures, pdf
from core.charts import render_quickly
from core.figures import (
    at_least,
    chance,
    fixed,
    forecast_life,
    life,
    plain,
    scientific,
    significant,
)
from core.measures import PRESSURE_MPA, SIGNIFICANT, amount, figure, label
from core.rewording import reworded
from rbi import charts, steps
from rbi.engine.assessment.glossary import MECHANISMS
from rbi.models import SegmentResult
from rbi.report.decisions import lateness, overrides_of
from rbi.report.given import given_values
from rbi.report.surveys import surveys
from rbi.wording import BURST_MODELS, RATE_SOURCES, short_mechanism

Facts = list[tuple[str, str]]
_PLAN_RAISES = (
    "The risk ends higher with the plan because its readings are taken to confirm the projected "
    "loss, which is only probable without them."
)
_HALF = pdf.WIDTH * 0.48
# A chart is drawn this high, which its legend needs, and scaled to fit half a page.
_DRAWN_HEIGHT_IN = 3.4
_CHART_HEIGHT = _HALF * _DRAWN_HEIGHT_IN / 7.6
# A table of no more rows than this is not split between pages.
_FEW_ROWS = 6


def sheet(result: SegmentResult, level: int) -> list[Flowable]:
    record = result.inputs.record
    about = ", ".join(filter(None, (record["segment"]["description"], result.unit, result.circuit)))
    notes = " ".join((lateness(result, record["segment"]), *map(reworded, result.flag_notes)))
    story = pdf.section(result.tag, about, level) + [pdf.text(notes, "alarm")] * bool(notes.strip())
    names = [found["cml"] for found in result.cmls]
    thin = (at for at, found in enumerate(result.cmls) if "under_minimum" in found["flags"])
    position = names.index(result.governing_cml) if result.governing_cml in names else next(thin, 0)
    listed = [pdf.text(words, "cell")] if (words := surveys(result, position)) else []
    # The charts give up the height that the list takes, so that it adds no page.
    height = _CHART_HEIGHT - sum(each.wrap(pdf.WIDTH, _CHART_HEIGHT)[1] for each in listed)
    trend = _chart(
        f"Wall{f' at CML {names[position]}' * bool(names[position])}",
        partial(charts.draw_thickness, result, position),
        height,
    )
    if result.working:
        story += [
            _verdict(result),
            *[pdf.text(_PLAN_RAISES, "cell")] * _plan_raises_risk(result),
            pdf.abreast(trend, _chart("Risk over time", partial(charts.draw_risk, result), height)),
        ]
    elif charts.has_trend(result):
        story += trend
    story += listed + _table("Plan", _PLAN, list(_plan(result)), range(3, 4))
    story += _table("CMLs", _CMLS, list(_cmls(result)), range(3, 11))
    if result.working:
        working = [*_wall(result), *_thinning(result), *_mechanisms(result), *_risk(result)]
        story += _together(_facts("Calculation", working))
        limits = (f"{each['name']}: {each['when'].lower()}." for each in steps.limits(result))
        story += _together(_prose("Due date: the earliest governs", limits))
    story += _table("Inspections and their grades", _INSPECTIONS, list(_inspections(result)))
    given = [(name[0].upper() + name[1:], plain(value)) for name, value in steps.inputs(result)]
    set_by = [
        *overrides_of(record),
        *((each.words, "") for each in given_values(record, result.working)),
    ]
    story += _table("Set by an engineer", [("What", 1), ("Reason", 1)], set_by)
    assumed = (reworded(note["text"]) for note in result.assumption_notes)
    return story + _together(_facts("Given", given, 4) + _prose("Assumed", assumed))


def _chart(title: str, draw: Callable[[Axes], None], height: float) -> list[Flowable]:
    size_in = (_DRAWN_HEIGHT_IN * _HALF / height, _DRAWN_HEIGHT_IN)
    picture = io.BytesIO(render_quickly(draw, size_in))
    return [pdf.text(title, "subheading"), Image(picture, _HALF, height)]


def _table(
    title: str, columns: list[tuple[str, float]], rows: list, numbers: range = range(0)
) -> list[Flowable]:
    columns = [(label(name), share) for name, share in columns]
    if len(rows) > _FEW_ROWS:
        return [*pdf.subheading(title), pdf.table(columns, rows, numbers)]
    return _together(
        [pdf.text(title, "subheading"), pdf.table(columns, rows, numbers)] * bool(rows)
    )


def _together(parts: list[Flowable]) -> list[Flowable]:
    return [KeepTogether(parts)] * bool(parts)


def _prose(title: str, sentences: Iterable[str]) -> list[Flowable]:
    words = " ".join(sentences)
    return [pdf.text(title, "subheading"), pdf.text(words, "cell")] * bool(words)


def _facts(title: str, facts: Facts, abreast: int = 2) -> list[Flowable]:
    """Lay pairs out in columns. They are read downwards, so they must stay on one page."""
    height = -(-len(facts) // abreast)
    padded = facts + [("", "")] * (height * abreast - len(facts))
    rows = [[cell for pair in padded[at::height] for cell in pair] for at in range(height)]
    columns = [("", 1), ("", 0.9 if abreast == 2 else 0.64)] * abreast
    table = pdf.table(columns, rows, names=range(0, 2 * abreast, 2))
    return [pdf.text(title, "subheading"), table] * bool(facts)


def _verdict(result: SegmentResult) -> Flowable:
    unit, year = result.assessment.risk_unit, result.assessment.plan_end.year
    figures = {
        "Level": f"{result.level_label}, {result.cell}",
        label(f"Risk ({unit})"): figure(result.risk, unit, SIGNIFICANT),
        f"In {year}, with no plan": figure(result.unplanned_risk, unit, SIGNIFICANT),
        f"In {year}, with the plan": figure(result.planned_risk, unit, SIGNIFICANT),
        "Driven by": result.driver_label
        if result.pof_basis == "api_581"
        else "the forecast's burst",
        "Life left (yr)": life(result.life_left_yr),
        "Forecast life, 90 % (yr)": _range(result.life_p05_yr, result.life_p95_yr),
        "Due": f"{result.due_on}: {result.reason}" if result.is_planned else result.reason,
    }
    shares = (1, 0.8, 1.25, 1.3, 1.45, 0.8, 1.4, 2.2)
    return pdf.table(list(zip(figures, shares, strict=True)), [list(figures.values())])


def _plan_raises_risk(result: SegmentResult) -> bool:
    higher = (result.planned_risk or 0) > 1.01 * (result.unplanned_risk or 0)
    return higher and "rests_on_readings" in result.flags


def _range(low_yr: float | None, high_yr: float | None) -> str:
    return " to ".join(dict.fromkeys(map(forecast_life, (low_yr, high_yr))))


_PLAN = [("Date", 2.0), ("Work", 9), ("Grade", 1.2), ("Cost ($)", 1.5), ("Why", 14.5)]
_CMLS = [
    *(("CML", 2.6), ("Last survey", 2), ("Rate from", 3.2), ("Wall (mm)", 1.6)),
    *(("Minimum (mm)", 1.8), ("Long-term (mm/yr)", 1.9), ("Short-term (mm/yr)", 1.9)),
    *(("Rate used (mm/yr)", 1.9), ("Code life from survey (yr)", 2.4)),
    *(("Forecast life from now, 90 % (yr)", 3.2), ("Damage factor", 1.6)),
]
_INSPECTIONS = [
    ("Date", 2.0),
    ("For", 2),
    ("Technique", 4),
    ("Coverage (%)", 2.3),
    ("Grade", 1.3),
    ("Basis", 14),
]


def _plan(result: SegmentResult) -> Iterator[tuple[str, ...]]:
    for item in result.items.all():
        work = item.work + f" for {item.mechanism_label}, {item.coverage}" * bool(item.coverage)
        why = item.why + f" {item.get_status_display()}." * (item.status != "planned")
        yield str(item.date), work, item.grade, fixed(item.cost, 0), why


def _cmls(result: SegmentResult) -> Iterator[tuple[str, ...]]:
    for each in result.cmls:
        walls = (figure(each[name], "mm") for name in ("thickness_mm", "t_min_mm"))
        rates = (
            figure(each[f"{name}_mm_yr"], "mm/yr") for name in ("long_term", "short_term", "rate")
        )
        known = each["band_mm"] and each["t_min_mm"]
        yield (
            each["cml"] or "None",
            plain(each["measured_on"]),
            plain(None) if each["rate_mm_yr"] is None else RATE_SOURCES[each["rate_source"]],
            *walls,
            *rates,
            life(each["code_life_yr"]),
            _range(each["life_p05_yr"], each["life_p95_yr"]) if known else plain(None),
            significant(each["df_thinning"]),
        )


def _inspections(result: SegmentResult) -> Iterator[tuple[str, ...]]:
    for each in steps.inspections(result):
        basis = "" if each["grade"] else "By the example grades for coverage."
        if (pod := each["pod"]) and not pod["flaw_mm"]:
            basis = "The wall has nothing to spare, so no flaw is small enough to be found in time."
        elif pod:
            basis = (
                f"By the study “{each['study']['name']}” ({each['study']['origin']} data), "
                f"a flaw of {amount(pod['flaw_mm'], 'mm')} has a POD of at least "
                f"{at_least(pod['lower_pod'])}, times {at_least(pod['covered'])} for the coverage."
            )
        said = (
            f"Stated as {each['grade']}." * bool(each["grade"]),
            basis,
            "Of the pipe before this one, so it does not count." * each["of_old_pipe"],
            f"Cracks: {each['cracks']}." * bool(each["cracks"]),
            each["findings"],
        )
        how = (
            plain(short_mechanism(each["mechanism"])),
            plain(each["technique_name"]),
            plain(each["coverage_pct"]),
        )
        yield each["date"], *how, each["credited"], " ".join(filter(None, said))
    for array in result.working.get("detection", {}).get("arrays", ()):
        yield "", "thinning", array["name"], "", array["credited"], reworded(array["why"])


def _wall(result: SegmentResult) -> Facts:
    basis, wall = result.working["basis"], result.working["wall"]
    strengths = ", ".join(
        figure(basis[f"{name}_mpa"], "MPa") for name in ("yield", "tensile", "allowable")
    )
    return [
        (
            "Yield, tensile, allowable; joint efficiency",
            f"{strengths} {measures.unit('MPa')}; {fixed(basis['joint_efficiency'])}",
        ),
        (
            "Wall for pressure, and structural minimum",
            f"{figure(wall['t_pressure_mm'], 'mm')} and {amount(wall['t_structural_mm'], 'mm')}",
        ),
        (f"Minimum wall ({wall['t_min_source']})", amount(wall["t_min_mm"], "mm")),
    ]


def _thinning(result: SegmentResult) -> Iterator[tuple[str, str]]:
    basis, thinning = result.working["basis"], result.working["thinning"]
    at, art = f" at CML {thinning['name']}" * bool(thinning["name"]), fixed(thinning["art"], 4)
    rate = amount(thinning["rate_mm_yr"], "mm/yr", SIGNIFICANT)
    wall = amount(thinning["baseline_mm"], "mm")
    yield f"Baseline wall{at}", f"{wall} on {thinning['baseline_on']}"
    yield "Rate and age", f"{rate} for {fixed(thinning['age_yr'])} yr"
    if thinning["spared_yr"]:
        yield "Of that, spared by cladding", f"{fixed(thinning['spared_yr'])} yr"
    if result.assessment.edition == "2008":
        yield "Minimum wall and allowance", amount(thinning["designed_mm"], "mm")
        yield "ar/t and inspections, for the table", f"{art}; {_counts(thinning)}"
    else:
        yield "Loss ratio, and strength ratio", f"{art} and {fixed(thinning['strength_ratio'], 4)}"
        yield "Confidence, and inspections", f"{basis['confidence']}; {_counts(thinning)}"
        chances = ", ".join(map(significant, thinning["posterior"]))
        yield "Chances of 1, 2 and 4 times the rate", chances
        yield "Their reliability indices", ", ".join(fixed(beta, 3) for beta in thinning["beta"])
    yield (
        "× injection point × dead leg ÷ monitoring",
        f"× {basis['f_ip']:g} × {basis['f_dl']:g} ÷ {basis['f_om']:g}",
    )
    yield "Damage factor of thinning", significant(result.df_thinning)


def _mechanisms(result: SegmentResult) -> Iterator[tuple[str, str]]:
    for name, each in result.working["mechanisms"].items():
        basis = ""
        if "susceptibility" in each:
            basis = f"{each['susceptibility']}, index {each['severity_index']}, "
            basis += f"{fixed(each['age_yr'], 1)} yr"
        elif "art" in each:
            exposed = fixed(each["age_yr"] - each["spared_yr"], 1)
            rate, wall = amount(each["rate_mm_yr"], "mm/yr"), amount(each["baseline_mm"], "mm")
            yield "Loss from outside", f"{rate} for {exposed} yr uncoated, on {wall}"
            basis = f"loss ratio {fixed(each['art'], 3)}"
        shown = significant(each["df"]) + (f" ({basis}; {_counts(each)})" if basis else "")
        yield f"Damage factor of {MECHANISMS[name]}", shown


def _risk(result: SegmentResult) -> Facts:
    working = result.working
    burst, areas = working["burst"], working["consequence"]
    kinds = ("flammable_damage", "flammable_injury", "toxic", "nonflammable")
    return [
        ("Total damage factor", significant(result.df_total)),
        (
            "× generic frequency × management factor",
            f"× {scientific(areas['gff_total'], 3)} × {significant(working['f_ms'])} "
            f"= {scientific(result.pof_581_per_yr, 3)} /yr",
        ),
        (
            f"Burst by {BURST_MODELS[burst['model']]}",
            f"At {amount(burst['capacity_mpa'], PRESSURE_MPA, SIGNIFICANT)}, against "
            f"{amount(burst['pressure_mpa'], PRESSURE_MPA, SIGNIFICANT)}; β {fixed(burst['beta'])}",
        ),
        ("Forecast's chance of a burst in a year", chance(result.burst_per_yr)),
        ("Probability of failure, the larger", f"{scientific(result.pof_per_yr, 3)} /yr"),
        (
            "Fire damage, fire injury, toxic, steam or acid",
            ", ".join(figure(areas[f"{kind}_m2"], "m²", SIGNIFICANT) for kind in kinds)
            + f" {measures.unit('m²')}",
        ),
        (
            "Consequence",
            f"{amount(result.area_m2, 'm²', SIGNIFICANT)}, or ${significant(result.cost)}",
        ),
    ]


def _counts(mechanism: dict) -> str:
    counts = (f"{count}{grade}" for grade, count in mechanism["inspections"].items() if count)
    return " ".join(counts) or "no inspection"
