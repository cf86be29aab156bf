"""The report's first pages: the cover, the summary and the matrices."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from django.utils import timezone
from reportlab.graphics.shapes import Drawing, Group, Rect, String
from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable, Spacer, Table

from core import figures, pdf, systems
from core.charts import INK, MUTED
from core.measures import SIGNIFICANT, figure, label
from rbi.models import Assessment, SegmentResult
from rbi.report.lists import first_few, level_colours
from rbi.spending import years
from rbi.summary import Matrix, risk_matrix, three_matrices, totals
from rbi.wording import LEVEL_COLOURS

TOP_RISKS = 5
_URGENT = {
    "under_minimum": "Act now, as the wall is at or under its minimum",
    "cracks_found": "Assess fitness for service now, as cracks are not repaired",
    "unreviewed_cracks": "Review the eddy-current scan, as it shows a possible crack",
    "alarm": "Measure the wall, as a sensor array is in alarm",
    "not_assessed": "Not assessed, so the risk is unknown",
}
_LONGEST_LARGE_NAME = 40
_LONGEST_BETWEEN = timedelta(days=1826)
_CELL_WIDTH, _CELL_HEIGHT, _LEFT, _BOTTOM = 60, 50, 66, 44


def cover(assessment: Assessment, story: Sequence[Flowable]) -> list[Flowable]:
    name = assessment.plant_name
    title = pdf.text(name, "cover" if len(name) <= _LONGEST_LARGE_NAME else "title")
    left = [pdf.text("Record", "heading"), pdf.facts(record(assessment), pdf.WIDTH * 0.47, 0.27)]
    return [
        title,
        pdf.text("Piping risk and inspection plan", "heading"),
        Spacer(0, 12),
        pdf.abreast(left, [pdf.text("Contents", "heading"), pdf.contents(story, pdf.WIDTH * 0.45)]),
    ]


def record(assessment: Assessment) -> list[tuple[str, str]]:
    """Say who made and approved it, when, and from what."""
    approval = "None: this is a draft"
    if assessment.approved_at:
        own = ", who also made it," * (assessment.approved_by == assessment.created_by)
        approval = f"By {assessment.approved_by}{own} on {moment(assessment.approved_at)}. "
        approval += "Since superseded. " * (assessment.state != "approved")
        approval += assessment.approval_note
    every = assessment.provenance["every_days"]
    latest = min(assessment.assessed_on + _LONGEST_BETWEEN, assessment.plan_end)
    return [
        ("Assessed as of", str(assessment.assessed_on)),
        ("Plan period", f"To {assessment.plan_end}"),
        ("Made", f"By {assessment.created_by} on {moment(assessment.created_at)}"),
        ("Approval", approval),
        (
            "Next reassessment",
            f"After each survey or change of service, and by {latest} at the latest."
            + f" Drafts are scheduled {'daily' if every == 1 else f'every {every} days'}."
            * bool(every),
        ),
        ("Method", f"After API RP 581 ({assessment.edition}) and API 570"),
        ("Units", systems.SYSTEMS[systems.current()]),
        ("Software", f"Wallcast {assessment.engine_version}, assessment {assessment.pk}"),
        ("SHA-256 of the inputs", assessment.inputs_sha256),
    ]


def moment(at: datetime) -> str:
    return f"{timezone.localtime(at):%Y-%m-%d %H:%M %Z}"


def summary(assessment: Assessment, results: Sequence[SegmentResult]) -> list[Flowable]:
    """Return the one page that a manager reads."""
    sums, planned = assessment.summary, years(assessment)
    costs = [year.required + year.optional for year in planned]
    over_budget = sum("over_budget" in result.flags for result in results)
    gist = (
        f"Of {sums['segments']} segments, {sums['above_target']} are above target and "
        f"{sums['too_thin']} at or under minimum wall. The plan has "
        f"{sum(year.inspections for year in planned)} inspections for ${sum(costs):,.0f}, of "
        f"which ${costs[0]:,.0f} falls in its first year. "
        + "Some of those costs are invented examples. "
        * ("example_costs" in assessment.glossary["assumptions"])
        + f"It also calls for {sums['worn_out']} to be repaired or replaced by "
        f"{assessment.plan_end}. "
        * bool(sums["worn_out"])
        + f"Segments that pass a target because of the budget: {over_budget}." * bool(over_budget)
    )
    matrix = risk_matrix(assessment)
    left = [pdf.text("Risk matrix", "heading"), _drawing(matrix)]
    return [
        *pdf.section("Summary", gist),
        *_urgent(results),
        pdf.text(assessment.glossary["scope"][0]),
        pdf.abreast(left, _figures(assessment, results, matrix)),
    ]


def _urgent(results: Sequence[SegmentResult]) -> Iterator[Flowable]:
    for code, words in _URGENT.items():
        if tags := [result.tag for result in results if code in result.flags]:
            yield pdf.text(f"{words}: {first_few(tags, 70)}.", "alarm")


def outlook(assessment: Assessment) -> list[Flowable]:
    """Return the three matrices, and what each year of the plan costs."""
    cells = []
    for title, matrix, total in three_matrices(assessment):
        drawing = _drawing(matrix)
        drawing.renderScale = pdf.WIDTH / 3.15 / drawing.width
        cells.append([pdf.text(title, "header"), drawing, pdf.text(total)])
    rows = [
        (
            f"{year.first} to {year.last}",
            str(year.inspections),
            *(figures.fixed(cost, 0) for cost in (year.required, year.optional, year.unfunded)),
            figures.fixed(year.over_budget, 0),
        )
        for year in years(assessment)
    ]
    titles = ("Inspections", "Demanded by a limit ($)", "For a risk target ($)", "Not funded ($)")
    columns = [("Year", 2), *((title, 1) for title in titles), ("Over budget ($)", 1)]
    return [
        *pdf.section(
            "What the plan does",
            "The plan's risk takes no credit for its repairs and replacements.",
        ),
        Table([cells], [pdf.WIDTH / 3] * 3),
        *pdf.subheading("What its inspections cost"),
        pdf.table(columns, rows, range(1, 6)),
    ]


def _figures(
    assessment: Assessment, results: Sequence[SegmentResult], matrix: Matrix
) -> list[Flowable]:
    counts, width = totals(assessment, assessment.assessed_on), pdf.WIDTH * 0.46
    rows = [
        ("In all", counts["segments"]),
        *((f"{level} risk", count) for _, level, count in matrix.levels),
        ("Not assessed: the risk is unknown, not low", counts["not_assessed"]),
        ("At or under minimum wall", counts["too_thin"]),
        (f"Overdue on {assessment.assessed_on}", counts["overdue"]),
        ("Due within the following year", counts["due_soon"]),
    ]
    top = [result for result in results if result.rank][:TOP_RISKS]
    return [
        pdf.table(
            [("Segments", 4), ("Count", 1)],
            [(name, str(count)) for name, count in rows],
            numbers=[1],
            width=width,
        ),
        pdf.text("Highest risks, by level", "heading"),
        pdf.table(
            [
                ("Segment", 4),
                ("Level", 2),
                (label(f"Risk ({assessment.risk_unit})"), 2),
                ("Due", 2),
            ],
            [
                (
                    each.tag,
                    each.level_label,
                    figure(each.risk, assessment.risk_unit, SIGNIFICANT),
                    str(each.due_on) if each.is_planned else "Not due",
                )
                for each in top
            ],
            numbers=[2],
            extra=level_colours(top, 1),
            width=width,
        ),
    ]


def _drawing(matrix: Matrix) -> Drawing:
    drawing = Drawing(_LEFT + 5 * _CELL_WIDTH, _BOTTOM + 5 * _CELL_HEIGHT)
    for row, (category, span, cells) in enumerate(reversed(matrix.rows)):
        y = _BOTTOM + row * _CELL_HEIGHT
        drawing.add(_label(40, y + 26, str(category), 10, pdf.BOLD))
        drawing.add(_label(40, y + 15, span, 6.5, colour=MUTED))
        for column, cell in enumerate(cells):
            x, fill = _LEFT + column * _CELL_WIDTH, HexColor(LEVEL_COLOURS[cell.level])
            drawing.add(
                Rect(
                    x, y, _CELL_WIDTH - 2, _CELL_HEIGHT - 2, 3, 3, fillColor=fill, strokeColor=None
                )
            )
            drawing.add(_label(x + 9, y + _CELL_HEIGHT - 11, cell.letters, 6))
            if cell.count:
                drawing.add(_label(x + _CELL_WIDTH / 2 - 1, y + 18, str(cell.count), 14, pdf.BOLD))
    for column, (letter, span) in enumerate(matrix.columns):
        x = _LEFT + column * _CELL_WIDTH + _CELL_WIDTH // 2
        drawing.add(_label(x, _BOTTOM - 13, letter, 10, pdf.BOLD))
        drawing.add(_label(x, _BOTTOM - 23, span, 6.5, colour=MUTED))
    drawing.add(_label(_LEFT + 2.5 * _CELL_WIDTH, 4, matrix.consequence, 8))
    upright = (0, 1, -1, 0, 8, _BOTTOM + 2.5 * _CELL_HEIGHT)
    drawing.add(Group(_label(0, 0, "Probability of failure (/yr)", 8), transform=upright))
    return drawing


def _label(
    x: float, y: float, words: str, size: float, font: str = pdf.REGULAR, colour: str = INK
) -> String:
    return String(
        x, y, words, fontName=font, fontSize=size, fillColor=HexColor(colour), textAnchor="middle"
    )
