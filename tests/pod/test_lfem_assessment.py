"""An installed array, from its readings to its segment's stored assessment."""

from datetime import timedelta

import pytest
from django.utils import timezone

from plants.models import Plant
from pod.demo import add_lfem_demo
from pod.lfem.files import Value
from pod.lfem.watching import add_readings, close_alarms
from pod.models import Alarm, ScanCalibration, SensorArray
from rbi.assessing import assess


@pytest.fixture(scope="module")
def bare(shared_load):
    """Return the spool's result from before its array was installed.

    It has lost 0.8 mm at its stated rate, and has never been inspected.
    """
    new = timezone.localdate() - timedelta(1460)
    plant = shared_load(
        "segment,in_service,nps,schedule,material,length_m,design_pressure_kpag,design_temp_c,"
        "t_min_mm,rate_mm_yr,fluid,phase,pressure_kpag,temp_c,inventory_mass_kg\n"
        f"SP-1,{new},2,80,A106-B,0.6,2000,100,0.5,0.2,C6-C8,liquid,1000,50,5000\n"
    )
    Plant.objects.update(invented=True)
    found = result(plant)
    add_lfem_demo(Plant.objects.get())
    return found


@pytest.fixture
def array(bare, db):
    return SensorArray.objects.get()


def result(plant):
    return assess(Plant.objects.get(pk=plant.pk), by="test").results.get()


def graded(found):
    (array,) = found.working["detection"]["arrays"]
    return array["credited"], found.df_thinning


def read(array, signal):
    add_readings(array, [Value(timezone.localdate(), "R2S1", signal)], "test", "ann")


def test_an_alarm_ends_the_credit_and_makes_the_segment_due_until_it_is_closed(plant, bare, array):
    healthy = result(plant)
    assert graded(healthy)[0] == "A"
    assert healthy.df_thinning < bare.df_thinning / 2
    assert healthy.due_because != "alarm"

    read(array, 2.0)
    alarmed = result(plant)
    assert graded(alarmed) == ("E", bare.df_thinning)
    assert "alarm" in alarmed.flags
    assert (alarmed.due_because, alarmed.due_on) == ("alarm", timezone.localdate())

    close_alarms(array, Alarm.objects.values_list("pk", flat=True), "UT found nothing", "bob")
    closed = result(plant)
    assert (graded(closed), closed.due_on) == (graded(healthy), healthy.due_on)


def test_one_silent_sensor_earns_nothing(plant, bare, array):
    array.readings.filter(sensor="R2S1", date__gte=timezone.localdate() - timedelta(90)).delete()
    found = result(plant)
    assert graded(found) == ("E", bare.df_thinning)
    assert "silent_sensor" in found.flags


def test_a_real_plant_needs_measured_scans_and_is_told_of_any_doubt(plant, bare):
    Plant.objects.update(invented=False)
    assert graded(result(plant)) == ("E", bare.df_thinning)

    ScanCalibration.objects.update(origin="measured")
    SensorArray.objects.update(cautions=["A doubt."])
    (array,) = result(plant).working["detection"]["arrays"]
    assert array["credited"] == "A"
    assert array["why"].endswith("A doubt.")
