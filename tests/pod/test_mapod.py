"""The two model-assisted studies, on invented trials. The simulator has a gain of its own."""

import numpy as np
import pytest

from core.errors import Refused
from tests.pod.modelled import PROBE, analyse, warned

GRID, FLAWS = (0.3, 1, 2, 4, 8, 16, 25), np.geomspace(0.4, 24, 40).round(3)
COLUMNS = {"size": "area", "measured": "measured", "simulated": "simulated", "threshold": 20}


def two_setups(seed=0, modelled_gain=9.0, power=0.9, misread=1.0):
    """The new set-up is truly 9/4 as loud. Row 2 is a reference flaw, true unless `misread`."""
    rng, rows = np.random.default_rng(seed), [["old", 25, 4 * 25**0.9 * misread, ""]]
    for name, gain, modelled in (("old", 4, 4), ("new", 9, modelled_gain)):
        rows += [[name, a, gain * a**0.9 * rng.lognormal(0, 0.25), ""] for a in FLAWS]
        rows += [[name, a, "", modelled * a**power / 70] for a in GRID]
    return rows


def unchecked(rows):
    """Leave out the new set-up's measurements."""
    return [row for row in rows if row[0] == "old" or row[3]]


def carried(rows, **given):
    chosen = {"setup": "setup", "old": "old", "new": "new", "way": "full", "calibration_row": 2}
    return analyse("transfer", "setup,area,measured,simulated", rows, **COLUMNS | chosen | given)


def by_beam(sources, measured=8.0, **given):
    chosen = {"simulated": "", "path_mm": 100, "sources": sources, "runs": 2000, "seed": 1}
    return analyse("complete", "area,measured", [[2, measured]], **COLUMNS | PROBE | chosen | given)


def by_hand(seed=0):
    rng, rows = np.random.default_rng(seed), []
    for a in FLAWS:
        loss = -((rng.normal(0, 2.5) / 6) ** 2) + rng.normal(0, 0.23)
        rows.append([a, "", 5 * a**0.9 * np.exp(loss), ""])
    return rows + [[a, x, "", a**0.9 * np.exp(-((x / 6) ** 2))] for a in GRID for x in range(-8, 9)]


def by_table(rows, sources="position normal 0 2.5\ngain normal 0 2", **given):
    chosen = COLUMNS | {"sources": sources, "runs": 2000, "seed": 1} | given
    return analyse("complete", "area,position,measured,simulated", rows, **chosen)


@pytest.mark.parametrize("way", ["full", "scaled"])
def test_the_transferred_curve_falls_in_the_measured_band(way):
    found = [carried(two_setups(seed), way=way).findings.figures for seed in range(20)]
    # The band is 95 % at each point, and both curves are estimates, so a few must stray.
    assert sum(each["in_band"] for each in found) >= 14
    assert found[0]["a50"] == pytest.approx((20 / 9) ** (1 / 0.9), rel=1e-3)
    assert found[0]["gain_db"] == pytest.approx(20 * np.log10(70))


@pytest.mark.parametrize("fault", [{"modelled_gain": 13}, {"misread": 1.4}])
def test_a_wrong_model_or_calibration_flaw_falls_outside_the_band(fault):
    assert warned(carried(two_setups(**fault)), "does not stay in the measured")


def test_a_bound_that_the_measurements_contradict_earns_no_credit():
    assert "flatters POD" in carried(two_setups(modelled_gain=20)).curve.doubt
    assert not carried(two_setups()).curve.doubt


def test_a_reading_of_not_detected_is_refused_and_not_dropped():
    with pytest.raises(Refused, match="not detected or no data"):
        carried([*two_setups(), ["old", 0.4, "ND", ""]])


def test_the_new_set_ups_measurements_only_check_the_curve():
    blind = carried(unchecked(two_setups()))
    assert blind.findings.figures["a90_95"] == carried(two_setups()).findings.figures["a90_95"]
    assert blind.findings.figures["in_band"] is None


def test_scaling_needs_only_one_simulated_flaw_in_the_new_set_up():
    rows = [row for row in two_setups() if row[0] == "old" or row[2] or row[1] == 8]
    assert carried(rows, way="scaled").findings.figures["shift_db"] == pytest.approx(7.044, 1e-3)
    with pytest.raises(Refused, match="Too few simulated sizes"):
        carried(rows)


@pytest.mark.parametrize("way", ["full", "scaled"])
def test_the_beam_at_half_the_path_finds_a_quarter_of_the_area(way):
    rows = [
        ["old", 10, 40, ""],
        *([["old", a, 4 * a * 1.2 ** (-1) ** n, ""] for n, a in enumerate(FLAWS)]),
    ]
    result = carried(rows, way=way, simulated="", path_mm=160, new_path_mm=80, **PROBE)
    assert result.findings.figures["a50"] == pytest.approx(5 / 4, rel=1e-3)
    assert result.curve.size[-1] < 21.1


def test_a_model_with_the_wrong_slope_earns_no_credit():
    assert "drift apart" in carried(two_setups(power=1.3)).curve.doubt


