"""Guided waves at an elbow, on invented signals with known thresholds."""

from itertools import product

import numpy as np
import pytest
from scipy import optimize

from core.errors import Refused
from pod.engine.guided import fit_equation_4, fit_likelihood, hits_at, share_of_maximum
from tests.pod.modelled import analyse, warned

PLACES, FREQUENCIES = np.linspace(-0.3, 0.3, 13), np.array([0.15, 0.0, -0.15])
TRUTH = np.concatenate([[0], PLACES, FREQUENCIES])
DEPTHS = np.arange(1, 9) / 4
GIVEN = {"size": "depth", "location": "place", "frequency": "khz", "response": "difference"}
GIVEN |= {"percent": 50, "maximum": "each", "size_unit": "mm"}


def outcomes(seed, repeats=1):
    """The paper's design. A flaw is found once its depth, with noise, passes its threshold."""
    cells = np.array(list(product(range(8), range(13), range(3))) * repeats).T
    a, noise = DEPTHS[cells[0]], np.random.default_rng(seed).logistic(0, 0.15, cells.shape[1])
    return a, a + noise > 1 + PLACES[cells[1]] + FREQUENCIES[cells[2]], cells[1], cells[2]


def signals(noise=0.1, spread=1.0):
    """The signal is half of its maximum at a depth of 1 plus the offsets."""
    rng, rows = np.random.default_rng(0), []
    for place, khz, depth in product(range(13), range(3), DEPTHS):
        half = 1 + spread * (PLACES[place] + FREQUENCIES[khz])
        share = np.interp(depth, [0, half, 2], [0, 0.5, 1]) + rng.normal(0, noise) * (depth < 2)
        rows.append([f"p{place}", 30 + 10 * khz, depth, min(share, 1) * (-2) ** (place % 3)])
    return rows


def study(rows, **given):
    return analyse("guided", "place,khz,depth,difference", rows, **GIVEN | given)


def test_a_hit_is_over_a_share_of_its_own_groups_largest_absolute_difference():
    share = share_of_maximum(np.array([1.0, -4, 2, 30, 10, 0]), np.array([0, 0, 0, 1, 1, 2]))
    assert hits_at(share, 50).tolist() == [False, True, False, True, False, False]
    assert hits_at(share, 30).tolist() == [False, True, True, True, True, False]


def test_a_lower_threshold_lowers_a50_to_where_the_signal_crosses_it():
    found = study(signals()).findings.figures["thresholds"]
    a50 = [found[percent]["a50"] for percent in ("30", "40", "50", "60")]
    assert a50 == sorted(set(a50))
    assert a50 == pytest.approx([0.6, 0.8, 1.0, 1.2], abs=0.08)


def test_equation_4_is_minimised_as_the_paper_prints_it():
    a, hit, place, khz = outcomes(0)

    def loss(delta):
        x = (2 * hit - 1) * (a - (1 + delta[place] + delta[13 + khz]))
        return np.where(x < 0, x**2 / 2 - x, np.exp(-x) - 1).sum()

    best, ours = optimize.minimize(loss, np.zeros(16)).x, fit_equation_4(a, hit, place, khz).value
    theirs = best[place] + best[13 + khz]
    assert ours[0] + ours[1 + place] + ours[14 + khz] == pytest.approx(theirs, abs=1e-4)


def test_likelihood_recovers_the_offsets_and_equation_4_exaggerates_them():
    assert fit_likelihood(*outcomes(1, 40)).value == pytest.approx(TRUTH, abs=0.04)
    paper = fit_equation_4(*outcomes(1, 40)).value
    assert np.corrcoef(paper, TRUTH)[0, 1] > 0.99
    assert 1.2 < np.polyfit(TRUTH, paper, 1)[0] < 2


@pytest.mark.slow
@pytest.mark.parametrize(("fit", "most"), [(fit_likelihood, 1.15), (fit_equation_4, 1.8)])
def test_standard_errors_match_the_scatter_of_repeated_trials(fit, most):
    found = [fit(*outcomes(seed)) for seed in range(100)]
    ratio = np.mean([f.error for f in found], axis=0) / np.std([f.value for f in found], axis=0)
    assert 0.85 < ratio.mean() < most


def test_the_offsets_are_recovered_from_signals():
    found = study(signals(noise=0.07)).findings.figures
    value, error = np.array(list(found["offsets"]["likelihood"].values())).T
    assert (np.abs(value - TRUTH / found["a50"]) < 3 * error)[1:].all()
    assert np.corrcoef(value, TRUTH)[0, 1] > 0.9


def test_separated_data_get_a_statement_and_no_bound():
    result = study(signals(noise=0, spread=0))
    assert warned(result, "At 50 % the data are separated")
    assert warned(result, "Likelihood gives no offsets")
    assert np.isnan(result.findings.figures["a90_95"])


def test_all_hits_are_stated_for_each_threshold():
    rows = [[*row[:3], 0.35 + 0.65 * abs(row[3]) / 2 ** (int(row[0][1:]) % 3)] for row in signals()]
    assert warned(study(rows), "At 30 % of the maximum: All flaws were hits")
    with pytest.raises(Refused, match="All flaws were hits"):
        study(rows, percent=30)


def test_a_location_with_only_hits_has_no_offset():
    result = study([[*row[:3], 1] if row[0] == "p4" else row for row in signals()])
    offsets = result.findings.figures["offsets"]["equation_4"]
    assert [name for name, (value, _) in offsets.items() if np.isnan(value)] == ["Location p4"]
    assert warned(result, "only hits or only misses")


def test_a_falling_signal_few_flaws_and_a_repeated_row_are_refused():
    with pytest.raises(Refused, match="do not become more likely"):
        study([[place, khz, 2.25 - depth, signal] for place, khz, depth, signal in signals()])
    with pytest.raises(Refused, match="Too few flaws"):
        study(signals()[:24])
    with pytest.raises(Refused, match="an earlier row"):
        study([*signals(), signals()[0]])


def test_rows_with_blanks_are_listed():
    rows = [["", 30, 1, 0.5], ["p0", 30, 1.1, ""], *signals()]
    assert sorted(study(rows).findings.figures["dropped_rows"]) == [2, 3]


def test_a_location_that_shows_only_noise_is_pointed_out():
    rng, rows = (
        np.random.default_rng(0),
        [[*r[:3], r[3] / (-2) ** (int(r[0][1:]) % 3)] for r in signals()],
    )
    blind = [[*row[:3], rng.normal(0, 0.01)] if row[0] == "p5" else row for row in rows]
    assert warned(study(blind), "may be noise: p5.")
    assert not warned(study(rows), "may be noise")
