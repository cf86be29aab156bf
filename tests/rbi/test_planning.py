from datetime import date
from itertools import pairwise, product

import pytest

from rbi.engine.assessment import evaluate
from rbi.engine.assessment.forecasts import learn_prior
from rbi.engine.settings import Settings
from tests.rbi.by_hand import damage_factor
from tests.rbi.conftest import SOUND, cml
from tests.rbi.plans import FREE, of, planned, technique, window
from tests.rbi.plants import ON, random_records

TIGHT = 20_000
AMINE = {"amine": "MEA", "temp_c": 60, "in_service": "2020-03-01", "length_m": 100}


def test_surveys_come_at_half_the_remaining_life_until_the_wall_is_spent():
    """7.0 mm less 4.0, at 0.5 mm a year, is 6 years from March 2024."""
    settings = FREE | {"code_limits": True, "rate_basis": "code"}
    result = planned(cml({2020: 9.0, 2024: 7.0}), wall_mm=10, settings=settings)
    found = [(item["action"], item["date"][:7]) for item in result["plan"]]
    assert found == [
        *(("inspect", month) for month in ("2027-03", "2028-08", "2029-05")),
        ("replace", "2029-10"),
    ]


@pytest.mark.parametrize(
    ("target", "grade", "read"), [(400, "C", 6), (250, "B", 8), (100, "A", 10)]
)
def test_one_inspection_gets_the_least_coverage_that_keeps_the_target(target, grade, read):
    after = {"C": (0.25, 0.09, 0.04), "B": (0.35, 0.06, 0.02), "A": (0.45, 0.027, 0.002)}
    enough = [g for g, weights in after.items() if damage_factor(0.05, 34, 8.2, weights) <= target]
    assert enough[0] == grade
    places = [cml({}, str(number)) for number in range(10)]
    [item] = planned(
        *places,
        rate_mm_yr=0.05,
        settings=FREE | {"target_df": target},
        techniques=[technique("UT", "spot", 300, 40)],
    )["plan"]
    assert (item["grade"], len(item["cmls"]), item["cost"]) == (grade, read, 300 + 40 * read)


def test_a_survey_reads_the_fast_cmls_and_lets_the_sound_ones_wait():
    fast = [cml({2016: 8.0, 2020: 7.0, 2024: 6.0}, f"fast {n}") for n in range(3)]
    slow = [cml({2016: 8.2, 2020: 8.1, 2024: 8.0}, f"slow {n}") for n in range(2)]
    first = planned(*slow, *fast, settings=FREE | {"code_limits": True})["plan"][0]
    assert first["cmls"] == ["fast 0", "fast 1", "fast 2"]


def test_the_cheaper_technique_is_chosen_but_spot_readings_never_for_local_thinning():
    catalogue = [technique("dear", "spot", 900), technique("cheap", "spot", 200)]
    catalogue.append(technique("scan", "scan", 5000))
    for thinning, name in (("general", "cheap"), ("local", "scan")):
        result = planned(SOUND, techniques=catalogue, thinning=thinning)
        assert {item["technique"] for item in result["plan"]} == {name}
        assert "example_costs" not in result["assumptions"]
    assert "example_costs" in planned(SOUND)["assumptions"]


