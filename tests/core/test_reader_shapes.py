"""Wide tables, grids, headings on two rows, and what stands above a table."""

from datetime import date

import pytest

from core.errors import Refused
from tests.core.tables import read, workbook

PLACE = {"segment": "P", "cml": "1", "date": "2024-03-19"}
OLD, NEW = date(2020, 3, 1), date(2024, 3, 1)


def entries(table, *names):
    assert table.problems == []
    rows = zip(*map(table.column, (*names, "thickness_mm")), strict=True)
    return [row for row in rows if row[-1]]


@pytest.mark.parametrize(
    "content",
    [
        "CML;T-min;01.03.2024;01.03.2020\n003;4,0;7,6;8,0",
        "CML,Thickness 2024-03-01 (mm),Thickness 2020-03-01 (mm),Rate note\n003,7.6,8.0,x",
        "CML,1-Mar-24,1 March 2020,Min\n003,7.6,8.0,7.6",
        "CML,Mar 2024,2020-03\n003,7.6,8.0",
        "CML,Date 1,Thickness 1,Date 2,Thickness 2\n003,2024-03-01,7.6,2020-03-01,8.0",
        "CML,Thickness (mm),\n,2024-03-01,2020-03-01\n003,7.6,8.0",
        "CML,2024-03-01,2020-03-01 (mils)\n003,7.6,8.0 mm\nAverage,7.6,8.0",
        workbook(survey=[["North"], ["CML", NEW, OLD], ["003", 7.6, 8]]),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_column_for_each_date_gives_a_reading_for_each(content):
    assert entries(read(content), "cml", "date") == [("003", NEW, 7.6), ("003", OLD, 8)]


def test_a_header_with_only_a_year_is_reported_and_can_be_given_its_day():
    assert '"2020" as 2020-01-01' in read("CML,2020\n1,8").warnings[1]
    table = read("CML,2020\n1,8", mapping={"2020": "2020-03-01"})
    assert entries(table, "date") == [(OLD, 8)]


@pytest.mark.parametrize(
    ("content", "points"),
    [
        ("Date: 2024-03-01\nCML,0,90,Min,Previous\n1,7.1,7.2,7.1,7.5", ["0", "90"]),
        (
            "Line:,P,Date:,01.03.2024\nCML,0,90,Min\nName of it,Top of pipe,East side,Auto\n"
            "1,7.1,7.2,7.1",
            ["0", "90"],
        ),
        ("UT survey of 1 March 2024\nCML,Top,Bottom\n1,7.1,7.2", ["Top", "Bottom"]),
        ("CML,0,90\n1,7.1,7.2\n\nDate:,2024-03-01\nChecked by: JS", ["0", "90"]),
        ("CML,Date,A,B\n1,2024-03-01,7.1,7.2", ["A", "B"]),
        ("CML,Date,Reading 1,Reading 2,Thickness\n1,2024-03-01,7.1,7.2,7.1", ["1", "2"]),
        ("CML,2024-03-01,\n,0°,90°\n1,7.1,7.2", ["0°", "90°"]),
        (workbook(s=[["CML", "Date", "12:00", "3:00"], [1, NEW, 7.1, 7.2]]), ["12:00", "3:00"]),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_column_for_each_position_gives_points_but_min_and_previous_do_not(content, points):
    expected = [(NEW, points[0], 7.1), (NEW, points[1], 7.2)]
    assert entries(read(content), "date", "point") == expected


def test_coordinates_are_not_positions():
    assert entries(read("CML,Date,wall_mm,X,Y\n1,2024-03-01,7,3,4")) == [(7,)]


def test_a_least_measured_wall_is_not_taken_for_the_least_allowed():
    table = read("CML,Date,0,90,Min wall\n1,2024-03-01,7.1,7.2,7.1")
    assert "t_min_mm" not in table.columns


def test_a_fault_in_a_wide_table_is_at_its_own_cell():
    [problem] = read("CML,2020-03-01,2024-03-01\n1,8,7\n2,8,thin").problems
    assert (problem.row, problem.column) == (3, "2024-03-01")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("CML,01/03/2024,01/03/2020\n1,7,8", "--dates"),
        ("CML,Date,Reading,Reading 2\n1,2020-01-01,7,5", '"Reading=readings"'),
        ("CML,Date,Wall,Top,Bottom\n1,2020-01-01,8,7,5", '"Wall=nominal_mm"'),
        ("CML,Date,Top,Bottom,Weld toe\n1,2020-01-01,8,7,5", '"Weld toe=readings"'),
        ("CML,Date,wall_mm,A,B\n1,2020-01-01,8,7,5", '"wall_mm=nominal_mm"'),
        ("CML,Date,0,90,0,90\n1,2020-01-01,8,8,7,7", "two columns have this date and position"),
        ("Printed 2024-03-01\nCML,0,90\n1,7,7", "no column for date"),
        ("Date: 2024-03-01\nDate: 2020-03-01\nCML,0,90\n1,7,7", "contradicts"),
        (",A,B\n1,7.1,7.2\n2,7.0,7.1", "a grid, and does not say its segment, cml, date"),
    ],
)
def test_a_wide_table_is_refused_rather_than_read_in_part(text, message):
    with pytest.raises(Refused, match=message):
        read(text)


def test_a_value_marked_n_is_the_nominal_wall_and_no_reading():
    table = read("CML;01.03.2024;01.03.2020\n003;7,6;8,4 (N)")
    assert entries(table, "date", "nominal_mm", "in_service") == [(NEW, 8.4, OLD, 7.6)]


def test_a_later_nominal_wall_does_not_hide_an_older_reading():
    table = read("CML;01.03.2024;01.03.2020\n003;8,4 N;5,0")
    assert entries(table, "in_service") == [(None, 5)]


def test_a_value_with_another_letter_is_a_reading_and_is_reported():
    table = read("CML,2024-03-01 (mm)\n003,7.6 (R)")
    assert (entries(table), "marked R" in table.warnings[0]) == ([(7.6,)], True)


@pytest.mark.parametrize(
    ("content", "rows", "columns"),
    [
        (",1,2,3\nA,7.1,7.2,7.3\nB,6.1,6.2,6.3", "AB", "123"),
        ("Row;A;B;C\n1;7,1;7,2;7,3\n2;6,1;6,2;6,3\nMin;6,1;6,2;6,3", "12", "ABC"),
        ("7.1,7.2,7.3\n6.1,6.2,6.3", "12", "123"),
        ("7,1;7,2;7,3\n6,1;6,2;6,3", "12", "123"),
        ("7.1  7.2  7.3\n6.1  6.2  6.3\n", "12", "123"),
        ("Elbow grid\n\nA,B,C\n7.1,7.2,7.3\n6.1,6.2,6.3\nChecked by JS", "12", "ABC"),
        ("A,7.1,7.2,7.3\nB,6.1,6.2,6.3", "AB", "123"),
        (",0,90,180\n100,7.1,7.2,7.3\n200,6.1,6.2,6.3", ["100", "200"], ["0", "90", "180"]),
        ("Position,1,2,3,Min\nA,7.1,7.2,7.3,7.1\nB,6.1,6.2,6.3,6.1", "AB", "123"),
        (
            workbook(s=[[], ["", "", 1, 2, 3], ["", "A", 7.1, 7.2, 7.3], ["", "B", 6.1, 6.2, 6.3]]),
            "AB",
            "123",
        ),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_grid_gives_row_and_column_in_the_order_of_the_file(content, rows, columns):
    points = [f"{row}:{each}" for row in rows for each in columns]
    walls = [7.1, 7.2, 7.3, 6.1, 6.2, 6.3]
    assert entries(read(content, values=PLACE), "point") == list(zip(points, walls, strict=True))


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (",7.2,7.3\n6.1,2.0,6.3\n6.4,6.2,6.0", ("1:2", 7.2)),
        ("0,7.2,7.3\n6.1,6.0,6.3\n6.4,6.2,6.0", ("1:2", 7.2)),
        ("2.0,,\n6.1,6.0,6.3\n6.4,6.2,6.0", ("1:1", 2)),
        ("A,2.0,OBST,-\nB,6.1,6.0,6.3", ("A:1", 2)),
    ],
)
def test_gaps_in_the_first_row_of_a_grid_do_not_make_it_labels(text, first):
    assert entries(read(text, values=PLACE), "point")[0] == first


def test_a_grid_takes_its_place_date_and_unit_from_above():
    table = read("Line: P-7\nCML,3\nDate:,2024-03-01,Units:,in\n,A,B\n1,0.3,0.25\n2,0.5,0.5")
    assert entries(table, "segment", "cml", "date")[0] == ("P-7", "3", NEW, 7.62)


def test_numbers_that_may_be_labels_or_walls_wait_for_an_option():
    text = "6,7,8\n7,7,6\n7,6,7"
    with pytest.raises(Refused, match="--grid"):
        read(text, values=PLACE)
    assert len(entries(read(text, values=PLACE, grid="none"))) == 9
    assert entries(read(text, values=PLACE, grid="columns"), "point")[0] == ("1:6", 7)


@pytest.mark.parametrize(
    "text",
    ["C,B,A,\n7.3,7.2,7.1,1\n6.3,6.2,6.1,2\n6.4,6.2,6.3,3", "7.3,7.2,7.4\n6.3,6.2,6.5\n1,2,3"],
)
def test_labels_at_the_right_or_the_foot_are_not_taken_for_thin_walls(text):
    with pytest.raises(Refused, match="counts like labels"):
        read(text, values=PLACE)


def test_two_grids_on_a_sheet_are_refused():
    with pytest.raises(Refused, match="one grid at a time"):
        read(",A,B\n1,7.1,7.2\n2,7.0,7.1\n\n,A,B\n1,6.1,6.2\n2,6.0,6.1", values=PLACE)


@pytest.mark.parametrize(
    "headings",
    [
        "Line No.,Design,,Operating,,Insulation,\n"
        ",Pressure (barg),Temp (°C),Pressure (barg),Temp (°C),Thickness (mm),Notes",
        ",Design conditions,,Operating conditions,,Insulation,\n"
        "Line No.,Press.,Temp.,Press.,Temp.,Thickness,Notes\n,barg,°C,barg,°C,mm,",
        "Line,Design,,Operating,,Test,\nNo.,barg,°C,barg,°C,Pressure (barg),Notes",
    ],
)
def test_headings_on_two_rows_are_joined(headings):
    table = read(f'Line list\n{headings}\n6"-P-0101-A1A,18,150,ATM,AMB,50,x')
    assert {name: values[0] for name, values in table.columns.items()} == {
        "segment": '6"-P-0101-A1A',
        "design_pressure_kpag": 1800,
        "design_temp_c": 150,
        "pressure_kpag": 0,
        "temp_c": 20,
    }
    assert any("AMB" in warning and "20 °C" in warning for warning in table.warnings)
