"""A replay on another processor must not cry wolf, nor pass a real change."""

import shlex
from datetime import date, timedelta

import pytest
from django.core.management import call_command

from rbi.assessing import assess
from rbi.replaying import replay
from rbi.report import basis
from tests.rbi.reading import printed

pytestmark = pytest.mark.usefixtures("assessed")


@pytest.fixture(scope="module")
def assessed(shared_samples):
    shared_samples.segments.filter(tag="G-201").update(
        pressure_kpag=None, design_pressure_kpag=None
    )
    shared_samples.name = 'The "$1" plant'
    shared_samples.save()
    assess(shared_samples, date(2026, 1, 1), by="test")
    shared_samples.name = "north"
    shared_samples.save()


def places(assessment):
    return {(each.segment, each.where) for each in replay(assessment)}


@pytest.mark.parametrize(
    ("factor", "days", "found"), [(1.0001, 1, set()), (1.01, 2, {"pof_per_yr", "due_on"})]
)
def test_rounding_is_no_difference_but_one_per_cent_is(assessment, factor, days, found):
    result = assessment.results.get(tag="P-101")
    result.pof_per_yr *= factor
    result.due_on += timedelta(days)
    result.save()
    assert {each.where for each in replay(assessment)} == found


def test_altered_labels_ranks_and_marks_are_found(assessment):
    labels = {"tag": "X", "circuit": "X", "unit": "X", "fluid": "X", "under_minimum": True}
    assessment.results.filter(tag="P-102").update(**labels, rank=9)
    assessment.results.filter(tag="G-201").update(rank=1, advice="Leave it.", flagged=False)
    assert places(assessment) >= {
        *(("X", name) for name in (*labels, "rank")),
        *(("G-201", name) for name in ("rank", "advice", "flagged")),
    }


def test_an_altered_summary_end_or_edition_is_found(assessment):
    assessment.summary["not_assessed"] = 0
    assessment.summary["cells"].reverse()
    del assessment.summary["overdue"]
    assessment.plan_end += timedelta(1)
    assessment.edition = "2025"
    assert places(assessment) == {
        ("", where) for where in ("summary.not_assessed", "summary.overdue", "plan_end", "edition")
    }


def test_what_is_missing_is_a_difference_unless_an_earlier_version_made_it(assessment):
    assessment.results.filter(tag="P-101").update(working={"basis": {}})
    assert places(assessment) >= {("P-101", "working.basis.fluid"), ("P-101", "working.burst")}
    assessment.engine_version, assessment.changes = "0.1.0", {"moves": ["In other words"]}
    assessment.summary["since_dropped"] = assessment.summary.pop("overdue")
    assert places(assessment) == set()


def test_the_printed_command_works_after_the_plant_is_renamed(assessment, capsys):
    line = printed(basis.method(assessment)).split("To reproduce it: wallcast ")[1]
    command = shlex.split(line.split(" That holds")[0])
    call_command(*command)
    assert "no difference" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="2"):
        call_command("replay", "south", *command[2:])