def test_a_transfer_refuses_few_flaws_a_wrong_row_and_a_flaw_beyond_the_table():
    with pytest.raises(Refused, match="Too few flaws"):
        carried(two_setups()[35:])
    with pytest.raises(Refused, match="Row 60 holds no measured flaw"):
        carried(two_setups(), calibration_row=60)
    with pytest.raises(Refused, match="never extrapolated"):
        carried([*two_setups(), ["old", 30, 90, ""]])


def test_rows_that_are_not_used_are_listed():
    rows = [["other", 1, 2, ""], ["old", "", 2, ""], ["old", 1, "", ""], *two_setups()]
    assert sorted(carried(rows, calibration_row=5).findings.figures["dropped_rows"]) == [2, 3, 4]


def test_a_stepped_probe_scatters_less_than_a_hand_held_one():
    hand, stepped, coarse = (
        by_beam(f"position {law}").findings.figures
        for law in ("normal 0 2.5", "uniform -2.5 2.5", "uniform -8 8")
    )
    # The loss is k x² dB, and x² of a uniform ±h has a deviation of h² sqrt(4/45).
    k = 6.0206 * 2 / 9.161**2
    assert stepped["scatter_db"] == pytest.approx(k * 6.25 * np.sqrt(4 / 45), rel=0.05)
    assert hand["scatter_db"] == pytest.approx(k * 6.25 * 1.316, rel=0.1)
    assert stepped["scatter_db"] < hand["scatter_db"] < coarse["scatter_db"]
    assert stepped["a90"] < hand["a90"]


def test_a_complete_model_of_the_procedure_falls_in_its_measured_band():
    assert sum(by_table(by_hand(seed)).findings.figures["in_band"] for seed in range(8)) >= 7


def test_a_missing_source_of_variation_is_pointed_out():
    assert warned(by_table(by_hand(), "position uniform -1 1"), "scatters much less")


def test_the_seed_decides_the_runs():
    a90 = [by_beam("position normal 0 2", seed=s).findings.figures["a90"] for s in (1, 1, 2)]
    assert a90[0] == a90[1] != a90[2]


def test_with_no_measurement_a_study_is_uncalibrated_and_has_no_bound():
    result = by_beam("position normal 0 2", measured="")
    assert not result.calibrated
    assert np.isnan(result.findings.figures["a90_95"])
    assert np.isnan(result.curve.lower).all()


def test_one_measured_flaw_gives_a_bound_only_with_a_stated_error():
    assert warned(by_beam("gain normal 0 2"), "a90/95 does not exist")
    result = by_beam("gain normal 0 2", error_db=2)
    assert result.calibrated
    assert result.findings.figures["a90_95"] == pytest.approx(5 * 10 ** (2.9265 / 10), rel=0.02)


def test_a_size_beyond_the_model_is_not_made_up():
    result = by_beam("gain normal 0 2", threshold=5000)
    assert np.isnan(result.findings.figures["a50"])
    assert warned(result, "never extrapolated")


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ("position normal 0 4", "never extrapolated"),
        ("position normal 0", "two numbers"),
        ("position normal nan 1", "numbers within"),
        ("position uniform 2 -2", "lower end first"),
        ("tilt normal 0 1", "no column"),
    ],
)
def test_a_source_that_cannot_be_simulated_is_refused(sources, words):
    with pytest.raises(Refused, match=words):
        by_table(by_hand(), sources)


# Where 9 a^0.9, less 1.2816 deviations of 0.25 in its logarithm, meets the threshold of 20.
TRUE_A90 = 3.467


def test_a_calibration_flaw_far_louder_than_the_rest_does_not_flatter_the_bound():
    result = carried(unchecked(two_setups(misread=2.5)))
    assert result.findings.figures["a90"] < TRUE_A90 < result.findings.figures["a90_95"]
    assert warned(result, "above the mean of the measured flaws")
    assert not warned(carried(two_setups()), "above the mean of the measured flaws")


def test_a_few_large_flaws_missed_in_the_new_set_up_stop_the_grade():
    rows = unchecked(two_setups())
    missed, found = (carried([*rows, ["new", 10, s, ""], ["new", 14, s, ""]]) for s in (3, 80))
    assert "2 did not pass the threshold" in missed.curve.doubt
    assert not found.curve.doubt


def test_scaling_by_a_ratio_that_holds_only_for_large_flaws_earns_no_credit():
    rows = [row for row in two_setups() if row[0] == "old"]
    rows += [["new", a, "", 9 * a**0.9 * (a / 25) ** 0.5 / 70] for a in GRID]
    assert "one ratio flatters" in carried(rows, way="scaled").curve.doubt
    assert not carried(unchecked(two_setups()), way="scaled").curve.doubt


def test_a_missing_source_does_not_flatter_the_bound():
    rng = np.random.default_rng(0)
    loss = -((rng.normal(0, 2.5, 10**5) / 6) ** 2) + rng.normal(0, 0.23, 10**5)
    a90 = (20 / 5 / np.exp(np.quantile(loss, 0.1))) ** (1 / 0.9)
    found = [by_table(by_hand(s), "position uniform -1 1", runs=200) for s in range(10)]
    assert sum(each.findings.figures["a90_95"] > a90 for each in found) >= 8


def test_sources_that_no_measured_scatter_checks_earn_no_credit():
    assert "scatter is unchecked" in by_beam("gain normal 0 0.1", error_db=0.1).curve.doubt
    assert not by_table(by_hand()).curve.doubt
