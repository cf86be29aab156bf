"""`wallcast calc`, and through it the cases on which two other programs agree."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core.errors import Refused
from rbi.calc import calculate_file
from rbi.engine.consequence import DOUBTS
from tests import commands
from tests.rbi.calculating import PIPE, WALL, calc, read_cases, refusal

THINNING = read_cases("thinning")
EXTERNAL = read_cases("external")
CRACKING = read_cases("cracking")
CONSEQUENCE = read_cases("consequence")

WALL_DF = approx(1145, rel=1e-3)
NO_PRESSURE = {"pressure_mpa": None, "inside_diameter_mm": None}
PIPE_AREA = approx(879.82, rel=1e-5)
GOOD = {"thinning": WALL, "consequence": PIPE}


@pytest.mark.parametrize("case", THINNING["cases"])
def test_thinning_agrees_with_two_other_programs(case):
    [result] = calc("thinning", [case["input"]])
    found = {key: result[key] for key in case["expected"]}
    assert found == approx(case["expected"], rel=THINNING["relative_tolerance"])


@pytest.mark.parametrize("case", CONSEQUENCE["cases"], ids=lambda case: case["input"]["fluid"])
def test_consequence_and_its_working_agree_with_two_other_programs(case):
    [result] = calc("consequence", [case["input"]])
    tolerance = CONSEQUENCE["relative_tolerance"]
    assert {key: result[key] for key in case["expected"]} == approx(case["expected"], rel=tolerance)
    assert result["working"]["cost"] == approx(case["working"]["cost"], rel=tolerance)
    holes = {name: approx(hole, rel=tolerance) for name, hole in case["working"]["holes"].items()}
    assert result["working"]["holes"] == holes


@pytest.mark.parametrize(
    ("kind", "cases", "key"), [("thinning", THINNING, "df"), ("consequence", CONSEQUENCE, "cost")]
)
def test_a_whole_case_file_gives_its_results_in_order(kind, cases, key):
    expected = [case["expected"][key] for case in cases["cases"]]
    assert [result[key] for result in calc(kind, cases, "--json")] == approx(expected, rel=1e-3)


@pytest.mark.parametrize("document", [WALL, {"input": WALL}, [{"input": WALL}]])
def test_one_item_in_any_wrapping_gives_a_list(document):
    assert [result["df"] for result in calc("thinning", document)] == [WALL_DF]


def test_a_key_left_outside_the_wrapping_is_named():
    [result] = calc("thinning", {"input": WALL, "f_ip": 3})
    assert '"f_ip" is outside "input" and was ignored.' in result["warnings"]


def test_an_empty_list_gives_an_empty_list():
    assert calc("consequence", []) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files_saved_by_windows_are_read(encoding):
    assert calc("thinning", json.dumps([WALL]).encode(encoding))[0]["df"] == WALL_DF


def test_labels_match_in_any_letter_case():
    shouted = PIPE | {"fluid": " c6-c8 ", "stored_phase": "LIQUID"}
    assert calc("consequence", shouted)[0]["area_m2"] == PIPE_AREA


def test_thinning_shows_its_working_and_grade_e_changes_nothing():
    [result] = calc("thinning", WALL | {"inspections": {"A": 1, "E": 5}})
    assert result["df"] == approx(33.30, rel=1e-3)
    assert result["working"]["posterior"] == approx([450 / 479, 27 / 479, 2 / 479])
    assert result["working"]["betas"] == approx([3.3739, 2.0072, -1.0750], abs=5e-4)


def test_with_both_routes_the_larger_strength_ratio_counts():
    walls = [WALL | {"allowable_mpa": 144.1, "t_min_mm": t_min} for t_min in (1.27, 8.89)]
    results = calc("thinning", walls)
    assert [result["strength_ratio"] for result in results] == approx([0.2153, 0.28], rel=1e-3)
    assert [result["working"]["route"] for result in results] == ["pressure", "thickness"]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"rate_mm_yr": 1, "f_om": 20}, "corroded through"),
        ({"allowable_mpa": 138, "t_min_mm": 10}, "under the minimum of 10 mm"),
        ({"pressure_mpa": 5}, "cannot hold the load"),
    ],
)
def test_a_wall_past_its_limit_is_said_to_be(changes, warning):
    assert warning in calc("thinning", WALL | changes)[0]["warnings"][0]


def test_defaults_are_named_in_the_result_and_once_on_standard_error(capsys):
    results = calc("thinning", [WALL | {"confidence": None}] * 7)
    assert 'confidence was not given: "low" is assumed.' in results[6]["warnings"]
    assert capsys.readouterr().err.count("rows 1, 2, 3, 4, 5 and 2 more: confidence") == 1


def test_consequence_defaults_take_no_credit():
    [result] = calc("consequence", PIPE)
    assert result["area_m2"] == PIPE_AREA
    named = {warning.split()[0] for warning in result["warnings"]}
    assert {"detection", "isolation", "mitigation", "toxic", "costs.per_injury"} <= named


def test_an_inventory_left_out_sets_no_limit():
    [result] = calc("consequence", PIPE | {"inventory_mass_kg": None})
    released_kg = result["working"]["holes"]["rupture"]["released_kg"]
    assert released_kg == approx(2000 + 180 * 728.1, rel=1e-3)
    assert "inventory_mass_kg was not given: no limit is assumed." in result["warnings"]


def test_each_consequence_has_its_own_edition_and_keeps_its_place():
    gas = PIPE | {"fluid": "H2", "stored_phase": "gas"}
    results = calc("consequence", [gas | {"edition": each} for each in (2025, None, "2008")])
    rates = [result["working"]["holes"]["small"]["rate_kg_s"] for result in results]
    assert [rate / rates[0] for rate in rates] == approx([1, 0.9, 0.9])
    assert "The 2016 consequence stands in for that of 2008." in results[2]["warnings"]


def test_the_people_affected_are_those_in_the_injury_area():
    [result] = calc("consequence", PIPE | {"costs": {"people_per_m2": 0.01}})
    assert result["injury_m2"] == PIPE_AREA
    assert result["people_affected"] == approx(8.7982, rel=1e-5)


def test_the_engines_doubts_are_warnings():
    [result] = calc("consequence", PIPE | {"pressure_kpag": 0})
    assert DOUBTS["no_release"] in result["warnings"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"wall,rate\n1,2", "is not JSON at line 1, character 1"),
        (b'["\xe9"]', "save it as UTF-8"),
        pytest.param(b"[" * 200_000, "nested too deeply", id="deep"),
        (b"3", "must hold a list of objects, not 3"),
        (b'{"cases": null}', "must hold a list of objects, not null"),
        (b"[{}, []]", "row 2: must be an object, not a list"),
        (b'[{"input": 1}]', 'row 1, column "input": must be an object'),
        (b'{"age_yr": 1, "age_yr": 2}', 'column "age_yr": is given twice'),
        pytest.param(b'{"age_yr": 1' + b"0" * 5000 + b"}", "not Infinity", id="long number"),
    ],
)
def test_a_file_that_is_not_a_list_of_inputs_is_refused(content, cause):
    assert cause in refusal("thinning", content)


@pytest.mark.parametrize(
    ("kind", "changes", "column"),
    [
        *[
            ("thinning", {"thickness_mm": value}, "thickness_mm")
            for value in (None, 0, -1, 1e-320, 1e308, float("nan"), True, "12.7", [12.7])
        ],
        ("thinning", {"rate_mm_yr": -0.1}, "rate_mm_yr"),
        ("thinning", {"tensile_mpa": 100}, "tensile_mpa"),
        ("thinning", {"f_om": 0}, "f_om"),
        ("thinning", {"confidence": "sure"}, "confidence"),
        ("thinning", {"inspections": ["A"]}, "inspections"),
        ("thinning", {"inspections": {"A": 1.5}}, "inspections.A"),
        ("thinning", {"inspections": {"B": -1}}, "inspections.B"),
        ("thinning", {"inspections": {"F": 1}}, "inspections.F"),
        ("thinning", {"cladding_mm": 2}, "cladding_rate_mm_yr"),
        ("thinning", {"cladding_mm": 13, "cladding_rate_mm_yr": 0}, "cladding_mm"),
        ("thinning", {"inside_diameter_mm": None}, "inside_diameter_mm"),
        ("thinning", NO_PRESSURE, "t_min_mm"),
        ("thinning", NO_PRESSURE | {"allowable_mpa": 138, "t_min_mm": 0}, "t_min_mm"),
        ("thinning", NO_PRESSURE | {"t_min_mm": 2}, "allowable_mpa"),
        ("consequence", {"fluid": "Benzene"}, "fluid"),
        ("consequence", {"fluid": 5}, "fluid"),
        ("consequence", {"temp_c": -300}, "temp_c"),
        ("consequence", {"pressure_kpag": 1e300}, "pressure_kpag"),
        ("consequence", {"inventory_mass_kg": 0}, "inventory_mass_kg"),
        ("consequence", {"mitigation": 20}, "mitigation"),
        ("consequence", {"toxic_mass_fraction": 0.1}, "toxic"),
        ("consequence", {"toxic": "H2S", "toxic_mass_fraction": 3}, "toxic_mass_fraction"),
        ("consequence", {"costs": {"per_injury": -1}}, "costs.per_injury"),
        ("consequence", {"costs": {"per_death": 1}}, "costs.per_death"),
    ],
)
def test_a_bad_value_is_refused_by_row_and_key(kind, changes, column):
    [line] = refusal(kind, [GOOD[kind], GOOD[kind] | changes]).splitlines()
    assert f'row 2, column "{column}": ' in line


def test_every_fault_is_reported_at_once_with_a_hint_for_a_misspelt_key():
    first, second = refusal("thinning", [WALL | {"age_yr": -1}, WALL | {"F_IP": 3}]).splitlines()
    assert 'row 1, column "age_yr"' in first
    assert 'did you mean "f_ip"?' in second


def test_a_missing_file_is_refused(tmp_path):
    assert "cannot be read" in commands.refusal("calc", "thinning", tmp_path / "input.json")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "cases"),
    [
        ("thinning", THINNING),
        ("external", EXTERNAL),
        ("cracking", CRACKING),
        ("consequence", CONSEQUENCE),
    ],
)
@settings(max_examples=150)
@given(data=st.data())
def test_any_value_is_either_refused_or_gives_finite_results(kind, cases, data):
    item = data.draw(st.sampled_from([case["input"] for case in cases["cases"]]))
    values = (
        st.floats() | st.floats(0, 1) | st.integers() | st.sampled_from([None, True, "", [], {}])
    )
    changes = data.draw(st.dictionaries(st.sampled_from(sorted(item)), values, max_size=2))
    try:
        results = calculate_file(kind, json.dumps(item | changes).encode())
    except Refused:
        return
    assert len(json.loads(json.dumps(results, allow_nan=False))) == 1
