"""US units for people, and SI inside. Expected values are worked by hand from NIST's factors."""

import csv
import html
import io
import re
from html.parser import HTMLParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.http import HttpResponse
from django.urls import reverse
from python_calamine import CalamineWorkbook

from core import jobs, measures
from core.exports import write_workbook
from core.models import Change, Preference
from core.rewording import changes_reworded, reworded
from core.systems import US, using
from forecasting.pages.emar import SweepForm
from plants.models import Material, Reading
from pod.engine.grid import PROFILES
from rbi import printing
from rbi.assessing import assess
from rbi.criteria import settings_of
from tests.api.clients import new_token
from tests.commands import printed, printed_json
from tests.printed import pages
from wallcast.demo import load_demo

SI_UNIT = re.compile(
    r"(?<!file shows )\b(mm|[kM]Pag?|kg|metres?)\b(?! column)|°C|m[²³]|\bm/s|\d m\b|\(m\)"
)
GRID = {
    **{f"{name}-us": 2 for name in ("length", "width", "along", "around")},
    **{"depth-us": 0.1, "call-us": 0.04, "sd-us": 0.02, "profile": next(iter(PROFILES))},
    "target": 0.5,
}


def choose(client, units):
    assert client.post(reverse("units"), {"units": units}).status_code == 302


@pytest.fixture
def us(site):
    choose(site, "us")
    return site


class Inputs(HTMLParser):
    """What a browser would send from the page's forms, if nothing were touched."""

    def __init__(self, page):
        super().__init__()
        self.values, self.open = {}, None
        self.feed(page.text.partition("<main")[2])

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag in ("select", "textarea"):
            self.open = given["name"]
        elif (
            tag == "option" and self.open and ("selected" in given or self.open not in self.values)
        ):
            self.values[self.open] = given["value"]
        elif tag == "input" and (given["type"] != "checkbox" or "checked" in given):
            self.values[given["name"]] = given.get("value", "on" * ("checked" in given))

    def handle_data(self, data):
        if self.open and self.lasttag == "textarea":
            self.values[self.open] = data.strip()

    def handle_endtag(self, tag):
        self.open = self.open if tag == "option" else None


def words_of(page):
    """Return a page's text with its tooltips, or the labels of a chart."""
    assert page.status_code == 200, page.request["PATH_INFO"]
    if "svg" in page["Content-Type"]:
        return " | ".join(re.findall(r"<!-- (.*?) -->", page.text))
    tips = re.findall(r'(?:title|aria-label)="([^"]*)"', page.text)
    text = re.sub(r"<code>.*?</code>|<[^>]*>", " ", page.text)
    return html.unescape(" ".join(" ".join([text, *tips]).split()))


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        (8.18, "mm", "0.322 in"),
        (0.127, "mm/yr", "5.0 mpy"),
        (1000, "kPag", "145.0 psig"),
        (137.9, "MPa", "20.00 ksi"),
        (10, measures.PRESSURE_MPA, "1,450 psi"),
        (-40, "°C", "-40 °F"),
        (100, "°C", "212 °F"),
        (100, "m²", "1,076 ft²"),
        (10, "m²/yr", "108 ft²/yr"),
        (100, "m", "328.1 ft"),
        (100, "kg", "220 lb"),
        (10, "kg/s", "22.0 lb/s"),
        (5920, "m/s", "0.2331 in/µs"),
        (100, "$/m", "30.48 $/ft"),
        (100, "$/m²", "9.29 $/ft²"),
        (100, "/m²", "9.29 /ft²"),
        (100, "$/m³", "2.83 $/ft³"),
    ],
)
def test_amounts_are_those_worked_by_hand(value, unit, shown):
    with using(US):
        assert measures.amount(value, unit) == shown


def test_stored_sentences_are_converted_and_names_in_them_are_not():
    with using(US):
        assert reworded("from -40 to 100 °C, or each 55 °C") == "from -40 to 212 °F, or each 99 °F"
        assert reworded('P-25 mm and "Vent 25 mm" lose 0.254 mm/yr.') == (
            'P-25 mm and "Vent 25 mm" lose 10 mpy.'
        )
        assert changes_reworded("Equipment ($/m²): from 1,000 to 100. nps from 2 to 3.") == (
            "Equipment ($/ft²): from 92.9 to 9.29. nps from 2 to 3."
        )


