"""Single and bulk writes to the register, batches from sensors, and loading."""

from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core import jobs
from core.models import Change
from plants.models import Cml, Plant, Reading, Segment, Sensor
from tests.api.clients import causes, client_of, new_token


@pytest.fixture
def cml(plant):
    return Cml.objects.get(segment__tag="P-101", name="1")


def reading(cml, /, **changes):
    return {"cml": cml.pk, "date": "2025-01-05", "thickness_mm": 6.1} | changes


def test_a_new_reading_is_logged_and_makes_assessments_stale(api, plant, cml):
    response = api.post("readings/", json=reading(cml))
    assert api.get(response.headers["Location"]).json() == response.json()
    assert (response.json()["segment"], response.json()["plant"]) == (cml.segment_id, plant.pk)
    assert (Change.objects.first().by, Change.objects.first().kind) == ("administrator", "reading")
    assert Plant.objects.get().revision == plant.revision + 1


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"thickness_mm": -1}, "thickness_mm"),
        ({"thickness_mm": 120}, "thickness_mm"),
        ({"thickness_mm": "6.1"}, "thickness_mm"),
        ({"thickness_mm": True}, "thickness_mm"),
        ({"thickness_mm": 10**400}, "thickness_mm"),
        ({"thickness_in": 0.24}, "thickness_in"),
        ({"date": "2999-01-01"}, "date"),
        ({"date": "01/02/2024"}, "date"),
        ({"point": "a\0"}, "point"),
        ({"cml": 2**63}, "cml"),
        ({"technique": 2**62}, "technique"),
        ({"date": "2024-03-19", "thickness_mm": 6.15}, None),
    ],
)
def test_a_bad_reading_is_refused_at_its_field(api, cml, changes, field):
    before = Reading.objects.count()
    response = api.post("readings/", json=reading(cml, **changes))
    assert (response.status_code, causes(response)) == (400, [(None, field)])
    assert Reading.objects.count() == before


def test_a_record_can_be_sent_back_as_read_but_a_reading_is_never_overwritten(api, cml):
    address = f"readings/{cml.readings.first().pk}/"
    read = api.get(address).json()
    assert api.put(address, json=read).json() == read
    assert causes(api.patch(address, json={"thickness_mm": 9})) == [(None, "thickness_mm")]
    assert causes(api.patch(address, json={"excluded": True})) == [(None, "reason")]
    assert api.delete(address).status_code == 405


def test_a_patch_keeps_what_it_does_not_name(api, cml):
    address = f"segments/{cml.segment_id}/"
    before = api.get(address).json()
    changes = {"external_id": "FL-7", "length_m": None}
    assert api.patch(address, json=changes).json() == before | changes
    found = api.get("readings/", params={"segment_external_id": "FL-7"}).json()
    assert found["count"] == 8
    assert api.get("segments/?external_id=FL-7").json()["results"] == [before | changes]


def test_another_plants_record_is_refused_as_one_that_does_not_exist(plant):
    south = Plant.objects.create(name="south")
    hidden = south.circuits.create(name="Hidden"), south.segments.create(tag="Hidden")
    client = client_of(new_token("engineer", plant, "engineer"))
    for route, body, field, key in (
        ("segments/", {"plant": plant.pk, "tag": "New"}, "circuit", hidden[0].pk),
        ("segments/", {"tag": "Hidden"}, "plant", south.pk),
        ("cmls/", {"name": "1"}, "segment", hidden[1].pk),
    ):
        real, absent = (client.post(route, json=body | {field: each}) for each in (key, 10**9))
        assert (real.status_code, real.json()) == (400, absent.json())
    for change in ({"name": "south"}, {"name": "east"}, {"invented": True}):
        assert client.patch(f"plants/{plant.pk}/", json=change).status_code == 403
    assert client.get("changes/").json()["results"] == []


def test_a_bulk_write_reports_every_fault_and_stores_nothing(api, plant, cml):
    before = Reading.objects.count(), Change.objects.count(), plant.revision
    items = [reading(cml), reading(cml, thickness_mm=120), reading(cml)]
    response = api.post("readings/bulk-create/", json=items)
    assert causes(response) == [(1, "thickness_mm"), (2, None)]
    assert (Reading.objects.count(), Change.objects.count(), Plant.objects.get().revision) == before
    assert causes(api.post("readings/bulk-create/", json=[items[0], {}]))[0] == (1, "cml")
    assert api.post("readings/bulk-create/", json=items[:1] * 501).status_code == 400


def test_doubtful_readings_sent_in_bulk_reach_the_review_queue(api, plant, cml):
    other = Cml.objects.get(segment__tag="S-301")
    items = [reading(each, thickness_mm=0.24) for each in (cml, other)]
    stored = api.post("readings/bulk-create/", json=items).json()
    doubted = api.get("doubts/").json()["results"]
    assert {each["reading"] for each in doubted} == {each["id"] for each in stored}


