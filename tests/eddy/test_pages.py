import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core.models import Change
from eddy.demo import add_scans
from eddy.examples import PITCH_MM, example
from eddy.models import Scan
from plants.editing import delete_plant, delete_record
from plants.models import Inspection, Plant
from tests.commands import printed_json
from tests.eddy.scanned import two_cracks

CONFIRM = {"action": "confirm", "mechanism": "cracking"}
WITHDRAW = {"action": "dismiss", "reason": "A grinding mark"}


def upload(name):
    return SimpleUploadedFile(f"{name}.csv", example(name).data)


@pytest.fixture
def send(site, plant):
    def send(**changes):
        given = {"name": "W-1", "date": "2025-06-01", "pitch_mm": PITCH_MM, "false_call_pct": 1}
        given |= {"segment": plant.segments.get(tag="P-101").pk}
        given |= {"file": SimpleUploadedFile("weld.csv", two_cracks().data)}
        return site.post(reverse("scan_new", args=[plant.pk, "cracks"]), given | changes)

    return send


@pytest.fixture
def addresses(send):
    send()
    return [each.get_absolute_url() for each in Scan.objects.get().indications.all()]


def assessed():
    segments = printed_json("assess", "north", "--on", "2026-03-01")["segments"]
    return next(each for each in segments if each["segment"] == "P-101")


def test_a_confirmed_crack_makes_its_segment_due_until_it_is_withdrawn(site, addresses):
    before = assessed()
    assert before["flags"] == ["unreviewed_cracks"]
    for address in (*addresses, addresses[0]):
        site.post(address, CONFIRM)
    found = Inspection.objects.get(cracks="found")
    assert (found.segment.tag, found.mechanism, found.grade) == ("P-101", "cracking", "")
    assert found.findings.count("mm long") == 2 and "fitness-for-service" in found.findings
    after = assessed()
    assert "cracks_found" in after["flags"] and after["due_because"] == "cracks"
    assert after["df_total"] > 10 * before["df_total"]

    assert "required" in site.post(addresses[0], WITHDRAW | {"reason": " "}).text
    site.post(addresses[0], WITHDRAW)
    assert Inspection.objects.get(cracks="found").findings.count("mm long") == 1
    site.post(addresses[1], WITHDRAW)
    assert assessed() == before | {"flags": [], "flag_notes": []}
    assert any("A grinding mark" in str(change.fields) for change in Change.objects.all())


def test_the_list_counts_what_is_confirmed_dismissed_and_waiting(site, plant, addresses):
    listing = reverse("scans", args=[plant.pk])
    assert "2 to review" in site.get(listing).text
    site.post(addresses[0], CONFIRM)
    site.post(addresses[1], WITHDRAW)
    shown = site.get(listing).text
    assert "1 confirmed" in shown and "1 not a crack" in shown
    assert "to review" not in shown and "No indication" not in shown


def test_an_indication_makes_the_assessment_stale_and_does_not_flag_newer_pipe(plant, send):
    assessed()
    send()
    plant.refresh_from_db()
    assert plant.assessments.get().is_stale
    plant.segments.filter(tag="P-101").update(in_service="2025-07-01")
    assert "unreviewed_cracks" not in assessed()["flags"]


def test_evidence_is_kept_until_its_plant_is_deleted(site, plant, addresses):
    site.post(addresses[0], CONFIRM | {"mechanism": "fatigue"})
    scan = Scan.objects.get()
    assert scan.inspection.mechanism == "fatigue"
    assert "is kept" in site.post(f"{scan.get_absolute_url()}delete/", follow=True).text
    delete_record(scan.inspection, plant, "test")
    assert "inspection was deleted" in site.get(scan.get_absolute_url()).text
    site.post(addresses[0], CONFIRM)
    Inspection.objects.filter(cracks="found").update(cracks="repaired")
    assert "was repaired" in site.post(addresses[0], WITHDRAW).text
    assert scan.indications.first().status == "confirmed"
    delete_plant(plant, "test")
    assert not Scan.objects.exists()


def test_bad_input_stores_nothing_and_a_scan_sent_twice_is_stored_once(send):
    ragged = SimpleUploadedFile("cut.csv", example("weld_1").data[:-40])
    assert "cut.csv: row 89" in send(file=ragged).text
    assert "the second component has 128 × 88" in send(second=upload("weld_2")).text
    assert "required" in send(pitch_mm="").text
    assert "in the future" in send(date="2999-01-01").text
    assert not Scan.objects.exists()
    assert send().url == send().url


@pytest.mark.slow
def test_every_page_and_chart_of_the_demo_opens(site, plant):
    add_scans(plant)
    block = Scan.objects.get(name="Reference block").get_absolute_url()
    assert (
        "4 of 4" in site.post(f"{block}known/", {"table": upload("notch_table")}, follow=True).text
    )
    refusal = site.post(f"{block}known/", {"table": SimpleUploadedFile("t.csv", b"x,y\n1,2\n")})
    assert "no column for x_mm, y_mm, length_mm" in refusal.text
    start = reverse("scans", args=[plant.pk])
    waiting, seen, charts, pages = [start], {start}, {}, ""
    while waiting:
        response = site.get(waiting.pop())
        assert response.status_code == 200
        pages += response.text
        for link in set(re.findall(f'(?:href|src)="({start}[^"]*)"', response.text)) - seen:
            seen.add(link)
            if link.endswith(".svg"):
                charts[re.sub(r".*/|[-_\d]", "", link)] = link
            else:
                waiting.append(link)
    assert {"phase.svg", "depth.svg", "response.svg", "spectrum.svg"} < set(charts)
    assert all(b"<svg" in site.get(link).content for link in charts.values())
    assert "Misaligned: -5." in pages or "Misaligned: -4." in pages
    assert re.search(r"at least 1\.[2-9] mm", pages)
    assert "Indication 2: It runs another way than the notches." in pages
    assert "<script" not in pages and "style=" not in pages

    other = Plant.objects.create(name="south")
    assert site.get(block.replace(start, reverse("scans", args=[other.pk]))).status_code == 404
    weld = Scan.objects.get(name="Girth weld W-12")
    assert weld.warnings == []
    deep, shallow = (each.depth for each in weld.indications.order_by("number"))
    assert deep["depth_at_least"] and not shallow["depth_at_least"]
    assert shallow["depth_mm"] == pytest.approx(0.6, abs=0.08)
    assert "is invented" in site.post(weld.indications.first().get_absolute_url(), CONFIRM).text
    delete_plant(plant, "test")
    assert not Scan.objects.exists()
