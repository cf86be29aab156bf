"""What holds for any file. The examples are seeded, so every run tries the same."""

import csv
import io
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from core.errors import Refused
from core.exports import write_csv, write_xlsx
from core.reader.free import FreeTable
from plants.models import Cml, Load, Plant, Reading, Segment
from tests.conftest import SAMPLES
from tests.core.tables import read, workbook
from tests.database import undone

COLUMNS = ["segment", "cml", "date", "thickness_mm"]
AWKWARD = ["=1+1", "<b>", "003", "1E3", "1-2", "0", "-5", "@A1", '6"-P', "a;b", "a,b", "N/A", "管"]
NAMES = st.sampled_from(AWKWARD) | st.text('abcXYZ019-_/.,;"=+é', min_size=1, max_size=8)
DAYS = st.dates(date(1950, 1, 1), date(2025, 1, 1))
ROWS = st.lists(st.tuples(NAMES, NAMES, DAYS, st.floats(0.01, 500)), min_size=1, max_size=6)
STARTS = [
    *((SAMPLES / f"{kind}.csv").read_bytes() for kind in ("segments", "readings", "inspections")),
    b"Line: A\nCML;T-min;01.03.2024;01.03.2020\n003;4,0;7,6;8,4 (N)\n",
    b"Line: A\nCML: 1\nDate: 2024-03-01\n,1,2,3\nA,7.1,7.2,7.3\nB,6.1,OBST,0\n",
    b"Line,Design,\n,Pressure (barg),Temp (C)\nA,ATM,AMB\n",
    workbook(survey=[[*COLUMNS, "nps"], ["A", 1, date(2020, 1, 1), 7, 8]]),
]


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(STARTS))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        marks = st.sampled_from([b",", b";", b"\n", b'"', b"0", b"-", b":", b"9" * 30, b""])
        data = (
            data[:at] + draw(marks | st.binary(max_size=3)) + data[at + draw(st.integers(0, 9)) :]
        )
    return data


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
@settings(suppress_health_check=list(HealthCheck), max_examples=60)
@given(rows=ROWS)
def test_what_we_export_we_read_back(write, rows):
    table = read(write(COLUMNS, rows))
    assert table.problems == []
    assert list(zip(*map(table.column, COLUMNS[:3]), strict=True)) == [row[:3] for row in rows]
    assert table.columns["thickness_mm"] == pytest.approx([row[3] for row in rows], rel=1e-14)


@pytest.mark.slow
@settings(suppress_health_check=list(HealthCheck), max_examples=200)
@given(data=st.binary(max_size=200) | damaged())
def test_any_bytes_load_whole_or_are_refused_with_nothing_stored(load, data):
    with suppress(Refused):
        FreeTable(data)
    with undone():
        try:
            outcome = load(data)
        except Refused:
            assert not any(each.objects.exists() for each in (Plant, Load, Segment, Cml, Reading))
        else:
            assert Reading.objects.count() == outcome.created * (outcome.kind == "readings")


@pytest.mark.parametrize("kind", ["segments", "readings", "inspections"])
@pytest.mark.parametrize(
    ("encoding", "separator", "mark", "dates", "case"),
    [
        ("utf-8-sig", ";", ",", "%d.%m.%Y", str.upper),
        ("utf-16", "\t", ".", "%m/%d/%Y", str.title),
        ("cp1252", ",", ",", "%d-%b-%y", str.lower),
        ("cp932", "|", ".", "%Y/%m/%d 00:00", str.upper),
    ],
)
def test_a_sample_saved_another_way_gives_the_clean_result(
    kind, encoding, separator, mark, dates, case
):
    def respelled(cell):
        with suppress(ValueError):
            return date.fromisoformat(cell).strftime(dates)
        return cell.replace(".", mark) if cell.replace(".", "").isdigit() else cell

    clean = (SAMPLES / f"{kind}.csv").read_text()
    header, *rows = csv.reader(clean.splitlines())
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(
        [["North plant"], [], map(case, header), *(map(respelled, row) for row in rows), [], []]
    )
    table = read(out.getvalue().encode(encoding))
    assert (table.columns, table.problems) == (read(clean).columns, [])
