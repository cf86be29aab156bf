"""Headers, kinds of table, and shapes that must not be misread."""

import pytest

from core.errors import Refused
from core.reader.advice import on_plain_page, on_upload_page
from tests.core.tables import HEADER, read


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Line No.,TML,Survey Date,Thk (mm)\nP,1,2020-01-01,7", "readings"),
        ("segment,date,grade\nP,2020-01-01,B", "inspections"),
        ("segment,date,findings\nP,2020-01-01,Pitted", "inspections"),
        ("Tag,Size,Wall (mm)\nP,8,8.18", "segments"),
    ],
)
def test_the_kind_is_found_from_the_columns(text, kind):
    assert read(text).layout.name == kind


def test_titles_totals_and_repeated_headers_are_passed_over_and_rows_keep_their_numbers():
    table = read(f"Survey,2020\n\n{HEADER}P,1,2020-01-01,7\n\n{HEADER}P,2,2020-01-01,8\nMin,,,7")
    assert (table.rows, table.skipped) == ([4, 7], 2)
    assert table.warnings == ["Rows skipped as totals, notes or headers: 6, 8."]


def test_a_reading_is_not_taken_for_a_note_or_a_total():
    table = read("cml,segment,date,thickness_mm\n# 1,P,2020-01-01,7\nSum,P,2020-01-01,7")
    assert table.columns["cml"] == ["# 1", "Sum"]


def test_a_mapping_outranks_a_known_header():
    table = read("segment,wall_mm,Dicke\nP,1,8", mapping={"dicke": "wall_mm"})
    assert table.columns["wall_mm"] == [8]
    assert table.warnings == ["Columns not used: wall_mm."]


def test_many_unused_columns_are_counted_and_ignored_ones_are_not_named():
    table = read("segment,nps,a,b,c,d,e,f,g,h,i,j,k\nP,8", mapping={"a": "ignore"})
    assert table.warnings == ["Columns not used: b, c, d, e, f, g, h, i and 2 more."]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("segment,cml,date,Wall,Actual\nP,1,2020-01-01,8,6", {}, "both mean thickness_mm"),
        ("segment,cml,thickness_mm\nP,1,7", {}, "no column for date"),
        ("segment,When,Value\nP,2020-01-01,7", {}, "kind of table is unclear"),
        ("segment,Dicke\nP,7", {"mapping": {"Dike": "wall_mm"}}, 'Did you mean "Dicke"'),
        ("segment,Dicke\nP,7", {"mapping": {"Dicke": "wal_mm"}}, 'Did you mean "wall_mm"'),
        ("segment,nps,2024\nP,8,1", {"kind": "segments"}, "only readings may have a column"),
        ("segment,nps\nA,8\n\nsegment,nps,schedule\nB,8,40", {}, "row 4: a second table"),
        ("segment,cml,date,thickness_mm,\nP,1,2020-01-01,7,41", {}, "row 2.*under no header"),
    ],
)
def test_unclear_headers_are_refused(text, options, message):
    with pytest.raises(Refused, match=message):
        read(text, **options)


def test_a_column_that_only_looks_wide_can_be_ignored():
    table = read("segment,nps,2024\nP,8,1", mapping={"2024": "ignore"})
    assert table.columns == {"segment": ["P"], "nps": [8]}


def test_a_cml_of_a_wide_table_is_not_taken_for_a_note():
    assert read("CML,2024-03-01\n# 1,3.1\n# 2,7.2\n# By JS").columns["thickness_mm"] == [3.1, 7.2]


def test_a_first_row_with_a_date_in_words_is_not_taken_for_help():
    table = read(f"{HEADER}Steam,Bend,Mar 19 2024,holed\nSteam,Tee,Mar 19 2024,7")
    assert [(each.row, each.column) for each in table.problems] == [(2, "thickness_mm")]


def test_a_title_and_a_header_that_state_different_units_are_refused():
    with pytest.raises(Refused, match="title says in"):
        read(f"Units: in\n{HEADER}P,1,2020-01-01,1.25")


@pytest.mark.parametrize("reword", [on_upload_page, on_plain_page])
@pytest.mark.parametrize(
    "text",
    [
        "segment,cml,date,Wall,Actual\nP,1,2020-01-01,8,6",
        "segment,When,Value\nP,2020-01-01,7",
        "segment,wall\nP,0.5",
        "segment,Pressure\nP,15",
        "segment,in_service\nP,01/02/2020",
        'segment,length_m\nP,"1,500"',
    ],
)
def test_a_page_names_no_option_of_the_command(reword, text):
    try:
        [problem] = read(text).problems
    except Refused as refusal:
        [problem] = refusal.problems
    assert "--" in problem.cause
    assert "--" not in reword(problem.cause)
