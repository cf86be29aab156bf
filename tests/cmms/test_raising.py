"""Which orders a plan raises, and what ends them."""

import pytest

from cmms.models import Connection, Message, Order
from cmms.orders import Measured, complete
from cmms.raising import raise_orders
from core.models import Change, Job
from plants.editing import delete_plant, delete_record, save_record
from plants.models import Cml, Inspection, Reading, Sensor
from plants.review.names import merge
from rbi.approving import approve
from tests.cmms.conftest import day
from tests.database import undone

READ = [Measured("1", 7.0), Measured("2", 7.1)]


def states():
    return list(Order.objects.order_by("pk").values_list("tag", "state"))


def test_only_an_approved_plan_raises_orders_and_only_within_the_horizon(plan, later):
    draft = plan({"P-1": 90, "P-2": 91}, approved=False)
    later(hours=1)
    assert states() == []
    approve(draft, "approver")
    assert states() == [("P-1", "open")]
    later(days=1)
    assert states() == [("P-1", "open"), ("P-2", "open")]


def test_an_approval_that_is_rolled_back_leaves_no_order_and_no_message(plan, receiver):
    with undone():
        plan({"P-1": 10})
        assert Message.objects.count() == 1
    assert not Order.objects.exists() and not Message.objects.exists()


def test_a_new_plan_moves_cancels_and_adds_but_never_doubles(north, plan):
    plan({"P-1": 10, "P-2": 20})
    plan({"P-1": 400, "P-3": 5})
    raise_orders(north)
    assert states() == [("P-1", "open"), ("P-2", "cancelled"), ("P-3", "open")]
    assert Order.objects.get(tag="P-1").date == day(400)


def test_work_that_comes_back_gets_a_new_reference(plan):
    for work in ({"P-1": 10}, {}, {"P-1": 10}):
        plan(work)
    references = set(Order.objects.values_list("reference", flat=True))
    assert len(references) == 2 and {len(each) for each in references} == {10}


def test_done_work_is_ordered_again_only_by_a_plan_that_knew_of_it(plan, later):
    plan({"P-1": 10})
    made_before = plan({"P-1": 12}, approved=False)
    complete(Order.objects.get(), date=day(), readings=READ, by="inspector")
    later(days=1)
    approve(made_before, "approver", "It is good enough.", despite_changes=True)
    assert states() == [("P-1", "completed")]
    plan({"P-1": 30}, known=[day(-1)])
    later(days=1)
    assert states() == [("P-1", "completed"), ("P-1", "open")]


def test_readings_that_a_plan_doubts_do_not_complete_its_order(plan, load, later):
    """The new plan is approved before the clock has seen the readings."""
    plan({"P-1": 10})
    load(f"segment,cml,date,thickness_mm\nP-1,1,{day()},7\nP-1,2,{day()},3")
    plan({"P-1": 30}, known=[day()], cmls=["2"], because="remeasure")
    later(days=1)
    assert states() == [("P-1", "completed"), ("P-1", "open")]


def test_an_order_that_is_narrowed_to_a_doubted_cml_wants_a_new_reading(plan, load, later):
    plan({"P-1": 10})
    load(f"segment,cml,date,thickness_mm\nP-1,2,{day()},3")
    plan({"P-1": 30}, known=[day()], cmls=["2"], because="remeasure")
    later(days=1)
    assert states() == [("P-1", "open")]


def test_loaded_readings_complete_an_order_once_each_cml_is_read(plan, load, later):
    plan({"P-1": 10})
    load(f"segment,cml,date,thickness_mm\nP-1,1,{day()},7\nP-1,2,{day(-1)},7")
    later(minutes=1)
    assert states() == [("P-1", "open")]
    load(f"segment,cml,date,thickness_mm\nP-1,2,{day()},7")
    later(minutes=1)
    assert states() == [("P-1", "completed")]


@pytest.mark.parametrize(
    ("row", "state"),
    [("cui,80,", "completed"), ("thinning,80,", "open"), ("cui,0,", "open"), ("cui,80,E", "open")],
)
def test_only_a_useful_inspection_for_its_mechanism_completes_an_order(
    plan, load, later, row, state
):
    plan({"P-1": 10}, mechanism="cui", cmls=[])
    load(f"segment,date,mechanism,coverage_pct,grade\nP-1,{day()},{row}")
    later(minutes=1)
    assert states() == [("P-1", state)]


def test_a_sensor_or_an_excluded_reading_is_no_sign_of_the_work(north, plan):
    plan({"P-1": 10}, cmls=["1"])
    cml = Cml.objects.get(segment__tag="P-1", name="1")
    sensor = Sensor.objects.create(cml=cml, name="S", kind="emar")
    Reading.objects.create(cml=cml, date=day(), thickness_mm=7, sensor=sensor)
    Reading.objects.create(cml=cml, date=day(), thickness_mm=9, excluded=True)
    raise_orders(north)
    assert states() == [("P-1", "open")]


def test_a_survey_long_before_the_work_is_due_does_not_stand_for_it(plan, load, later):
    plan({"P-1": 500})
    load(f"segment,cml,date,thickness_mm\nP-1,1,{day()},7\nP-1,2,{day()},7")
    later(days=420)
    assert states() == [("P-1", "open")]


def test_work_is_ordered_again_when_its_findings_are_deleted(north, plan, later):
    plan({"P-1": 10}, mechanism="cui", cmls=[])
    complete(Order.objects.get(), date=day(), coverage_pct=50, by="inspector")
    delete_record(Inspection.objects.get(), north, "engineer")
    later(minutes=1)
    assert states() == [("P-1", "completed"), ("P-1", "open")]


def test_a_merged_segment_keeps_its_order_until_a_plan_says_otherwise(north, plan, later):
    plan({"P-1": 10, "P-2": 20})
    one, two, _ = north.segments.all()
    two.external_id = ""
    two.save()
    merge(two, one, "One line.", by="engineer")
    later(days=1)
    assert states() == [("P-1", "open"), ("P-1", "open")]
    plan({"P-1": 10})
    assert states() == [("P-1", "open"), ("P-1", "cancelled")]


def test_a_deleted_or_retired_segment_has_its_order_cancelled(north, plan, maximo, later):
    plan({"P-1": 10, "P-2": 10, "P-3": 10})
    later()
    one, two, _ = north.segments.all()
    delete_record(one, north, "engineer")
    two.retired_on = day()
    save_record(two, north, "engineer")
    later(minutes=1)
    assert [each["status"] for each in maximo.records] == ["CAN", "CAN", "WAPPR"]


def test_a_deleted_plant_has_its_orders_cancelled_and_then_its_connections_go(
    north, plan, maximo, receiver, later
):
    plan({"P-1": 10})
    later()
    maximo.records[0] |= {"description": "Rewritten", "externalrefid": None}
    delete_plant(north, "administrator")
    later()
    assert maximo.records[0]["status"] == "CAN"
    assert receiver.types() == ["work_order.requested", "work_order.cancelled"]
    assert Change.objects.get(kind="order", action="cancelled").fields["number"][0] == "1001"
    later()
    assert not Connection.objects.exists()


def test_an_idle_clock_starts_nothing_and_polls_leave_one_job(plan, maximo, later):
    plan({"P-1": 10})
    later()
    job, asked = Job.objects.get(), len(maximo.requests)
    later(minutes=1)
    assert (Job.objects.get(), len(maximo.requests)) == (job, asked)
    for _ in range(3):
        later(minutes=16)
    assert (Job.objects.count(), len(maximo.requests)) == (1, asked + 3)
