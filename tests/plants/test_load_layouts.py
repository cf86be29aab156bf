"""Files that do not name everything, and names that are spelled another way."""

from datetime import date

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from core.errors import Refused
from plants.models import Cml, Reading, Segment, Sensor

LOG = "sensor,timestamp,thickness,temperature\n"


def new_readings():
    rows = Reading.objects.filter(date__year=2025).order_by("pk")
    return list(rows.values_list("cml__segment__tag", "cml__name", "thickness_mm"))


def test_a_circuit_that_the_register_lacks_becomes_a_segment(load):
    load("Circuit,CML,Point,Date,Thickness,Unit\nC-1,003,A,2025-01-02,5/16,in")
    assert new_readings() == [("C-1", "003", 7.9375)]


def test_a_cml_is_found_within_its_circuit(load):
    load("segment,circuit,cml,date,thickness_mm\nA,C,1,2020-01-01,8\nB,C,2,2020-01-01,8")
    load("Circuit,CML,Date,Thickness\nC,2,2025-01-02,7")
    assert new_readings() == [("B", "2", 7)]
    with pytest.raises(Refused, match="may be on A or B"):
        load("Circuit,CML,Date,Thickness\nC,3,2025-01-02,7")


def test_a_cml_with_no_segment_must_be_the_only_one_of_its_name(load):
    load("segment,nps,cml,date,thickness_mm\nA,8,1,2020-01-01,8\nB,8,1,2020-01-01,8")
    load("CML,2020-01-01\n003,8", values={"segment": "B"})
    load("CML;T-min;01.03.2025\n003;4,0;7,6")
    assert new_readings() == [("B", "003", 7.6)]
    with pytest.raises(Refused, match=r"is on 2 segments\. Give --set segment"):
        load("CML,2025-03-01\n1,7")


def test_a_log_adds_its_sensor_and_the_next_needs_only_the_sensor(plant, load):
    load(f"{LOG}S9,2025-01-02 06:00,6.01,80", values={"segment": "P-101", "cml": "1"})
    log = f"{LOG}s9,2025-01-03 06:00,6,80\nS9,2025-01-03 18:00,6,81\nS9,2025-01-03 18:00,6,81"
    first, again = load(log), load(log)
    assert (first.created, again.created) == (2, 0)
    assert not any("another value" in warning for warning in first.warnings)
    assert new_readings() == [("P-101", "1", 6.01), ("P-101", "1", 6), ("P-101", "1", 6)]
    assert Sensor.objects.get().reading_set.count() == 3
    with pytest.raises(Refused, match='no sensor "S8"'):
        load(f"{LOG}S8,2025-01-02,6,80")


def test_a_name_spelled_another_way_is_offered_and_can_be_matched(plant, load):
    load("segment,cml,date,thickness_mm\nP-101,CML-7,2020-01-02,8")
    text = "segment,cml,date,thickness_mm\nP-101,CML 07,2025-01-02,7.5"
    assert (
        'like "CML-7". If they are one, use --names match' in load(text, dry_run=True).warnings[0]
    )
    load(text.replace("P-101", "p 0101"), names="match")
    assert new_readings() == [("P-101", "CML-7", 7.5)]


def test_growth_and_inches_are_counted_as_held_in_the_preview(plant, load):
    load("segment,cml,date,thickness_mm,nominal_mm\nP-101,A,2020-03-01,9.3,9.5")
    text = "segment,cml,2024-03-01\nP-101,A,10.6\nP-101,B,0.315\nP-101,C,8\nP-101,D,8"
    outcome = load(text, dry_run=True)
    assert (outcome.created, outcome.held) == (4, 2)


def test_a_future_date_in_a_header_is_refused_and_named(plant, load):
    with pytest.raises(Refused, match='row 2, column "2099-03-01": 2099-03-01 is in the future'):
        load("segment,cml,2025-03-01,2099-03-01\nP-101,1,6,5")


def test_a_line_list_as_designers_write_it(load):
    load('Line No.,Size,Sch\n6"-P-0101-A1A,6,STD\n2"-P-2,1-1/2,XS\n4"-P-3,,40S')
    assert [each.nominal_mm for each in Segment.objects.order_by("pk")] == [7.11, 5.08, 6.02]


def test_sizes_that_fit_dn_and_inches_are_settled_by_a_diameter_or_refused(load):
    with pytest.raises(Refused, match="DN or inches"):
        load("segment,Size\nA,20\nB,40")
    load("segment,Size,od_mm\nA,20,26.7\nB,40,")
    assert [each.nps for each in Segment.objects.all()] == [0.75, 1.5]


@pytest.mark.slow
def test_a_real_grid_survey_loads_cell_for_cell_and_draws(site, load, real_file):
    path = real_file("thickness/boiler_rear_wall_ut_2020.xlsx")
    place = {"segment": "Rear wall", "cml": "Tubes", "date": "2020-06-01"}
    outcome = load(path.read_bytes(), values=place)
    rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[1:]
    cells = np.array([[cell or 0 for cell in row[1:]] for row in rows])
    stored = Reading.objects.order_by("pk")
    assert list(stored.values_list("thickness_mm", flat=True)) == cells[cells > 0].tolist()
    assert outcome.created + outcome.skipped == 1610 * 160
    assert (stored[0].point, stored[0].date) == ("0:FURNACE REAR WALL__2", date(2020, 6, 1))
    assert stored.get(point="4:1").thickness_mm == 4.32
    cml = Cml.objects.get()
    chart = site.get(f"/plants/{cml.segment.plant_id}/cmls/{cml.pk}/walls.svg?on=2020-06-01")
    assert b"<image" in chart.content
