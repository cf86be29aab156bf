"""What is said to have moved between two assessments, and why."""

from dataclasses import replace
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from plants.models import Circuit, Cml
from rbi.approving import approve
from rbi.assessing import assess
from rbi.causes import data_changes, label_changes
from rbi.comparison import compare
from rbi.criteria import save_settings, settings_of
from rbi.report import decisions
from tests.rbi.conftest import cml, record
from tests.rbi.reading import printed

ON = date(2026, 3, 1)
SAME = {
    "risk_level": "medium",
    "pof_category": 2,
    "cof_category": "C",
    "pof_per_yr": 1e-4,
    "area_m2": 100,
    "cost": 1e6,
    "due_on": date(2030, 1, 1),
    "due_because": "half_life",
    "flags": [],
}
UNKNOWN = dict.fromkeys(("pof_category", "pof_per_yr", "area_m2", "cost"))
UNKNOWN |= {"risk_level": "", "cof_category": ""}


@pytest.fixture(scope="module")
def assessed(shared_samples, shared_load):
    """P-101 is under its minimum at CML 1, which is then retired. Its description changes too."""
    plant = shared_load("segment,cml,date,thickness_mm\nP-101,1,2026-02-01,2.0\n")
    approve(assess(plant, ON, by="test"), "chief")
    Cml.objects.filter(segment__tag="P-101", name="1").update(retired_on="2026-02-15")
    plant.segments.filter(tag="P-101").update(description="Rundown")
    assess(plant, ON, by="test")


@pytest.fixture
def pair(assessed, plant):
    after, before = plant.assessments.all()
    return before, after


@pytest.fixture
def move(pair):
    """Give one segment other results in each assessment, and return how it moved."""

    def move(old, new, tag="P-102"):
        for assessment, values in zip(pair, (old, new), strict=True):
            assessment.results.filter(tag=tag).update(**SAME | values)
        pair[1].glossary["flags"] |= {code: f"{code}." for code in new.get("flags", ())}
        return next((each for each in compare(*pair).moves if each.tag == tag), None)

    return move


def test_retiring_the_thin_cml_leaves_a_trace_that_no_label_hides(pair):
    [found] = [each for each in pair[1].changes["moves"] if each["tag"] == "P-101"]
    assert "No longer at or under minimum wall." in found["what"]
    assert found["why"] == "CML 1 gone (retired, merged or deleted); its description changed."


@pytest.mark.parametrize(
    ("old", "new", "worse", "what"),
    [
        ({"flags": ["cracks_found"]}, {}, False, "No longer flagged for cracks."),
        ({"flags": ["alarm"]}, {}, False, "No longer in alarm."),
        ({}, {"flags": ["growth"]}, True, "growth."),
        ({}, {"risk_level": "low", "flags": ["growth"]}, False, "Medium to low. growth."),
        ({}, {"risk_level": "low", "flags": ["alarm"]}, True, "Medium to low. alarm."),
        (
            {"flags": ["projected_under_minimum"]},
            {"flags": ["under_minimum"]},
            True,
            "under_minimum.",
        ),
        ({}, {"pof_per_yr": 2e-3}, True, "Risk 0.0100 to 0.200 m²/yr."),
        ({}, {"area_m2": 5}, False, "Risk 0.0100 to 5.00e-4 m²/yr."),
        (
            {},
            {"pof_category": 3, "pof_per_yr": 4e-4},
            True,
            "Cell 2C to 3C. Risk 0.0100 to 0.0400 m²/yr.",
        ),
        (
            {"flags": ["under_minimum"]},
            UNKNOWN,
            True,
            "Medium to not assessed. It was at or under minimum wall.",
        ),
        ({}, {"cof_category": "B"}, False, "Cell 2C to 2B."),
        (
            UNKNOWN | {"due_on": None, "due_because": ""},
            UNKNOWN | {"due_on": ON, "due_because": "cracks"},
            True,
            "Due 2026-03-01, was on no known date.",
        ),
    ],
)
def test_a_move_is_named_and_judged(move, old, new, worse, what):
    found = move(old, new)
    assert (found.worse, found.what) == (worse, what)


def test_a_small_rise_or_a_lesser_flag_that_goes_is_no_move(move):
    assert move({"flags": ["growth"]}, {"pof_per_yr": 9e-4, "due_on": date(2029, 12, 5)}) is None


