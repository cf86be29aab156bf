"""A doubt or a finding reaches the plan, whatever else is missing. The pipes are invented."""

import io
from datetime import date, timedelta

import pytest
from django.utils import timezone
from python_calamine import load_workbook

from cmms.models import Order
from core.errors import Refused
from plants.models import Reading, Zero
from plants.review.readings import clear_zero
from rbi.approving import approve
from rbi.assessing import assess
from rbi.deferring import request_deferral
from rbi.engine.assessment.forecasts import learn_prior
from rbi.plan_files import write_plan
from tests.rbi.conftest import SOUND, cml, record
from tests.rbi.field import assessed, load_survey

# API 574 gives NPS 8 a structural minimum of 0.11 in, or 2.79 mm.
NO_MINIMUM = {"t_min_mm": None, "design_pressure_kpag": None, "pressure_kpag": None}


def approved(plant):
    approve(assessment := assess(plant, by="test"), "approver")
    return assessment


@pytest.mark.parametrize(("wall_mm", "too_thin"), [(2.7, True), (2.9, False)])
def test_with_no_pressure_a_wall_is_held_against_the_structural_minimum(judge, wall_mm, too_thin):
    result = judge(cml({2020: 3.0, 2024: wall_mm}), **NO_MINIMUM)
    assert "not_assessed" in result["flags"]
    assert ("under_minimum" in result["flags"], "plan" in result) == (too_thin, too_thin)


def test_cracks_in_a_segment_that_is_not_assessed_are_planned_for(judge):
    found = {"date": "2023-06-01", "mechanism": "cracking", "cracks": "found"}
    result = judge(SOUND, fluid="", inspections=[found])
    assert (result["due_on"], result["due_because"]) == ("2023-06-01", "cracks")
    assert [item["action"] for item in result["plan"]] == ["assess"] and "risk" not in result


def test_a_thin_segment_that_is_not_assessed_is_ordered_for_repair(load, site):
    plant = load_survey(load, {2020: 4.2, 2024: 3.9}, fluid="")
    assessment = approved(plant)
    assert Order.objects.get().action == "repair"
    start = f"/plants/{plant.pk}/"
    for path in ("/", start, f"{start}plan/", plant.segments.get().get_absolute_url()):
        assert "assess fitness for service now at CML 1" in site.get(path).text
    for path in ("segments/", "plan/risk/", "plan/spending/", "approval/"):
        assert site.get(start + path).status_code == 200
    for form in ("csv", "ics"):
        assert b"P-1" in write_plan(assessment, assessment.items.all(), form)


@pytest.mark.parametrize(("wall_mm", "flagged"), [(2.4, True), (6.0, False)])
def test_a_given_minimum_under_the_structural_one_is_doubted(judge, wall_mm, flagged):
    low = {"t_min_mm": 0.125, "design_pressure_kpag": 100, "pressure_kpag": 100}
    result = judge(cml({2020: wall_mm + 0.3, 2024: wall_mm}), **low)
    assert "t_min_under_structural" in result["assumptions"]
    assert ("under_structural" in result["flags"]) == flagged


@pytest.mark.parametrize(
    ("walls", "flagged"),
    [
        ({}, True),
        ({2020: 8.0}, True),
        ({2020: 8.0, "2023-06-01": 79.0}, True),
        ({2020: 8.0, "2023-05-20": 7.9}, False),
        ({2020: 8.0, 2024: 7.9}, False),
    ],
)
def test_a_grade_that_no_reading_bears_out_is_flagged(judge, walls, flagged):
    done = {"date": "2023-06-01", "mechanism": "thinning", "grade": "A"}
    result = judge(cml(walls), inspections=[done], rate_mm_yr=0.1)
    assert ("credit_without_reading" in result["flags"]) == flagged


def test_an_accepted_thick_survey_teaches_the_plant_nothing():
    others = [record(cml({2012: 8.2, 2016: 7.9 - n / 10, 2020: 7.4, 2024: 7.0})) for n in range(3)]
    absurd = cml({2016: 8.0, 2020: 7.8, 2022: 75.0, 2024: 79.0}, accepted=[2])
    assert learn_prior([*others, record(absurd)]).sd_mm == pytest.approx(learn_prior(others).sd_mm)


@pytest.mark.parametrize("name", ["1", "2"])
def test_a_zero_is_due_in_30_days_and_not_deferred_until_it_is_cleared(load, name):
    load_survey(load, {2020: 8.0, 2023: 7.9})
    plant = load_survey(load, {2024: 0}, name)
    result = assessed(plant)
    assert (result["due_on"], result["due_because"]) == ("2024-03-31", "remeasure")
    assert name in result["plan"][0]["cmls"] and f"at CML {name} " in result["plan"][0]["why"]
    approved(plant)
    with pytest.raises(Refused, match="cannot be deferred"):
        request_deferral(plant.segments.get(), timezone.localdate() + timedelta(9), "Later", "ann")
    clear_zero(Zero.objects.get(), "No access", by="ann")
    assert date.fromisoformat(assessed(plant)["due_on"]).year > 2024


def test_a_place_whose_only_reading_is_zero_is_in_the_work_pack_and_the_order(load, site):
    load_survey(load, {2020: 8.0, 2023: 7.9})
    assessment = approved(load_survey(load, {2024: 0}, "Elbow"))
    pack = load_workbook(io.BytesIO(write_plan(assessment, assessment.items.all(), "pack")))
    assert [row[1] for row in pack.get_sheet_by_name("Readings").to_python()] == [
        "cml",
        "1",
        "Elbow",
    ]
    given = {"date": timezone.localdate(), "zero_0": 7.5}
    page = site.post(Order.objects.get().get_absolute_url(), given, follow=True).text
    assert Reading.objects.get(thickness_mm=7.5).cml.name == "Elbow"
    assert "Tell an engineer" not in page and "Check the reading" not in page


@pytest.mark.parametrize(("wall_mm", "said"), [(3.9, "Tell an engineer"), (79, "Suspected unit")])
def test_the_inspector_hears_at_once_of_a_thin_or_doubtful_wall(load, site, wall_mm, said):
    approved(load_survey(load, {2006: 8.0, 2010: 7.9}))
    order = Order.objects.get(action="inspect")
    given = {"date": timezone.localdate(), f"wall_{order.segment.cmls.get().pk}": wall_mm}
    assert said in site.post(order.get_absolute_url(), given, follow=True).text
