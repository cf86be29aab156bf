"""The burst formulas, alone and through `wallcast calc burst`."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core.errors import Refused
from forecasting.engine import burst
from rbi.calc import calculate_file
from tests.rbi.calculating import read_cases

CASES = read_cases("burst")
PIPE = {"od_mm": 210, "wall_mm": 10, "depth_mm": 5, "yield_mpa": 240, "tensile_mpa": 420}


def calc(item):
    (result,) = calculate_file("burst", json.dumps(item).encode())
    json.dumps(result, allow_nan=False)
    return result


@pytest.mark.parametrize("case", CASES["cases"])
def test_burst_pressure_agrees_with_other_programs(case):
    expected = approx(case["expected"]["burst_mpa"], rel=CASES["relative_tolerance"])
    assert calc(case["input"])["burst_mpa"] == expected


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("dnv", 20 * 420 / 200 * 0.5),
        ("mod_b31g", 20 * 309 / 210 * 0.575),
        ("b31g", 20 * 264 / 210 * 0.5),
        ("pcorrc", 20 * 420 / 210 * 0.5),
        ("wesley", 420 * 5 / 100),
    ],
)
def test_a_flaw_of_no_stated_length_is_a_long_one(model, expected):
    assert calc(PIPE | {"model": model})["burst_mpa"] == approx(expected)


@given(st.sampled_from(burst.LOCAL_MODELS), st.floats(20, 2000), st.floats(min_value=0))
def test_a_deeper_flaw_never_holds_more(model, od_mm, length_mm):
    pressures = burst.burst_mpa(model, od_mm, 8, np.linspace(-1, 9, 41), length_mm, 400)
    assert (np.diff(pressures) <= 1e-12).all()
    assert pressures[-1] == 0


@pytest.mark.parametrize("model", burst.LOCAL_MODELS)
def test_arguments_broadcast(model):
    assert burst.burst_mpa(model, 200, 10, [1, 2, 3], [[0], [np.inf]], 400).shape == (2, 3)
    assert burst.strength_mpa(model, [240, 300], 420).shape == (2,)
    assert burst.applies(model, 20, [240, 300]).tolist() == [True, True]


@pytest.mark.parametrize("model", burst.FLOW_STRESS_MODELS)
def test_flow_stress_is_capped_at_the_tensile_strength(model):
    assert burst.strength_mpa(model, 450, 480) == 480


def test_the_probability_is_that_of_a_lognormal_capacity():
    median = 21 * 1.29
    assert calc(PIPE | {"pressure_mpa": median})["burst_probability"] == approx(0.5)
    six_under = calc(PIPE | {"pressure_mpa": median * np.exp(-6 * 0.1), "model_beta": 0.1})
    assert six_under["burst_probability"] == approx(9.866e-10, rel=1e-3)
    assert calc(PIPE | {"pressure_mpa": 0})["burst_probability"] == 0
    assert calc(PIPE)["burst_probability"] is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"depth_mm": 8.6}, "86 % of the wall, and dnv holds only to 85 %"),
        ({"model": "b31g", "depth_mm": 8.1}, "only to 80 %"),
        ({"model": "wesley", "depth_mm": 10}, "through the wall"),
        ({"model": "b31g", "temp_c": 120}, "below 120 °C"),
        ({"model": "mod_b31g", "yield_mpa": 552, "tensile_mpa": 621}, "over the 483 MPa"),
        ({"model": "b31g", "yield_mpa": None}, "give it, or yield_mpa"),
        ({"model": "b31g", "flow_stress_mpa": 500}, "more than tensile_mpa"),
        ({"tensile_mpa": None}, "takes the tensile strength"),
        ({"tensile_mpa": 200}, "less than yield_mpa"),
        ({"wall_mm": 105}, "half of od_mm"),
        ({"model": "rstreng"}, "must be one of"),
    ],
)
def test_what_is_outside_a_model_is_refused(change, message):
    with pytest.raises(Refused) as refusal:
        calc(PIPE | change)
    assert message in str(refusal.value)
