"""External corrosion and CUI, against two other programs and hand calculations."""

import pytest
from pytest import approx

from rbi.engine import external
from tests.rbi.calculating import VESSEL, calc, read_cases, refusal, warns

CASES = read_cases("external")
# At 0.127 mm/yr, this is the method's check value for thinning: a factor of 33.30.
BARE = VESSEL | {
    "mechanism": "external",
    "driver": "moderate",
    "temp_c": 25,
    "inspections": {"A": 1},
}
INSULATED = BARE | {
    "mechanism": "cui",
    "insulation": "perlite",
    "complexity": "average",
    "insulation_condition": "average",
}
# Mils a year by temperature, for severe, moderate, mild and dry.
BARE_MPY = {
    -12: (0, 0, 0, 0),
    -8: (3, 1, 0, 0),
    6: (10, 5, 3, 1),
    32: (10, 5, 3, 1),
    71: (10, 5, 2, 1),
    107: (2, 1, 0, 0),
    121: (0, 0, 0, 0),
}
INSULATED_MPY = {
    -12: (0, 0, 0, 0),
    -8: (3, 1, 0, 0),
    6: (10, 5, 3, 1),
    32: (10, 5, 3, 1),
    71: (20, 10, 5, 2),
    107: (10, 5, 1, 1),
    135: (10, 2, 1, 0),
    162: (5, 1, 0, 0),
    176: (0, 0, 0, 0),
}


def one(item, **changes):
    [result] = calc("external", item | changes)
    return result


def test_the_case_file_agrees_with_two_other_programs():
    for case, result in zip(CASES["cases"], calc("external", CASES), strict=True):
        found = {key: result[key] for key in case["expected"]}
        assert found == approx(case["expected"], rel=CASES["relative_tolerance"])


@pytest.mark.parametrize(("insulated", "table"), [(False, BARE_MPY), (True, INSULATED_MPY)])
def test_each_tabled_rate_is_a_whole_number_of_mils_a_year(insulated, table):
    for temp_c, mpy in table.items():
        rates = external.base_rate_mm_yr(insulated, ["severe", "moderate", "mild", "dry"], temp_c)
        assert rates.tolist() == [round(0.0254 * each, 3) for each in mpy]


def test_the_rate_is_linear_between_temperatures_and_zero_beyond_them():
    assert external.base_rate_mm_yr(False, "severe", [-40, 89, 150]) == approx([0, 0.1525, 0])
    assert external.base_rate_mm_yr(True, "severe", [-40, 89, 200]) == approx([0, 0.381, 0])


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        ({}, 1),
        ({"water_trap": True}, 2),
        ({"soil_or_water_interface": True}, 2),
        ({"water_trap": True, "soil_or_water_interface": True}, 2),
        ({"complexity": "below_average"}, 0.75),
        ({"complexity": "Above average"}, 1.25),
        ({"insulation_condition": "below_average"}, 1.25),
        ({"insulation_condition": "above_average"}, 0.75),
        ({"insulation": "foamglass"}, 0.75),
        ({"insulation": "mineral_wool"}, 1.25),
        ({"insulation": "mineral_wool", "edition": "2025"}, 1.5),
        ({"insulation": "intumescent_coating"}, 1.25),
        ({"insulation": "intumescent_coating", "edition": 2025}, 0.75),
        ({"insulation": None, "complexity": None, "insulation_condition": None}, 1.25**3),
    ],
)
def test_design_and_insulation_multiply_the_rate(changes, factor):
    assert one(INSULATED, **changes)["rate_mm_yr"] == approx(0.127 * factor)


@pytest.mark.parametrize(
    ("name", "rate"), [("marine", 0.127), ("Temperate", 0.076), ("arid", 0.025)]
)
def test_the_climates_keep_their_2016_names(name, rate):
    assert one(BARE, driver=name)["rate_mm_yr"] == rate
    assert one(BARE, driver=None, climate=name)["rate_mm_yr"] == rate


@pytest.mark.parametrize(
    ("coating", "years"),
    [
        ({}, 25),
        ({"coating": "none"}, 25),
        ({"coating": "medium", "coating_age_yr": 25}, 20),
        ({"coating": "high", "coating_age_yr": 25}, 10),
        ({"coating_life_yr": 8.5, "coating_age_yr": 25}, 16.5),
        ({"coating_life_yr": 15, "coating_age_yr": 3}, 22),
        ({"coating_life_yr": 15, "coating_age_yr": 35}, 20),
        ({"coating_life_yr": 15, "coating_age_yr": 45}, 25),
        ({"coating_life_yr": 40, "coating_age_yr": 30}, 0),
        ({"coating_life_yr": 15, "coating_age_yr": 25, "coating_failed": True}, 25),
    ],
)
def test_a_coating_is_credited_only_for_its_life_since_the_baseline(coating, years):
    assert one(BARE, **coating)["exposed_yr"] == years


def test_the_thickness_route_gives_the_same_factor_for_the_same_strength_ratio():
    # 1.293 x 1524 / 2 = 985.27 = 138 x 7.1396
    route = {"allowable_mpa": 138, "t_min_mm": 7.1396}
    result = one(BARE, pressure_mpa=None, inside_diameter_mm=None, **route)
    assert result["df"] == approx(33.30, rel=1e-3)
    assert result["working"]["route"] == "thickness"


def test_a_cycling_service_is_weighted_by_time():
    cycle = [{"temp_c": 71, "share": 0.25}, {"temp_c": 300, "share": 0.75}]
    assert one(INSULATED, cycle=cycle)["rate_mm_yr"] == approx(0.254 / 4)


def test_a_given_base_rate_replaces_the_table_but_not_the_factors():
    assert one(BARE, base_rate_mm_yr=0.3, water_trap=True)["rate_mm_yr"] == 0.6


def test_2008_reads_the_table_of_thinning():
    # 1 - (12.7 - 3.175) / 12.7 = 0.25, and one A is 20.
    assert one(BARE, edition="2008", t_min_mm=9.7, corrosion_allowance_mm=3)["df"] == approx(20)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"temp_c": 130}, "no corrosion at this temperature"),
        ({"temp_c": 0, "driver": "severe"}, "Sources differ"),
        ({"insulation": "mineral_wool"}, "Not used for bare pipe"),
        ({"edition": "2025"}, "stand in"),
        ({"mechanism": "cui", "insulation": "flexible_aerogel"}, "counts as unknown"),
        ({"age_yr": 101}, "corroded through"),
    ],
)
def test_a_doubt_is_shown(changes, words):
    assert warns(one(BARE, **changes), words)
    assert not warns(one(BARE), words)


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({"mechanism": None}, "mechanism"),
        ({"driver": None}, "driver"),
        ({"driver": "wet"}, "driver"),
        ({"climate": "dry"}, "climate"),
        ({"temp_c": None}, "temp_c"),
        ({"water_trap": "yes"}, "water_trap"),
        ({"insulation": "straw"}, "insulation"),
        ({"coating": "high"}, "coating_age_yr"),
        ({"f_om": 2}, "f_om"),
        ({"edition": 2020}, "edition"),
        ({"cycle": [{"temp_c": 20, "share": 0.5}]}, "cycle"),
        ({"cycle": [{"share": 1}]}, "cycle.1.temp_c"),
    ],
)
def test_a_bad_value_is_refused_by_row_and_key(changes, column):
    [line] = refusal("external", [INSULATED, INSULATED | changes]).splitlines()
    assert f'row 2, column "{column}": ' in line
