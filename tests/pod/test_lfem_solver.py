"""The field solver against closed forms, another solver's figures, and finer grids."""

import math

import numpy as np
import pytest
from exact_tube import at_sensor, in_air, overstatement
from lfem_library import paper_pod

from core.errors import Refused
from pod.engine.lfem import field
from pod.engine.lfem.cut import Cut
from pod.engine.lfem.flaw import Flaw
from pod.engine.lfem.library import Pipe
from pod.engine.lfem.mesh import mesh_around
from pod.engine.lfem.solver import NEAR_NULL, PHI_DEG, Z_MM, check_case, solve_flaw

PAPER = Pipe(60.5, 5.5)
Z = np.array([-80.0, -50, -20, 0, 30, 80])


def sound_field(pipe):
    flaw = Flaw(pipe, 30, 60, pipe.wall_mm / 2)
    return field.sensor_fields(flaw, mesh_around(flaw), np.zeros(1), Z)[0]


def signal(pipe, *flaw, refinement=1.0):
    return solve_flaw(pipe, *flaw, refinement).maps(*flaw)


def test_a_coil_in_air_has_the_field_of_a_current_loop():
    assert sound_field(Pipe(60.5, 5.5, 1)) == pytest.approx(in_air(31.25, 31, Z + 100), rel=0.02)


@pytest.mark.parametrize("pipe", [PAPER, Pipe(33.4, 3.38, 600), Pipe(610, 9.53), Pipe(114, 6, 20)])
def test_a_permeable_tube_has_the_field_of_the_bessel_solution(pipe):
    assert sound_field(pipe) == pytest.approx(at_sensor(pipe, Z + 100), rel=0.02)


@pytest.mark.parametrize(
    ("flaw", "centre", "peak", "pod"),
    [((30, 60, 2.1), 1.227, 1.322, 0.39), ((50, 90, 3.5), 1.112, 1.173, 0.36)],
)
def test_flaws_agree_with_another_solver_of_830000_cells(flaw, centre, peak, pod):
    found = signal(PAPER, *flaw)
    assert found[0, Z_MM == 0].item() - 1 == pytest.approx(centre - 1, rel=0.03)
    assert found.max() - 1 == pytest.approx(peak - 1, rel=0.03)
    assert paper_pod(found) == pytest.approx(pod, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pipe", "flaw"),
    [(PAPER, (10, 120, 0.4)), (Pipe(610, 9.53), (70, 15, 3)), (Pipe(33.4, 3.38), (160, 360, 2))],
)
def test_the_map_converges_as_the_grid_is_refined(pipe, flaw):
    coarse, usual, fine = (signal(pipe, *flaw, refinement=by) for by in (0.5, 1, 1.5))
    error = np.abs(usual - fine).max()
    assert 0 < error < np.abs(coarse - fine).max() / 2
    assert error < 0.01 * (fine.max() - 1)


