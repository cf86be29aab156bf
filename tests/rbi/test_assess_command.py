"""`wallcast assess` and `wallcast report`, and what a stored assessment promises."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from core.reader.cells import as_text
from plants.editing import delete_record
from rbi.assessing import assess
from rbi.documents import assessment_document
from rbi.models import Assessment, FrozenInputs
from tests.commands import printed, printed_json, refusal
from tests.printed import pages

ON = date(2026, 3, 1)


def segments(on=ON):
    document = printed_json("assess", "north", "--on", on)
    return {segment["segment"]: segment for segment in document["segments"]}


def report_text(path):
    printed("report", "north", "--out", path)
    return " ".join(pages(path.read_bytes()))


def test_the_json_has_the_rates_of_the_sample(plant):
    found = segments()["P-101"]
    first = found["cmls"][0]
    assert (found["t_min_mm"], found["governing_cml"]) == (2.79, "1")
    assert (first["thickness_mm"], first["measured_on"]) == (6.15, "2024-03-19")
    assert first["long_term_mm_yr"] == pytest.approx((7.41 - 6.15) / 4388 * 365.25)
    assert first["short_term_mm_yr"] == pytest.approx((6.62 - 6.15) / 1432 * 365.25)


def test_nothing_dated_after_the_day_is_used(plant, load):
    before = segments("2020-12-31")
    load("segment,cml,date,thickness_mm\nP-101,1,2021-01-01,3.0\nP-101,9,2021-01-01,3.0")
    load("segment,date,grade\nP-101,2021-01-01,A")
    assert segments("2020-12-31") == before
    assert before["P-101"]["cmls"][0]["thickness_mm"] == 6.62


def test_an_assessment_is_frozen_and_goes_stale(plant, load):
    key = assess(plant, ON, by="test").pk
    frozen = assessment_document(Assessment.objects.get(pk=key))
    assert not Assessment.objects.get(pk=key).is_stale
    load("segment,pressure_kpag\nP-101,1500")
    delete_record(plant.segments.get(tag="G-201"), plant, "test")
    assert Assessment.objects.get(pk=key).is_stale
    assert assessment_document(Assessment.objects.get(pk=key)) == frozen


def test_unchanged_inputs_are_stored_once(plant):
    hashes = {assess(plant, ON, by="test").inputs_sha256 for _ in range(2)}
    assert (len(hashes), FrozenInputs.objects.count()) == (1, 4)


def test_the_number_of_queries_does_not_grow_with_the_readings(plant, load):
    counts = []
    # Each round moves the result, which costs a query to explain.
    for cmls, wall in ((1, 5), (2, 4), (300, 3)):
        rows = "".join(f"P-102,{wall}x{n},2024-01-01,{wall}\n" for n in range(cmls))
        load(f"segment,cml,date,thickness_mm\n{rows}")
        with CaptureQueriesContext(connection) as queries:
            assess(plant, ON, by="test")
        counts.append(len(queries))
    assert counts[2] <= counts[1]


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["assess", "nort"], 'Did you mean "north"'),
        (["report", "north", "--out", "never.pdf"], "not assessed yet"),
    ],
)
def test_a_command_that_cannot_run_says_why(plant, args, cause):
    assert cause in refusal(*args)


def test_the_report_has_every_part_and_keeps_users_text(plant, load, tmp_path):
    load("segment,nps\n<b>Müller</b> & Труба,4")
    segments()
    text = report_text(tmp_path / "report.pdf")
    for words in (
        *("Summary", "Risk matrix", "Ranked register", "Inspection plan", "Assumptions"),
        *("Not assessed", "<b>Müller</b> & Труба", "There is no fluid", "not endorsed"),
        "Strengths of A106-B",
    ):
        assert words in text
    assert "Stale" not in text
    load("segment,pressure_kpag\nP-101,1500")
    assert "Stale" in report_text(tmp_path / "report.pdf")


@pytest.mark.slow
def test_the_main_job_runs_on_a_real_register(db, real_file, tmp_path):
    path = real_file("thickness/cml_register_mic.xlsx")
    lacking = {"in_service": "2004-12-30", "material": "A106-B", "fluid": "C6-C8"}
    lacking |= {"phase": "liquid", "pressure_kpag": 1500, "temp_c": 60}
    settings = [f"--set={name}={value}" for name, value in lacking.items()]
    assert printed_json("load", "north", path, *settings)["created"] == 264
    found = segments()
    assert len(found) == 45
    assert all(each["risk_level"] and each["due_on"] for each in found.values())

    header, *rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    ours = {
        (tag, place["cml"]): place["long_term_mm_yr"]
        for tag, each in found.items()
        for place in each["cmls"]
    }
    agreeing = 0
    for row in (dict(zip(header, cells, strict=True)) for cells in rows):
        rate = ours.get((as_text(row["EQUIPMENT_ID"]), as_text(row["CML_NO"])))
        theirs = row["ACTUALCORROSIONRATE"]
        agreeing += bool(rate and theirs and abs(rate / theirs - 1) <= 0.01)
    assert agreeing >= 165
    assert "Inspection plan" in report_text(tmp_path / "report.pdf")
