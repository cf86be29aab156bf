from dataclasses import replace

import numpy as np
import pytest

from core.reader.free import FreeTable
from pod.engine.curve import Curve
from pod.engine.grade import Capability, grade_technique
from pod.kinds import KINDS
from tests.pod.trials import outcomes, signals, write

CURVE = Curve(np.array([1.0, 3.0]), np.array([0.6, 1.0]), np.array([0.5, 0.9]))
MEASURED = Capability(CURVE, "wall_loss", "mm", grounded=True)


def test_the_grade_is_the_bound_at_the_flaw_that_matters_times_the_coverage():
    grading = grade_technique(MEASURED, 8, 5, 0.2, 5, [1, 0.8, 0.5, 0.2])
    assert (grading.flaw_mm, grading.lower_pod) == pytest.approx((2, 0.7))
    assert grading.chance == pytest.approx([0.7, 0.56, 0.35, 0.14])
    assert list(grading.grade) == ["B", "C", "D", "E"]


def test_the_bound_is_zero_under_the_flaws_tested_and_held_over_them():
    grading = grade_technique(MEASURED, [5.5, 20, 4], 5, 0, 5, 1)
    assert list(grading.lower_pod) == [0, 0.9, 0]
    assert list(grading.grade) == ["E", "A", "E"]


@pytest.mark.parametrize(
    ("meaning", "unit", "size"), [("wall_loss", "mil", 2 / 0.0254), ("wall_share", "%", 25)]
)
def test_the_flaw_is_converted_to_the_studys_unit(meaning, unit, size):
    capability = replace(MEASURED, meaning=meaning, unit=unit)
    assert grade_technique(capability, 8, 5, 0.2, 5, 1).size == pytest.approx(size)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"meaning": "length"}, "nothing sure about wall loss"),
        ({"meaning": "crack_depth"}, "nothing sure about wall loss"),
        ({"grounded": False}, "invented or uncalibrated"),
        ({"curve": None}, "no lower bound"),
        ({"curve": replace(CURVE, lower=CURVE.lower * np.nan)}, "no lower bound"),
        ({"curve": replace(CURVE, doubt="POD may have a ceiling.")}, "may have a ceiling"),
    ],
)
def test_a_study_that_cannot_speak_for_wall_loss_earns_no_grade(change, cause):
    with pytest.raises(ValueError, match=cause):
        grade_technique(replace(MEASURED, **change), 8, 5, 0.2, 5, 1)


def test_invented_data_earn_a_grade_in_the_demo():
    assert grade_technique(replace(MEASURED, grounded=False), 8, 5, 0, 5, 1, demo=True).grade == "A"


def test_a_threshold_inside_the_noise_earns_no_grade(tmp_path):
    size, response = signals()
    table = FreeTable(write(tmp_path, a=size, y=response + 40).read_bytes())
    given = {"size": "a", "response": ["y"], "threshold": 25, "log": "none"}
    assert "sound sites" in KINDS["signal"].analyse(table, given).curve.doubt


def test_calling_every_site_earns_no_grade(tmp_path):
    size, found = outcomes()
    table = FreeTable(write(tmp_path, a=[*size, *[0] * 20], y=[*found, *[1] * 20]).read_bytes())
    given = {"size": "a", "outcome": ["y"], "link": "logit", "log": "size", "bound": "handbook"}
    assert "sound sites" in KINDS["hitmiss"].analyse(table, given).curve.doubt