def test_any_role_chooses_for_itself_alone(us, client, django_user_model):
    assert "From (°F)" in words_of(us.get(reverse("materials")))
    client.force_login(django_user_model.objects.create_user("viewer"))
    assert "From (°C)" in words_of(client.get(reverse("materials")))
    assert client.post(reverse("units"), {"units": "cubits"}).status_code == 400
    assert client.post(reverse("units"), {"units": "us", "next": "//elsewhere"}).url == "/"
    assert Preference.objects.get(user__username="viewer").units == "us"


@pytest.fixture
def segment_form(plant):
    odd = {"wall_mm": 8.1811, "design_temp_c": 121.37, "pressure_kpag": 1234.567}
    segment = plant.segments.first()
    plant.segments.filter(pk=segment.pk).update(**odd)
    segment.refresh_from_db()
    return segment, reverse("record_edit", args=[plant.pk, "segments", segment.pk])


@pytest.mark.parametrize(("opened", "sent"), [("us", "us"), ("us", "si"), ("si", "us")])
def test_untouched_forms_change_nothing(site, plant, segment_form, opened, sent):
    material = reverse("material_edit", args=[Material.objects.first().pk])
    plant.refresh_from_db()
    before = plant.revision, Change.objects.count()
    for address in (segment_form[1], reverse("criteria", args=[plant.pk]), material):
        choose(site, opened)
        values = Inputs(site.get(address)).values
        choose(site, sent)
        assert site.post(address, values).status_code == 302
    plant.refresh_from_db()
    assert (plant.revision, Change.objects.count()) == before


@pytest.mark.parametrize("sent", ["us", "si"])
def test_what_is_typed_in_us_units_is_stored_in_si_and_shown_as_typed(us, segment_form, sent):
    segment, address = segment_form
    values = Inputs(us.get(address)).values
    assert (values["wall_mm-us"], values["pressure_kpag-us"]) == ("0.322", "179.1")
    typed = {"wall_mm-us": "0.3125", "temp_c-us": "212", "rate_mm_yr-us": "5", "length_m-us": ""}
    choose(us, sent)
    assert us.post(address, values | typed).status_code == 302
    segment.refresh_from_db()
    assert (segment.wall_mm, segment.temp_c, segment.rate_mm_yr) == (7.9375, 100, 0.127)
    assert (segment.length_m, segment.pressure_kpag) == (None, 1234.567)
    choose(us, "us")
    assert Inputs(us.get(address)).values.items() >= typed.items()


def test_a_form_that_is_shown_again_does_not_drift():
    form = SweepForm({"date": "2026-01-05", "speed": "3240"})
    with using(US):
        shown = Inputs(HttpResponse(f"<main>{form}")).values
    assert shown["speed-us"] == "0.1276"
    again = SweepForm(shown)
    assert again.is_valid()
    assert again.cleaned_data["speed"] == 3240


def test_a_correction_is_typed_and_logged_in_inches_and_recorded_in_mm(us, plant):
    reading = Reading.objects.first()
    typed = {"action": "correct", "wall_mm-us": "0.25", "reason": "Read again"}
    us.post(reverse("review_survey", args=[plant.pk, reading.pk]), typed)
    assert plant.decisions.get().detail.endswith("to 6.35 mm")
    assert "in to 0.25 in" in words_of(us.get(reverse("review_decisions", args=[plant.pk])))


def test_costs_and_densities_convert_by_their_denominator(us, plant):
    address = reverse("criteria", args=[plant.pk])
    typed = {"equipment_per_m2-us": "92.90304", "target_area_risk_m2_yr-us": "100"}
    us.post(address, Inputs(us.get(address)).values | typed)
    settings = settings_of(plant)
    assert (settings.equipment_per_m2, settings.target_area_risk_m2_yr) == (1000, 9.290304)
    new = reverse("record_new", args=[plant.pk, "techniques"])
    page = us.get(new)
    assert "Cost of a foot ($)" in words_of(page)
    typed = {"name": "Crawler", "method": "scan", "setup_cost": 0, "cost_per_m-us": "30.48"}
    us.post(new, Inputs(page).values | typed)
    assert plant.techniques.get(name="Crawler").cost_per_m == 100


