"""No order is doubled or lost, whenever things break."""

import threading

import pytest
from django.db import connection

from cmms import outbox
from cmms.channel import Channel
from cmms.exchanging import exchange
from cmms.models import Message, Order
from cmms.orders import failing_count
from tests.cmms.conftest import connect, day
from tests.database import undone


class Killed(BaseException):
    """No handler of ours runs, as when the process is killed."""


def each_is_there_once(cmms):
    references = sorted(Order.objects.exclude(number="").values_list("reference", flat=True))
    return len(references) == Order.objects.count() and references == sorted(
        title[:10] for title in cmms.titles()
    )


@pytest.mark.slow
@pytest.mark.parametrize("moment", range(14))
def test_a_sender_killed_before_or_after_any_request(north, plan, cmms, later, monkeypatch, moment):
    """Two orders take at least seven requests. The plan changes while the sender is down."""
    steps, send = iter(range(1000)), Channel.send

    def dying(*args, **more):
        if next(steps) == moment:
            raise Killed
        answer = send(*args, **more)
        if next(steps) == moment:
            raise Killed
        return answer

    monkeypatch.setattr(Channel, "send", dying)
    plan({"P-1": 10, "P-2": 10})
    with pytest.raises(Killed):
        exchange(cmms.connection.pk)
    plan({"P-1": 10, "P-2": 20})
    later(seconds=1)
    later(minutes=6)
    assert each_is_there_once(cmms) and failing_count(north) == 0
    assert sorted(cmms.dates()) == [str(day(10)), str(day(20))]


@pytest.mark.parametrize("answer", [None, (504, "", {}), (201, "{", {}), (201, [], {})])
def test_a_commit_whose_answer_is_lost_is_found_after_its_id_has_expired(plan, cmms, later, answer):
    plan({"P-1": 10})
    cmms.fail(lambda request: cmms.answer(request) and answer, "POST")
    later()
    assert Order.objects.get().number == ""
    later(minutes=6)
    assert each_is_there_once(cmms)


def test_a_commit_that_comes_late_is_not_overtaken_by_a_retry_or_a_change(plan, cmms, later):
    plan({"P-1": 10})
    cmms.fail(None, "POST")
    later()
    outbox.retry(Message.objects.all())
    plan({"P-1": 20})
    later(minutes=1)
    cmms.answer(cmms.sent("POST")[0])
    later(minutes=5)
    assert each_is_there_once(cmms) and cmms.dates() == [str(day(20))]


def test_an_order_whose_answer_was_lost_is_still_cancelled(plan, maximo, later):
    plan({"P-1": 10})
    maximo.fail(maximo.commit_and_drop, "POST")
    later()
    plan({})
    later(minutes=6)
    assert [each["status"] for each in maximo.records] == ["CAN"]


def test_a_search_that_fails_makes_no_order(plan, cmms, later):
    plan({"P-1": 10})
    cmms.fail((400, {}, {}), "GET")
    later()
    assert Message.objects.get().state == "failed" and cmms.sent("POST") == []


def test_a_restored_backup_finds_its_orders_and_lends_no_reference_to_other_work(plan, cmms, later):
    with undone():
        plan({"P-1": 10})
        later()
    plan({"P-2": 10, "P-1": 15})
    later()
    assert each_is_there_once(cmms) and cmms.dates() == [str(day(15)), str(day(10))]


def test_a_restored_backup_does_not_take_last_rounds_order_for_this_one(plan, maximo, load, later):
    with undone():
        plan({"P-1": 10})
        later()
        maximo.move("closed")
    load(f"segment,cml,date,thickness_mm\nP-1,1,{day()},7")
    later(days=700)
    plan({"P-1": 10})
    later()
    assert Order.objects.values_list("state", "number").get() == ("open", "1002")


def in_another_thread(function):
    def run():
        try:
            function()
            results.append("returned")
        finally:
            connection.close()

    results, thread = [], threading.Thread(target=run)
    thread.start()
    thread.join(20)
    return results


@pytest.mark.django_db(transaction=True)
def test_a_second_sender_at_every_request_of_the_first(north, plan, cmms, later, monkeypatch):
    """The first is so slow that its hold has run out, so only the lock keeps them apart."""
    send, first, rivals = Channel.send, threading.current_thread(), []

    def slow(*args, **more):
        if threading.current_thread() is first:
            later(run=False, minutes=6)
            rivals.extend(in_another_thread(lambda: exchange(cmms.connection.pk)))
        return send(*args, **more)

    monkeypatch.setattr(Channel, "send", slow)
    plan({"P-1": 10, "P-2": 10, "P-3": 10})
    exchange(cmms.connection.pk)
    assert len(rivals) == len(cmms.requests) > 9 and each_is_there_once(cmms)


def test_a_number_from_the_old_host_is_dropped_when_the_host_changes_meanwhile(
    north, plan, cmms, serve, later, monkeypatch
):
    new, send = serve(type(cmms)), Channel.send

    def moved_meanwhile(channel, method, *args, **more):
        if method == "POST" and not cmms.records:
            connect(north, new, cmms.connection)
        return send(channel, method, *args, **more)

    monkeypatch.setattr(Channel, "send", moved_meanwhile)
    plan({"P-1": 10})
    later()
    assert Order.objects.get().number == ""
    later(minutes=6)
    assert each_is_there_once(new)