@pytest.mark.parametrize(("target", "setup"), list(product([60, 150, 400], [200, 3000, 20_000])))
def test_the_search_finds_the_cheapest_sequence_of_crack_inspections(target, setup):
    """Every sequence of grades is tried by hand, on the table's row for an index of 100."""
    table = {"C": (33, 20, 10, 5, 2, 1), "B": (10, 4, 2, 1, 1, 1), "A": (5, 1, 1, 1, 1, 1)}
    prices = {"C": setup + 36 * 50, "B": setup + 76 * 50, "A": setup + 100 * 50}

    def base(grades):
        a, b, c = map(grades.count, "ABC")
        counts = {"C": a + b + c, "B": (a + b) and a + b + c // 2, "A": a and a + (b + c // 2) // 2}
        return min(table[grade][min(count, 6) - 1] for grade, count in counts.items() if count)

    def lasts(grades):
        spans = [((target - 0.1) / base(grades[: n + 1])) ** (1 / 1.1) for n in range(len(grades))]
        return min(spans) >= 1 and sum(spans) >= 10

    ways = ("".join(way) for count in range(1, 6) for way in product("ABC", repeat=count))
    cheapest = min(sum(map(prices.get, way)) for way in ways if lasts(way))
    result = planned(
        SOUND,
        **AMINE,
        t_min_mm=2,
        settings=FREE | {"target_df": target, "rate_floor_mm_yr": 0},
        techniques=[technique("MT", "welds", setup, per_m=50)],
    )
    assert sum(item["cost"] for item in result["plan"]) == cheapest


def shutdown_plan(*turnarounds):
    """An index of 100 passes 900 at an age of 7.37 years, in July 2027."""
    return planned(
        SOUND,
        **AMINE,
        unit="Amine",
        settings=FREE | {"target_df": 900},
        techniques=[technique("MT", "welds", 1000, shutdown=True)],
        turnarounds=turnarounds,
    )


def test_shutdown_work_moves_to_the_last_turnaround_of_its_unit_before_it_is_due():
    result = shutdown_plan(window(2025), window(2026, "Amine"), window(2027, "Crude"), window(2028))
    [item] = result["plan"]
    assert (item["due_on"][:7], item["date"], item["turnaround"]) == (
        "2027-07",
        "2026-05-20",
        "TA2026",
    )
    assert "no_turnaround" not in result["flags"]


def test_shutdown_work_with_no_turnaround_keeps_its_date_and_is_flagged():
    result = shutdown_plan(window(2023), window(2028))
    [item] = result["plan"]
    assert (item["date"][:7], item["status"]) == ("2027-07", "no_turnaround")
    assert "no_turnaround" in result["flags"]


@pytest.mark.parametrize(
    ("changes", "action", "words"),
    [
        ({"fatigue_failures": "more"}, "repair", "mechanical fatigue"),
        ({"other_mechanism": "creep", "other_df": 500}, "mitigate", "another mechanism"),
        (
            {"climate": "severe", "insulation": "unknown", "temp_c": 70},
            "replace",
            "under insulation",
        ),
        ({"t_min_mm": 8.2}, "repair", "Inspection is not enough"),
        ({"settings": {"target_area_risk_m2_yr": 1e-4}}, "mitigate", "Cut the inventory"),
    ],
)
def test_where_inspection_cannot_help_the_plan_says_what_does(changes, action, words):
    result = planned(SOUND, **changes)
    assert any(item["action"] == action and words in item["why"] for item in result["plan"])


def test_a_mechanism_that_was_never_inspected_is_inspected_even_if_it_looks_hopeless():
    [item, *_] = of(planned(SOUND, climate="severe", insulation="unknown", temp_c=70), "cui")
    assert (item["date"], item["grade"]) == ("2024-03-01", "A")


def test_visual_inspections_keep_to_the_class_limit():
    seen = [{"date": "2022-03-01", "mechanism": "external", "grade": "A"}]
    result = planned(SOUND, climate="dry", insulation="none", inspections=seen)
    assert [item["date"][:4] for item in of(result, "external")] == ["2027", "2032"]


@pytest.fixture(scope="module")
def budgets():
    records, amounts = random_records(7, 40), (None, 1e9, TIGHT, 0)
    prior = learn_prior(records)
    return {b: evaluate(records, ON, Settings(yearly_budget=b), prior) for b in amounts}


def work(results):
    return [item for result in results for item in result["plan"] if item["action"] == "inspect"]


def test_an_ample_budget_changes_nothing(budgets):
    assert budgets[1e9] == budgets[None]


def test_less_money_leaves_more_risk(budgets):
    removed = [sum(i["risk_removed"] or 0 for i in work(budgets[b])) for b in (1e9, TIGHT, 0)]
    assert all(more > less for more, less in pairwise(removed))


def test_no_budget_drops_or_delays_what_a_limit_demands(budgets):
    demanded = [item for item in work(budgets[0]) if item["latest_on"]]
    assert len(demanded) == sum(bool(item["latest_on"]) for item in work(budgets[None])) > 50
    for item in demanded:
        assert item["status"] != "unfunded"
        assert item["date"] <= max(item["latest_on"], ON.isoformat())
    assert {item["status"] for item in work(budgets[0]) if not item["latest_on"]} == {"unfunded"}
    assert any("over_budget" in result["flags"] for result in budgets[0])


def test_only_demanded_work_overspends_a_year(budgets):
    funded = [item for item in work(budgets[TIGHT]) if item["status"] != "unfunded"]
    assert any(item["status"] == "deferred" for item in funded)
    for year in range(10):
        own = [
            i
            for i in funded
            if min(((date.fromisoformat(i["date"]) - ON).days + 0.99) // 365.25, 9) == year
        ]
        assert sum(i["cost"] for i in own) <= TIGHT or all(item["latest_on"] for item in own)
