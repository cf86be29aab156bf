"""The pages of an assessment."""

import csv
import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from rbi.assessing import assess
from rbi.criteria import settings_of
from rbi.models import Assessment
from tests.conftest import SAMPLES

pytestmark = pytest.mark.usefixtures("assessed")
PAGES = ["", "segments/", "plan/", "criteria/", "history/", "history/loads/", "history/changes/"]


@pytest.fixture(scope="module")
def assessed(shared_samples, shared_load):
    assess(shared_load("segment,nps\n=1+1<i>,4"), date(2026, 3, 1), by="test")


def tags(response):
    return [result.tag for result in response.context["table"].data]


def test_a_page_makes_as_many_queries_for_a_larger_plant(get, plant, load):
    def count(path):
        with CaptureQueriesContext(connection) as queries:
            assert get(path).status_code == 200
        return len(queries)

    small = {path: count(path) for path in PAGES}
    load((SAMPLES / "segments.csv").read_text().replace("-10", "-70"))
    assess(plant, date(2026, 3, 1), by="test")
    assert {path: count(path) for path in PAGES} == small
    assert max(small.values()) <= 15


@pytest.mark.parametrize(("tag", "count"), [("P-101", 3), ("G-201", 2), ("=1+1<i>", 0)])
def test_a_segment_has_a_page_and_its_charts_with_readings_or_without(get, site, plant, tag, count):
    page = get(f"segments/{plant.segments.get(tag=tag).pk}/").text
    charts = re.findall(r'src="(/plants/[^"]+)"', page)
    assert len(charts) == count
    assert all(b"<svg" in site.get(url.replace("&amp;", "&")).content for url in charts)
    assert ("2. Probability" in page) == (tag != "=1+1<i>")


def test_a_segment_that_is_not_assessed_is_named_on_every_page(get):
    assert "=1+1&lt;i&gt;" in get("").text
    assert "missing from this plan" in get("plan/").text
    assert tags(get("segments/", sort="-rank"))[0] == "=1+1<i>"
    assert "=1+1<i>" not in tags(get("segments/", level="low"))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"q": "naphtha", "sort": "tag"}, ["P-101", "P-102"]),
        ({"unit": "Power"}, ["S-301"]),
        ({"show": "not_assessed"}, ["=1+1<i>"]),
        # G-201 is of class 1 and was never measured, so it was due in 2015.
        ({"due_by": "2016-01-01", "show": "overdue"}, ["G-201"]),
        ({"sort": "-wall_mm"}, ["S-301", "G-201", "P-101", "P-102", "=1+1<i>"]),
    ],
)
def test_the_list_is_searched_filtered_and_sorted(get, query, expected):
    assert tags(get("segments/", **query)) == expected


@pytest.mark.parametrize(
    "query", ["page=99", "per_page=-1", "page=x", "sort=x", "pof=9", "due_by=x", "q=%00"]
)
def test_a_mistyped_address_still_gives_the_list(get, query):
    assert get(f"segments/?{query}").status_code == 200


def test_an_export_holds_the_filtered_rows_and_no_formula(get):
    content = get("segments/", export="csv", show="not_assessed").content.decode("utf-8-sig")
    (row,) = csv.DictReader(content.splitlines())
    assert (row["segment"], row["risk_level"], row["risk_m2_yr"]) == (
        "'=1+1<i>",
        "not_assessed",
        "",
    )


def test_an_edit_shows_as_stale_until_the_plant_is_reassessed(get, site, plant, load):
    old = plant.assessments.get()
    load("segment,pressure_kpag\nP-101,1500")
    assert "Stale" in get("").text
    site.post(f"/plants/{plant.pk}/assess/")
    assert "Stale" not in get("").text
    assert "looking at the assessment as of 2026-03-01" in get("", assessment=old.pk).text


@pytest.fixture
def save_criteria(get, site, plant):
    form = get("criteria/").context["form"]
    values = {field.name: "" if field.value() is None else field.value() for field in form}
    return lambda **changes: site.post(f"/plants/{plant.pk}/criteria/", values | changes)


def test_the_matrix_and_targets_can_be_edited(save_criteria, plant):
    assert save_criteria(cell_5C="high", target_df=150, area_bounds_m2_0=5).status_code == 302
    settings = settings_of(plant)
    assert (settings.grid[4][2], settings.target_df, settings.area_bounds_m2[0]) == ("high", 150, 5)
    assert Assessment.objects.get().is_stale


def test_the_categories_follow_a_change_of_edition_and_otherwise_the_owner(save_criteria, plant):
    save_criteria(edition="2008")
    assert settings_of(plant).area_bounds_m2 == [9.29, 92.9, 279, 929]
    save_criteria(edition="2008", area_bounds_m2_2=929, area_bounds_m2_3=9290)
    assert settings_of(plant).area_bounds_m2 == [9.29, 92.9, 929, 9290]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cell_5E": "low"}, "risk must not fall"),
        ({"pof_bounds_0": 1}, "above the one before"),
        ({"plan_years": 0}, "greater than or equal to 1"),
    ],
)
def test_senseless_criteria_are_refused(save_criteria, plant, changes, cause):
    before = settings_of(plant)
    assert cause in save_criteria(**changes).text
    assert settings_of(plant) == before
