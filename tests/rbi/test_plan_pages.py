import csv
import io
import json
from datetime import date

import pytest
from django.core.management import call_command
from icalendar import Calendar
from python_calamine import CalamineWorkbook

from core.errors import Refused
from core.exports import write_workbook
from core.models import Change
from plants.models import Inspection, Reading
from rbi.assessing import assess
from rbi.models import Assessment

pytestmark = pytest.mark.usefixtures("assessed")
ON = date(2026, 3, 1)


@pytest.fixture(scope="module")
def assessed(shared_samples, shared_load):
    plant = shared_load("segment,climate,insulation,amine\nP-101,mild,mineral_wool,\nG-201,,,MEA\n")
    plant.segments.filter(tag="P-102").update(tag="=1+1;<b>")
    assess(plant, ON, by="test")


def test_the_plan_lists_filters_and_sorts_every_item(get, assessment):
    assert len(get("plan/").context["table"].rows) == assessment.items.count() > 8
    rows = get("plan/", mechanism="amine").context["table"].rows
    assert {row.record.result.tag for row in rows} == {"G-201"}
    for column in get("plan/").context["table"].columns:
        assert get("plan/", sort=f"-{column.name}").status_code == 200
    assert "=1+1;&lt;b&gt;" in get("plan/").text


def test_three_matrices_hold_every_segment_and_the_plan_lowers_the_risk(get, assessment):
    matrices = [matrix for _, matrix, _ in get("plan/risk/").context["matrices"]]
    assert [sum(count for *_, count in matrix.levels) for matrix in matrices] == [4, 4, 4]
    amine = assessment.results.get(tag="G-201")
    assert amine.planned_risk < amine.unplanned_risk / 10
    page = get("segments/", planned_pof=amine.planned_pof_category)
    assert amine in [row.record for row in page.context["table"].rows]
    assert f"category {amine.planned_pof_category} on 2036-02-29, with the plan" in page.text


def test_the_years_add_up_to_the_plan(get, assessment):
    years = get("plan/spending/").context["years"]
    whole = sum(item.cost or 0 for item in assessment.items.all())
    assert sum(year.required + year.optional for year in years) == pytest.approx(whole)
    assert get("plan/spending.svg").content.startswith(b"<?xml")


def test_tables_and_calendar_hold_the_whole_plan(get, assessment):
    dates = sorted(item.date for item in assessment.items.all())
    rows = csv.DictReader(io.StringIO(get("plan/", export="csv").content.decode("utf-8-sig")))
    assert sorted(date.fromisoformat(row["date"]) for row in rows) == dates
    book = CalamineWorkbook.from_filelike(io.BytesIO(get("plan/", export="xlsx").content))
    assert "=1+1;<b>" in [row[0] for row in book.get_sheet_by_index(0).to_python()]
    events = Calendar.from_ical(get("plan/", export="ics").content).events
    assert sorted(event.start for event in events) == dates
    assert any(event["summary"].startswith("=1+1;<b>: ") for event in events)
    assess(assessment.plant, ON, by="test")
    again = Calendar.from_ical(get("plan/", export="ics").content).events
    assert len({event["uid"] for event in events + again}) == len(events)


def test_a_work_pack_loads_back_blank_or_filled_in(get, load, plant):
    pack = get("plan/", export="pack").content
    blank = load(pack)
    assert (blank.created, blank.updated, blank.skipped > 8) == (0, 0, True)

    book = CalamineWorkbook.from_filelike(io.BytesIO(pack))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    filled = {"Readings": (2, [ON, 5.5]), "Inspections": (3, [ON, 100])}
    for name, (at, values) in filled.items():
        for row in sheets[name][1:]:
            row[at : at + 2] = values if row[0] == "P-101" else ["", ""]
    outcome = load(write_workbook({name: (rows[0], rows[1:]) for name, rows in sheets.items()}))
    assert not any("not used" in warning for warning in outcome.warnings)
    assert set(
        Reading.objects.filter(date=ON).values_list("cml__segment__tag", "thickness_mm")
    ) == {("P-101", 5.5)}
    assert Inspection.objects.filter(date=ON).count() == 3
    result = assess(plant, ON, by="test").results.get(tag="P-101")
    assert result.grades[-3:] == ["A", "A", "A"]


def test_a_fault_on_one_sheet_loads_neither(plant, load):
    before = Reading.objects.count()
    sheets = {
        "Readings": (["segment", "cml", "date", "thickness_mm"], [["P-101", "1", ON, 5.0]]),
        "Inspections": (["segment", "date", "grade"], [["P-101", ON, "Z"]]),
    }
    with pytest.raises(Refused, match="sheet inspections: row 2"):
        load(write_workbook(sheets))
    assert Reading.objects.count() == before


def test_the_command_lists_and_writes_the_plan(assessment, tmp_path, capsys):
    call_command("plan", "north", "--json", "--until", "2027-03-01")
    items = json.loads(capsys.readouterr().out)["items"]
    assert len(items) == assessment.items.filter(date__lte="2027-03-01").count() > 0
    call_command("plan", "north", "--out", str(tmp_path / "plan.ics"))
    assert (tmp_path / "plan.ics").read_text().startswith("BEGIN:VCALENDAR")
    with pytest.raises(SystemExit):
        call_command("plan", "north", "--out", str(tmp_path / "plan.doc"))
    assert "must end in" in capsys.readouterr().err


@pytest.fixture
def what_if(get, plant):
    def what_if(tag, **changes):
        key = plant.segments.get(tag=tag).pk
        stored = Assessment.objects.count(), Change.objects.count()
        page = get(f"segments/{key}/what-if/", **changes)
        assert stored == (Assessment.objects.count(), Change.objects.count())
        return page.context["cases"] or page.context["form"].errors

    return what_if


def test_no_change_gives_the_stored_result(what_if, assessment):
    [case], stored = what_if("P-101", technique=""), assessment.results.get(tag="P-101")
    assert (case.after.result.risk, case.after.result.due_on) == (
        pytest.approx(stored.risk),
        stored.due_on,
    )


def test_a_deferral_shows_its_risk_and_the_limit_that_it_passes(what_if):
    [case] = what_if("S-301", deferred_to="2034-03-01")
    assert min(item.date for item in case.after.items if item.cost) == date(2034, 3, 1)
    assert case.after.peak_risk >= case.before.peak_risk
    assert "passes a code or safety limit" in " ".join(case.notes)
    assert "Defer to a day after" in str(what_if("S-301", deferred_to="2020-01-01"))


def test_less_pressure_needs_less_wall(what_if):
    [case] = what_if("S-301", pressure_pct=80)
    assert case.after.result.t_min_mm == pytest.approx(0.8 * case.before.result.t_min_mm, rel=0.01)
    assert case.after.result.risk < case.before.result.risk


def test_new_pipe_starts_again_in_the_same_service(what_if):
    cases = what_if("P-101", replace="on", wall_mm=12.7, whole_circuit="on")
    assert len(cases) == 2
    for case in cases:
        assert case.after.result.wall_mm == 12.7
        assert case.after.result.rate_mm_yr >= case.before.result.rate_mm_yr


def test_another_technique_or_sensors_change_the_work(what_if):
    for changes, name in (
        ({"technique": "Scanning UT"}, "Scanning UT"),
        ({"wall_sensors": "on"}, "Fixed sensors"),
    ):
        [case] = what_if("G-201", **changes)
        assert {i.technique for i in case.after.items if i.mechanism == "thinning"} == {name}
    assert "miss local thinning" in str(what_if("S-301", technique="Spot UT"))
