from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from core.errors import Refused
from core.models import Change
from plants.editing import delete_plant
from rbi.approving import approve, approved_work
from rbi.assessing import assess
from rbi.causes import data_changes
from rbi.criteria import save_settings, settings_of
from rbi.deferring import decide_deferral, request_deferral
from rbi.models import Assessment
from rbi.report import write_report
from rbi.summary import totals
from tests.printed import pages
from tests.rbi.conftest import NO_TARGETS

pytestmark = pytest.mark.usefixtures("assessed")
TODAY = timezone.localdate()
LINE = (
    "segment,in_service,nps,schedule,material,design_pressure_kpag,temp_c,fluid,phase,thinning\n"
    "P-1,2000-03-01,8,40,A106-B,1800,130,C6-C8,liquid,general\n"
)


def day(days):
    return TODAY + timedelta(days)


@pytest.fixture(scope="module")
def assessed(shared_load):
    """Its class limit of five years fell ten days ago."""
    shared_load(LINE)
    shared_load("segment,t_min_mm\nP-1,4\n")
    rows = f"P-1,1,{day(-4000)},8.1\nP-1,1,{day(-1836)},8.0\n"
    assess(shared_load(f"segment,cml,date,thickness_mm\n{rows}"), by="test")


@pytest.fixture
def segment(plant):
    approve(plant.assessments.get(), "approver")
    return plant.segments.get()


def defer(segment, days):
    deferral = request_deferral(segment, day(days), "No scaffold", "engineer")
    decide_deferral(deferral, True, "approver")
    return deferral


def test_an_assessment_goes_from_draft_to_approved_to_superseded(plant):
    first, second = plant.assessments.get(), assess(plant, by="test")
    assert (first.state, approved_work(plant)) == ("draft", [])
    approve(first, "approver")
    assert [work.item.assessment_id for work in approved_work(plant)] == [first.pk]
    approve(second, "approver", "Checked")
    assert list(plant.assessments.values_list("state", flat=True)) == ["approved", "superseded"]
    assert [work.item.assessment_id for work in approved_work(plant)] == [second.pk]
    logged = Change.objects.filter(kind="assessment").values_list("action", flat=True)
    assert list(logged) == ["approved", "superseded", "approved"]
    with pytest.raises(Refused, match="already superseded"):
        approve(first, "approver")


def test_an_older_a_future_or_a_stale_draft_is_not_simply_approved(plant, load):
    newer = plant.assessments.get()
    older, ahead = (assess(plant, day(days), by="test") for days in (-1, 1))
    load(f"segment,cml,date,thickness_mm\nP-1,1,{TODAY},5.0\n")
    with pytest.raises(Refused, match="have changed"):
        approve(newer, "approver", despite_changes=True)
    approve(newer, "approver", "Seen the reading", despite_changes=True)
    for assessment, cause in ((older, "later assessment"), (ahead, "future")):
        with pytest.raises(Refused, match=cause):
            approve(assessment, "approver", "Anyway", despite_changes=True)


def test_the_page_approves_the_draft_that_it_showed(site, plant):
    shown = plant.assessments.get()
    url = f"/plants/{plant.pk}/approval/"
    assert f'action="?assessment={shown.pk}"' in site.get(url).text
    assess(plant, by="test")
    site.post(url, {"note": ""})
    site.post(f"{url}?assessment={shown.pk}", {"note": ""})
    assert list(plant.assessments.values_list("state", flat=True)) == ["draft", "approved"]


def test_a_deferral_moves_the_work_only_once_approved_and_keeps_the_first_date(plant, segment):
    deferral = request_deferral(segment, day(200), "No scaffold", "engineer")
    assert (deferral.first_due_on, deferral.passes_limit_on) == (day(-10), day(-10))
    assert deferral.added_risk > 0
    assert approved_work(plant)[0].date == TODAY
    decide_deferral(deferral, True, "approver")
    assert approved_work(plant)[0].date == day(200)

    later = assess(plant, by="test")
    result = later.results.get()
    assert (result.due_on, result.deferred_to) == (day(-10), day(200))
    assert (result.items.first().date, totals(later, TODAY)["overdue"]) == (day(200), 0)
    assert totals(later, day(201))["overdue"] == 1