def test_the_cut_takes_away_the_steel_between_two_crossing_circles():
    # Bore 5, floor 8, mouth at (3, ±4): the cutter has its axis at 3.9 and a radius of 4.1.
    flaw = Flaw(Pipe(20, 5, 101), 30, 2 * math.degrees(math.atan2(4, 3)), 2)
    assert flaw.cutter_mm == pytest.approx((3.9, 4.1))
    cutter_segment = 4.1**2 * math.acos(-0.9 / 4.1) + 0.9 * 4
    bore_segment = 5**2 * math.acos(3 / 5) - 3 * 4
    mesh = mesh_around(flaw)
    cut = Cut(flaw, mesh)
    falling = -mesh.z.centres[cut.box[2]] * np.ones([s.stop - s.start for s in cut.box])
    lost_flux = cut.displaced(falling)[..., : falling.shape[2] // 2].sum()
    assert lost_flux == pytest.approx(100 * (cutter_segment - bore_segment) / 2, rel=1e-3)


def test_a_flaw_in_a_tube_that_is_not_magnetic_gives_no_signal():
    library = solve_flaw(Pipe(60.5, 5.5, 1), 30, 60, 2)
    assert library.signal == pytest.approx(1)
    assert "weakly magnetic" in library.warnings[0]


def test_the_map_holds_the_papers_grid_and_the_widest_spacings():
    library = solve_flaw(PAPER, 30, 60, 2.1, 0.5)
    library.check()
    assert library.signal.shape == (1, 1, 1, len(PHI_DEG), len(Z_MM))
    assert set(library.phi_deg) >= set(range(0, 181, 10))
    assert set(library.z_mm) >= set(range(-80, 81, 2))
    assert library.warnings == ()


def test_a_null_in_the_sound_field_is_not_taken_for_a_signal():
    pipe = Pipe(610, 2.9, 2000)
    assert at_sensor(pipe, np.arange(20, 30)).min() < 0.1 * at_sensor(pipe, 100)
    library = solve_flaw(pipe, 10, 60, 0.5, 0.5)
    change = np.abs(library.signal - 1)
    assert change[..., Z_MM < -60].max() < 3 * change[..., Z_MM == -50].max()
    assert NEAR_NULL in library.warnings


@pytest.mark.parametrize(("od", "permeability"), [(60.5, 160), (610, 160), (610, 60), (219, 1000)])
def test_the_limits_on_the_wall_bound_the_error_of_leaving_out_eddy_currents(od, permeability):
    def accepted(wall):
        try:
            check_case(Pipe(od, wall, permeability), 30, 120, wall - 0.5)
        except Refused:
            return False
        return True

    thickest = max(filter(accepted, np.arange(2, 40, 0.05)))
    assert 0.1 < overstatement(Pipe(od, thickest, permeability), 0.15) < 0.21
    for share in (0.6, 0.78):
        pipe = Pipe(od, share * thickest, permeability)
        warnings = " ".join(solve_flaw(pipe, 30, 120, 2, 0.25).warnings)
        assert ("Eddy currents" in warnings) == (overstatement(pipe, 0.15) > 0.05)


@pytest.mark.parametrize(
    ("pipe", "flaw", "cause"),
    [
        (Pipe(219.1, 12.7), (30, 60, 5), "skin depth is 17.4 mm.*up to 10.4 mm"),
        (Pipe(60.5, 5.5, 1000), (30, 60, 2), "skin depth is 7.0 mm"),
        (Pipe(60.5, 5.5, 0.5), (30, 60, 2), "permeability must be"),
        (Pipe(60.5, 5.5, math.nan), (30, 60, 2), "permeability must be"),
        (Pipe(2.375, 0.218), (30, 60, 0.1), "outside diameter"),
        (Pipe(math.inf, 5), (30, 60, 2), "outside diameter"),
        (Pipe(60.5, -1), (30, 60, 2), "wall must be"),
        (Pipe(12, 6), (30, 60, 2), "leaves a bore"),
        (PAPER, (200, 60, 2), "coil"),
        (PAPER, (0, 60, 2), "length must be"),
        (PAPER, (math.nan, 60, 2), "length must be"),
        (PAPER, (30, 361, 2), "angle must be"),
        (PAPER, (30, 0, 2), "angle must be"),
        (PAPER, (30, 60, 0), "residual wall must be"),
        (PAPER, (30, 60, math.nan), "residual wall must be"),
        (PAPER, (30, 60, 5.5), "no flaw"),
        (PAPER, (30, 10, 1), "wider inside the wall"),
    ],
)
def test_a_case_outside_the_physics_or_geometry_is_refused(pipe, flaw, cause):
    with pytest.raises(Refused, match=cause):
        solve_flaw(pipe, *flaw)


def test_a_grid_too_coarse_to_trust_is_refused():
    with pytest.raises(Refused, match="refinement"):
        solve_flaw(PAPER, 30, 60, 2, 0.01)


def test_a_solve_that_does_not_settle_gives_no_signal(monkeypatch):
    monkeypatch.setattr(field, "MOST_STEPS", 3)
    with pytest.raises(Refused, match="did not settle"):
        solve_flaw(PAPER, 30, 60, 2)
