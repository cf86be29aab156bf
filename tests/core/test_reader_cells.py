"""Numbers, dates, choices and names, as people type them."""

from datetime import date

import pytest

from core.errors import Refused
from tests.core.tables import column, read, workbook


@pytest.mark.parametrize(
    ("cell", "metres"),
    [
        *[("7.41", 7.41), ("7,41", 7.41), (" .5 ", 0.5), ("1.2E3", 1200), ("\u22123", -3)],
        *[("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("1'234.5", 1234.5)],
        *[("1-1/2", 1.5), ("1 1/2", 1.5), ("1½", 1.5), ("７.５", 7.5), ("10 ft", 3.048)],
    ],
)
def test_a_number_is_read_however_it_is_written(cell, metres):
    assert column("length_m", cell).columns["length_m"] == [metres]


@pytest.mark.parametrize("cell", ["5/16 in", '5/16"', "0.3125in", "312.5 mils", "7937.5 µm"])
def test_a_unit_in_the_cell_is_converted(cell):
    assert column("wall_mm", cell).columns["wall_mm"] == [7.9375]


@pytest.mark.parametrize(
    "cell", ["<3.2", "7.1*", "7-8", "8,4 (N)", "1.2.3", "7 kg", "#DIV/0!", "####", "inf", "1e999"]
)
def test_what_is_not_plainly_a_number_is_a_fault_of_its_cell(cell):
    [problem] = column("wall_mm", "7", cell).problems
    assert (problem.row, problem.column) == (3, "wall_mm")
    assert "is not a number" in problem.cause


def test_a_huge_cell_is_cut_short_in_its_message():
    assert len(column("wall_mm", "9" * 5000).problems[0].cause) < 100


@pytest.mark.parametrize("cell", ["", "-", "---", "N/A", "NaN", "OBST", "LOS"])
def test_the_usual_marks_mean_no_value(cell):
    table = column("wall_mm", cell)
    assert (table.columns["wall_mm"], table.problems) == ([None], [])


def test_a_circuit_may_be_named_like_a_gauge_mark():
    assert column("circuit", "LOS", "N/A").columns["circuit"] == ["LOS", None]


@pytest.mark.parametrize(
    ("other", "options", "metres"),
    [
        ("2,5", {}, 1.5),
        ("2.5", {}, 1500),
        ("2", {"decimal": "comma"}, 1.5),
        ("2", {"decimal": "point"}, 1500),
        ("2", {}, None),
    ],
)
def test_three_digits_after_a_comma_need_evidence_or_an_option(other, options, metres):
    table = column("length_m", "1,500", other, **options)
    assert table.columns["length_m"][0] == metres
    assert bool(table.problems) == (metres is None)


@pytest.mark.parametrize(
    "cell",
    [
        *["2024-03-19", "2024/3/19", "20240319", "2024年3月19日", "2024-03-19T08:30:00Z", "45370"],
        *["19.03.2024", "3/19/2024", "3/19/24 8:30 PM", "19-Mar-24", "March 19th, 2024"],
    ],
)
def test_a_date_is_read_however_it_is_written(cell):
    assert column("in_service", cell).columns["in_service"] == [date(2024, 3, 19)]


@pytest.mark.parametrize(
    ("other", "dates", "month"), [("19/03/2024", "", 2), ("03/19/2024", "", 1), ("", "mdy", 1)]
)
def test_the_column_or_an_option_settles_day_and_month(other, dates, month):
    table = column("in_service", "01/02/2024", other, dates=dates)
    assert table.columns["in_service"][0].month == month


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["01/02/2024"], "--dates"),
        (["19/03/2024", "03/19/2024"], "some month first"),
        (["2023-02-29"], "not a date"),
        (["2020"], "not a date"),
        (["Mar-24"], "not a date"),
    ],
)
def test_a_date_is_never_guessed(cells, cause):
    assert cause in column("in_service", *cells).problems[0].cause


def test_the_reading_of_a_two_digit_year_is_shown():
    assert "24-03-19 was read as 2019-03-24" in column("in_service", "24-03-19").warnings[0]


@pytest.mark.parametrize(
    ("name", "cell", "value"),
    [
        ("fluid", "NAPHTHA", "C6-C8"),
        ("fluid", "c6–c8", "C6-C8"),
        ("piping_class", "II", "2"),
        ("piping_class", "2.0", "2"),
        ("pressure_kpag", "ATM", 0),
    ],
)
def test_a_word_is_known_by_its_other_spellings(name, cell, value):
    assert column(name, cell).columns[name] == [value]


def test_a_misspelt_choice_gets_a_suggestion():
    assert 'Did you mean "Steam"?' in column("fluid", "Steem").problems[0].cause


def test_identifiers_stay_text():
    names = ["003", "0", "1-2", "1E3", "N/A"]
    assert read("\n".join(["segment", *names])).columns["segment"] == names


def test_an_identifier_that_a_spreadsheet_made_a_date_is_a_fault():
    table = read(workbook(lines=[["segment", "nps"], [3, 8], [date(2024, 1, 2), 8]]))
    assert table.columns["segment"] == ["3", None]
    assert "made a date" in table.problems[0].cause


def test_set_fills_only_what_is_empty():
    table = column("temp_c", "20", "", values={"temp_f": "212"})
    assert table.columns["temp_c"] == [20, 100]


@pytest.mark.parametrize(
    "values", [{"pressure_kpag": "1,500"}, {"pressure": "15"}, {"fluid": ""}, {"colour": "red"}]
)
def test_an_unclear_setting_is_refused(values):
    with pytest.raises(Refused, match="--set"):
        column("nps", "8", values=values)


@pytest.mark.parametrize("cell", ["✓", "√", "+", "●", "*"])
def test_a_tick_is_not_taken_for_an_empty_cell(cell):
    [problem] = column("dead_leg", "–", "?", cell).problems
    assert (problem.row, "yes, no" in problem.cause) == (4, True)


@pytest.mark.parametrize("cell", ["'-20", '="-20"'])
def test_a_number_that_was_kept_as_text_is_read(cell):
    assert column("temp_c", cell).columns["temp_c"] == [-20]


@pytest.mark.parametrize(("name", "cell"), [("wall_mm", "11/2"), ("pressure_kpag", "10/16")])
def test_two_numbers_with_a_slash_are_not_always_a_fraction(name, cell):
    assert "not a number" in column(name, cell).problems[0].cause