def test_the_changes_name_a_deferral_in_words():
    records = [{"segment": {}, "cmls": [], "inspections": []} for _ in range(2)]
    records[1]["segment"] = {"deferred_to": "2027-01-01", "deferred_risk": 0.77}
    assert data_changes(*records) == ["Deferred to 2027-01-01"]


def test_deferrals_are_limited_in_length_and_in_number(plant, segment):
    with pytest.raises(Refused, match=f"cannot go beyond {day(355)}"):
        defer(segment, 356)
    assert (defer(segment, 100).in_a_row, defer(segment, 200).in_a_row) == (1, 2)
    approve(assess(plant, by="test"), "approver")
    with pytest.raises(Refused, match="2 deferrals in a row"):
        defer(segment, 300)
    save_settings(plant, replace(settings_of(plant), most_deferrals=3), "test")
    assert defer(segment, 300).first_due_on == day(-10)


def test_a_finding_ends_a_deferral_and_allows_no_other(plant, segment, load):
    defer(segment, 200)
    load(f"segment,date,mechanism,cracks\nP-1,{TODAY},cracking,found\n")
    result = assess(plant, by="test").results.get()
    assert (result.deferred_to, "deferral_void" in result.flags) == (None, True)
    with pytest.raises(Refused, match="cannot be deferred"):
        defer(segment, 300)


def test_a_deferral_lapses_once_its_risk_proves_far_higher(plant, segment, load):
    defer(segment, 200)
    load("segment,other_mechanism,other_df\nP-1,creep,5000\n")
    load(f"segment,cml,date,thickness_mm\nP-1,1,{TODAY},7.9\n")
    result = assess(plant, by="test").results.get()
    assert (result.deferred_to, "deferral_void" in result.flags) == (None, True)
    assert result.items.filter(action="inspect").exclude(date=day(200)).exists()


def test_no_deferral_outlasts_the_wall(plant, segment, load):
    save_settings(plant, replace(settings_of(plant), **NO_TARGETS, rate_basis="code"), "test")
    defer(segment, 300)
    load("segment,t_min_mm\nP-1,7.5\n")
    load(f"segment,cml,date,thickness_mm\nP-1,1,{TODAY},7.55\n")
    later = assess(plant, by="test")
    result = later.results.get()
    assert str(TODAY) < result.working["limits"]["minimum_wall"] < str(day(300))
    assert (result.deferred_to, "deferral_void" in result.flags) == (None, True)
    with pytest.raises(Refused, match="reaches its minimum"):
        defer(segment, 320)


def test_no_deferral_is_granted_on_a_plan_that_a_newer_draft_has_overtaken(plant, segment, load):
    load("segment,injection_point\nP-1,yes\n")
    assess(plant, by="test")
    with pytest.raises(Refused, match="A newer assessment"):
        defer(segment, 100)


@pytest.mark.parametrize(
    "news",
    [
        f"segment,date,mechanism,cracks\nP-1,{day(-1)},cracking,found\n",
        "segment,injection_point\nP-1,yes\n",
    ],
    ids=["cracks", "due earlier"],
)
def test_a_deferral_is_checked_against_the_older_draft_that_is_approved(plant, segment, load, news):
    load(news)
    draft = assess(plant, by="test")
    # The draft was still being worked out, so the request could not see it.
    Assessment.every.filter(pk=draft.pk).update(state="working")
    defer(segment, 200)
    Assessment.every.filter(pk=draft.pk).update(state="draft")
    approve(draft, "approver", "Only the deferral is newer", despite_changes=True)
    assert {work.date for work in approved_work(plant) if work.item.action == "inspect"} == {TODAY}


