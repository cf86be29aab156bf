import html
import re
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from core import jobs
from core.models import Job
from plants.models import Plant
from pod.lfem.libraries import shipped
from pod.lfem.shelving import store_library
from pod.models import Alarm, FlawLibrary, ScanCalibration, SensorArray
from tests.pod.scanned import FLAWS, SPOOL, invented_scans, scans_table

FLAW = {"length": 30, "angle": 60, "residual": 2.1}
POD = {**FLAW, "axial": 50, "angular": 90, "shown": "pod"}
LAYOUT = {"length": 50, "angle": 120, "residual": 1.5, "watched": 0.2, "closest": 25}
LAYOUT |= {"target": 0.8, "false_alarm": 5}
PIPE = {"od": 60.5, "wall": 5.5, "permeability": 160}


@pytest.fixture
def plant(load):
    load(SPOOL)
    return Plant.objects.get()


@pytest.fixture
def at(plant):
    return lambda name, *keys, **query: reverse(name, args=[plant.pk, *keys], query=query)


@pytest.fixture
def library(plant):
    return store_library(plant, "", replace(shipped(), warnings=("A doubt.",)), "test")


@pytest.fixture
def calibrate(site, at, library):
    def calibrate(table=None):
        scans = invented_scans((0.9, 0.1, 0.03, 0.03), "root", flaws=FLAWS[::4])
        file = SimpleUploadedFile("scans.csv", table or scans_table(scans, every=3).encode())
        about = {"name": "Lab", "library": library.pk, "origin": "measured", "false_call_pct": 10}
        return site.post(at("lfem_calibrate"), {"file": file, **about}, follow=True)

    return calibrate


def charts(site, page, drawn=slice(None)):
    """Return the number of charts, having fetched those that are `drawn`."""
    assert " style=" not in page.text
    assert "<script" not in page.text
    found = [html.unescape(each) for each in re.findall(r'src="(/plants/[^"]+)"', page.text)]
    assert all(b"<svg" in site.get(each).content for each in found[drawn])
    return len(found)


def pod_on(page):
    return float(re.search(r"included<b>(.*?)<", page.text)[1])


def test_every_tab_says_what_to_do_in_an_empty_plant(site, at):
    tabs = re.search(r'class="tabs".*?</nav>', site.get(at("studies")).text, re.S)[0]
    pages = [site.get(link) for link in re.findall(r'href="(.*?)"', tabs)]
    assert [page.status_code for page in pages] == [200] * 6
    assert "Add a library first" in site.get(at("lfem_layout")).text


def test_the_ready_made_library_is_added_once_and_shows_a_map(site, at):
    for _ in range(2):
        page = site.post(at("lfem_shipped"), follow=True)
    assert (FlawLibrary.objects.get().flaws, charts(site, page)) == (168, 1)
    assert "outside the library" in site.get(page.wsgi_request.path, {"length": 99}).text


def test_a_library_is_built_as_a_job_and_loads_back_from_its_downloads(
    site, at, settings, tmp_path
):
    settings.WALLCAST_HOME = tmp_path
    sizes = {"lengths": "30", "angles": "60", "residuals": "2.1"}
    assert "too thick" in site.post(at("lfem_build"), PIPE | {"wall": 20}).text
    address = site.post(at("lfem_build"), PIPE | sizes).url
    jobs.run_waiting()
    job, built = Job.objects.get(), FlawLibrary.objects.get()
    assert (job.get_absolute_url(), job.result_url, job.done) == (
        address,
        built.get_absolute_url(),
        1,
    )
    page = site.get(at("lfem_pod", basis=f"l{built.pk}", **POD))
    assert pod_on(page) == pytest.approx(0.39, abs=0.01)

    def reload(name, view, **pipe):
        file = SimpleUploadedFile(name, site.get(at(view, built.pk)).getvalue())
        return site.post(at("lfem_load"), {"file": file, **pipe})

    assert reload("a.npz", "lfem_library_file").url == built.get_absolute_url()
    assert "another pipe" in reload("a.npz", "lfem_library_file", **PIPE | {"wall": 6}).text
    assert "needs its pipe" in reload("a.csv", "lfem_library_table").text
    assert reload("a.csv", "lfem_library_table", **PIPE).status_code == 302
    assert FlawLibrary.objects.first().signals.signal == pytest.approx(
        built.signals.signal, abs=1e-5
    )