def test_limits_and_errors_are_in_the_users_units(us, plant, segment_form):
    address = segment_form[1]
    values = Inputs(us.get(address)).values
    page = us.post(address, values | {"wall_mm-us": "30", "temp_c-us": "hot"})
    assert "30 in is out of range. It must be from 0.000394 in to 19.685 in" in words_of(page)
    assert Inputs(page).values.items() >= {"wall_mm-us": "30", "temp_c-us": "hot"}.items()
    assert "out of range" in words_of(us.post(address, values | {"wall_mm-us": "1.23456789e306"}))
    assert "twice the wall (15 in)" in words_of(us.post(address, values | {"wall_mm-us": "15"}))
    criteria = reverse("criteria", args=[plant.pk])
    page = us.post(criteria, Inputs(us.get(criteria)).values | {"rate_floor_mm_yr-us": "400"})
    assert "It must be at most 393.7 mpy." in words_of(page)
    assert 'max="393.7"' in page.text


@pytest.mark.parametrize(
    ("rows", "shown"),
    [
        ("Wall (in)\nP-101,30", "30 in is out of range"),
        ("Wall (in)\nP-101,0.5", "wall_mm, given in inches"),
        ("Design temp (F)\nP-101,900", "only from -20.2 to 800.6 °F"),
    ],
)
def test_the_preview_of_a_large_file_is_in_the_users_units(us, plant, monkeypatch, rows, shown):
    monkeypatch.setattr("plants.pages.upload_jobs.LARGE_BYTES", 0)
    file = SimpleUploadedFile("lines.csv", f"Line,{rows}".encode())
    job = us.post(reverse("load", args=[plant.pk]), {"file": file}).url
    jobs.run_waiting()
    assert shown in words_of(us.get(job, follow=True))


@pytest.mark.parametrize(
    ("units", "header", "typed"), [("us", "thickness_in", 0.25), ("si", "thickness_mm", 6.35)]
)
def test_a_work_pack_loads_back(plant, load, tmp_path, units, header, typed):
    assess(plant, by="test")
    call_command("plan", "north", pack=str(tmp_path / "pack.xlsx"), units=units)
    book = CalamineWorkbook.from_path(tmp_path / "pack.xlsx")
    headers, *rows = book.get_sheet_by_name("Readings").to_python()
    row = next(row for row in rows if row[1])
    assert headers[3] == header
    found = plant.assessments.get().results.get(tag=row[0]).cmls
    last_mm = next(each["thickness_mm"] for each in found if each["cml"] == row[1])
    assert row[6] == pytest.approx(last_mm * typed / 6.35, abs=5e-4)
    row[2:4] = "2026-01-05", typed
    load(write_workbook({"Readings": (headers, [row])}))
    assert Reading.objects.get(date="2026-01-05").thickness_mm == 6.35


def test_commands_print_us_units_but_json_and_what_is_stored_stay_in_si(plant):
    assert "Area ft2" in printed("assess", "north", "--units", "us")
    assert printed_json("assess", "north") == printed_json("assess", "north", "--units", "us")


def test_the_api_stays_in_si_in_a_browser_that_shows_us_units(us, plant):
    result = assess(plant, by="test").results.first()
    token = new_token("script", is_superuser=True)
    address = f"/api/v1/assessments/{result.assessment_id}/results-file/"
    table = us.get(address, headers={"Authorization": f"Token {token}"})
    assert ",wall_mm," in table.text


def test_a_report_is_printed_and_kept_for_each_system(us, plant, monkeypatch, settings, tmp_path):
    assess(plant, by="test")
    settings.WALLCAST_HOME = tmp_path
    monkeypatch.setattr(printing, "SEGMENTS_WHILE_WAITING", 0)
    monkeypatch.setattr(printing, "write_report", lambda *_: measures.unit("mm").encode())
    address = reverse("report", args=[plant.pk])
    for units, unit in (("us", b"in"), ("si", b"mm")):
        choose(us, units)
        assert us.get(address).status_code == 302
        jobs.run_waiting()
        assert us.get(address).content == unit


