"""Editing the register in the browser."""

import pytest

from core import tables
from core.models import Change
from plants.models import Cml, Inspection, Material, Plant, Reading, Segment
from plants.pages.kinds import KINDS
from rbi.assessing import assess

AT = {"segment": "p-101", "cml": "1"}
NEW = {
    "circuits": {"name": "Slops"},
    "segments": {"tag": "N-1", "nps": 6, "schedule": "Sch 40", "material": "A106-B"},
    "cmls": {"segment": "P-101", "name": "7"},
    "readings": {**AT, "date": "2025-01-01", "thickness_mm": 6},
    "inspections": {"segment": "P-101", "date": "2025-01-01", "grade": "B"},
    "techniques": {"name": "RT"},
    "turnarounds": {"name": "2028", "starts_on": "2028-04-01", "ends_on": "2028-04-20"},
    "sensors": {**AT, "name": "E1", "kind": "emar"},
}


@pytest.fixture
def post(site, plant):
    return lambda path, values=(): site.post(
        f"/plants/{plant.pk}/{path}", dict(values), follow=True
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_record_is_added_once_listed_and_logged(site, plant, post, kind):
    records = KINDS[kind].records(plant)
    before = records.count()
    assert "was saved" in post(f"register/{kind}/new/", NEW[kind]).text
    assert "already" in post(f"register/{kind}/new/", NEW[kind]).text
    assert records.count() == before + 1
    assert Change.objects.values_list("by", "action").get() == ("engineer", "added")
    base = f"/plants/{plant.pk}/register/{kind}/"
    for path in (f"{records.latest('pk').pk}/", *(f"?sort={c}" for c in KINDS[kind].columns)):
        assert site.get(base + path).status_code == 200


@pytest.mark.parametrize(
    ("kind", "changes", "cause"),
    [
        ("segments", {"wall_mm": -1}, "is negative"),
        ("segments", {"wall_mm": 90}, "leaves no bore"),
        ("segments", {"fluid": "Soup"}, "not one of the available"),
        ("segments", {"material": "Tin"}, "not in the table of materials"),
        ("segments", {"design_temp_c": 700}, "only from -29 to 427"),
        ("segments", {"nps": "nan"}, "Enter a number"),
        ("readings", {"date": "2199-01-01"}, "in the future"),
        ("readings", {"thickness_mm": 120}, "leaves no bore"),
        ("readings", {"cml": "99"}, "has no CML"),
        ("cmls", {"segment": "X"}, "has no segment"),
    ],
)
def test_a_bad_value_is_refused_and_what_was_typed_stays(plant, post, kind, changes, cause):
    before = KINDS[kind].records(plant).count()
    response = post(f"register/{kind}/new/", NEW[kind] | changes)
    assert cause in response.text
    assert response.context["form"].is_bound
    assert KINDS[kind].records(plant).count() == before


def test_a_reading_is_corrected_with_a_reason_and_never_overwritten(plant, post):
    reading = Reading.objects.get(thickness_mm=6.15)
    path = f"register/readings/{reading.pk}/"
    page = post(path, {"corrected_mm": 6.0}).text
    assert "say why" in page and "delete/" not in page
    post(path, {"corrected_mm": 6.0, "thickness_mm": 1, "reason": "Wrong sound speed"})
    assert post(f"{path}delete/").status_code == 404
    reading.refresh_from_db()
    assert (reading.thickness_mm, reading.corrected_mm) == (6.15, 6.0)
    result = assess(plant, by="test").results.get(tag="P-101")
    assert result.cmls[0]["thickness_mm"] == 6.0
    assert "readings_amended" in result.assumptions


def test_a_segment_with_history_is_not_deleted(post):
    read, unread = (Segment.objects.get(tag=tag).pk for tag in ("P-101", "G-201"))
    assert "retirement date" in post(f"register/segments/{read}/delete/").text
    assert "was deleted" in post(f"register/segments/{unread}/delete/").text
    assert set(Segment.objects.values_list("tag", flat=True)) == {"P-101", "P-102", "S-301"}


def test_a_plant_is_deleted_only_by_typing_its_name(plant, post):
    assess(plant, by="test")
    post("delete/", {"name": "south"})
    assert Plant.objects.exists()
    post("delete/", {"name": "north"})
    assert not any(model.objects.exists() for model in (Plant, Cml, Reading, Inspection))


def test_a_material_added_in_the_browser_lets_its_segment_be_assessed(site, plant, load):
    load("segment,material\nP-101,Alloy 20")
    assert assess(plant, by="test").results.get(tag="P-101").rank is None
    values = {"name": "Alloy 20", "family": "austenitic", "source": "Invented"}
    values |= {"joint_efficiency": 1, "cost_factor": 5}
    values |= {"strengths-TOTAL_FORMS": 2, "strengths-INITIAL_FORMS": 0}
    for at, row in enumerate([(0, 240, 550, 160), (300, 200, 500, 140)]):
        names = ("temp_c", "yield_mpa", "tensile_mpa", "allowable_mpa")
        values |= {f"strengths-{at}-{name}": v for name, v in zip(names, row, strict=True)}
    site.post("/materials/new/", values)
    key = Material.objects.get(name="Alloy 20").pk
    assert 'aria-label="yield (mpa), row 2"' in site.get(f"/materials/{key}/").text.lower()
    assert "Alloy 20" in site.get("/materials/").text
    result = assess(plant, by="test").results.get(tag="P-101")
    assert result.working["basis"]["allowable_mpa"] == 150


def test_readings_are_listed_by_place_and_counted_only_a_little_ahead(site, plant, monkeypatch):
    monkeypatch.setattr(tables, "ROWS_A_PAGE", 2)
    monkeypatch.setattr(tables, "COUNTED_AT_ONCE", 6)
    path = f"/plants/{plant.pk}/register/readings/?page="
    pages = [site.get(f"{path}{number}") for number in range(1, 8)]
    listed = [row.record for page in pages for row in page.context["table"].page.object_list]
    order = sorted(Reading.objects.all(), key=lambda r: (str(r.cml), -r.date.toordinal()))
    assert listed == order
    assert "1 to 2 of over 6" in pages[0].text
    assert "13 to 14 of 14" in pages[-1].text
    assert [site.get(path + odd).status_code for odd in ("0", "-1", "x", "9" * 30)] == [200] * 4


@pytest.mark.parametrize(("page", "walls"), [(1, [9.3, 9.2]), (2, [9.1])])
def test_readings_are_sorted_across_pages(site, plant, load, monkeypatch, page, walls):
    monkeypatch.setattr("core.tables.ROWS_A_PAGE", 2)
    rows = "".join(f"G-201,1,202{n}-01-01,{wall}\n" for n, wall in enumerate((9.2, 9.1, 9.3)))
    load(f"segment,cml,date,thickness_mm\n{rows}")
    asked = {"segment": "G-201", "sort": "-thickness_mm", "page": page}
    table = site.get(f"/plants/{plant.pk}/register/readings/", asked).context["table"]
    assert [row.record.thickness_mm for row in table.page] == walls
