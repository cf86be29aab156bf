"""What a page shows is never safer than what is known, and it offers only what a role may do."""

from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone
from matplotlib.figure import Figure

from core import measures, systems
from eddy.models import Scan
from plants.models import Plant
from plants.roles import set_role
from rbi.approving import approve
from rbi.assessing import assess
from rbi.charts import draw_thickness
from rbi.deferring import decide_deferral, request_deferral
from rbi.digest import mail_digest
from rbi.models import Schedule


def day(days):
    return timezone.localdate() + timedelta(days)


@pytest.fixture
def surveyed(load):
    """Return a function that makes a plant of one segment from {days from now: wall}."""

    def surveyed(walls):
        load(
            "segment,in_service,nps,schedule,material,design_pressure_kpag,temp_c,fluid,phase,"
            "thinning,t_min_mm\nP-1,2000-03-01,8,40,A106-B,1800,130,C6-C8,liquid,general,4\n"
        )
        if rows := "".join(f"P-1,1,{day(days)},{wall}\n" for days, wall in walls.items()):
            load(f"segment,cml,date,thickness_mm\n{rows}")
        return Plant.objects.get()

    return surveyed


def test_a_lapsed_deferral_is_on_today_and_in_the_digest(
    surveyed, load, site, django_user_model, mailoutbox
):
    plant = surveyed({-4000: 8.1, -1836: 8.0})
    approve(assess(plant, by="test"), "approver")
    deferral = request_deferral(plant.segments.get(), day(200), "No scaffold", "engineer")
    decide_deferral(deferral, True, "approver")
    assert "no longer hold" not in site.get("/").text

    reader = django_user_model.objects.create_superuser("reader", "reader@example.com")
    Schedule.objects.get_or_create(plant=plant)[0].readers.add(reader)
    load(f"segment,cml,date,thickness_mm\nP-1,1,{day(0)},3.9\n")
    mail_digest(None, assess(plant, by="test").pk)
    [mail] = mailoutbox
    assert mail.subject.endswith("; 1 deferral lapsed")
    assert (
        f"The deferral of P-1 to {day(200)} does not hold. Under minimum wall: that cannot be "
        "deferred. Its orders keep the deferred date until this draft is approved."
    ) in mail.body
    assert "1 deferral no longer holds" in site.get("/").text


def test_a_lower_bound_on_pod_is_rounded_down(surveyed, site, monkeypatch):
    plant = surveyed({-1000: 8.0})
    assess(plant, by="test")
    pod = {"flaw_mm": 1.0, "lower_pod": 0.7996, "covered": 1.0}
    inspection = {"pod": pod, "study": {"key": 1, "name": "Trial"}}
    monkeypatch.setattr("rbi.steps.inspections", lambda _: [inspection])
    assert "at least 0.79, times 1.00" in site.get(plant.segments.get().get_absolute_url()).text


def test_the_drawn_forecast_meets_the_minimum_wall_when_its_life_ends(surveyed):
    """The wall is gone well before the middle of the plan, where it is stored as 0."""
    plant = surveyed({-730: 8.0, -548: 7.2, -365: 6.4, -183: 5.6, 0: 4.8})
    result, axes = assess(plant, by="test").results.get(), Figure().subplots()
    draw_thickness(result, 0, axes)
    [found] = result.cmls
    assert found["band_mm"][2][1] == 0
    days, walls = next(line for line in axes.lines if line.get_label() == "Forecast").get_data()
    years = (days - np.datetime64(day(0))).astype(float) / 365.25
    assert np.interp(found["life_p50_yr"], years, walls) == pytest.approx(4, abs=0.01)


def test_an_indication_is_shown_until_it_is_reviewed(surveyed, site):
    plant = surveyed({})
    segment = plant.segments.get()
    unread = {"file_names": [], "figures": {}, "warnings": [], "matrices": b""}
    scan = Scan.objects.create(
        plant=plant, segment=segment, name="W-1", date=day(0), kind="cracks", pitch_mm=1, **unread
    )
    scan.indications.create(number=1, figures={"doubts": ["It may be longer."]})
    assert "1 possible crack to review" in site.get("/").text
    assert scan.get_absolute_url() in site.get(segment.get_absolute_url()).text
    assert site.get(f"/plants/{plant.pk}/scans/").context["rows"] == [(scan, {"open": 1}, 1)]
    scan.indications.update(status="dismissed")
    assert "possible crack" not in site.get("/").text
    assert scan.get_absolute_url() not in site.get(segment.get_absolute_url()).text


@pytest.mark.parametrize("role", ["viewer", "inspector", "engineer"])
def test_a_role_is_offered_only_what_it_may_add(surveyed, client, django_user_model, role):
    plant = surveyed({})
    client.force_login(user := django_user_model.objects.create_user(role))
    set_role(user, plant, role, "test")
    home, segment = f"/plants/{plant.pk}", plant.segments.get().get_absolute_url()
    assert ("Add a reading" in client.get(segment).text) == (role != "viewer")
    assert ("Find cracks" in client.get(f"{home}/scans/").text) == (role != "viewer")
    assert ("New study" in client.get(f"{home}/studies/").text) == (role == "engineer")


def test_areas_and_prices_have_no_idle_digits_in_us_units():
    with systems.using(systems.US):
        assert measures.as_typed([9.29, 279, 9290, 1000], "m²") == [100, 3000, 100_000, 10_764]
        assert measures.as_typed(90, "$/m") == 27.43
        assert measures.as_typed(10.2, "mm") == 0.402
