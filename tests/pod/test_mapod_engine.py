"""Response models, calibration and the bound, against hand calculations and known truth."""

import numpy as np
import pytest
from scipy.special import j1

from core.errors import Refused
from pod.engine.calibration import Calibration, calibrate
from pod.engine.mapod import Source, complete, transfer
from pod.engine.response import Beam, tabulate
from pod.engine.signal import Signal

SIZES = np.array([0.01, 1.0, 1000.0])
LINEAR = tabulate(SIZES, SIZES, {})
Z90 = 1.28155


def test_a_table_is_interpolated_on_logarithms_in_any_row_order():
    size, tilt = np.array([4.0, 1, 1, 4]), np.array([10.0, 0, 10, 0])
    table = tabulate(size, np.array([4.0, 1, 0.25, 16]), {"tilt": tilt})
    assert np.exp(table.level(np.array([2.0]), {"tilt": np.array([5.0])})) == pytest.approx(2)
    with pytest.raises(Refused, match="never extrapolated"):
        table.level(np.array([4.1]), {"tilt": np.array([5.0])})
    with pytest.raises(Refused, match="every combination"):
        tabulate(size[:3], size[:3], {"tilt": tilt[:3]})
    with pytest.raises(Refused, match="same size"):
        tabulate(size, size, {})


def test_the_beam_follows_the_far_field_of_a_piston():
    beam, one, x = Beam(100, angle_deg=0), np.array([1.0]), np.linspace(0.1, 6, 20)
    k = np.pi * 9 / 0.8075 * np.sin(np.arctan(x / 100))
    assert np.exp(beam.level(one, {"position": x})) == pytest.approx(
        (2 * j1(k) / k) ** 2, abs=0.025
    )
    # Twice the path loses 12 dB, and 10 dB/m loses 4 dB more.
    far = Beam(200, attenuation_db_m=10).level(one, {})
    assert 20 * np.log10(np.exp(far)) == pytest.approx(-16.04, abs=0.01)


def test_the_beam_refuses_what_is_outside_its_limits():
    with pytest.raises(Refused, match="three near fields"):
        Beam(50)
    with pytest.raises(Refused, match="two wavelengths"):
        Beam(100, frequency_mhz=0.5)
    for size in (0.05, 60.0):
        with pytest.raises(Refused, match="covers size"):
            Beam(100).level(np.array([size]), {})
    with pytest.raises(Refused, match="covers position"):
        complete(Beam(100), [Source("position", "normal", 0, 5)], Calibration(), 1)


def test_a_uniform_position_gives_the_size_worked_out_by_hand():
    # Nine in ten positions are within 2.25 mm. The beam is 9.161 mm wide.
    found = complete(Beam(100), [Source("position", "uniform", -2.5, 2.5)], Calibration(), 2)
    a90 = 2 * 2 ** ((2 * 2.25 * np.sqrt(0.5) / 9.161) ** 2)
    assert found.size_at(0.9) == pytest.approx(a90, rel=0.003)


def test_more_runs_cannot_shrink_the_bound_past_the_calibration_error():
    def gap(runs, error):
        found = complete(LINEAR, [Source("gain", "normal", 0, 3)], Calibration(0, error), 1, runs)
        return np.log(found.size_at(0.9, bound=True) / found.size_at(0.9))

    assert gap(20_000, 0) < gap(200, 0) / 5
    assert gap(200, 0.2) > gap(20_000, 0.2) >= 1.6448 * 0.2


@pytest.mark.slow
@pytest.mark.parametrize(("on", "most"), [(0, 1), (None, 0.985)])
def test_the_bound_covers_the_true_a90_when_the_calibration_flaw_is_any_flaw(on, most):
    rng, size, covered = np.random.default_rng(3), np.geomspace(0.5, 20, 30), []
    for _ in range(400):
        read = size * rng.lognormal(0, 0.3, 30)
        tied = calibrate(size, read, np.log(size), Signal(2), on, np.nan)
        covered.append(transfer(LINEAR, tied, 2).size_at(0.9, True) >= 2 * np.exp(Z90 * 0.3))
    assert 0.94 <= np.mean(covered) <= most


@pytest.mark.slow
def test_the_monte_carlo_bound_covers_the_true_a90():
    rng, size, covered = np.random.default_rng(4), np.geomspace(0.5, 20, 30), []
    for seed in range(300):
        read = size * 10 ** (rng.normal(0, 3, 30) / 20)
        tied = calibrate(size, read, np.log(size), Signal(2), None, np.nan)
        found = complete(LINEAR, [Source("gain", "normal", 0, 3)], tied, 2, 200, seed)
        covered.append(found.size_at(0.9, True) >= 2 * 10 ** (Z90 * 3 / 20))
    assert 0.94 <= np.mean(covered) <= 0.99


def test_saturated_readings_do_not_bias_the_gain():
    size = np.geomspace(1, 10, 2000)
    read = np.minimum(3 * size * np.random.default_rng(0).lognormal(0, 0.4, 2000), 12)
    tied = calibrate(size, read, np.log(size), Signal(2, None, 12), None, np.nan)
    assert (np.exp(tied.gain), tied.scatter) == pytest.approx((3, 0.4), rel=0.05)
    assert not tied.drifts
    with pytest.raises(Refused, match="cannot set the gain"):
        calibrate(size, read, np.log(size), Signal(2, None, 12), int(read.argmax()), np.nan)


def test_a_falling_model_is_refused():
    with pytest.raises(Refused, match="does not rise"):
        transfer(tabulate(SIZES, 1 / SIZES, {}), Calibration(0, 0.1, 0.2, 20), 1)
