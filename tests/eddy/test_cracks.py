"""Expected values are those that the invented scans were made with."""

import eddy_scans as scans
import numpy as np
import pytest
from eddy_scans import Crack

from core.errors import Refused
from eddy.engine.cracks import cut_template, find_cracks
from eddy.engine.depth import calibrate, depth_profile
from eddy.engine.flaws import Flaw
from eddy.engine.scan import CScan, turn_deg

X, Y = scans.plane((60, 44), 0.5)


def sound(seed=0, noise="white", weld="none"):
    rng = np.random.default_rng(seed)
    return scans.noise(rng, X.shape, noise) + scans.drift(rng, X, Y) + scans.weld(rng, X, Y, weld)


def signal(crack, height=8):
    return scans.with_height(scans.drawn(X, Y, crack), height)


def search(values, **options):
    return find_cracks([CScan(values, 0.5)], **options)


def assert_is(found, crack):
    assert (found.x_mm, found.y_mm) == pytest.approx((crack.x_mm, crack.y_mm), abs=1)
    assert found.length_mm == pytest.approx(crack.length_mm, rel=0.15)
    assert abs(turn_deg(found.angle_deg, crack.angle_deg)) < 5


@pytest.mark.parametrize("form", scans.FORMS)
@pytest.mark.parametrize(("angle", "height", "noise"), [(0, 8, 1), (55, -8, 1), (90, 1e-6, 0)])
def test_one_crack_gives_one_indication(form, angle, height, noise):
    crack = Crack(33, 19, 16, angle, form=form)
    (found,) = search(signal(crack, height) + noise * sound()).indications
    assert_is(found, crack)


def test_a_crack_that_fills_most_of_a_row_is_not_taken_for_a_line_offset():
    crack = Crack(30, 20, 42)
    (found,) = search(signal(crack, 10) + sound()).indications
    assert_is(found, crack)


def test_a_weak_crack_is_found_beside_strong_ones():
    cracks = [Crack(15, 10, 14), Crack(44, 22, 18, 70), Crack(18, 32, 12, -30)]
    values = sound() + sum(map(signal, cracks, (60, -20, 4)))
    for found, crack in zip(search(values).indications, cracks, strict=True):
        assert_is(found, crack)


@pytest.mark.parametrize("noise", scans.NOISES)
@pytest.mark.parametrize("weld", ["none", "band", "rippled"])
def test_a_sound_scan_gives_no_indication(noise, weld):
    assert search(sound(1, noise, weld)).indications == []


def test_a_weld_whose_height_swells_and_falls_gives_no_indication():
    bead = 8 * np.exp(-(((Y - 20) / 3) ** 2)) * (1 + 0.25 * np.sin(X / 2))
    assert search(sound() + bead).indications == []


def test_weak_cracks_along_the_scan_lines_are_found_beside_a_strong_one():
    cracks = [Crack(48, 12, 10, 90), Crack(34, 28, 14, 90), Crack(18, 10, 18)]
    found = search(sound() + sum(map(signal, cracks, (40, -4, 4)))).indications
    for each, crack in zip(sorted(found, key=lambda each: -each.x_mm), cracks, strict=True):
        assert_is(each, crack)


def test_the_tips_of_a_bowed_crack_are_one_indication():
    crack = Crack(30, 22, 22, 57, 0.8, "four")
    (found,) = search(sound() + scans.with_height(scans.dipoles(X, Y, crack), 6)).indications
    assert_is(found, crack)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["ridge", "flanks"])
def test_a_row_of_notches_keeps_its_heights(form):
    notches = [Crack(8 + 14.5 * n, 22, 17, 90, form=form, notch=True) for n in range(4)]
    heights = (12, 22, 34, 40)
    pictures = [scans.dipoles(X, Y, notch) for notch in notches]
    found = search(sound() + sum(map(scans.with_height, pictures, heights))).indications
    assert sorted(each.amplitude for each in found) == pytest.approx(heights, rel=0.1)


def test_drift_with_no_noise_gives_no_indication():
    assert search(3 * X - Y + np.sin(X / 15 + Y / 20)).indications == []


