"""How the forecast reaches the damage factor, the probability and the due date."""

from datetime import date

import pytest
from pytest import approx

from plants.models import Technique
from rbi import backtesting
from rbi.assessing import assess
from tests.rbi.by_hand import damage_factor
from tests.rbi.conftest import NO_TARGETS, cml

YEARS = range(2003, 2025, 3)
PRECISE = {"gauges": [{"sensor": None, "bias_mm": None, "slope": None, "sd_mm": 0.03}]}


def history(wall):
    return cml({year: wall(year - 2000) for year in YEARS}, **PRECISE, gauge_of=[0] * len(YEARS))


def test_corrosion_that_stopped_is_forgotten_down_to_the_floor(judge):
    stopped = history(lambda age: 8.2 - 0.3 * min(age, 9))
    assert judge(stopped)["rate_mm_yr"] == 0.025
    by_code = judge(stopped, settings={"rate_basis": "code"})
    assert by_code["rate_mm_yr"] == approx(1.8 / 21, rel=1e-3)


def test_a_quickening_wall_takes_its_coming_rate_into_the_damage_factor(judge):
    result = judge(history(lambda age: 8.2 - 0.004 * age**2), on="2028-03-01")
    assert result["rate_mm_yr"] == approx(0.004 * (29**2 - 24**2) / 5, rel=0.1)
    assert result["df_total"] == approx(damage_factor(result["rate_mm_yr"], 4, 8.2 - 0.004 * 576))


def test_the_life_left_of_a_quickening_wall_is_not_taken_at_a_steady_rate(judge):
    result = judge(history(lambda age: 8.2 - 0.004 * age**2), t_min_mm=2, on="2028-03-01")
    assert result["life_left_yr"] == approx((6.2 / 0.004) ** 0.5 - 28, rel=0.15)


def test_the_larger_probability_governs_and_is_named(judge):
    sound = judge(history(lambda age: 8.2))
    assert (sound["pof_basis"], sound["pof_per_yr"]) == ("api_581", sound["pof_581_per_yr"])
    thin = judge(history(lambda age: 8.2 - 0.3 * age), t_min_mm=None, on="2025-03-01")
    assert (thin["pof_basis"], thin["pof_per_yr"]) == ("burst", thin["burst_per_yr"])
    assert thin["burst_per_yr"] > thin["pof_581_per_yr"]


def test_the_chance_of_being_under_minimum_wall_sets_a_date_before_the_plain_life(judge):
    settings = NO_TARGETS | {"code_limits": False, "target_under_minimum": 0.1}
    result = judge(history(lambda age: 8.2 - 0.14 * age), settings=settings)
    assert result["due_because"] == "under_minimum_chance"
    assert "2028-01-01" < result["due_on"] < "2030-03-01"
    assert result["life_p05_yr"] < 6 < result["life_p95_yr"]


def test_a_sudden_loss_counts_and_asks_for_a_new_reading(judge):
    result = judge(history(lambda age: 8.2 - 0.02 * age - 2 * (age == 24)))
    assert (result["due_on"], result["due_because"]) == ("2024-03-31", "remeasure")
    assert result["wall_mm"] == approx(5.72)
    assert result["advice"].startswith("The last reading at CML 1 is doubtful")


def test_a_burst_model_is_not_used_beyond_its_temperature(judge):
    place, settings = history(lambda age: 8.2), {"burst_model": "b31g"}
    hot = judge(place, settings=settings, thinning="local")
    cold = judge(place, settings=settings, thinning="local", design_temp_c=60, temp_c=50)
    assert [each["working"]["burst"]["model"] for each in (hot, cold)] == ["dnv", "b31g"]
    assert "burst_model" in hot["assumptions"]


def test_a_techniques_bias_is_taken_out_of_the_forecast(plant):
    def forecast_mm():
        result = assess(plant, date(2026, 3, 1), by="test").results.get(tag="S-301")
        return result.cmls[0]["band_mm"][0][1]

    Technique.objects.filter(name="EMAR").update(sizing_sd_mm=0.02)
    assert forecast_mm() == approx(12.9, abs=0.05)
    Technique.objects.filter(name="EMAR").update(sizing_bias_mm=0.5, sizing_slope=1.05)
    assert forecast_mm() == approx((12.9 - 0.5) / 1.05, abs=0.05)


@pytest.mark.parametrize(("hidden", "words"), [(1, "4 forecasts"), (3, "3 forecasts")])
def test_the_backtest_page_scores_every_method(site, plant, hidden, words):
    page = site.get(f"/plants/{plant.pk}/backtest/?hidden={hidden}").text
    assert all(each in page for each in (words, "too few", "Bayesian", "API 570 rate"))
    assert b"<svg" in site.get(f"/plants/{plant.pk}/backtest.svg?hidden={hidden}").content


def test_a_large_plant_is_backtested_on_a_sample_and_says_so(site, plant, monkeypatch):
    """By unit, the first and last segments are P-101, with two CMLs, and G-201, with none."""
    for name, value in {"MOST_SEGMENTS": 3, "RUNS": 2, "RUN": 1}.items():
        monkeypatch.setattr(backtesting, name, value)
    assess(plant, by="test")
    page = site.get(f"/plants/{plant.pk}/backtest/").text
    assert all(words in page for words in ("2 forecasts", "even sample"))