def test_a_change_of_basis_is_a_cause_but_no_move_in_risk(pair, move):
    pair[1].settings["consequence_basis"] = "cost"
    assert move({}, {}) is None
    assert move({}, {"risk_level": "high"}).why.endswith(
        "the criteria changed; in its circuit, P-101 changed."
    )


def test_a_short_list_keeps_a_lost_grave_flag_and_takes_no_more_queries(pair, move):
    move({}, {"risk_level": "high"}, "G-201")
    move({"flags": ["under_minimum"]}, {}, "P-101")
    counts = []
    for most, first in ((1, "P-101"), (200, "G-201")):
        with CaptureQueriesContext(connection) as queries:
            assert compare(*pair, most).moves[0].tag == first
        counts.append(len(queries))
    assert counts == [3, 3]


def test_a_segment_that_goes_while_under_minimum_says_so(pair):
    pair[1].results.filter(tag="P-101").delete()
    [found] = [each for each in compare(*pair).moves if each.tag == "P-101"]
    assert found.what.startswith("No longer assessed. It was at or under minimum wall.")


def test_a_renamed_circuit_hides_no_change_of_criteria_and_blames_no_neighbour(pair, plant):
    Circuit.objects.filter(name="Naphtha rundown").update(name="Naphtha")
    save_settings(plant, replace(settings_of(plant), grid=[["high"] * 5] * 5), "test")
    found = {each.tag: each.why for each in compare(pair[1], assess(plant, ON, by="test")).moves}
    assert found["P-102"] == (
        "Its own data are the same; the criteria changed; circuit from Naphtha rundown to Naphtha."
    )


def test_every_change_of_a_segment_is_listed():
    def place(name, walls, **more):
        return cml(walls, name, **{"amended": [], **more})

    def review(used_mm):
        return [{"date": "2024-03-01", "read_mm": 7.0, "used_mm": used_mm, "reason": "Typo"}]

    walls, seen = {2020: 8.0, 2024: 7.0}, {"date": "2020-01-01", "grade": "B"}
    old = record(
        *(place(name, walls) for name in "1234"),
        place("5", {2020: 6.0}),
        inspections=[seen],
        entry={"cost_factor": 1},
        tag="A",
    )
    new = record(
        place("1", walls | {2025: 6.5}, t_min_mm=3.0),
        place("2", {2020: 8.0, 2024: 3.5}, amended=review(3.5), t_min_mm=3.0),
        place("3", {2020: 8.0}, amended=review(None)),
        place("5A", {2020: 6.0}),
        place("6", {2025: 5.0}),
        inspections=[seen | {"grade": "A"}],
        entry={"cost_factor": 2},
        tag="B",
        temp_c=130,
    )
    assert data_changes(old, new) == [
        "CML 4 gone (retired, merged or deleted)",
        "CML 6 new",
        "1 reading more at CML 1",
        "t_min_mm from – to 3 at CML 1, 2",
        "1 reading corrected at CML 2",
        "1 reading excluded at CML 3",
        "1 inspection changed",
        "temp_c from 120 to 130",
        "its steel changed in the table of materials",
    ]
    assert label_changes(old, new) == ["tag from A to B", "CML 5 renamed 5A"]


def test_the_baseline_is_named_by_its_present_number_and_its_inputs(pair, get):
    before, after = pair
    page = get("approval/").text
    assert f"assessment {before.pk}, with inputs {before.inputs_sha256[:12]}" in page
    assert "its risk rose or fell 10 times" in page
    # As an import shifts it.
    after.pk += 1000
    text = printed(decisions.changes(after))
    assert f"the approved assessment {before.pk + 1000} of 2026-03-01" in text
    assert before.inputs_sha256[:12] in text
    assert "its risk rose or fell 10 times" in text


def test_changes_that_an_earlier_version_stored_keep_their_own_rule(pair, get):
    before = {"assessed_on": "2026-01-01", "state": "draft", "key": 7}
    pair[1].changes = {"before": before, "general": [], "moves": [], "count": 0, "worse": 0}
    pair[1].save()
    for text in (printed(decisions.changes(pair[1])), get("approval/").text):
        assert ("then numbered 7" in text, "10 times" in text) == (True, False)
