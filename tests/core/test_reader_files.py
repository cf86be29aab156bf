"""Formats, encodings, separators and limits."""

import io
import zipfile
from datetime import date, time

import pytest
import xlsxwriter

from core.errors import Refused
from core.reader import limits
from core.reader.sheets import read_sheets
from tests.core.tables import HEADER, read, workbook

NAMES = HEADER.strip().split(",")
ROW = ["P-1", 3, date(2024, 3, 19), 7.41]


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "P-1,3,2024-03-19,7.41",
        "segment;cml;date;thickness_mm\r\nP-1;3;19.03.2024;7,41\r\n\x1a",
        "sep=|\nsegment|cml|date|thickness_mm\nP-1|3|2024-03-19|7.41",
        'segment\tcml\tdate\tthickness_mm\r"P-1" \t 3\t2024-03-19\t7.41',
        workbook(readings=[NAMES, ROW]),
        workbook(cover=[["Survey of 2024"]], readings=[["North"], [], NAMES, ROW]),
        workbook(readings=[NAMES, ROW], old=[NAMES, ROW, ROW], hidden=["old"]),
    ],
    ids=["comma", "semicolon", "declared", "tab", "xlsx", "cover sheet", "hidden sheet"],
)
def test_one_reading_is_the_same_in_any_format(content):
    assert list(read(content).columns.values()) == [["P-1"], ["3"], [date(2024, 3, 19)], [7.41]]


@pytest.mark.parametrize(
    ("encoding", "name", "guessed"),
    [
        *[(each, "Kühler", False) for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")],
        ("cp1252", "Kühler", True),
        ("cp932", "給水加熱器のドレン配管です", True),
    ],
)
def test_the_encoding_is_found_and_a_guess_is_said(encoding, name, guessed):
    table = read(f"segment,circuit\nP-1,{name}\n".encode(encoding))
    assert (table.columns["circuit"], bool(table.warnings)) == ([name], guessed)


def test_any_encoding_can_be_named():
    assert read("segment\n管道".encode("gbk"), encoding="gbk").columns["segment"] == ["管道"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"%PDF-1.7 ...", "not a table"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a table"),
        (b"PK\x03\x04 cut short", "not a table"),
        ("Dear colleague\nThe survey follows.", "not a table"),
        (HEADER, "no rows"),
        (HEADER + 'P,1,2020-01-01,7\n"P,2', "row 3: a quotation mark"),
        (HEADER + "P\x00,1,2020-01-01,7", "row 2: there is a control character"),
        (HEADER + "P" * 200_000, "row 2: a cell is far too long"),
        (HEADER + "P,1,2020-01-01,7,41", "row 2: there are 5 cells for 4 headers"),
        ("segment\nKühlöl\n".encode() + b"Caf\xe9", "row 3: a character here is not UTF-8"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(content, message):
    with pytest.raises(Refused, match=message):
        read(content)


def test_several_sheets_need_a_choice():
    data = workbook(readings=[NAMES, ROW], lines=[["segment", "nps"], ["P-1", 8]])
    with pytest.raises(Refused, match="--sheet"):
        read(data)
    assert read(data, sheet="LINES").layout.name == "segments"
    assert read(data, kind="readings").layout.name == "readings"


def test_decimal_commas_in_two_columns_are_not_taken_for_the_separator():
    (sheet,) = read_sheets(b"measured;true\n4,16;4,04\n5,20;5,11\n6,02;6,10")
    assert sheet.rows[1] == ["4,16", "4,04"]


def test_a_cell_that_is_merged_down_a_column_counts_in_each_row():
    with xlsxwriter.Workbook(out := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("B2:B3", "Segment")
        sheet.merge_range("C2:C3", "Toxic")
        sheet.write_column("B4", ["P-1", "P-2", "", "P-3", "P-4"])
        sheet.merge_range("C4:C7", "H2S")
    table = read(out.getvalue())
    assert table.columns["segment"] == ["P-1", "P-2", "P-3", "P-4"]
    assert table.columns["toxic"] == ["H2S", "H2S", "H2S", None]


def test_an_error_in_a_workbook_is_a_fault_and_not_an_empty_cell():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet("A & B")
        sheet.write_row("A1", ["segment", "nps", "wall_mm"])
        sheet.write_row("A2", ["P", 8])
        sheet.write_formula("C2", "=1/0", None, "#DIV/0!")
    [problem] = read(out.getvalue()).problems
    assert (problem.row, problem.column, "#DIV/0!" in problem.cause) == (2, "wall_mm", True)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("gbk", "常压塔顶油气管线"),
        ("cp949", "상압증류탑 상부 배관 두께 측정 위치 엘보"),
        ("cp950", "常壓塔頂油氣管線"),
        ("cp1251", "Трубопровод пара"),
        ("cp1252", "Größe – Tubulação ±5°"),
    ],
)
def test_a_code_page_is_told_by_its_everyday_characters(encoding, name):
    assert read(f"segment,circuit\nP-1,{name}".encode(encoding)).columns["circuit"] == [name]


def test_text_that_makes_sense_in_two_code_pages_is_not_guessed():
    with pytest.raises(Refused, match=r'"배관" in cp949.*--encoding'):
        read("segment,circuit\nP-1,배관".encode("cp949"))


def test_one_far_cell_does_not_take_all_the_memory():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "segment")
        sheet.write("XFD1048576", time(12))
    with pytest.raises(Refused, match="60,000,000 cells"):
        read(out.getvalue())


def test_too_many_rows_are_refused():
    with pytest.raises(Refused, match="5,000,000 rows"):
        read(b"segment\n" + b"P\n" * 5_000_000)


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1000)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", " " * 1001)
    with pytest.raises(Refused, match="unpacks"):
        read(out.getvalue())