def test_a_chart_is_marked_in_inches_and_cached_under_its_own_address(us, plant):
    result = assess(plant, by="test").results.exclude(rank=None).first()
    page = us.get(reverse("segment", args=[plant.pk, result.segment_id]))
    address = html.unescape(re.search(r'src="([^"]*thickness[^"]*)"', page.text)[1])
    chart = us.get(address)
    ticks = [float(each) for each in re.findall(r"<!-- (\d+\.\d+) -->", chart.text)]
    assert min(ticks) < result.wall_mm / 25.4 < 2 * max(ticks) < 2
    assert "max-age" in chart["Cache-Control"]
    choose(us, "si")
    assert "Cache-Control" not in us.get(address)


@pytest.mark.slow
def test_the_demo_has_no_si_unit_left(us, monkeypatch):
    # What people wrote stays as they wrote it.
    Material.objects.update(description="", source="")
    monkeypatch.setattr("wallcast.demo.add_scans", lambda _: None)
    demo = load_demo()
    assessment = demo.assessments.get()
    results = assessment.results.exclude(rank=None)
    worst, outside = results.first(), results.exclude(df_external=None).first()
    watched = results.filter(inputs__record__has_key="arrays").first()
    reading = Reading.objects.filter(cml__segment=worst.segment_id).first()
    of_the_plant = (
        *("overview", "segments", "plan", "plan_risk", "plan_spending", "plan_spending_chart"),
        *("approval", "criteria", "review", "backtest", "backtest_chart", "plant_edit"),
    )
    kinds = ("circuits", "segments", "cmls", "readings", "techniques")
    addresses = [
        reverse("materials"),
        reverse("material_edit", args=[Material.objects.first().pk]),
        *(reverse(name, args=[demo.pk]) for name in of_the_plant),
        *(reverse(name, args=[demo.pk, k]) for name in ("records", "record_new") for k in kinds),
        *(
            reverse("segment", args=[demo.pk, each.segment_id])
            for each in (worst, outside, watched)
        ),
        *(
            reverse("segment_chart", args=[demo.pk, worst.segment_id, n])
            for n in ("thickness", "risk")
        ),
        reverse("what_if", args=[demo.pk, worst.segment_id]) + "?replace=on&wall_mm-us=0.5",
        reverse("replace", args=[demo.pk, worst.segment_id]),
        reverse("cml", args=[demo.pk, reading.cml_id]),
        reverse("cml_chart", args=[demo.pk, reading.cml_id, "surveys"]),
        reverse("review_survey", args=[demo.pk, reading.pk]),
        reverse("grid", args=[demo.pk], query=GRID),
        reverse("grid", args=[demo.pk], query=GRID | {"chart": "0.svg"}),
        reverse("gauge", args=[demo.pk, demo.techniques.first().pk]),
    ]
    found = {address: words_of(us.get(address)) for address in addresses}
    page = found[reverse("segment", args=[demo.pk, worst.segment_id])]
    assert f"{float(f'{worst.risk / 0.09290304:.3g}'):,g} ft²/yr" in page
    assert f"{worst.t_min_mm / 25.4:.3f} in" in page

    assert "Nodes a square foot 36 " in found[reverse("grid", args=[demo.pk], query=GRID)]

    for name in ("plan", "segments"):
        found[name] = us.get(reverse(name, args=[demo.pk]), {"export": "csv"}).text
    row = next(r for r in csv.DictReader(io.StringIO(found["segments"])) if r["rank"] == "1")
    assert float(row["wall_in"]) == pytest.approx(worst.wall_mm / 25.4, rel=1e-5)
    assert float(row["rate_mpy"]) == pytest.approx(worst.rate_mm_yr / 0.0254, rel=1e-5)
    assert float(row["risk_ft2_yr"]) == pytest.approx(worst.risk / 0.09290304, rel=1e-5)
    for name in ("plan", "segments"):
        assert not re.search(r"_(mm|m2)", found[name].partition("\n")[0])

    few = results.filter(pk__in=[outside.pk, watched.pk])
    monkeypatch.setattr("rbi.report.with_sheets", lambda _: few)
    with using(US):
        found["report"] = " ".join(pages(printing.write_report(assessment)))
    assert f"{outside.t_min_mm / 25.4:.3f} in" in found["report"]
    left = [
        f"{where}: {words[max(unit.start() - 50, 0) : unit.end()]}"
        for where, words in found.items()
        for unit in SI_UNIT.finditer(words)
    ]
    assert not left, "\n".join(left)

    notice = "This page is not in US units"
    assert notice in words_of(us.get(reverse("scans", args=[demo.pk])))
    assert not any(notice in words for words in found.values())