def test_no_deferral_is_granted_once_a_draft_knows_a_far_higher_risk_or_none(plant, segment, load):
    load("segment,other_mechanism,other_df\nP-1,creep,5000\n")
    load(f"segment,cml,date,thickness_mm\nP-1,1,{TODAY},7.9\n")
    assess(plant, by="test")
    with pytest.raises(Refused, match="over twice"):
        defer(segment, 200)
    plant.segments.update(fluid="")
    assess(plant, by="test")
    with pytest.raises(Refused, match="risk is unknown"):
        defer(segment, 200)


def test_a_risk_accepted_as_a_cost_is_not_taken_for_an_area(plant, load):
    save_settings(plant, replace(settings_of(plant), consequence_basis="cost"), "test")
    approve(assess(plant, by="test"), "approver")
    load("segment,other_mechanism,other_df\nP-1,creep,5000\n")
    load(f"segment,cml,date,thickness_mm\nP-1,1,{TODAY},7.9\n")
    defer(plant.segments.get(), 200)
    plant.deferrals.update(risk_when_done=1000)
    save_settings(plant, replace(settings_of(plant), consequence_basis="area"), "test")
    assert "deferral_void" in assess(plant, by="test").results.get().flags


def test_pages_say_that_orders_keep_the_date_of_a_deferral_that_a_draft_ends(
    site, plant, segment, load
):
    defer(segment, 200)
    url, words = f"/plants/{plant.pk}/", "Orders keep the deferred date"
    assert "not hold" not in site.get(f"{url}deferrals/").text
    load(f"segment,date,mechanism,cracks\nP-1,{TODAY},cracking,found\n")
    draft = assess(plant, by="test")
    assert all(words in site.get(url + path).text for path in ("", "plan/", "approval/"))
    approve(draft, "approver")
    page = site.get(f"{url}deferrals/").text
    assert (words in page, "It does not hold. Cracks found" in page) == (False, True)


def test_work_is_overdue_again_once_its_deferral_has_run_out(site, plant, segment, monkeypatch):
    defer(segment, 2)
    assess(plant, by="test")
    url, late = f"/plants/{plant.pk}/plan/", '<small class="alarm">Overdue'
    assert late not in site.get(url).text
    monkeypatch.setattr(timezone, "localdate", lambda *at: day(3))
    assert late in site.get(url).text


def test_pages_and_report_say_when_people_approve_their_own_work(site, plant, segment):
    url, made, asked = f"/plants/{plant.pk}/", "who also made it", "who also asked for it"
    assert made not in site.get(f"{url}approval/").text
    decide_deferral(request_deferral(segment, day(200), "No scaffold", "ann"), True, "ann")
    approve(own := assess(plant, by="ann"), "ann")
    assert made in site.get(f"{url}approval/").text
    assert asked in site.get(f"{url}deferrals/").text
    cover, *rest = pages(write_report(own))
    assert (made in cover, asked in " ".join(rest)) == (True, True)


def test_an_approver_is_told_that_a_backdated_draft_leaves_out_later_readings(site, plant):
    url, words = f"/plants/{plant.pk}/approval/", "leaves out every reading"
    assert words not in site.get(url).text
    plant.assessments.update(assessed_on=day(-400))
    assert words in site.get(url).text


def test_a_deferral_is_asked_for_and_rejected_in_the_browser(site, plant, segment):
    url, asked = f"/plants/{plant.pk}/", {"until": day(90), "reason": "No scaffold"}
    assert "Risk meanwhile" in site.post(f"{url}segments/{segment.pk}/defer/", asked).text
    assert not plant.deferrals.exists()
    page = site.post(f"{url}segments/{segment.pk}/defer/", asked | {"ask": ""}, follow=True)
    assert "No scaffold" in page.text
    site.post(f"{url}deferrals/{plant.deferrals.get().pk}/", {"reject": "", "note": "Use ropes"})
    assert (plant.deferrals.get().state, approved_work(plant)[0].date) == ("rejected", TODAY)
    delete_plant(plant, "test")
    assert Change.objects.filter(kind="deferral").count() == 2
