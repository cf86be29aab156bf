import pytest

from core.errors import Refused
from plants.models import Inspection, Technique

HEADER = "segment,date,mechanism,technique,coverage_pct,grade\n"


def test_an_inspection_keeps_all_that_its_row_says(plant):
    found = Inspection.objects.get(date="2024-03-19")
    assert (found.segment.tag, found.technique.name, found.grade) == ("P-101", "UT spot", "B")
    assert (found.coverage_pct, found.findings) == (80, "Loss continues, no pitting")


@pytest.mark.parametrize(
    ("cells", "created"),
    [("thinning,ut SPOT", 0), (",", 0), ("erosion,", 0), ("cui,UT spot", 1), ("thinning,RT", 1)],
)
def test_one_inspection_is_never_credited_twice(plant, load, cells, created):
    outcome = load(f"{HEADER}P-101,2024-03-19,{cells},95 %,highly effective")
    assert (outcome.created, outcome.updated) == (created, 1 - created)
    assert Inspection.objects.count() == 3 + created
    assert Inspection.objects.get(grade="A").coverage_pct == 95


@pytest.mark.parametrize(
    ("name", "method"),
    [("UTM", "spot"), ("Profile RT", "scan"), ("Internal visual", "internal"), ("Walkdown", "")],
)
def test_a_new_technique_takes_the_method_that_its_name_tells(plant, load, name, method):
    load(f"{HEADER}P-101,2025-01-02,,{name},,")
    assert Technique.objects.get(name=name).method == method


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("X-9,2025-01-02,,UT,50,B", "segment"),
        ("P-101,2999-01-02,,UT,50,B", "date"),
        ("P-101,2025-01-02,rust,UT,50,B", "mechanism"),
        ("P-101,2025-01-02,,UT,150,B", "coverage_pct"),
        ("P-101,2025-01-02,,UT,50,F", "grade"),
        ("P-102,2025-01-02,,UT,50,A", "grade"),
    ],
)
def test_one_bad_row_refuses_the_file(plant, load, row, column):
    with pytest.raises(Refused) as refusal:
        load(f"{HEADER}P-102,2025-01-02,,UT,50,B\n{row}")
    assert [(each.row, each.column) for each in refusal.value.problems] == [(3, column)]
    assert (Inspection.objects.count(), Technique.objects.count()) == (3, 2)


def test_coverage_that_looks_like_a_fraction_is_a_warning(plant, load):
    assert "fractions" in load(f"{HEADER}P-101,2025-01-02,,UT,0.6,").warnings[0]


def test_readings_under_unknown_headers_are_not_taken_for_inspections(plant, load):
    text = "segment,date,technique,Spot,Gauge value\nP-101,2025-01-01,UT,1,6.1"
    with pytest.raises(Refused, match="readings or inspections"):
        load(text)
    assert load(text, kind="inspections").created == 1


def test_a_file_that_takes_back_found_cracks_says_so(plant, load):
    text = "segment,date,mechanism,cracks\nP-101,2025-01-02,amine,"
    load(f"{text}found")
    assert "P-101 on 2025-01-02: cracks from found to none" in load(f"{text}none").warnings[0]


def test_a_look_for_cracks_that_does_not_say_what_it_found_is_pointed_out(plant, load):
    rows = "P-101,2025-01-01,caustic,\nS-301,2025-01-01,caustic,none\nG-201,2025-01-01,cui,"
    warnings = load(f"segment,date,mechanism,cracks\n{rows}").warnings
    assert warnings == ["Row 2: cracks is blank, which counts as none found."]
