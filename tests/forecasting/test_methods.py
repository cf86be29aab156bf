"""The other three methods, and what holds for all four."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from forecasting.engine.backtest import backtest
from forecasting.engine.failure import burst_chance
from forecasting.engine.histories import make_histories
from forecasting.engine.methods import METHODS, band, forecast
from forecasting.engine.sequential import update
from tests.forecasting.pipes import pipe

few = settings(max_examples=40, phases=[Phase.generate])
readings = st.lists(
    st.tuples(st.integers(0, 3), st.integers(0, 12_000), st.floats(0.5, 30)),
    min_size=1,
    max_size=40,
)
AHEAD = np.array([0, 0.1, 1, 2, 5, 10, 30, 100])


def one(years, walls, **known):
    return make_histories(np.zeros(len(years), int), np.multiply(years, 365.25), walls, **known)


def test_regression_is_the_line_through_the_last_five_with_students_range():
    years, walls = np.arange(7) * 2.0, np.array([20, 9.9, 9.7, 9.2, 9.1, 8.6, 8.5])
    line = stats.linregress(years[-5:] - 17, walls[-5:])
    half = stats.t.ppf(0.95, 3) * line.intercept_stderr
    found = band(one(years, walls), 5, "regression")
    expected = [line.intercept - half, line.intercept, line.intercept + half]
    assert [found.p05_mm[0], found.median_mm[0], found.p95_mm[0]] == approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("walls", "rate"), [([8, 7.4, 7.6], 0.05), ([8, 7.8, 7], 0.2), ([7, 7, 8], 0)]
)
def test_the_code_method_takes_the_larger_rate_and_no_growth(walls, rate):
    found = band(one([0, 4, 8], walls), 10, "code")
    assert (found.rate_mm_yr[0], found.median_mm[0]) == approx(
        (rate, walls[-1] - 10 * rate), abs=1e-3
    )


def test_the_sequential_update_cannot_follow_a_gain():
    """After 8.0 and then 8.4, the density is normal about 8.4 times the chance of being under 8."""
    walls = np.linspace(7, 9.5, 20_001)
    density = stats.norm.pdf(8.4, walls, 0.2) * stats.norm.sf(walls, 8.0, 0.2)
    density /= integrate.trapezoid(density, walls)
    mean = integrate.trapezoid(density * walls, walls)
    modes, variance = update(np.array([[8.0, 8.4]]), np.full((1, 2), 0.2))
    assert modes[0] == approx([8.0, walls[density.argmax()]], abs=0.005)
    assert variance[0] == approx(
        integrate.trapezoid(density * (walls - mean) ** 2, walls), rel=0.02
    )


@pytest.mark.parametrize("power", [0.5, 1, 2])
def test_the_sequential_method_recovers_a_power_law(power):
    years = np.arange(0, 45, 5.0)
    found = band(one(years, 12.7 - 5.33 * (years / 50) ** power, sd_mm=0.01), 10, "sequential")
    assert found.median_mm[0] == approx(7.37, abs=0.05)


def test_a_backtest_never_sees_what_it_hides():
    histories = one([0, 4, 8, 12, 16], [9, 8.6, 8.2, 30, 6.4], sd_mm=0.1)
    result = backtest(histories, hidden=2)
    assert (result.ahead_yr[0], result.read_mm[0]) == (8, 6.4)
    for method in METHODS:
        assert vars(result.score(method)) == approx(
            {"error_mm": 1, "bias_mm": 1, "covered": 0, "too_thin": 1}, abs=0.1
        )


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@few
@given(readings)
def test_the_forecast_never_rises_and_the_chances_never_fall(method, rows):
    found = forecast(make_histories(*zip(*rows, strict=True), circuit=0), method)
    known = found.known
    walls = np.array([[found.quantile_mm(p, t)[known] for t in AHEAD] for p in (0.05, 0.5, 0.95)])
    assert (np.diff(walls, axis=1) <= 1e-3).all()
    assert (np.diff(walls, axis=0) >= -1e-3).all()
    under = np.array([found.chance_under(4.0, t)[known] for t in AHEAD])
    assert (np.diff(under, axis=0) >= -1e-12).all()
    years = np.tile(AHEAD, (len(found), 1))
    bursts = burst_chance(found, pipe("wesley", count=len(found)).fragility(), years)[known]
    assert (np.diff(bursts) >= 0).all()
    assert ((bursts >= 0) & (bursts <= 1)).all()


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@few
@given(readings, st.randoms())
def test_the_order_of_the_readings_changes_nothing(method, rows, random):
    first, second = (
        band(make_histories(*zip(*order, strict=True), circuit=0), 5, method)
        for order in (rows, random.sample(rows, len(rows)))
    )
    np.testing.assert_equal(vars(first), vars(second))
