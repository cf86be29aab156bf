"""The other mechanisms inside an assessment. Expected values are worked by hand."""

import pytest

from tests.rbi.by_hand import damage_factor
from tests.rbi.conftest import SOUND, cml, judge_each

STAINLESS = {"name": "316", "family": "austenitic", "strengths": [[20, 240, 410, 138]]}


def done(mechanism, grade="", date="2019-03-01", **more):
    return [{"date": date, "mechanism": mechanism, "grade": grade, **more}]


def test_the_outside_loses_wall_once_its_coating_is_spent(judge):
    """Bare, moderate and 25 °C is 0.127 mm/yr, for 24 years less 15 of coating."""
    result = judge(SOUND, climate="moderate", insulation="none", coating="high", temp_c=25)
    assert result["df_external"] == pytest.approx(damage_factor(0.127, 9), rel=1e-3)


def test_insulation_multiplies_the_rate(judge):
    wrapped = {"insulation": "cellular_glass", "complexity": "average", "water_trap": "yes"}
    result = judge(SOUND, climate="mild", temp_c=32, **wrapped)
    assert result["df_external"] == pytest.approx(
        damage_factor(0.076 * 0.75 * 1.25 * 2, 24), rel=1e-3
    )
    assert result["driver"] == "cui"
    assert "insulation_state" in result["assumptions"]


def test_the_outside_restarts_only_at_a_good_inspection_that_read_the_wall(judge):
    bare = {"climate": "moderate", "insulation": "none", "temp_c": 25}
    after_b = (0.35, 0.06, 0.02)
    for day, age in (("2020-03-01", 4), ("2019-03-01", 24)):
        result = judge(SOUND, **bare, inspections=done("external", "B", day))
        assert result["df_external"] == pytest.approx(
            damage_factor(0.127, age, 8.2, after_b), rel=1e-3
        )


SENSOR = {"sensor": "E-1", "bias_mm": None, "slope": None, "sd_mm": None}


@pytest.mark.parametrize(
    "other", [cml({2016: 8.2, 2019: 16.0}), cml({2019: 8.2}, gauges=[SENSOR], gauge_of=[0])]
)
def test_a_held_reading_or_a_sensor_does_not_restart_the_outside(judge, other):
    bare = {"climate": "moderate", "insulation": "none", "temp_c": 25}
    result = judge(SOUND, other | {"name": "2"}, **bare, inspections=done("external", "B"))
    assert result["working"]["mechanisms"]["external"]["age_yr"] == pytest.approx(24, abs=0.01)


@pytest.mark.parametrize(("thinning", "join"), [("general", sum), ("local", max)])
def test_the_total_joins_the_mechanisms(judge, thinning, join):
    """Amine at 60 °C has an index of 100, and sulfide cracking here one of 10."""
    result = judge(
        rate_mm_yr=0.05,
        thinning=thinning,
        **{"climate": "mild", "temp_c": 60, "amine": "MEA", "h2s_ppm": 60, "ph": 7},
        **{"other_mechanism": "creep", "other_df": 7, "fatigue_failures": "one", "fittings": 3},
    )
    walls = join([result["df_thinning"], result["df_external"]])
    assert result["df_total"] == pytest.approx(walls + 100 * 24**1.1 + 50 * 2 * 0.5 * 2 * 2 + 7)
    assert result["pof_581_per_yr"] == pytest.approx(result["df_total"] * 3.06e-5)


@pytest.mark.parametrize(
    ("inspections", "factor"),
    [
        ([], 100 * 24**1.1),
        (done("amine", "B"), 10 * 5**1.1),
        (done("cracking", method="welds", coverage_pct=40), 33 * 5**1.1),
        (done("amine", "D"), 80 * 24**1.1),
        (done("caustic", "A"), 100 * 24**1.1),
        (done("amine", "B", cracks="repaired"), 100 * 5**1.1),
        (done("amine", "B", cracks="found"), 5000),
    ],
)
def test_cracking_follows_its_own_inspections(judge, inspections, factor):
    result = judge(SOUND, amine="MEA", temp_c=60, inspections=inspections)
    assert result["df_cracking"] == pytest.approx(factor, rel=1e-3)


def test_unrepaired_cracks_are_due_at_once_though_no_mechanism_was_known(judge):
    result = judge(SOUND, inspections=done("cracking", cracks="found"))
    assert (result["due_because"], result["due_on"]) == ("cracks", "2019-03-01")
    assert result["working"]["mechanisms"]["cracking"]["susceptibility"] == "high"
    assert result["plan"][0]["action"] == "assess"
    assert {item["mechanism"] for item in result["plan"] if item["action"] == "inspect"} <= {
        "thinning"
    }