def test_a_bulk_write_needs_the_role_on_every_plant_that_it_touches(plant):
    south, token = Plant.objects.create(name="south"), new_token("engineer", plant, "engineer")
    south.memberships.create(user=plant.memberships.get().user, role="viewer")
    items = [{"plant": each.pk, "name": "New"} for each in (plant, south)]
    assert client_of(token).post("circuits/bulk-create/", json=items).status_code == 403
    assert not plant.circuits.filter(name="New").exists()


def test_bulk_changes_and_deletions_stop_at_a_stale_or_needed_record(api, plant, cml):
    free = plant.segments.get(tag="G-201")
    items = [{"id": free.pk, "length_m": 5}, {"id": cml.segment_id, "if_match": '"old"'}]
    assert api.post("segments/bulk-update/", json=items).status_code == 412
    response = api.post("segments/bulk-delete/", json=[{"id": free.pk}, {"id": cml.segment_id}])
    assert (response.status_code, causes(response)) == (409, [(1, None)])
    assert Segment.objects.get(pk=free.pk).length_m == 120


def batch(plant, sensor, count):
    days = (date(2024, 4, 1) + timedelta(at // 25) for at in range(count))
    rows = [
        {"sensor": sensor.pk, "date": str(day), "thickness_mm": 6 + at % 25 / 1000}
        for at, day in enumerate(days)
    ]
    return {"plant": plant.pk, "readings": rows}


def test_a_batch_takes_few_queries_and_is_harmless_when_repeated(api, plant, cml):
    sensor = Sensor.objects.create(cml=cml, name="E1", kind="emar")
    with CaptureQueriesContext(connection) as queries:
        first = api.post("sensor-readings/", json=batch(plant, sensor, 2000)).json()
    assert len(queries) < 60
    assert api.get("readings/", params={"load": first["load"]}).json()["count"] == 2000
    again = api.post("sensor-readings/", json=batch(plant, sensor, 2000)).json()
    assert again == {"created": 0, "unchanged": 2000, "load": None}
    assert api.post("sensor-readings/", json=batch(plant, sensor, 2010)).json()["created"] == 10


def test_a_batch_with_a_bad_reading_stores_none(api, plant, cml):
    sensor = Sensor.objects.create(cml=cml, name="E1", kind="emar", installed_on="2024-01-01")
    body = batch(plant, sensor, 5)
    faults = (
        {"sensor": 10**9},
        {"thickness_mm": 120},
        {"date": "2023-01-01"},
        {"date": "2999-01-01"},
    )
    for row, fault in zip(body["readings"][1:], faults, strict=True):
        row.update(fault)
    found = causes(api.post("sensor-readings/", json=body))
    assert found == [(1, "sensor"), (2, "thickness_mm"), (3, "date"), (4, "date")]
    assert not Reading.objects.filter(sensor=sensor).exists()


FILE = {"file": ("new.csv", b"Line,Spot,Gauge\nP-101,1,6.1\n")}
HOW = {
    "map": ["Line=segment", "Spot=cml", "Gauge=thickness_mm"],
    "set": ["date=2025-01-05"],
    "unit": "mm",
}


def test_a_file_is_previewed_loaded_and_withdrawn(api, plant):
    data, new = HOW | {"plant": plant.pk}, Reading.objects.filter(date="2025-01-05")
    preview = api.post("loads/preview/", data=data, files=FILE).json()
    assert (preview["created"], len(preview["columns"]), new.count()) == (1, 3, 0)
    (load,) = api.post("loads/", data=data, files=FILE).json()["loads"]
    assert api.post("loads/", data=data, files=FILE).json()["loads"] == []
    assert api.post(f"loads/{load}/withdraw/", json={"reason": "Wrong."}).json()["readings"] == 1
    assert new.get().excluded


def test_a_file_loaded_as_a_job_leads_to_its_load(api, plant):
    job = api.post("loads/background/", data=HOW | {"plant": plant.pk}, files=FILE)
    jobs.run_waiting()
    load = api.get(api.get(job.headers["Location"]).json()["result"]).json()
    assert (load["file_name"], load["outcome"]["created"]) == ("new.csv", 1)


def test_a_bad_file_is_refused_by_row_and_column(api, plant):
    file = ("bad.csv", b"segment,cml,date,thickness_mm\nP-101,1,2025-01-05,-3\n")
    response = api.post("loads/", data={"plant": plant.pk}, files={"file": file})
    (problem,) = response.json()["problems"]
    assert (response.status_code, problem["row"], problem["field"]) == (400, 2, "thickness_mm")
