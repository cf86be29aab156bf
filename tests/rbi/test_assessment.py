"""From a segment's inputs to its risk and due date, against hand calculations."""

from datetime import date

import pytest
from pytest import approx

from plants import vocabulary
from rbi.engine import consequence
from tests.rbi.by_hand import LOW, damage_factor
from tests.rbi.conftest import NO_TARGETS, cml, judge_each


def years_between(first, last):
    return (date.fromisoformat(last) - date.fromisoformat(first)).days / 365.25


def inspection(**values):
    return {"date": "2020-03-01", "mechanism": "thinning", **values}


def test_with_no_readings_the_assigned_rate_runs_from_the_nominal_wall(judge):
    result, df = judge(rate_mm_yr=0.05), damage_factor(0.05, 24)
    assert result["df_total"] == approx(df)
    assert result["pof_per_yr"] == approx(df * 3.06e-5)
    assert result["area_m2"] == approx(879.8, rel=1e-4)
    assert 10 < df < 100
    assert (result["pof_category"], result["cof_category"], result["risk_level"]) == (
        *(3, "C", "medium"),
    )
    assert {"no_readings", "rate_assigned", "no_inspections"} <= set(result["assumptions"])


@pytest.mark.parametrize(
    ("done", "changes", "likelihood"),
    [
        (inspection(grade="B"), {}, (0.7, 0.2, 0.1)),
        (inspection(method="spot", coverage_pct=100), {}, (0.9, 0.09, 0.01)),
        (inspection(method="spot", coverage_pct=100), {"thinning": "local"}, (1, 1, 1)),
        (inspection(grade="A", mechanism="external"), {}, (1, 1, 1)),
        (inspection(grade="A", date="1999-01-01"), {}, (1, 1, 1)),
        (inspection(), {}, (1, 1, 1)),
    ],
)
def test_an_inspection_earns_the_credit_of_its_grade(judge, done, changes, likelihood):
    weights = [prior * each for prior, each in zip(LOW, likelihood, strict=True)]
    result = judge(rate_mm_yr=0.05, inspections=[done], **changes)
    assert result["df_thinning"] == approx(damage_factor(0.05, 24, weights=weights))


def test_the_segment_takes_the_largest_damage_factor_of_its_cmls(judge):
    places = cml({2016: 8.0, 2020: 7.8}, "slow"), cml({2016: 8.0, 2020: 7.0}, "fast")
    result = judge(*places, settings={"rate_basis": "code"})
    assert result["df_thinning"] == approx(damage_factor(0.25, 4, wall=7.0))


def test_the_minimum_wall_is_the_larger_of_pressure_and_structural(judge):
    given = {"t_min_mm": None, "od_mm": 168.3, "rate_mm_yr": 0.01}
    assert judge(design_pressure_kpag=4000, **given)["t_min_mm"] == 2.79
    by_pressure = 8 * 168.3 / (2 * (138 + 8 * 0.4))
    assert judge(design_pressure_kpag=8000, **given)["t_min_mm"] == approx(by_pressure)


@pytest.mark.parametrize(
    ("walls", "changes", "due_on", "because"),
    [
        ({2020: 9.0, 2024: 7.0}, {}, "2027-03-01", "half_life"),
        ({2020: 8.0, 2024: 8.0}, {"piping_class": "1"}, "2029-03-01", "class_limit"),
        ({2012: 8.0, 2016: 8.0}, {"piping_class": "1"}, "2021-03-01", "class_limit"),
        ({2020: 8.0, 2024: 8.0}, {"piping_class": "4"}, "2034-03-01", "plan_end"),
        ({2020: 3.9, 2024: 3.9}, {}, "2024-03-01", "under_minimum"),
    ],
)
def test_the_code_sets_the_due_date(judge, walls, changes, due_on, because):
    result = judge(cml(walls), settings=NO_TARGETS, **changes)
    assert (result["due_on"], result["due_because"]) == (due_on, because)


def test_a_target_is_due_on_the_last_day_within_it(judge):
    settings = NO_TARGETS | {"target_df": 200, "code_limits": False}
    result = judge(rate_mm_yr=0.05, settings=settings)
    age = years_between("2000-03-01", result["due_on"])
    assert result["due_because"] == "df_target"
    assert damage_factor(0.05, age) <= 200 < damage_factor(0.05, age + 1 / 365.25)


def test_risk_that_inspection_cannot_lower_is_said_to_be_so(judge):
    result = judge(cml({2020: 8.0, 2024: 8.0}), settings={"target_area_risk_m2_yr": 1e-4})
    assert "consequence_driven" in result["flags"]


def test_the_plants_own_matrix_gives_the_level(judge):
    settings = {"consequence_basis": "cost", "cost_bounds": [1, 2, 3, 4]}
    result = judge(rate_mm_yr=0.05, settings=settings | {"grid": [["low"] * 4 + ["high"]] * 5})
    assert (result["cof_category"], result["risk_level"]) == ("E", "high")


BLOCKING = {
    "no_fluid": {"fluid": ""},
    "no_diameter": {"od_mm": None},
    "no_wall": {"wall_mm": None},
    "no_rate": {"rate_mm_yr": None},
    "no_in_service_date": {"in_service": None},
    "not_in_service": {"in_service": "2030-01-01"},
    "material_unknown": {"yield_mpa": None, "material": "Unobtainium"},
    "no_pressure": {"pressure_kpag": None, "design_pressure_kpag": None},
    "no_temperature": {"temp_c": None, "design_temp_c": None},
    "no_phase": {"phase": ""},
    "thick_wall": {"t_min_mm": None, "design_pressure_kpag": 90_000},
}


def test_a_segment_that_cannot_be_assessed_has_no_risk_and_stops_no_other():
    *results, sound = judge_each({"rate_mm_yr": 0.05} | each for each in (*BLOCKING.values(), {}))
    for cause, blocked in zip(BLOCKING, results, strict=True):
        assert blocked["flags"][0] == "not_assessed", cause
        assert cause in blocked["flags"]
        assert not blocked.keys() & {"risk_level", "pof_per_yr", "due_on"}, cause
    assert sound["df_total"] == approx(damage_factor(0.05, 24))


def test_a_value_that_is_not_given_is_listed_as_assumed(judge):
    names = (
        *("design_pressure_kpag", "design_temp_c", "pressure_kpag", "temp_c", "detection"),
        *("isolation", "confidence", "thinning", "piping_class", "inventory_mass_kg"),
    )
    assert not set(names) & set(judge(rate_mm_yr=0.05)["assumptions"])
    results = judge_each({"rate_mm_yr": 0.05, name: None} for name in names)
    for name, result in zip(names, results, strict=True):
        assert name in result["assumptions"]


def test_the_register_offers_the_fluids_that_the_engine_knows():
    assert set(vocabulary.FLUIDS) == set(consequence.FLUIDS)
    assert set(vocabulary.TOXICS) == set(consequence.TOXICS)
