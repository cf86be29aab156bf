"""EMAR's warnings and refusals, and `wallcast emar`. Every spectrum is invented."""

import numpy as np
import pytest
from pytest import approx

from core.errors import Refused
from forecasting.engine.emar import measure
from tests.commands import printed_json
from tests.forecasting.spectra import SWEEP, spectrum


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def emar(tmp_path):
    def run(header, frequency, amplitude, *flags):
        rows = (f"{f},{a}" for f, a in zip(frequency, amplitude, strict=True))
        (tmp_path / "sweep.csv").write_text("\n".join([header, *rows]))
        return printed_json("emar", tmp_path / "sweep.csv", *flags)

    return run


@pytest.mark.parametrize("wall_mm", [1.5, 7.37, 12.7, 80])
def test_a_clean_spectrum_gives_its_wall_within_two_microns_and_no_warning(wall_mm, rng):
    found = measure(SWEEP, spectrum(wall_mm, rng, noise=0.02, width_hz=2e3), near_mm=wall_mm * 1.2)
    assert (found.thickness_mm, found.warnings) == (approx(wall_mm, abs=0.002), [])


def test_noise_lowers_the_quality(rng):
    clean, noisy = (measure(SWEEP, spectrum(9, rng, noise=sd)).quality for sd in (0.02, 1))
    assert 0 < noisy < clean < 1


@pytest.mark.parametrize("wall_mm", [3, 12.7 / 3, 12.7 / 2])
def test_the_expected_wall_does_not_hide_a_large_loss(wall_mm, rng):
    found = measure(SWEEP, spectrum(wall_mm, rng), near_mm=12.7)
    assert found.thickness_mm == approx(wall_mm, abs=0.01)
    assert "large loss" in found.warnings[0]


def test_weak_odd_orders_warn_of_half_the_wall(rng):
    found = measure(SWEEP, spectrum(10, rng, odd=0.2))
    assert found.thickness_mm == approx(10, abs=0.01)
    assert "half of this, 5.00 mm" in found.warnings[0]


def test_barely_visible_odd_orders_warn_of_double_the_wall(rng):
    told = [" ".join(measure(SWEEP, spectrum(10, rng, odd=0.025)).warnings) for _ in range(6)]
    assert any("double this, 10.00 mm" in text for text in told)


@pytest.mark.parametrize(
    ("frequency", "message"),
    [(SWEEP[::200], "50 frequencies"), (SWEEP[:150], "too narrow"), (SWEEP / 1e3, "unit of freq")],
)
def test_a_sweep_that_cannot_show_a_wall_is_refused(frequency, message, rng):
    with pytest.raises(Refused, match=message):
        measure(frequency, rng.random(len(frequency)))


@pytest.mark.parametrize("amplitude", [0 * SWEEP, 0 * SWEEP + 3, SWEEP, SWEEP**2, SWEEP**-1])
def test_a_flat_or_sloping_line_is_refused(amplitude):
    with pytest.raises(Refused, match="no resonance"):
        measure(SWEEP, amplitude)


@pytest.mark.parametrize(
    ("header", "scale"),
    [("frequency_hz,amplitude", 1), ("Freq (kHz),Amplitude (dB)", 1e3), ("f_MHz,Signal", 1e6)],
)
def test_the_command_reads_the_unit_in_the_header(emar, header, scale, rng):
    result = emar(header, SWEEP / scale, spectrum(7.37, rng))
    assert (result["thickness_mm"], result["warnings"]) == (approx(7.37, abs=0.002), [])


def test_the_wall_is_in_proportion_to_the_sound_speed(emar, rng, tmp_path):
    flags = ["--speed", "2940.03", "--plot", str(tmp_path / "plot.svg")]
    result = emar("frequency_hz,amplitude", SWEEP, spectrum(10, rng), *flags)
    assert result["thickness_mm"] == approx(9, abs=0.002)
    assert "<svg" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("last", "flags", "message"),
    [
        (0, [], "sweep.csv: no resonance"),
        ("", [], 'row 6002, column "amplitude"'),
        (0, ["--speed", "nan"], "sound speed must be"),
        (0, ["--near", "-1"], "expected wall must be"),
        (0, ["--plot", "plot.png"], "ends in .svg"),
    ],
)
def test_a_refusal_exits_with_2_and_says_why(emar, last, flags, message, rng, capsys):
    with pytest.raises(SystemExit) as stop:
        emar("frequency_hz,amplitude", SWEEP, [*rng.random(len(SWEEP) - 1), last], *flags)
    assert stop.value.code == 2
    assert message in capsys.readouterr().err


def test_one_odd_order_among_even_ones_warns_of_double_the_wall(rng):
    fifth = 1 / (1 + ((SWEEP - 5 * 3266.7e3 / 10) / 4e3) ** 2)
    found = measure(SWEEP, spectrum(5, rng, odd=0) + 0.8 * fifth)
    assert any("double this, 5.00 mm" in text or "half of this" in text for text in found.warnings)


@pytest.mark.parametrize("wall_mm", [1.0, 1.1, 1.2])
def test_a_wall_too_thin_for_the_sweep_is_never_doubled(wall_mm):
    frequency = np.arange(1e6, 4e6, 500)
    peaks = np.cos(np.pi * frequency * 2 * wall_mm / 3266.7e3) ** 2000
    with pytest.raises(Refused, match=f"as thin as {wall_mm:.2f}"):
        measure(frequency, peaks + np.random.default_rng(0).normal(0, 0.01, len(peaks)))
