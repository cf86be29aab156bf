"""The consequence engine, against hand calculations. The published cases are in test_calc.py."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from rbi.engine.consequence import (
    DOUBTS,
    FLUIDS,
    HOLES,
    PHASES,
    RATINGS,
    TOXICS,
    Costs,
    Sources,
    boiling_point_c,
    flammable,
    level1,
    pipe_component_type,
    stored_density_kg_m3,
)
from rbi.engine.constants import read_table
from tests.rbi import calculating

SMALL, RUPTURE = 0, 3
SMALL_M2 = 3.21699e-5
PIPE = calculating.PIPE | {
    "detection": "C",
    "isolation": "C",
    "mitigation": 0,
    "toxic": "",
    "toxic_mass_fraction": 0,
}
PRICES = {
    "material_factor": 1,
    "equipment_per_m2": 6000,
    "production_per_day": 100_000,
    "people_per_m2": 0.0005,
    "per_injury": 2e6,
    "cleanup_per_m3": 3000,
}

leaks = st.fixed_dictionaries(
    {
        "fluid": st.sampled_from(FLUIDS),
        "stored_phase": st.sampled_from(PHASES),
        "temp_c": st.floats(-273, 2000),
        "pressure_kpag": st.floats(-101, 1e6),
        "diameter_mm": st.floats(0.1, 5000),
        "component_mass_kg": st.floats(0, 1e7),
        "inventory_mass_kg": st.floats(0, 1e9) | st.just(np.inf),
        "detection": st.sampled_from(RATINGS),
        "isolation": st.sampled_from(RATINGS),
        "toxic": st.sampled_from(["", *TOXICS]),
        "toxic_mass_fraction": st.floats(0, 1),
    }
)


def leak(prices=None, edition="2016", **changes):
    """Return the consequence of `PIPE` with changes, any of which may be a list."""
    values = PIPE | changes
    arrays = np.broadcast_arrays(*map(np.atleast_1d, values.values()))
    sources = Sources(**dict(zip(values, arrays, strict=True)))
    return level1(sources, Costs(**PRICES | (prices or {})), edition)


def doubts(result, index=0):
    return {code for code, mask in result.doubts.items() if mask[index]}


def hole(result, name, which):
    return result.holes[name][0, which]


def water_kg_s(kpag):
    """Return the flow of water or acid through the small hole."""
    return 0.61 * SMALL_M2 * (2 * 997.947 * kpag * 1e3) ** 0.5


def choked_kg_s(kpag, temp_k, molar_mass, k):
    """Return the sonic flow of a gas through the small hole."""
    factor = k * molar_mass / (8314 * temp_k) * (2 / (k + 1)) ** ((k + 1) / (k - 1))
    return 0.9 * SMALL_M2 * (kpag * 1e3 + 101_325) * factor**0.5


def assert_finite(result):
    arrays = [result.area_m2, result.cost, *result.holes.values(), *result.cost_terms.values()]
    for values in arrays:
        assert np.isfinite(values).all()
        assert (values >= 0).all()


class TestRelease:
    def test_there_is_none_at_or_under_atmospheric_pressure(self):
        result = leak(fluid=["C6-C8", "H2S", "Acid", "Steam"], pressure_kpag=[0, -50, 0, -100])
        assert not result.area_m2.any()
        assert not result.holes["released_kg"].any()
        assert [doubts(result, i) for i in range(4)] == [{"no_release"}] * 4

    def test_an_unlimited_inventory_feeds_the_leak_for_three_minutes_through_8_inches(self):
        result = leak(inventory_mass_kg=np.inf, diameter_mm=600)
        eight_inch_kg_s = 0.61 * 0.03245 * (2 * 684.018 * 1e6) ** 0.5
        assert hole(result, "released_kg", RUPTURE) == approx(2000 + 180 * eight_inch_kg_s)

    def test_an_inventory_under_the_components_mass_is_raised_to_it(self):
        result = leak(inventory_mass_kg=10)
        assert result.holes["available_kg"][0] == approx([2000] * 4)
        assert doubts(result) == {"inventory_under_component"}

    def test_the_small_hole_is_never_instantaneous(self):
        result = leak(fluid="Chlorine", pressure_kpag=1e6)
        assert hole(result, "rate_theoretical_kg_s", SMALL) > 25.2
        assert result.holes["instantaneous"][0].tolist() == [False, True, True, True]

    def test_isolation_ends_a_small_leak(self):
        result = leak(fluid="Water", temp_c=20, detection="A", isolation="A")
        assert hole(result, "released_kg", SMALL) == approx(0.75 * water_kg_s(1000) * 1200)

    def test_the_rating_table_is_in_the_order_that_the_engine_indexes(self):
        rows = read_table("detection_isolation")
        assert [(r["detection"], r["isolation"]) for r in rows] == list(product(RATINGS, RATINGS))

    def test_only_a_liquid_that_boils_at_ambient_is_released_as_gas(self):
        result = leak(fluid=["C3-C4", "HF", "C5", "C5"], stored_phase=[*["liquid"] * 3, "gas"])
        assert result.released_phase.tolist() == ["gas", "gas", "liquid", "gas"]

    @pytest.mark.parametrize("fluid", ["Steam", "Water", "Acid"])
    def test_a_water_vapour_flows_with_the_heat_capacity_of_steam(self, fluid):
        """The JANAF tables give steam 35.23 J/(mol K) at 500 K, so k = 1.309."""
        result = leak(fluid=fluid, stored_phase="gas", temp_c=226.85)
        assert hole(result, "rate_kg_s", SMALL) == approx(choked_kg_s(1000, 500, 18, 1.309), 1e-3)

    def test_an_unusable_heat_capacity_gives_the_flow_of_a_monatomic_gas(self):
        """At 1500 K the cubic for C25+ gives -486 J/(mol K)."""
        result = leak(fluid="C25+", stored_phase=["gas", "liquid"], temp_c=1226.85)
        assert hole(result, "rate_kg_s", SMALL) == approx(choked_kg_s(1000, 1500, 422, 5 / 3))
        assert result.doubts["heat_capacity"].tolist() == [True, False]


class TestFlammable:
    def test_a_heavy_vapour_borrows_the_constants_of_its_liquid(self):
        result = leak(fluid="C13-C16", stored_phase="gas", temp_c=100, inventory_mass_kg=20_000)
        assert hole(result, "instantaneous", RUPTURE)
        expected = 0.086 * 20_000**0.88 / (4 * np.log10(44_100) - 15)
        assert hole(result, "flammable_damage_m2", RUPTURE) == approx(expected)
        assert doubts(result) == {"flammable_other_phase"}

    def test_liquid_pentane_borrows_from_its_gas_only_when_it_could_autoignite(self):
        result = leak(fluid="C5", temp_c=[400, 240, 200])
        expected = 146.7 * 50_000**0.63 / (4 * np.log10(110_250) - 15)
        assert hole(result, "flammable_injury_m2", RUPTURE) == approx(expected)
        assert result.doubts["flammable_other_phase"].tolist() == [True, True, False]

    def test_constants_without_autoignition_are_the_last_resort(self, monkeypatch):
        rows = [row for row in read_table("flammable_constants") if row["autoignition"] == "AINL"]
        monkeypatch.setattr(flammable, "CURVES", flammable.arrange_curves(rows))
        result = leak(temp_c=[400, 120])
        assert result.flammable_injury_m2 == approx([879.82, 879.82], rel=1e-5)
        assert result.doubts["flammable_without_autoignition"].tolist() == [True, False]

    def test_a_pyrophoric_fluid_autoignites_when_cold(self):
        result = leak(fluid="Pyrophoric", temp_c=-200)
        expected = 0.848 * 50_000**0.53 / (4 * np.log10(110_250) - 15)
        assert hole(result, "flammable_damage_m2", RUPTURE) == approx(expected)

    def test_more_mitigation_than_the_method_credits_is_doubted(self):
        result = leak(mitigation=[0.2, 0.25, 0.25, 0.5], isolation=["C", "C", "B", "A"])
        assert result.doubts["mitigation_too_high"].tolist() == [False, True, False, True]


class TestToxic:
    AMMONIA_KG_S = 0.61 * SMALL_M2 * (2 * 617.5 * 1e6) ** 0.5

    def test_a_short_ammonia_leak_takes_the_five_minute_curve(self):
        result = leak(fluid="Ammonia", component_mass_kg=1)
        assert hole(result, "toxic_m2", SMALL) == approx(636.7 * self.AMMONIA_KG_S**1.183, 1e-5)
        assert doubts(result) == {"substituted_properties"}

    def test_areas_are_interpolated_between_durations(self):
        rate = self.AMMONIA_KG_S
        result = leak(fluid="Ammonia", component_mass_kg=rate * 60 * (12 - 3))
        expected = 0.6 * 846.3 * rate**1.181 + 0.4 * 1053 * rate**1.18
        assert hole(result, "toxic_m2", SMALL) == approx(expected, 1e-5)

    def test_a_long_leak_takes_the_curve_for_an_hour(self):
        result = leak(fluid="Ammonia", component_mass_kg=40_000)
        assert hole(result, "toxic_m2", SMALL) == approx(2714 * self.AMMONIA_KG_S**1.145, 1e-5)

    @pytest.mark.parametrize(
        ("fluid", "toxic", "fraction", "expected"),
        [
            ("Ammonia", "", 0, 2.684 * 50_000**0.9011),
            ("Ammonia", "", np.nan, 2.684 * 50_000**0.9011),
            ("Ammonia", "Ammonia", 0.1, 2.684 * 5000**0.9011),
            ("Chlorine", "Ammonia", 0.2, 3.528 * 40_000**1.177),
            ("Ammonia", "Chlorine", 0.2, 3.528 * 10_000**1.177),
            ("HF", "", 0, 0.0929 * 10**0.33606 * 110_250**1.4056),
        ],
    )
    def test_a_toxic_fluid_counts_beside_the_named_toxic(self, fluid, toxic, fraction, expected):
        result = leak(fluid=fluid, toxic=toxic, toxic_mass_fraction=fraction)
        assert hole(result, "toxic_m2", RUPTURE) == approx(expected)

    @pytest.mark.parametrize(
        ("toxic", "fraction"), [("H2S", 1e-4), ("HF", 3e-5), ("Ammonia", 3e-4), ("Chlorine", 1e-5)]
    )
    def test_a_toxic_counts_only_above_its_threshold(self, toxic, fraction):
        result = leak(toxic=toxic, toxic_mass_fraction=[fraction, fraction * 1.01])
        assert (result.toxic_m2 > 0).tolist() == [False, True]


class TestSteamAndAcid:
    def test_steam_stored_as_liquid_flows_as_water_and_scalds_as_steam(self):
        result = leak(fluid="Steam", temp_c=180)
        rate = water_kg_s(1000)
        weight, mass = rate / 25.2, 2000 + 180 * rate
        small = (1 - weight) * 0.123 * rate + weight * 9.744 * mass**0.6384
        assert hole(result, "nonflammable_m2", SMALL) == approx(small, 1e-5)
        assert hole(result, "nonflammable_m2", RUPTURE) == approx(9.744 * 50_000**0.6384)
        assert result.cost_terms["environment"] == 0
        assert not doubts(result)

    def test_water_is_harmless_until_it_would_flash(self):
        result = leak(fluid="Water", temp_c=[90, 180])
        assert result.holes["nonflammable_m2"][:, RUPTURE] == approx([0, 9.744 * 50_000**0.6384])
        assert [doubts(result, 0), doubts(result, 1)] == [set(), {"water_as_steam"}]

    def test_acid_under_15_psig_takes_the_constants_of_15(self):
        result = leak(fluid="Acid", temp_c=30, pressure_kpag=20)
        expected = 0.2 * 0.0929 * 2699.15 * (2.205 * water_kg_s(20)) ** 0.11
        assert hole(result, "nonflammable_m2", SMALL) == approx(expected)
        assert doubts(result) == {"acid_pressure_low"}

    def test_acid_over_60_psig_takes_the_larger_curve(self):
        result = leak(fluid="Acid", temp_c=30, pressure_kpag=2000)
        expected = 0.2 * 755.408 * water_kg_s(2000) ** 0.2469
        assert hole(result, "nonflammable_m2", SMALL) == approx(expected)
        assert doubts(result) == {"acid_pressure_high"}

    def test_a_pinhole_of_acid_over_60_psig_keeps_the_constants_of_60(self):
        result = leak(fluid="Acid", temp_c=30, pressure_kpag=2000, diameter_mm=0.64)
        expected = 0.2 * 0.0929 * 6688.4 * (2.205 * water_kg_s(2000) / 100) ** 0.182
        assert hole(result, "nonflammable_m2", SMALL) == approx(expected)

    def test_the_acid_area_keeps_growing_at_high_pressure(self):
        result = leak(fluid="Acid", temp_c=30, pressure_kpag=np.geomspace(400, 30_000, 50))
        assert (np.diff(result.area_m2) > 0).all()


class TestEditions:
    def test_gas_flows_with_a_coefficient_of_1_in_2025(self):
        # Hydrogen at 300 K has k of about 1.405.
        result = leak(edition="2025", fluid="H2", stored_phase="gas", temp_c=26.85)
        expected = choked_kg_s(1000, 300, 2, 1.405) / 0.9
        assert hole(result, "rate_theoretical_kg_s", SMALL) == approx(expected, rel=2e-3)

    def test_a_fast_release_is_instantaneous_in_2025_however_small_the_mass(self):
        small = {"component_mass_kg": 100, "inventory_mass_kg": 1000}
        assert not leak(**small).holes["instantaneous"].any()
        sudden = leak(edition="2025", **small).holes["instantaneous"][0]
        assert sudden.tolist() == [False, False, True, True]

    def test_the_small_hole_is_still_continuous_in_2025(self):
        result = leak(edition="2025", fluid="Chlorine", pressure_kpag=1e6)
        assert result.holes["instantaneous"][0].tolist() == [False, True, True, True]

    def test_a_rupture_lasts_at_most_an_hour_in_2025(self):
        slow = {"fluid": "Water", "temp_c": 20, "diameter_mm": 6.4, "component_mass_kg": 50_000}
        assert hole(leak(**slow), "released_kg", RUPTURE) == 50_000
        released_kg = hole(leak(edition="2025", **slow), "released_kg", RUPTURE)
        assert released_kg == approx(3600 * water_kg_s(1000))

    @pytest.mark.parametrize(
        ("kpag", "a_ft2", "b", "doubted"),
        [
            (50, 2699.5, 0.2024, set()),
            (103.4, 2699.5, 0.2024, set()),
            (104, 3366.2, 0.2878, set()),
            (206.8, 3366.2, 0.2878, set()),
            (207, 6690, 0.2469, set()),
            (2000, 6690, 0.2469, {"acid_above_curves"}),
        ],
    )
    def test_acid_takes_the_next_curve_up_in_2025(self, kpag, a_ft2, b, doubted):
        result = leak(edition="2025", fluid="Acid", temp_c=20, pressure_kpag=kpag)
        expected_m2 = 0.2 * 0.0929 * a_ft2 * (2.205 * water_kg_s(kpag)) ** b
        assert hole(result, "nonflammable_m2", SMALL) == approx(expected_m2, rel=1e-3)
        assert doubts(result) == doubted

    def test_the_worked_case_is_the_same_in_every_edition(self):
        for edition in ("2016", "2025", "2008"):
            assert leak(edition=edition).injury_m2 == approx([879.8], rel=1e-4)

    def test_2008_is_2016(self):
        varied = {"fluid": ["H2S", "Acid"], "stored_phase": ["gas", "liquid"]}
        assert leak(edition="2008", **varied).cost.tolist() == leak(**varied).cost.tolist()

    def test_the_injury_area_takes_in_toxics_and_steam(self):
        result = leak(fluid=["Chlorine", "Steam"], stored_phase="gas")
        assert result.injury_m2.tolist() == [result.toxic_m2[0], result.nonflammable_m2[1]]
        assert result.injury_m2.all()

    def test_an_unknown_edition_is_an_error(self):
        with pytest.raises(ValueError, match="unknown edition '2020'"):
            leak(edition="2020")


class TestCost:
    def test_the_index_scales_repair_and_the_multiplier_scales_outage(self):
        prices = {"material_factor": 3, "price_index": np.array([1, 2]), "outage_multiplier": 4}
        terms = leak(prices, pressure_kpag=[0, 0], component_type="PIPE-2").cost_terms
        repair = 3 * (28 * 5 + 2.6 * 40) / 30.6
        assert terms["repair"] == approx([repair, 2 * repair])
        assert terms["production"] == approx([4 * 2.6 / 30.6 * 100_000] * 2)

    def test_only_a_heavy_liquid_that_does_not_burn_at_once_needs_cleaning_up(self):
        result = leak(
            fluid=["C9-C12", "C9-C12", "C5"], temp_c=[20, 300, 20], inventory_mass_kg=2000
        )
        assert result.cost_terms["environment"] == approx([1000 / 734.012 * 3000, 0, 0])


class TestInputs:
    @pytest.mark.parametrize(
        "name", ["fluid", "stored_phase", "component_type", "detection", "isolation", "toxic"]
    )
    def test_an_unknown_label_is_named(self, name):
        with pytest.raises(ValueError, match=r"unknown .* 'zinc'"):
            leak(**{name: [PIPE[name], "zinc"]})

    @pytest.mark.parametrize(
        ("name", "value"),
        [
            ("temp_c", -300),
            ("pressure_kpag", np.nan),
            ("diameter_mm", 0),
            ("component_mass_kg", -1),
            ("inventory_mass_kg", np.nan),
            ("mitigation", 20),
            ("toxic_mass_fraction", np.nan),
        ],
    )
    def test_an_impossible_number_is_an_error_and_not_a_small_area(self, name, value):
        with pytest.raises(ValueError, match=name):
            leak(toxic="H2S", **{name: value})

    def test_arrays_must_have_one_length(self):
        with pytest.raises(ValueError, match="temp_c"):
            Sources(**{name: [value] for name, value in PIPE.items()} | {"temp_c": [1, 2]})

    def test_labels_may_be_object_arrays(self):
        assert leak(fluid=np.array(["C6-C8"], dtype=object)).area_m2 == approx([879.82], rel=1e-5)

    def test_no_sources_give_empty_results(self):
        result = level1(Sources(**{name: np.array([]) for name in PIPE}), Costs(**PRICES))
        assert result.cost.shape == (0,)
        assert result.holes["gff"].shape == (0, len(HOLES))
        assert set(result.doubts) == set(DOUBTS)

    def test_a_pipe_takes_the_next_type_up_and_rounding_does_not_matter(self):
        sizes = {
            "PIPE-1": [21.3, 33.4, 33.7],
            "PIPE-2": [42.2, 60.33],
            "PIPE-4": [73, 114.3],
            "PIPE-6": [141.3, 168.28, 168.3, 168.4],
            "PIPE-10": [273, 273.1],
            "PIPE-12": [323.8, 324],
            "PIPE-16": [355.6, 406.4],
            "PIPEGT16": [457, 2000],
        }
        for name, od_mm in sizes.items():
            assert set(pipe_component_type(od_mm)) == {name}

    def test_a_missing_diameter_has_no_type(self):
        with pytest.raises(ValueError, match="diameter"):
            pipe_component_type([np.nan])

    def test_density_is_the_tables_for_a_liquid_and_ideal_for_a_gas(self):
        """A kilomole of ideal gas fills 22.414 m3 at 0 C and one atmosphere."""
        density = stored_density_kg_m3("C3-C4", ["liquid", "gas"], 0, 101.325)
        assert density == approx([538.379, 2 * 51 / 22.414], rel=1e-4)

    def test_boiling_points_come_by_name(self):
        assert boiling_point_c(["Water", "H2"]).tolist() == [100, -253]


def test_every_fluid_and_phase_has_a_finite_result_at_any_temperature_and_pressure():
    pressures = [-101, 0, 1e-9, 5, 100, 1000, 350_000]
    grid = product(FLUIDS, PHASES, range(-200, 901, 25), pressures, [0, 5000, np.inf])
    names = ("fluid", "stored_phase", "temp_c", "pressure_kpag", "inventory_mass_kg")
    columns = dict(zip(names, map(np.array, zip(*grid, strict=True)), strict=True))
    result = leak(**columns)
    assert_finite(result)
    hazardous = (columns["fluid"] != "Water") & (columns["pressure_kpag"] > 0)
    assert (result.area_m2[hazardous] > 0).all()


@given(leaks)
def test_a_hole_releases_no_more_than_is_available(values):
    result = leak(**values)
    assert_finite(result)
    assert (result.holes["released_kg"] <= result.holes["available_kg"]).all()
    assert (np.diff(result.holes["rate_kg_s"]) >= 0).all()


@given(st.lists(leaks, min_size=2, max_size=5))
def test_a_sources_result_does_not_depend_on_its_neighbours(several):
    together = leak(**{name: [values[name] for values in several] for name in several[0]})
    assert together.cost == approx([leak(**values).cost[0] for values in several])


@given(leaks, st.floats(0, 0.25))
def test_mitigation_shrinks_only_the_flammable_areas(values, mitigation):
    result = leak(**values, mitigation=[0, mitigation])
    assert result.flammable_injury_m2[1] == approx(result.flammable_injury_m2[0] * (1 - mitigation))
    assert result.toxic_m2[1] == approx(result.toxic_m2[0])
    assert result.nonflammable_m2[1] == approx(result.nonflammable_m2[0])
