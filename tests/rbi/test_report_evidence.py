"""What the report gives an auditor to check by hand."""

from datetime import date, timedelta

import pytest

from core import pdf, systems
from plants.models import Cml
from rbi.assessing import assess
from rbi.report import decisions, lists, sheet, write_sheet
from rbi.report.surveys import surveys
from tests.printed import pages
from tests.rbi.reading import printed

pytestmark = pytest.mark.usefixtures("assessed")
ON = date(2026, 3, 1)
READINGS = "segment,cml,date,thickness_mm\n"


@pytest.fixture(scope="module")
def assessed(shared_samples, shared_load):
    plant, segments = shared_samples, shared_samples.segments
    shared_load(
        "segment,in_service,nps,schedule,material,design_pressure_kpag,temp_c,fluid,phase,"
        "rate_mm_yr,t_min_mm\n"
        + "".join(
            f"T-{n:02},2010-01-01,8,40,A106-B,1000,30,C6-C8,liquid,0.01,{1 + n / 10}\n"
            for n in range(12)
        )
    )
    daily = (ON - timedelta(days) for days in range(1000))
    shared_load(READINGS + "".join(f"T-00,S,{day},8.0\n" for day in daily))
    shared_load(f"{READINGS}P-102,1,2025-03-20,9.0\nT-11,1,2025-01-01,8\nT-11,2,2025-01-01,1.5\n")
    segments.filter(tag="T-11").update(fluid="")
    segments.filter(tag="P-101").update(climate="mild", external_rate_mm_yr=0.01, t_min_mm=5)
    segments.filter(tag="P-102").update(yield_mpa=100, allowable_mpa=200)
    Cml.objects.filter(segment__tag="P-101", name="2").update(t_min_mm=0.5)
    assess(plant, ON, by="test")


def test_overrides_has_what_was_given_under_the_computed_value_and_stays_short(assessment):
    text = printed(decisions.overrides(assessment))
    # API RP 574 gives 0.11 in for NPS 8, and ASME B31.3 gives 138 MPa for A106-B at 150 °C.
    assert "P-101 A minimum wall of 0.50 mm at CML 2, under the computed 2.79 mm" in text
    assert "P-101 An external rate of 0.010 mm/yr" in text
    assert "P-102 Strength: allowable 200.0 MPa, above the table's 138.0 MPa" in text
    assert text.count("A minimum wall of") == 10
    assert "3 more" in text
    assert "T-09, T-10, T-11" in text
    assert "G-201" not in text


def test_a_sheet_has_the_surveys_and_what_the_section_left_out(assessment):
    result = assessment.results.get(tag="P-102")
    assert (
        "CML 1 (mm). 2016-03-22: 5.31; 2024-03-20: 4.62; 2025-03-20: 9.00 (not used). "
        "Nominal on 2004-03-01: 6.02."
    ) in pages(write_sheet(result))[0]
    with systems.using(systems.US):
        assert "(in). 2016-03-22: 0.209;" in surveys(result, 0)
    other = printed(sheet.sheet(assessment.results.get(tag="T-10"), 0))
    assert "A minimum wall of 2.00 mm, under the computed 2.79 mm" in other


def test_a_sensors_thousand_readings_are_nine_surveys_and_take_no_more_room(
    assessment, monkeypatch
):
    def height():
        head = sheet.sheet(result, 0)[1:]
        flat = [each for each in head if not hasattr(each, "_content")]
        return sum(each.wrap(pdf.WIDTH, 1e4)[1] for each in flat)

    result = assessment.results.get(tag="T-00")
    # 1,000 days are 33 surveys of up to 31 days.
    assert surveys(result, 0).count(": 8.00") == 9
    assert "Not listed: 24 more" in surveys(result, 0)
    listed = height()
    monkeypatch.setattr(sheet, "surveys", lambda *_: "")
    assert listed == pytest.approx(height())


def test_the_history_lists_a_sensor_array_that_earned_credit(assessment):
    result = assessment.results.get(tag="G-201")
    result.working["detection"] = {"arrays": [{"name": "Elbow", "credited": "A", "why": ""}]}
    result.inputs.record["arrays"] = [{"name": "Elbow"}]
    result.inputs.save()
    result.save()
    assert "G-201 sensor array “Elbow” A" in printed(decisions.history(assessment))


def test_a_thin_segment_that_is_not_assessed_prints_its_date_and_its_work(assessment):
    result = assessment.results.get(tag="T-11")
    result.due_on, result.due_because = date(2025, 1, 1), "under_minimum"
    result.items.all().delete()
    dates = {"due_on": result.due_on, "date": ON}
    result.items.create(
        assessment=assessment, action="repair", why="Mend it.", required=True, **dates
    )
    assert "Due 2025-01-01: under minimum wall." in printed(lists.not_assessed([result]))
    text = " ".join(pages(write_sheet(result)))
    assert all(words in text for words in ("Mend it.", "Wall at CML 2", "2025-01-01: 1.50"))