def test_what_could_hide_a_crack_is_said():
    constant, endless = search(0 * X + 3), search(sound() + signal(Crack(30, 20, 200), 20))
    assert not constant.indications and "same value" in constant.warnings[0]
    assert any("y = 20.0 mm" in each and "edge to edge" in each for each in endless.warnings)


def test_a_spike_is_no_crack():
    values = sound()
    values[30, 40] += 80
    found = search(values)
    assert not found.indications and "spikes" in found.warnings[0]


def test_liftoff_is_rotated_away_and_a_crack_in_its_phase_is_warned_of():
    rng, crack = np.random.default_rng(2), Crack(20, 14, 14, 20)
    along = 5 * scans.liftoff(rng, X) + scans.noise(rng, X.shape) + signal(Crack(42, 32, 12), 30)
    both = (along + 1j * (scans.noise(rng, X.shape) + signal(crack))) * np.exp(1j * np.radians(35))
    found = find_cracks([CScan(both.real, 0.5, both.imag)])
    assert found.views[0].liftoff_deg == pytest.approx(35, abs=1)
    assert_is(found.indications[0], crack)
    assert any("rotated away at (x, y) = (4" in each for each in found.warnings)


def test_a_weld_ripple_under_a_wobbling_probe_leaves_no_crack_at_the_edge():
    rng = np.random.default_rng(2)
    weld = np.exp(-(((X - 36) / 6) ** 4)) * (12 + 3 * np.sin(2 * np.pi * Y / 4))
    found = search(1.5 * scans.liftoff(rng, X) + scans.noise(rng, X.shape) + weld)
    assert (found.indications, found.views[0].searched.clutter) == ([], [])


def test_two_directions_are_merged():
    along, across, both = Crack(14, 10, 14), Crack(48, 22, 14, 90), Crack(22, 30, 14, 45)
    one = sound(1) + signal(along, 20) + signal(both, 5)
    other = sound(2) + signal(across, 12) + signal(both, 5)
    found = find_cracks([CScan(one, 0.5), CScan(other, 0.5)]).indications
    assert [each.directions for each in found] == [(1,), (2,), (1, 2)]


def test_a_template_cut_from_a_notch_finds_a_turned_crack():
    reference = search(sound(3) + signal(Crack(30, 22, 10, form="four"), 30))
    template = cut_template(reference.filtered, reference.indications)
    crack = Crack(25, 20, 10, 40, form="four")
    (found,) = search(sound() + signal(crack), template=template).indications
    assert_is(found, crack)
    with pytest.raises(Refused, match="smaller than the template"):
        search(sound()[:18, :18], template=template)


@pytest.fixture(scope="module")
def block():
    depths = (0.3, 0.6, 1.2, 2.5)
    notches = [
        Crack(8 + 14.5 * n, 22, 14, 90, depth_mm=d, notch=True) for n, d in enumerate(depths)
    ]
    found = search(sound() + 40 * sum(scans.coil(X, Y, notch) for notch in notches))
    return found, [Flaw("", n.x_mm, n.y_mm, n.length_mm, n.depth_mm) for n in notches]


def profile_of(block, crack):
    reference, notches = block
    response = calibrate(reference.filtered, 0.5, reference.indications, notches)
    found = search(sound(5) + 40 * scans.coil(X, Y, crack))
    return depth_profile(found.filtered[0], 0.5, found.indications[0], response)


def test_a_shallow_crack_has_its_profile(block):
    crack = Crack(30, 22, 20, 90, depth_mm=0.6)
    profile = profile_of(block, crack)
    assert np.abs(profile.depth_mm - crack.depths(profile.along_mm)).mean() < 0.06
    assert profile.summary()["depth_low_mm"] < 0.6 < profile.summary()["depth_high_mm"]


def test_a_deep_crack_is_at_least_so_deep(block):
    depth = profile_of(block, Crack(30, 22, 20, 90, depth_mm=6)).summary()
    assert depth["depth_at_least"] and depth["depth_high_mm"] is None
    assert 1.2 < depth["depth_mm"] <= 2.5


def test_notches_listed_in_the_wrong_order_are_refused(block):
    reference, notches = block
    wrong = [Flaw("", n.x_mm, n.y_mm, n.length_mm, 3 - n.depth_mm) for n in notches]
    with pytest.raises(Refused, match="do not rise"):
        calibrate(reference.filtered, 0.5, reference.indications, wrong)
