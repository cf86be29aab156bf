"""Fitting a gauge's error. The pairs are invented, except those of the Alaska pipeline."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import linregress

from core.errors import Refused
from core.reader.options import Options
from forecasting.engine import gauge
from forecasting.engine.gauge import fit_error
from forecasting.files import read_pairs
from plants.models import Technique

TRUE = np.array([4.0, 6, 8, 10, 12])
SCATTER = np.array([0.1, -0.1, 0, -0.1, 0.1])


def test_a_fit_agrees_with_a_hand_calculation():
    fit, sd = fit_error(0.5 + 0.9 * TRUE + SCATTER, TRUE), (0.04 / 3) ** 0.5
    assert (fit.bias_mm, fit.slope, fit.sd_mm) == approx((0.5, 0.9, sd))
    assert (fit.slope_se, fit.bias_se_mm) == approx((sd / 40**0.5, sd * (1 / 5 + 64 / 40) ** 0.5))


def test_the_alaska_pipeline_fit_agrees_with_scipy(real_file):
    path = real_file("thickness/nist_alaska_pipeline_ut_vs_lab.txt")
    field, lab, _ = np.loadtxt(path, skiprows=1).T
    fit, line = fit_error(field, lab), linregress(lab, field)
    assert (fit.pairs, fit.bias_mm, fit.slope) == approx((107, line.intercept, line.slope))
    assert (fit.bias_se_mm, fit.slope_se) == approx((line.intercept_stderr, line.stderr))
    assert fit.sd_mm == approx(np.std(field - line.intercept - line.slope * lab, ddof=2))
    assert "thicker walls" in fit.warnings[-1]


@pytest.mark.parametrize("true", [np.full(5, 8.0), 8 + TRUE / 1000])
def test_one_true_wall_gives_bias_and_scatter_only(true):
    fit = fit_error(true + 0.3 + SCATTER, true)
    assert (fit.bias_mm, fit.slope, fit.sd_mm) == approx((0.3, 1, 0.1))
    assert fit.slope_se is None
    assert "taken as 1" in fit.warnings[0]


def test_a_gross_pair_is_pointed_out():
    true = np.tile(TRUE, 4)
    measured = true + np.tile(SCATTER, 4) + 3 * (np.arange(20) == 2)
    assert any("8 mm lies far" in warning for warning in fit_error(measured, true).warnings)


@pytest.mark.parametrize(
    ("measured", "message"),
    [
        (TRUE[:4], "5 pairs or more, not 4"),
        (25.4 * TRUE + SCATTER, "the slope is 25.4"),
        (20 - TRUE + SCATTER, "the slope is -1"),
        (TRUE + 60 + SCATTER, "the bias is 60"),
        (TRUE + 200 * SCATTER, "the scatter is 23.1"),
        (TRUE, "no scatter"),
    ],
)
def test_pairs_that_describe_no_gauge_are_refused(measured, message):
    with pytest.raises(Refused, match=message):
        fit_error(measured, TRUE[: len(measured)])


def test_every_fit_that_passes_can_be_stored():
    limits = {
        "sizing_slope": gauge.SLOPES,
        "sizing_sd_mm": gauge.SCATTERS_MM,
        "sizing_bias_mm": (-gauge.LARGEST_BIAS_MM, gauge.LARGEST_BIAS_MM),
    }
    for name, ends in limits.items():
        for value in ends:
            assert Technique._meta.get_field(name).clean(value, None) == value


def test_pairs_are_read_under_common_headers_and_in_inches():
    pairs = read_pairs(b"Caliper (in),UT thickness (in)\n0.25,0.3\n", Options())
    assert (pairs.first.tolist(), pairs.second.tolist()) == ([7.62], [6.35])


@pytest.mark.parametrize("row", ["5,", "5,-1", "5,thin"])
def test_a_bad_pair_is_named_once_by_row_and_column(row):
    with pytest.raises(Refused) as refusal:
        read_pairs(f"measured_mm,true_mm\n4,4\n{row}".encode(), Options())
    assert [(each.row, each.column) for each in refusal.value.problems] == [(3, "true_mm")]
