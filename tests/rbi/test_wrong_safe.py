"""Data that could be mistaken for good news."""

import pytest
from pytest import approx

from core.errors import Refused
from plants.models import Cml
from tests.rbi.conftest import cml


def test_apparent_growth_does_not_undo_a_wall_under_its_minimum(judge):
    result = judge(cml({2023: 3.9, 2024: 4.28}))
    assert (result["wall_mm"], result["due_because"]) == (3.9, "under_minimum")


@pytest.mark.parametrize("basis", ["forecast", "code"])
def test_a_confirming_reading_does_not_erase_the_rate(judge, basis):
    place = cml({"2023-08-01": 5.0, 2024: 5.0}, in_service="2016-03-01")
    result = judge(place, settings={"rate_basis": basis})
    assert result["rate_mm_yr"] == approx(0.4, rel=0.2)
    assert result["due_on"] <= "2025-06-01"


@pytest.mark.parametrize(
    "changes",
    [{"t_min_mm": 2, "design_pressure_kpag": 12_000}, {"t_min_mm": None, "pressure_kpag": 12_000}],
)
def test_a_wall_too_thin_for_its_pressure_is_under_minimum(judge, changes):
    """12 MPa needs 12 × 219.1 / (2 × (138 + 4.8)) = 9.2 mm."""
    assert judge(cml({2020: 8.1, 2024: 8.0}), **changes)["due_because"] == "under_minimum"


def test_a_possible_doubled_echo_must_be_measured_again(judge):
    result = judge(cml({2020: 1.9, 2024: 2.8}), wall_mm=3, t_min_mm=1.5, design_pressure_kpag=1000)
    assert (result["wall_mm"], result["working"]["limits"]["remeasure"]) == (1.9, "2024-03-31")


def test_one_campaign_is_credited_once(judge):
    days = [{"date": f"2017-03-0{day}", "grade": grade} for day, grade in enumerate("BAAB", 1)]
    once, often = (judge(rate_mm_yr=0.1, inspections=rows) for rows in (days[1:2], days))
    assert often["df_total"] == once["df_total"]


def test_the_plan_names_a_cml_that_was_left_out_of_the_last_survey(judge):
    result = judge(cml({2008: 8.1, 2012: 8.1}, "old"), cml({2020: 8.0, 2024: 7.9}, "new"))
    assert (result["due_on"], result["due_because"]) == ("2022-03-01", "class_limit")
    assert "old" in result["plan"][0]["cmls"]


def test_a_load_names_the_stored_values_that_it_replaces(plant, load):
    outcome = load("segment,cml,date,thickness_mm\nG-201,1,2025-01-01,6", values={"fluid": "Water"})
    assert any("G-201: fluid" in warning for warning in outcome.warnings)


def test_a_reading_on_a_retired_cml_is_refused(plant, load):
    Cml.objects.filter(segment__tag="P-102").update(retired_on="2025-01-01")
    with pytest.raises(Refused, match="was retired"):
        load("segment,cml,date,thickness_mm\nP-102,1,2025-06-01,2")
    with pytest.raises(Refused, match="readings after"):
        load("segment,retired_on\nP-101,2020-01-01")


@pytest.mark.parametrize(("read", "age_yr"), [("thick", 24), ("thin", 4)])
def test_a_thick_cml_does_not_vouch_for_the_outside_of_a_thin_one(judge, read, age_yr):
    """The pipe is from 2000, and one CML was read at the look of 2020."""
    places = (
        cml({2010: wall, 2020 if name == read else 2012: wall}, name)
        for name, wall in (("thick", 8.2), ("thin", 6.0))
    )
    look = {"date": "2020-03-01", "mechanism": "external", "grade": "A"}
    result = judge(*places, climate="moderate", insulation="none", temp_c=25, inspections=[look])
    steps = result["working"]["mechanisms"]["external"]
    assert (steps["name"], steps["age_yr"]) == ("thin", approx(age_yr, abs=0.01))
