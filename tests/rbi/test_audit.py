"""The report that an auditor reads, and replaying what it says."""

import io
import json
from dataclasses import replace
from datetime import date

import pytest
from django.core.management import call_command
from pypdf import PdfReader

from core import jobs
from rbi import printing
from rbi.approving import approve
from rbi.assessing import assess
from rbi.criteria import save_settings, settings_of
from rbi.models import Assessment
from rbi.replaying import replay
from rbi.report import write_report, write_sheet
from tests.printed import pages

pytestmark = pytest.mark.usefixtures("assessed")
ON = date(2026, 3, 1)
NAMES = ("Öl-Rücklauf", "Трубопровод", "配管エルボ")


@pytest.fixture(scope="module")
def assessed(shared_samples, shared_load):
    plant = shared_samples
    approve(assess(plant, ON, by="first"), "chief")
    shared_load("segment,cml,date,thickness_mm\nP-101,1,2026-03-01,2.0\n")
    shared_load("segment,date,mechanism,grade\nP-101,2001-01-01,thinning,A\n")
    plant.segments.filter(tag="P-101").update(description=" ".join(NAMES))
    plant.segments.filter(tag="P-102").update(tag="<b>" + "W" * 97)
    readings = plant.segments.get(tag="S-301").cmls.first().readings
    readings.filter(pk=readings.first().pk).update(excluded=True, reason="Wrong pipe")
    readings.filter(excluded=False).update(accepted=True)
    approve(assess(plant, ON, by="second"), "chief", "Seen on site")


@pytest.fixture(scope="module")
def content(assessed):
    return write_report(Assessment.objects.first())


def test_the_report_has_what_an_audit_looks_for(assessment, content):
    reader, text = PdfReader(io.BytesIO(content)), pages(content)
    marks = {
        each.title: reader.get_destination_page_number(each)
        for each in reader.outline
        if not isinstance(each, list)
    }
    assert marks.keys() >= {
        *("Summary", "Scope and exclusions", "Changes since the last assessment", "Method"),
        *("Overdue and deferred work", "Inspection plan", "Assumptions", "Overrides", "Criteria"),
        *("Inspection history", "Sources of the inputs", "Segments above target"),
    }
    for title, page in marks.items():
        assert title in text[page]
        assert f"Page {page + 1}" in text[page]
        assert f"{title} {page + 1}" in text[0]
    assert marks["What the plan does"] == marks["Summary"] + 1
    assert assessment.inputs_sha256 in text[0].replace(" ", "")
    assert all(words in text[0] for words in ("By second", "By chief", "Seen on site"))
    assert all(
        words in " ".join(text) for words in ("1 reading more", "Wrong pipe", "<b>W", *NAMES)
    )
    fonts = [
        font.get_object() for page in reader.pages for font in page["/Resources"]["/Font"].values()
    ]
    assert any("IPA" in f["/BaseFont"] and "/FontFile2" in f["/FontDescriptor"] for f in fonts)


def test_the_summary_names_what_is_urgent_and_says_that_costs_are_examples(db, content):
    summary = pages(content)[1]
    assert "at or under its minimum: P-101." in summary
    assert "costs are invented examples" in summary


def test_the_report_shows_an_accepted_reading_and_no_credit_for_the_pipe_before(db, content):
    text = " ".join(pages(content))
    assert ": accepted" in text
    assert "2001-01-01 thinning (of the pipe before)" in text
    assert "Of the pipe before this one" in text


def test_a_sheet_of_2008_shows_the_table_and_not_the_model_of_later_editions(plant):
    save_settings(plant, replace(settings_of(plant), edition="2008", plan_years=1), "test")
    text = " ".join(pages(write_sheet(assess(plant, ON, by="test").results.get(tag="G-201"))))
    assert ("ar/t" in text, "reliability" in text) == (True, False)


def test_later_edits_change_nothing_in_the_report_but_a_warning(assessment, plant, content):
    plant.segments.update(material="A333-6", description="Changed")
    plant.loads.update(file_name="other.csv")
    assert pages(write_report(assessment)) == pages(content)


def test_any_segments_sheet_is_had_alone(site, plant):
    key = plant.segments.get(tag="G-201").pk
    text = " ".join(pages(site.get(f"/plants/{plant.pk}/segments/{key}/sheet.pdf").content))
    assert all(words in text for words in ("G-201", "Calculation", "Total damage", "Overdue"))
    assert "P-101" not in text
    # It was never measured, so the forecast sets it no date. That is no good news.
    assert "Chance of being under minimum wall: not applied" in text


def test_a_long_report_is_printed_as_a_job(site, plant, monkeypatch, settings, tmp_path):
    monkeypatch.setattr(printing, "SEGMENTS_WHILE_WAITING", 1)
    # It stands for a file that another print takes away after it was listed.
    settings.WALLCAST_HOME = tmp_path
    (tmp_path / "reports").mkdir()
    (tmp_path / "reports" / "gone.pdf").symlink_to(tmp_path / "gone")
    job = site.get(f"/plants/{plant.pk}/report.pdf").url
    jobs.run_waiting()
    assert site.get(job, follow=True).content.startswith(b"%PDF")


@pytest.mark.parametrize("budget", [None, 600])
def test_a_replay_finds_no_difference_whatever_was_edited_since(plant, settings, budget):
    save_settings(plant, replace(settings_of(plant), yearly_budget=budget), "test")
    settings.SEGMENTS_A_PART = 2
    assessment = assess(plant, ON, by="test")
    plant.segments.update(pressure_kpag=1)
    settings.SEGMENTS_A_PART = 1000
    assert replay(assessment) == []


def test_a_replay_finds_a_changed_result_plan_or_input(assessment, capsys):
    assessment.results.filter(tag="P-101").update(df_total=0.01)
    assessment.items.filter(result__tag="G-201").update(cost=1)
    with pytest.raises(SystemExit, match="1"):
        call_command("replay", "north", "--json")
    found = json.loads(capsys.readouterr().out)["differences"]
    # The yearly sums no longer add up from the altered costs.
    sums = [each for each in found if each["where"].startswith("summary.years.")]
    assert sums
    rest = [each for each in found if each not in sums]
    assert {(each["segment"], each["where"].split(".")[-1]) for each in rest} == {
        ("P-101", "df_total"),
        ("G-201", "cost"),
    }
    frozen = assessment.results.first().inputs
    frozen.record["segment"]["description"] = "Altered"
    frozen.save()
    assert "inputs_sha256" in {each.where for each in replay(assessment)}
