"""A plan takes no credit that it has not earned, and loses no work."""

from datetime import date
from io import BytesIO
from itertools import pairwise

import pytest
from python_calamine import CalamineWorkbook

from rbi.assessing import assess
from rbi.engine.assessment import evaluate
from rbi.engine.assessment.changes import Changes, changed_record
from rbi.engine.settings import Settings
from rbi.plan_files import write_plan
from tests.rbi.conftest import SOUND, cml, record
from tests.rbi.plans import FREE, of, planned, technique, window
from tests.rbi.plants import ON

BARE = {"climate": "dry", "insulation": "none"}


def test_a_look_at_the_outside_leaves_the_chance_of_a_burst():
    result = planned(
        cml({2016: 8.0, 2020: 7.4, 2024: 6.8}),
        **BARE,
        thinning="local",
        design_pressure_kpag=4500,
        settings=FREE | {"code_limits": True, "management_factor": 0.01, "burst_beta": 0.5},
    )
    assert result["pof_basis"] == "burst"
    assert of(result, "external")[0]["date"] == "2024-03-01"
    assert of(result, "thinning")[0]["date"] > "2026-03-01"
    without, with_plan = (result["working"][k][4] for k in ("pof_per_yr", "planned_pof_per_yr"))
    assert with_plan == pytest.approx(without, rel=0.01)


@pytest.mark.parametrize(("coverage_pct", "due_on"), [(2, "2005-03-01"), (100, "2027-03-01")])
def test_an_ineffective_look_is_not_the_codes_visual_inspection(coverage_pct, due_on):
    seen = [{"date": "2022-03-01", "method": "visual", "coverage_pct": coverage_pct}]
    assert planned(SOUND, **BARE, inspections=seen)["working"]["limits"]["visual_limit"] == due_on


def test_a_planned_look_at_part_of_the_outside_does_not_put_off_the_whole():
    seen = [{"date": "2023-03-01", "mechanism": "external", "grade": "D"}]
    partial = 0
    for target in (150, 200, 300, 400, 600):
        result = planned(
            SOUND,
            **BARE,
            external_rate_mm_yr=0.05,
            inspections=seen,
            settings=FREE | {"code_limits": True, "target_df": target},
        )
        looks = of(result, "external")
        whole = [
            "2023-03-01",
            *(i["date"] for i in looks if i["coverage_pct"] == 100),
            "2034-03-01",
        ]
        partial += any(item["coverage_pct"] < 100 for item in looks)
        assert max((b - a).days for a, b in pairwise(map(date.fromisoformat, whole))) <= 1826
    assert partial


def test_a_plan_that_restarts_the_outside_asks_for_the_wall_to_be_read():
    wrapped = {"climate": "moderate", "insulation": "mineral_wool", "external_rate_mm_yr": 0.6}
    new = {"in_service": "2022-03-01", "wall_mm": 12, "rate_mm_yr": 0.01}
    result = planned(cml({}), **wrapped, **new, settings={"target_df": 5})
    assert "rests_on_readings" in result["flags"]
    good = [item for item in of(result, "cui") if item["grade"] in "AB"]
    assert good
    assert all(item["cmls"] == ["1"] and "Read the wall" in item["why"] for item in good)


def test_surveys_that_a_budget_puts_on_one_day_are_credited_once():
    result = planned(
        cml({2016: 7.4, 2024: 6.6}),
        piping_class="1",
        techniques=[technique("UT", "spot", 100, shutdown=True)],
        turnarounds=[window(2025), window(2026), window(2027)],
        settings=FREE
        | {"target_df": 60, "yearly_budget": 0, "code_limits": True, "edition": "2008"},
    )
    first, second, *_ = of(result, "thinning")
    assert first["date"] == second["date"]
    assert second["pof_after"] == pytest.approx(first["pof_after"])


def test_work_deferred_beyond_a_short_plan_is_not_dropped_by_the_budget():
    settings = {"plan_years": 1, "yearly_budget": 1e9}
    result = planned(cml({2008: 8.1, 2012: 8.1}), deferred_to="2025-09-01", settings=settings)
    assert [(i["date"], i["status"]) for i in of(result, "thinning")] == [("2025-09-01", "planned")]


def test_new_pipe_in_a_service_that_cracked_the_old_is_still_susceptible():
    cracked = [{"date": "2024-03-01", "mechanism": "amine", "grade": "A", "cracks": "found"}]
    old = record(SOUND, amine="MEA", temp_c=60, inspections=cracked)
    new = changed_record(old, evaluate([old], ON, Settings())[0], Changes(replace=True), ON)
    [result] = evaluate([new], ON, Settings())
    assert (result["df_cracking"], "cracks_found" in result["flags"]) == (1000, False)


def test_a_what_if_tries_its_own_deferral_in_place_of_one_in_force():
    granted = {"deferred_to": "2024-06-01", "first_due_on": "2024-03-01"}
    old = record(cml({2008: 8.1, 2012: 8.1}), **granted)
    later = Changes(deferred_to=date(2025, 1, 1))
    new = changed_record(old, evaluate([old], ON, Settings())[0], later, ON)
    assert evaluate([new], ON, Settings())[0]["deferred_to"] == "2025-01-01"


def test_the_work_pack_has_a_row_for_a_reading_that_outside_work_asks_for(plant):
    assessment = assess(plant, by="test")
    item = assessment.items.filter(action="inspect").exclude(cmls=[]).first()
    work = assessment.items.filter(pk=item.pk)
    work.update(mechanism="cui")
    book = CalamineWorkbook.from_filelike(BytesIO(write_plan(assessment, work, "pack")))
    assert [row[1] for row in book.get_sheet_by_name("Readings").to_python()[1:]] == item.cmls
