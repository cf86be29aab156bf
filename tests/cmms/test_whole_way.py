"""From a reading to a lower risk, with real assessments of an invented line."""

import io
import zipfile

import pytest
from django.urls import reverse

from cmms.models import Order
from core import clock, jobs
from core.exports import write_workbook
from core.reader.sheets import read_sheets
from plants.loading.load import load_file
from plants.models import Plant
from rbi.approving import approve
from rbi.assessing import assess
from rbi.deferring import decide_deferral, request_deferral
from rbi.plan_files import write_plan
from tests.cmms.conftest import connect, day
from tests.cmms.mock_maximo import MockMaximo


@pytest.fixture
def line(load, later, serve):
    load(
        "segment,functional location,in_service,od_mm,wall_mm,t_min_mm,yield_mpa,tensile_mpa,"
        "allowable_mpa,design_pressure_kpag,design_temp_c,fluid,phase,pressure_kpag,temp_c,"
        "length_m,inventory_mass_kg,rate_mm_yr,thinning,piping_class\n"
        f"P-1,0042,{day(-7300)},219.1,8.2,3,240,410,138,1800,150,C6-C8,liquid,1000,120,"
        "90,50000,0.15,general,2"
    )
    plant, maximo = Plant.objects.get(), serve(MockMaximo)
    connect(plant, maximo)
    return plant, maximo


def test_reading_reassessment_approval_order_completion_and_lower_risk(line, load, later, site):
    def wait(**time):
        for step in ({"seconds": 1}, time):
            later(run=False, **step)
            clock.tick()
            jobs.run_waiting()

    plant, maximo = line
    first = assess(plant, by="engineer")
    wait(seconds=1)
    load(f"segment,cml,date,thickness_mm\nP-1,1,{day(-4000)},6.9")
    wait(minutes=6)
    draft = plant.assessments.first()
    assert draft != first and draft.automatic and maximo.records == []

    approve(draft, "approver")
    wait(seconds=1)
    order = Order.objects.get(action="inspect")
    assert maximo.records[0]["location"] == "0042" and order.number == "1001"
    maximo.move("closed")
    wait(minutes=16)
    assert "Done, awaiting readings" in site.get(reverse("orders", args=[plant.pk])).text

    wall = f"wall_{order.segment.cmls.get().pk}"
    site.post(order.get_absolute_url(), {"date": day(), "coverage_pct": 100, wall: 6.6})
    wait(minutes=6)
    before, after = draft.results.get(), plant.assessments.first().results.get()
    assert Order.objects.get(pk=order.pk).state == "completed"
    assert after.risk < before.risk and before.due_on < day() < after.due_on
    approve(after.assessment, "approver")
    wait(seconds=1)
    assert len(maximo.records) == 1


def test_a_deferral_moves_the_order_and_a_work_pack_completes_it(line, load, later, site):
    plant, maximo = line
    # Class 2 is surveyed every ten years, so this is due within days.
    load(f"segment,cml,date,thickness_mm\nP-1,1,{day(-7000)},8.2\nP-1,1,{day(-3640)},8.1")
    assessment = assess(plant, by="engineer")
    approve(assessment, "approver")
    later()
    deferral = request_deferral(plant.segments.get(), day(60), "No scaffold.", "engineer")
    decide_deferral(deferral, True, "approver")
    later()
    assert maximo.dates() == [str(day(60))]

    sheets = {s.name: s.rows for s in read_sheets(write_plan(assessment, assessment.items, "pack"))}
    filled = {"date": str(day()), "thickness_mm": 8.0, "coverage_pct": 100}
    book = {
        name: (
            header,
            [[filled.get(h, cell) for h, cell in zip(header, r, strict=True)] for r in rows],
        )
        for name, (header, *rows) in sheets.items()
    }
    load_file(plant, write_workbook(book), "pack.xlsx", by="inspector")
    later(minutes=1)
    assert Order.objects.get().state == "completed"

    export = site.get(reverse("plant_export", args=[plant.pk]))
    with zipfile.ZipFile(io.BytesIO(export.getvalue())) as archive:
        everything = b"".join(map(archive.read, archive.namelist())).decode(errors="replace")
    sealed = plant.connections.get().sealed_secret
    assert "0042" in everything and maximo.secret not in everything and sealed not in everything


def test_stripping_with_no_reading_does_not_undo_the_loss_and_says_so(line, load, site):
    def lost():
        result = assess(plant, by="engineer").results.get()
        return "outside_under_minimum" in result.flags, result.risk

    plant, _ = line
    # 20 years at 0.4 mm a year is more than the 5 mm that the wall has to spare.
    load(
        "segment,climate,insulation,external_rate_mm_yr,coating\nP-1,moderate,mineral_wool,0.4,none"
    )
    load(f"segment,cml,date,thickness_mm\nP-1,1,{day(-400)},8.0")
    approve(assess(plant, by="engineer"), "approver")
    order = Order.objects.get(mechanism="cui", action="inspect")
    url, found = order.get_absolute_url(), {"date": day(), "coverage_pct": 100}
    wall = f"wall_{order.segment.cmls.get().pk}"
    assert wall in site.get(url).text

    assert "No wall was read with it" in site.post(url, found, follow=True).text
    spent, unread_risk = lost()
    assert spent
    assert 'notice warning">No wall' not in site.post(url, found | {wall: 7.9}, follow=True).text
    spent, risk = lost()
    assert not spent and risk < unread_risk
