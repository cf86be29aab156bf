"""The thinning engine. The published cases run through the command, in test_calc.py."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from rbi.engine import thinning
from rbi.engine.constants import read_labels

CEILING = 1 / 1.56e-4
NO_INSPECTION = [0, 0, 0, 0]

confidences = st.sampled_from(["low", "medium", "high"])
histories = st.lists(st.integers(0, 30), min_size=4, max_size=4)


def test_one_b_inspection_gives_the_posterior_of_the_lecture():
    """T. Uchimoto, Tohoku University, 2023: 0.35 / (0.35 + 0.06 + 0.02) = 0.814."""
    assert thinning.posterior("low", [0, 1, 0, 0])[0] == approx(0.814, abs=5e-4)


@pytest.mark.parametrize(("counts", "expected"), [([1, 0, 0, 0], 33.30), (NO_INSPECTION, 1145)])
def test_a_vessel_25_years_old_has_the_check_value(counts, expected):
    flow_stress = thinning.flow_stress_mpa(241.3, 413.7, 1)
    strength_ratio = thinning.strength_ratio_by_pressure(1.293, 1524, flow_stress, 12.7)
    loss_ratio = thinning.loss_ratio(12.7, 0.127, 25)
    base = thinning.base_damage_factor(
        loss_ratio, strength_ratio, thinning.posterior("low", counts)
    )

    betas = thinning.reliability_indices(loss_ratio, strength_ratio)
    assert betas == approx([3.3739, 2.0072, -1.0750], abs=5e-4)
    assert thinning.damage_factor(base) == approx(expected, rel=1e-3)


def test_joint_efficiency_cancels_on_the_thickness_route():
    flow_stress = thinning.flow_stress_mpa(200, 400, 0.8)
    assert flow_stress == approx(264)
    assert thinning.strength_ratio_by_thickness(132, 0.8, flow_stress, 3, 6) == approx(0.2)


def test_no_inspection_leaves_the_prior():
    priors = np.array([[0.5, 0.3, 0.2], [0.7, 0.2, 0.1], [0.8, 0.15, 0.05]])
    assert thinning.posterior(["low", "medium", "high"], NO_INSPECTION) == approx(priors)


def test_thousands_of_inspections_do_not_underflow():
    assert thinning.posterior("low", [900, 900, 900, 900]) == approx([1, 0, 0])


def test_an_unknown_confidence_is_named():
    with pytest.raises(ValueError, match="confidence 'certain'"):
        thinning.posterior(["low", "certain"], NO_INSPECTION)


@pytest.mark.parametrize(
    ("cladding_mm", "cladding_rate", "lost_mm"),
    [
        pytest.param(0, 0, 5, id="unclad"),
        pytest.param(0, 0.9, 5, id="a cladding rate without cladding"),
        pytest.param(2, 0.1, 1, id="cladding lasts"),
        pytest.param(1, 0.25, 1 + 6 * 0.5, id="cladding is gone after 4 years"),
        pytest.param(2, 0, 0, id="cladding does not corrode"),
    ],
)
def test_cladding_corrodes_before_the_base_metal(cladding_mm, cladding_rate, lost_mm):
    assert thinning.loss_ratio(10, 0.5, 10, cladding_mm, cladding_rate) == approx(lost_mm / 10)


def test_loss_is_not_capped_and_a_wall_never_grows():
    assert thinning.loss_ratio(5, [1, -1, 1], [10, 10, -10]) == approx([2, 0, 0])


def test_a_missing_value_does_not_become_a_low_damage_factor():
    loss_ratio = thinning.loss_ratio([np.nan, 5, 5], [1, np.nan, 1], [1, 1, np.nan])
    base = thinning.base_damage_factor(loss_ratio, 0.2, [0.5, 0.3, 0.2])
    assert np.isnan(thinning.damage_factor(base)).all()


def test_adjustments_apply_before_the_floor():
    assert thinning.damage_factor([10, 1, 0.05], [3, 1, 3], [3, 1, 1], [2, 20, 1]) == approx(
        [45, 0.1, 0.15]
    )


def test_walls_broadcast_against_dates():
    loss_ratio = thinning.loss_ratio([[12.7], [25.4]], 0.127, [0, 25, 50])
    posterior = thinning.posterior([["low"], ["low"]], np.zeros((2, 1, 4)))
    base = thinning.base_damage_factor(loss_ratio, 0.2153, posterior)
    assert base.shape == (2, 3)
    assert [base[0, 1], base[1, 2]] == approx([1145, 1145], rel=1e-3)


def test_no_walls_give_no_results():
    posterior = thinning.posterior([], np.zeros((0, 4)))
    assert thinning.base_damage_factor([], [], posterior).shape == (0,)


def test_the_likelihood_table_is_in_the_order_of_the_grades():
    assert read_labels("thinning_likelihoods", "grade") == thinning.GRADES


@given(st.floats(0, 1e6), st.floats(0, 100), confidences, histories)
def test_the_base_factor_stays_under_its_ceiling(loss_ratio, strength_ratio, confidence, counts):
    posterior = thinning.posterior(confidence, counts)
    assert posterior.sum() == approx(1)
    assert 0 < thinning.base_damage_factor(loss_ratio, strength_ratio, posterior) <= CEILING + 1e-6


@given(st.floats(0, 0.25), st.floats(0, 0.6), confidences, histories, st.integers(0, 3))
def test_an_inspection_never_raises_the_factor(
    loss_ratio, strength_ratio, confidence, counts, grade
):
    more = np.array(counts) + np.eye(4)[grade]
    posteriors = thinning.posterior(confidence, [counts, more])
    before, after = thinning.base_damage_factor(loss_ratio, strength_ratio, posteriors)
    assert after <= before * (1 + 1e-9)
