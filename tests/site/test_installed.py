"""The wheel, run away from the checkout, and the main job as an engineer does it in a browser."""

import json
from urllib.request import ProxyHandler, build_opener

import pytest
from axe_playwright_python.sync_playwright import Axe
from pypdf import PdfReader

from tests.conftest import SAMPLES

pytestmark = pytest.mark.slow
fetch = build_opener(ProxyHandler({})).open


@pytest.mark.parametrize(
    ("path", "words"),
    [("/healthz", b"ok"), ("/static/wallcast.css", b".matrix"), ("/plants/1/", b"Log in")],
)
def test_the_server_answers_before_any_login(server, path, words):
    assert words in fetch(server.url + path).read()


def test_it_runs_from_the_wheel_with_debug_off_and_a_key_of_its_own(installation, server):
    code = "from django.conf import settings as s; print(s.ASSETS, s.DEBUG, s.SECRET_KEY, sep='|')"
    assets, debug, key = installation.run("shell", "-v0", "-c", code)[1].strip().split("|")
    assert assets == str(installation.folder / "wheel" / "wallcast")
    assert debug == "False"
    assert key == (installation.folder / "home" / "secret_key").read_text()
    assert len(key) >= 50


@pytest.mark.browser
def test_an_engineer_loads_files_assesses_and_downloads_the_report(page):
    page.get_by_role("link", name="New plant").click()
    page.get_by_label("Name").fill("North")
    page.get_by_role("button", name="Save").click()
    for kind, rows in (("segments", 4), ("readings", 14), ("inspections", 3)):
        page.get_by_role("link", name="Load a file").first.click()
        page.get_by_label("CSV or Excel file").set_input_files(SAMPLES / f"{kind}.csv")
        page.get_by_role("button", name="Preview").click()
        page.get_by_role("button", name="Load", exact=True).click()
        assert f"{rows} created" in page.get_by_role("status").inner_text()
    page.get_by_role("button", name="Assess now").click()
    assert sum(int(text.split()[-1]) for text in page.locator(".matrix a").all_inner_texts()) == 4

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    text = " ".join(sheet.extract_text() for sheet in PdfReader(download.value.path()).pages)
    assert all(words in text for words in ("North", "P-101", "S-301", "Inspection plan"))


@pytest.mark.browser
def test_a_cell_of_the_demos_matrix_opens_its_segments_and_their_charts(page):
    page.get_by_role("link", name="Demo (invented)").click()
    cell = page.locator(".matrix a").first
    count = int(cell.inner_text().split()[-1])
    cell.click()
    page.wait_for_url("**/segments/?*")
    assert page.locator("tbody tr").count() == count
    page.locator("tbody a").first.click()
    page.wait_for_load_state("networkidle")
    assert "Invented data" in page.inner_text("main")
    assert page.evaluate(
        "[...document.querySelectorAll('main img')].map(chart => chart.naturalWidth > 0)"
    )[:2] == [True, True]


@pytest.mark.browser
def test_an_engineers_routine_by_keyboard_and_on_a_tablet_has_no_serious_barrier(page):
    axe, barriers = Axe(), {}
    page.set_viewport_size({"width": 820, "height": 1180})

    def check():
        page.wait_for_load_state()
        for found in axe.run(page).response["violations"]:
            if found["impact"] in ("serious", "critical"):
                barriers[page.title(), found["id"]] = found["nodes"][0]["html"][:120]
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            barriers[page.title(), "too wide"] = ""

    def press(name, role="link"):
        page.get_by_role(role, name=name).first.press("Enter")
        check()

    check()
    press("overdue")
    press("Plan")
    with page.expect_download() as pack:
        page.get_by_role("link", name="Work pack").press("Enter")
    press("Load a file")
    page.get_by_label("CSV or Excel file").set_input_files(pack.value.path())
    press("Preview", "button")
    assert "skipped" in page.inner_text("main")
    press("Review")

    page.get_by_label("Find a tag").fill("sg-103")
    page.keyboard.press("Enter")
    page.wait_for_url("**/segments/*/")
    check()
    segment = page.url
    press("What if")
    page.get_by_label("Replace the pipe now").press("Space")
    press("Work it out", "button")
    assert "With the change" in page.inner_text("main")

    press("Overview")
    press("Draft")
    press("Approve", "button")
    assert "is approved" in page.get_by_role("status").inner_text()
    press("Risk with and without it")
    press("Orders")
    page.goto(segment)
    press("Defer")
    page.get_by_label("Reason").fill("No scaffold")
    page.get_by_label("Defer its work to").fill("2001-01-01")
    press("Show the added risk", "button")
    assert page.get_by_role("alert").is_visible()
    press("Criteria")
    assert barriers == {}


def test_the_demo_says_that_it_is_invented_and_has_a_spread_of_risk(installation, server):
    status, out, _ = installation.run("assess", "Demo (invented)", "--on", "2026-12-01", "--json")
    document = json.loads(out)
    assert (status, document["invented"], len(document["segments"])) == (0, True, 151)
    levels = {segment["risk_level"] for segment in document["segments"]}
    assert levels >= {"low", "medium", "medium_high", None}


def test_a_port_in_use_is_refused(installation, server):
    status, out, errors = installation.run("serve", "--port", server.url.rpartition(":")[2])
    assert (status, out) == (2, "")
    assert "Try --port" in errors