def test_a_calibration_shows_its_bounds_and_maps_and_holds_its_library(
    site, at, calibrate, library
):
    page, key = calibrate(), ScanCalibration.objects.get().pk
    assert "With under 20 flawed pipes" in page.text
    assert "A doubt." in page.text
    assert "A doubt." in site.get(library.get_absolute_url()).text
    assert charts(site, page) == 6
    assert "Measured: P3" in site.get(at("lfem_calibration", key, pipe=3)).text
    assert site.get(at("lfem_scan_map", key, 99, 0)).status_code == 404
    assert site.get(at("lfem_calibration_data", key)).getvalue().startswith(b"pipe,")
    assert "still has" in site.post(at("lfem_library_delete", library.pk), follow=True).text
    other = Plant.objects.create(name="other")
    assert site.get(reverse("lfem_calibration", args=[other.pk, key])).status_code == 404
    site.post(at("lfem_calibration_delete", key))
    assert not ScanCalibration.objects.exists()


def test_bad_scans_store_nothing(site, calibrate):
    assert "no column for" in calibrate(b"pipe,z_mm,amplitude\nA,1,2\n").text
    assert "cannot be measured" in calibrate(site.get(reverse("lfem_example")).getvalue()).text
    assert not ScanCalibration.objects.exists()


def test_pod_has_contours_and_says_when_it_is_not_calibrated(site, at, library):
    given = POD | {"basis": f"l{library.pk}"}
    page = site.get(at("lfem_pod", **given))
    assert pod_on(page) == pytest.approx(0.39, abs=0.01)
    assert "Not calibrated" in page.text
    assert "Of the library: A doubt." in page.text
    assert charts(site, page, slice(1)) == 5
    assert "too high" not in page.text
    assert "No flaw 35 mm long" in site.get(at("lfem_pod", **given | {"length": 35})).text
    assert "Only a calibration" in site.get(at("lfem_pod", **given | {"shown": "lower"})).text
    assert "Nothing is extrapolated" in site.get(at("lfem_pod", **given | {"angle": 20})).text
    assert site.get(at("lfem_pod", **given | {"angle": 20}, chart="0.svg")).status_code == 404


def test_a_layout_that_none_meets_cannot_be_installed(site, at, plant, library):
    segment = plant.segments.get(tag="SP-1").pk
    address = at("lfem_layout", **LAYOUT | FLAW, segment=segment, basis=f"l{library.pk}")
    page = site.get(address)
    assert "None will do" in page.text
    assert 'id="install"' not in page.text
    site.post(address, {"name": "A", "installed_on": "2024-03-01", "interval_days": 30})
    assert not SensorArray.objects.exists()


def test_an_array_goes_from_its_design_to_a_closed_alarm(site, at, plant, calibrate):
    calibrate()
    basis, segment = f"c{ScanCalibration.objects.get().pk}", plant.segments.get(tag="SP-1").pk
    address = at("lfem_layout", **LAYOUT, segment=segment, basis=basis)
    page = site.get(address)
    assert "This watches 0.2 m of 0.6 m" in page.text
    assert "Of the calibration: With under 20" in page.text
    assert page.text.count("A doubt.") == 1
    assert "leaves out interpolation" in page.text
    assert "The target is met for this shape" in page.text
    assert charts(site, page, slice(1)) == 3
    about = {"name": "A", "installed_on": "2024-03-01", "interval_days": 30}
    assert "gave no reading" in site.post(address, about, follow=True).text
    array = SensorArray.objects.get()

    blank = site.get(at("lfem_readings_blank", array.pk)).getvalue()
    for stored in (len(array.sensors), 0):
        file = SimpleUploadedFile("r.csv", blank.replace(b",\r\n", b",1.01\r\n"))
        page = site.post(at("lfem_readings_file", array.pk), {"file": file}, follow=True)
        assert f"Readings stored: {stored}." in page.text
    assert "Can earn one" in site.get(at("lfem_arrays")).text

    typed = {"date": timezone.localdate(), "R1S1": 1.6}
    page = site.post(at("lfem_readings_round", array.pk), typed, follow=True)
    assert "1 open alarm" in page.text
    assert "Of the library: A doubt." in page.text
    assert charts(site, page, slice(1, 2)) == 3
    assert "An alarm has been open" in site.get(at("lfem_arrays")).text
    closing = {"alarms": Alarm.objects.get().pk, "reason": ""}
    assert "1 open alarm" in site.post(array.get_absolute_url(), closing).text
    page = site.post(array.get_absolute_url(), closing | {"reason": "Loose clamp"}, follow=True)
    assert "Loose clamp" in page.text
    assert Alarm.objects.get().closed_by == "engineer"
    edit = site.post(at("lfem_array_edit", array.pk), about | {"removed_on": "2024-04-01"})
    assert "readings after this date" in edit.text


def test_the_grid_page_gives_the_chance_and_the_pitch(site, at):
    spot = {"length": 60, "width": 60, "depth": 2, "profile": "flat", "call": 1, "sd": 0}
    page = site.get(at("grid", **spot, along=100, around=100, target=0.5))
    assert "<b>0.283</b>" in page.text
    assert "<b>75.1 mm</b>" in page.text
    assert charts(site, page) == 1
