"""Burst probability, against SciPy's adaptive quadrature of formulas written out here."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from forecasting.engine.failure import burst_chance
from forecasting.engine.forecast import Forecast
from tests.forecasting.pipes import OD, TENSILE, WALL, pipe


def normal(mean, sd, rate=0.0, rate_sd=0.0):
    values = (1, mean, rate, sd**2, rate_sd**2, 0, 1, 1)
    return Forecast(np.array([0]), *np.array(values, float)[:, None], np.array([False]))


def chance(pipes, forecast):
    return burst_chance(forecast, pipes.fragility(), np.zeros((1, 1)))[0, 0]


def by_quadrature(capacity, pressure, beta, mean, sd, thinnest):
    def integrand(wall):
        fails = stats.norm.cdf(np.log(pressure / capacity(wall)) / beta)
        return fails * stats.norm.pdf(wall, mean, sd)

    low, high = max(thinnest, mean - 12 * sd), mean + 10 * sd
    area = integrate.quad(
        integrand, low, high, points=np.linspace(low, high, 40), epsabs=0, limit=400
    )
    return area[0] + stats.norm.cdf(thinnest, mean, sd)


@pytest.mark.parametrize(
    ("mean", "sd"),
    [(2, 0.3), (3, 0.01), (3, 0.3), (4, 0.1), (4.8, 0.01), (5, 0.2), (6, 0.6), (9, 1.2)],
)
def test_even_thinning_is_as_exact_in_the_tail_as_in_the_middle(mean, sd):
    exact = by_quadrature(lambda w: 1.04 * TENSILE * w / (OD / 2 - w), 8, 0.15, mean, sd, 0.0127)
    assert exact > 1e-11
    assert chance(pipe("wesley"), normal(mean, sd)) == approx(exact, rel=0.02, abs=0)


@pytest.mark.parametrize(("mean", "sd"), [(3, 0.05), (4, 0.5), (6, 0.1), (7, 0.9)])
@pytest.mark.parametrize("length", [60, 400])
def test_a_local_flaw_fails_by_dnv_or_by_passing_its_depth_limit(mean, sd, length):
    def capacity(wall):
        lost, bulging = max(1 - wall / WALL, 0), np.sqrt(1 + 0.31 * length**2 / (OD * WALL))
        return 1.29 * 2 * WALL * TENSILE / (OD - WALL) * (1 - lost) / (1 - lost / bulging)

    exact = by_quadrature(capacity, 12, 0.2, mean, sd, 0.15 * WALL)
    found = chance(pipe("dnv", 12, length, 0.2), normal(mean, sd))
    assert found == approx(exact, rel=0.05, abs=0)


def test_a_pipe_with_no_pressure_fails_only_when_its_wall_is_gone():
    assert chance(pipe("wesley", pressure=0), normal(2, 1)) == approx(stats.norm.cdf(-2), rel=0.05)


def test_the_life_range_of_a_known_rate_is_about_the_plain_life():
    forecast = normal(8, 0.001, rate=0.5)
    low, median, high = (forecast.life_yr(p, np.array([4.0]))[0] for p in (0.05, 0.5, 0.95))
    assert 6.5 < low < median == approx(8, abs=0.03)
    assert 8 < high < 10
    assert normal(8, 0.1).life_yr(0.05, np.array([4.0]))[0] == np.inf
