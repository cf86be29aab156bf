"""Where a column's unit comes from. 1 in is 25.4 mm, 1 psi 6.894757 kPa, 1 atm 101.325 kPa."""

import pytest

from core.errors import Refused
from tests.core.tables import column, read, workbook


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Wall Thickness (in)", 0.5, "wall_mm", 12.7),
        ('OD (")', 2, "od_mm", 50.8),
        ("DESIGN_PRESSURE_PSIG", 100, "design_pressure_kpag", 689.4757),
        ("Pressure [barg]", 10, "pressure_kpag", 1000),
        ("Pressure (bar abs)", 10, "pressure_kpag", 898.675),
        ("Temp. (°F)", 212, "temp_c", 100),
        ("Corrosion rate, mpy", 5, "rate_mm_yr", 0.127),
        ("Rate (µm/yr)", 50, "rate_mm_yr", 0.05),
        ("Yield (ksi)", 35, "yield_mpa", 241.3165),
        ("Toxic content (%)", 3, "toxic_mass_fraction", 0.03),
    ],
)
def test_a_unit_in_the_header_is_converted(header, cell, name, value):
    assert column(header, cell).columns[name] == [pytest.approx(value)]


@pytest.mark.parametrize(
    ("header", "target", "name", "value"),
    [
        ("WT2 (in)", "wall_mm", "wall_mm", 50.8),
        ("WALLINCH", "wall_mm", "wall_mm", 50.8),
        ("Dicke", "wall_in", "wall_mm", 50.8),
        ("Dicke (neu)", "wall_mm", "wall_mm", 2),
        ("T°F", "temp_c", "temp_c", -30 * 5 / 9),
    ],
)
def test_a_mapped_header_keeps_its_unit(header, target, name, value):
    assert column(header, 2, mapping={header: target}).columns[name] == [pytest.approx(value)]


@pytest.mark.parametrize("header", ["P (atm)", "P (mbar)", "P (mm)"])
def test_a_mapped_header_in_a_unit_that_is_not_converted_is_refused(header):
    with pytest.raises(Refused, match="cannot be read in"):
        column(header, 2, mapping={header: "pressure_kpag"})


@pytest.mark.parametrize("units", [",,,in", "-,-,yyyy-mm-dd,[in]"])
def test_a_row_under_the_header_may_give_the_units(units):
    table = read(f"segment,cml,date,thickness\n{units}\nP,1,2020-01-01,0.5")
    assert (table.rows, table.columns["thickness_mm"]) == ([3], [12.7])


@pytest.mark.parametrize("header", ["Unit", "UOM", "Thickness unit"])
def test_a_column_may_give_the_unit_of_each_row(header):
    table = read(f"segment,cml,date,thk,{header}\nP,1,2020-01-01,1.5,in\nP,2,2020-01-01,9,mm")
    assert table.columns["thickness_mm"] == [38.1, 9]
    assert "unit" not in table.columns
    assert table.warnings == []


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("segment,wall_mm\n,in\nP,0.5", ""),
        ("segment,wall_mm\nP,0.5", "in"),
        ("segment,cml,date,thickness_mm,nominal,unit\nP,1,2020-01-01,1.3,1.4,in", ""),
    ],
)
def test_two_statements_of_a_unit_must_agree(text, unit):
    with pytest.raises(Refused, match="header"):
        read(text, unit=unit)


@pytest.mark.parametrize(
    ("text", "wall_mm"),
    [("segment,wall\nP,0.5", 12.7), ("All in inches\nsegment,wall\nP,1.5", 38.1)],
)
def test_walls_that_may_be_inches_wait_for_the_unit(text, wall_mm):
    assert "--unit" in read(text).problems[0].cause
    assert read(text, unit="in").columns["wall_mm"] == [wall_mm]


def test_a_wall_with_no_unit_is_mm_and_said_to_be():
    assert column("wall", 8).warnings == ['"wall" states no unit and was read as mm.']


def test_a_pressure_must_state_its_unit():
    assert "no unit" in column("Pressure", 15).problems[0].cause


def test_a_workbook_s_percent_format_is_not_taken_for_a_hundredth():
    data = workbook(lines=[["segment", "Toxic content (%)"], ["P", 0.03]])
    assert "60 % as 0.6" in read(data).problems[0].cause
    assert read(data, mapping={"Toxic content (%)": "toxic_mass_fraction"}).problems
    for unit, fraction in [("fraction", 0.03), ("%", 0.0003)]:
        table = read(data, mapping={"Toxic content (%)": f"toxic content {unit}"})
        assert (table.columns["toxic_mass_fraction"], table.problems) == ([fraction], [])


@pytest.mark.parametrize(
    ("headers", "refused"),
    [
        ("Pressure (psig),Design temp", True),
        ("Wall (in),Rate", True),
        ("Wall (in),OD", True),
        ("Size (in),Design temp", False),
        ("Pressure (psig),OD", False),
    ],
)
def test_si_is_not_assumed_beside_us_units(headers, refused):
    table = read(f"segment,{headers}\nP,2,50")
    assert [each.column for each in table.problems] == [headers.split(",")[1]] * refused
