from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from core import clock, jobs
from core.models import Job
from plants.roles import set_role
from rbi import parts
from rbi.approving import approve
from rbi.assessing import assess
from rbi.criteria import save_settings, settings_of
from rbi.documents import assessment_document
from rbi.models import Assessment, FrozenInputs, Schedule
from rbi.scheduling import start_assessment
from tests.database import undone


@pytest.fixture
def wait(plant, monkeypatch):
    """Return a function that lets time pass, with a tick before and after."""
    now = datetime(2026, 3, 1, 12, tzinfo=UTC)
    monkeypatch.setattr("django.utils.timezone.now", lambda: now)
    assess(plant, by="test")
    clock.tick()
    Schedule.objects.update(last_run_at=now)

    def wait(**time):
        nonlocal now
        clock.tick()
        now += timedelta(**time)
        clock.tick()
        jobs.run_waiting()
        return plant.assessments.count()

    return wait


@pytest.fixture
def read(load):
    return lambda wall_mm: load(f"segment,cml,date,thickness_mm\nP-101,1,2026-03-01,{wall_mm}\n")


def test_a_burst_of_readings_gives_one_draft(plant, wait, read):
    for wall_mm in (6.3, 6.2, 6.1):
        read(wall_mm)
        assert wait(minutes=3) == 1
    assert wait(minutes=3) == wait(hours=3) == 2
    plant.refresh_from_db()
    assert (plant.assessments.first().state, plant.assessments.first().is_stale) == ("draft", False)


def test_a_stream_that_never_pauses_is_still_assessed(wait, read):
    counts = [read(6 - n / 100) and wait(minutes=4) for n in range(16)]
    assert (counts[13], counts[-1]) == (1, 2)


def test_an_unchanged_plant_is_not_stored_again_until_a_month_has_passed(wait):
    assert (wait(hours=13), Job.objects.count()) == (1, 0)
    assert (wait(hours=1), Job.objects.get().state) == (1, "done")
    assert (wait(days=29), FrozenInputs.objects.count()) == (2, 4)


def test_old_automatic_drafts_go_and_approved_ones_stay(plant, wait, read):
    for number in range(6):
        read(6 - number / 10)
        wait(minutes=6)
        if number == 0:
            approve(plant.assessments.first(), "test")
    kept = list(plant.assessments.values_list("automatic", "state"))
    assert kept == [*[(True, "draft")] * 3, (True, "approved"), (False, "draft")]
    assert FrozenInputs.objects.count() == 3 + 5


def test_the_digest_says_what_moved_and_why_to_those_with_a_role(
    plant, wait, read, settings, mailoutbox, django_user_model
):
    settings.SENDS_MAIL = True
    users = [django_user_model.objects.create_user(n, f"{n}@example.com") for n in ("in", "out")]
    set_role(users[0], plant, "viewer", "test")
    Schedule.objects.get().readers.set(users)
    read(2.0)
    wait(minutes=6)
    [mail] = mailoutbox
    assert mail.to == ["in@example.com"]
    assert "at or under its minimum" in mail.body
    assert "1 reading more" in mail.body


@pytest.mark.slow
@pytest.mark.parametrize("budget", [None, 600])
def test_an_interrupted_assessment_is_hidden_and_resumes_to_the_same_result(
    plant, settings, monkeypatch, budget
):
    save_settings(plant, replace(settings_of(plant), yearly_budget=budget), "test")
    settings.SEGMENTS_A_PART, store, calls = 2, parts._store, []
    whole = assessment_document(assess(plant, by="test"))

    def dying(*args):
        calls.append(args)
        if len(calls) == dies_at:
            raise SystemExit
        store(*args)

    monkeypatch.setattr(parts, "_store", dying)
    for dies_at in (1, 2):
        calls.clear()
        with undone():
            start_assessment(plant, None, "test")
            with pytest.raises(SystemExit):
                jobs.run_waiting()
            assert (plant.assessments.count(), Assessment.every.count()) == (1, 2)
            jobs.resume()
            jobs.run_waiting()
            assert (Assessment.every.count(), len(calls)) == (2, 3)
            assert assessment_document(plant.assessments.first()) == whole, dies_at


def test_a_job_does_not_take_up_an_assessment_imported_with_the_same_job_key(plant):
    imported = assess(plant, by="test")
    job = start_assessment(plant, None, "test")
    Assessment.objects.filter(pk=imported.pk).update(job_key=job.pk)
    jobs.run_waiting()
    assert plant.assessments.count() == 2