def test_an_engineers_susceptibility_replaces_the_table(judge):
    result = judge(SOUND, amine="MEA", temp_c=60, cracking="amine", susceptibility="low")
    assert result["df_cracking"] == pytest.approx(10 * 24**1.1)


@pytest.mark.parametrize(
    ("changes", "times"),
    [
        ({"injection_point": "yes", "dead_leg": "yes"}, 9),
        ({"injection_point": "yes", "inspections": done("injection_point", "A")}, 1),
        ({"dead_leg": "yes", "inspections": done("dead_leg", "B")}, 3),
        ({"monitoring": "er_probes", "corrodent": "hcl"}, 0.1),
        ({"monitoring": "er_probes"}, 1),
    ],
)
def test_features_and_monitoring_scale_thinning(judge, changes, times):
    found = judge(rate_mm_yr=0.05, **changes)["df_thinning"]
    assert found == pytest.approx(times * damage_factor(0.05, 24), rel=1e-3)


def test_an_injection_point_is_read_every_three_years(judge):
    assert judge(SOUND, injection_point="yes")["due_on"] == "2027-03-01"


@pytest.mark.parametrize(("edition", "lost_mm"), [("2016", 1 + 0.1 * 4), ("2025", 0.1 * 4)])
def test_cladding_spares_the_base_metal_for_its_life(judge, edition, lost_mm):
    clad = {"cladding_mm": 1, "cladding_rate_mm_yr": 0.05}
    result = judge(rate_mm_yr=0.1, **clad, settings={"edition": edition})
    assert result["df_thinning"] == pytest.approx(damage_factor(lost_mm, 1), rel=1e-3)


def test_the_2008_edition_reads_the_table(judge):
    """1 - (8.2 - 0.075 × 24) / (4 + 4) is 0.20, and one inspection of grade B gives 110."""
    result = judge(
        rate_mm_yr=0.075,
        corrosion_allowance_mm=4,
        inspections=done("thinning", "B"),
        settings={"edition": "2008"},
    )
    assert result["df_thinning"] == pytest.approx(110)


@pytest.mark.parametrize(("edition", "factor"), [("2016", 0.1), ("2025", 0.71684)])
def test_a_management_score_scales_the_probability(judge, edition, factor):
    result = judge(rate_mm_yr=0.05, settings={"edition": edition, "management_score_pct": 100})
    assert result["pof_581_per_yr"] == pytest.approx(
        result["df_total"] * 3.06e-5 * factor, rel=1e-4
    )


# What suggests each mechanism, and the input that answers it.
SUSPECTS = {
    "suspect_cui": ({"insulation": "unknown"}, {"climate": "mild"}),
    "suspect_external": ({"temp_c": 40}, {"climate": "mild"}),
    "suspect_wet_h2s": ({"toxic": "H2S"}, {"h2s_ppm": 0}),
    "suspect_caustic": ({"fluid": "Acid"}, {"caustic_pct": 0}),
    "suspect_hydrogen_attack": ({"fluid": "H2", "temp_c": 300}, {"other_df": 0}),
    "suspect_creep": ({"temp_c": 450}, {"other_df": 0}),
    "suspect_brittle": ({"temp_c": -45}, {"other_df": 0}),
}


def test_screening_names_a_mechanism_until_it_has_inputs():
    suspected = judge_each((signs for signs, _ in SUSPECTS.values()), SOUND)
    answered = judge_each((signs | cure for signs, cure in SUSPECTS.values()), SOUND)
    for code, before, after in zip(SUSPECTS, suspected, answered, strict=True):
        assert code in before["flags"] + before["assumptions"]
        assert code not in after["flags"] + after["assumptions"]
        assert before["df_external"] is before["df_cracking"] is None


def test_stainless_steel_cracks_where_carbon_steel_corrodes(judge):
    """Insulated, mild and 70 °C is medium. Chloride of 50 ppm at pH 7 is medium too."""
    given = {"climate": "mild", "insulation": "perlite", "temp_c": 70, "chloride_ppm": 50, "ph": 7}
    average = {"complexity": "average", "insulation_condition": "average", "coating": "high"}
    result = judge(SOUND, **given, **average, in_service="2020-03-01", entry=STAINLESS)
    assert result["working"]["mechanisms"].keys() == {"external_chloride", "chloride"}
    assert (result["df_external"], result["df_cracking"]) == pytest.approx((10, 500 * 4**1.1))


def test_cracking_with_no_age_is_not_assessed(judge):
    assert "no_age" in judge(SOUND, amine="MEA", in_service=None)["flags"]
