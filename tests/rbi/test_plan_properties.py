from dataclasses import replace
from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest

from rbi.engine.assessment import evaluate
from rbi.engine.assessment.forecasts import learn_prior
from rbi.engine.assessment.planning.budget import choose
from rbi.engine.settings import Settings
from tests.rbi.plants import ON, changed, random_records

EDITIONS = ("2016", "2025", "2008")


@pytest.fixture(scope="module")
def plant_and_prior():
    records = random_records(2, 30)
    return records, learn_prior(records)


@pytest.fixture(scope="module")
def lenient_dates(plant_and_prior):
    return due_dates(Settings(code_limits=False), *plant_and_prior)


def due_dates(settings, records, prior=None):
    return np.array([each["due_on"] for each in evaluate(records, ON, settings, prior)])


@pytest.mark.parametrize("edition", EDITIONS)
def test_a_faster_rate_never_makes_a_due_date_later(edition):
    records, settings = random_records(1, 60, read=False), Settings(edition, code_limits=False)
    faster = changed(records, rate_mm_yr=lambda segment: 1.15 * segment["rate_mm_yr"])
    before, after = due_dates(settings, records + faster).reshape(2, -1)
    assert (after <= before).all()
    assert (after < before).sum() > 10


@pytest.mark.parametrize(
    "stricter",
    [
        {"target_area_risk_m2_yr": 1.0},
        {"target_pof_per_yr": 5e-4},
        {"target_df": 20},
        {"target_cost_risk_yr": 1000},
        {"target_under_minimum": 0.01, "target_burst": 1e-4},
        {"code_limits": True},
    ],
    ids=str,
)
def test_a_stricter_target_never_makes_a_due_date_later(stricter, plant_and_prior, lenient_dates):
    after = due_dates(Settings(**{"code_limits": False} | stricter), *plant_and_prior)
    assert (after <= lenient_dates).all()
    assert (after < lenient_dates).any()


@pytest.mark.parametrize("edition", EDITIONS)
def test_a_better_inspection_never_raises_a_damage_factor(edition):
    random, records = np.random.default_rng(3), random_records(3, 40)
    kinds = ["thinning", "external", "cui", "cracking", "ssc", "injection_point"]
    histories = [
        [
            {"date": f"{year}-03-01", "mechanism": kind, "grade": random.choice(list("ABCDE"))}
            for year, kind in product(range(2018, 2023), kinds)
            if random.random() < 0.4
        ]
        for _ in records
    ]
    trials = [
        each
        | {
            "inspections": history
            + [{"date": "2023-03-01", "mechanism": k, "grade": g} for k in kinds]
        }
        for g in "EDCBA"
        for each, history in zip(records, histories, strict=True)
    ]
    results = evaluate(trials, ON, Settings(edition, 1, rate_basis="code", forecast_method="code"))
    for name in ("df_thinning", "df_external", "df_cracking", "df_total"):
        factors = np.array([each[name] or 0 for each in results]).reshape(5, -1)
        assert (np.diff(factors, axis=0) <= 1e-9).all()
        assert (factors[-1] < factors[0]).any()


def carried_out(each, result, day, with_readings):
    """Return the record on a day, with the planned inspections before it in place."""
    done = [i for i in result["plan"] if i["action"] == "inspect" and i["date"] <= day.isoformat()]
    inspections = [
        {name: item[name] for name in ("date", "mechanism", "method", "coverage_pct")}
        for item in done
    ]
    cmls = []
    for place, found in zip(each["cmls"], result["cmls"], strict=True):
        days = [item["date"] for item in done if with_readings and place["name"] in item["cmls"]]
        ages = [
            (date.fromisoformat(d) - date.fromisoformat(found["baseline_on"])).days for d in days
        ]
        walls = [found["baseline_mm"] - found["rate_mm_yr"] * age / 365.25 for age in ages]
        cmls.append(place | {"dates": place["dates"] + days, "walls_mm": place["walls_mm"] + walls})
    return each | {"inspections": inspections, "cmls": cmls}


@pytest.mark.slow
@pytest.mark.parametrize("edition", EDITIONS)
def test_with_its_inspections_in_place_a_plan_meets_the_targets_or_said_it_could_not(edition):
    """Only technique and coverage are recorded, so the grades are earned anew."""
    records, settings = random_records(4, 60), Settings(edition)
    prior = learn_prior(records)
    results = evaluate(records, ON, settings, prior)
    promised = [
        (each, result)
        for each, result in zip(records, results, strict=True)
        if "rests_on_readings" not in result["flags"]
        and all(item["action"] == "inspect" for item in result["plan"])
    ]
    assert sum(result["unplanned_risk"] > 3.7 for _, result in promised) >= 10
    for days in range(608, 3653, 608):
        day = ON + timedelta(days)
        done = [carried_out(*pair, day, with_readings=False) for pair in promised]
        for again in evaluate(done, day, replace(settings, plan_years=1), prior):
            assert again["pof_581_per_yr"] <= 3.06e-3 * 1.000001
            assert again["pof_581_per_yr"] * again["area_m2"] <= 3.7 * 1.000001


@pytest.mark.slow
def test_with_its_readings_in_place_a_plan_leaves_nothing_overdue():
    """The wall thins at the assigned rate, so the readings do come out as projected."""
    records, settings = random_records(5, 60, read=False), Settings(rate_basis="code")
    settings = replace(
        settings, target_under_minimum=None, target_burst=None, forecast_method="code"
    )
    pairs = [
        (each, result)
        for each, result in zip(records, evaluate(records, ON, settings), strict=True)
        if all(item["action"] == "inspect" for item in result["plan"])
        and "climate" not in each["segment"]
    ]
    assert sum("rests_on_readings" in result["flags"] for _, result in pairs) >= 3
    for days in range(0, 3653, 521):
        day = ON + timedelta(days)
        done = [carried_out(*pair, day, with_readings=True) for pair in pairs]
        for again in evaluate(done, day, replace(settings, plan_years=1)):
            assert again["code_due_on"] is None or again["code_due_on"] >= day.isoformat()
            assert again["pof_581_per_yr"] <= 3.06e-3 * 1.000001


def test_the_first_work_of_a_plan_is_due_when_its_segment_is():
    for result in evaluate(random_records(6, 80), ON, Settings()):
        if result["due_because"] != "plan_end":
            assert min(item["due_on"] for item in result["plan"]) == result["due_on"]
        assert all(ON.isoformat() <= item["date"] <= "2034-03-01" for item in result["plan"])


@pytest.mark.parametrize("seed", range(25))
def test_the_optimiser_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 13)
    cost, benefit = random.uniform(100, 5000, count).round(), random.lognormal(0, 2, count)
    funds = random.uniform(0, cost.sum())
    ways = np.array(list(product([0, 1], repeat=count)))
    chosen = choose(cost, benefit, funds)
    assert cost[chosen].sum() <= funds
    assert benefit[chosen].sum() == pytest.approx((ways @ benefit)[ways @ cost <= funds].max())
