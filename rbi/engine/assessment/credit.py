"""Grade the inspections on record, and count those that each mechanism may take credit for."""

import numpy as np
import pandas as pd

from core.arrays import Mask
from plants.engine.surveys import SURVEY_DAYS
from pod.engine.grade import grade_of_chance
from rbi.engine.assessment.detection import Detection
from rbi.engine.assessment.locations import of_segment
from rbi.engine.assessment.notes import Notes
from rbi.engine.assessment.resources import Resources
from rbi.engine.grades import DAMAGE_OF, chance_covered, grade_by_coverage
from rbi.engine.settings import Settings
from rbi.engine.thinning import GRADES

_LOOKS_FOR = {"visual": "external", "strip": "cui", "radiograph": "cui", "welds": "cracking"}


def grade_inspections(
    segments: pd.DataFrame,
    given: pd.DataFrame,
    detection: Detection,
    resources: Resources,
    notes: Notes,
) -> pd.DataFrame:
    """Return the inspections with the grade `credited`, and the steps of a grade from POD."""
    found = given.copy()
    owner = of_segment(segments, found)
    notes.assume("mechanism", found.segment[found.mechanism == ""])
    implied = found.method.map(_LOOKS_FOR).fillna("thinning")
    found["mechanism"] = found.mechanism.mask(found.mechanism == "", implied)
    thinning = found.mechanism == "thinning"
    found["damage"] = found.mechanism.map(DAMAGE_OF).fillna("").mask(thinning, owner.thinning)
    earned = grade_by_coverage(
        found.damage.to_numpy(str), found.method.to_numpy(str), found.coverage_pct.to_numpy()
    )
    _add_detection(found, detection, resources)
    by_pod, stated = found.lower_pod.notna(), found.grade.to_numpy(str)
    earned = np.where(by_pod, grade_of_chance((found.lower_pod * found.covered).to_numpy()), earned)
    above = (stated != "") & (stated < earned)
    refused = by_pod & above & (found.grade_reason == "")
    found["credited"] = np.where((stated == "") | refused, earned, stated)

    repeated = _repeated(found, ["segment", "mechanism"])
    found.loc[repeated, "credited"] = "E"
    comparable = (owner.thinning_given | ~thinning) & (found.damage != "") & (found.method != "")
    for code, where in {
        "one_campaign": repeated,
        "grade_from_coverage": ~by_pod & (stated == ""),
        "grade_from_pod": by_pod & (found.credited == earned),
        "grade_above_coverage": ~by_pod & comparable & found.coverage_pct.notna() & above,
        "grade_overridden": by_pod & above & ~refused,
        "study_not_used": thinning & found.technique_name.isin(resources.unusable),
    }.items():
        notes.assume(code, found.segment[where])
    notes.flag("grade_lowered", found.segment[refused])
    return found


def _add_detection(found: pd.DataFrame, detection: Detection, resources: Resources) -> None:
    found[["flaw_mm", "lower_pod", "covered"]] = np.nan
    studied = (found.mechanism == "thinning") & found.technique_name.isin(resources.capabilities)
    for (name, damage, method), own in found[studied].groupby(
        ["technique_name", "damage", "method"]
    ):
        steps = detection.lower_pod(
            resources.capabilities[name], own.segment.to_numpy(), own.day.to_numpy()
        )
        # With no coverage on record, a stated grade stands as far as the technique can earn it.
        coverage_pct = own.coverage_pct.fillna(100.0 * (own.grade != "")).to_numpy()
        covered = chance_covered(damage, method, coverage_pct)
        found.loc[own.index, ["flaw_mm", "lower_pod", "covered"]] = np.c_[*steps, covered]


def _repeated(inspections: pd.DataFrame, within: list[str]) -> Mask:
    """Rows a few days apart are one campaign, which is no more evidence than its best."""
    if len(inspections) < 2:
        return np.zeros(len(inspections), bool)
    graded = inspections[inspections.credited.isin(GRADES)].sort_values([*within, "day"])
    campaign = (~(graded.groupby(within).day.diff() <= SURVEY_DAYS)).cumsum()
    best_first = graded.assign(campaign=campaign).sort_values(["campaign", "credited"])
    return inspections.index.isin(best_first.index[best_first.campaign.duplicated()])


def counted(inspections: pd.DataFrame, segments: pd.DataFrame, *mechanisms: str) -> pd.DataFrame:
    """Return the graded inspections for these mechanisms, since each segment was new."""
    own = inspections[inspections.mechanism.isin(mechanisms) & inspections.credited.isin(GRADES)]
    if own.empty:
        return own
    own = own[own.day >= segments.new_day.reindex(own.segment).to_numpy()]
    return own[~_repeated(own, ["segment"])]


def add_credit(
    cmls: pd.DataFrame,
    inspections: pd.DataFrame,
    arrays: pd.DataFrame,
    settings: Settings,
    notes: Notes,
) -> None:
    """Add a count for each grade, and `known_day`: when the CML was last read or inspected.

    A segment's best array counts as one inspection, however often it is read.
    """
    since = cmls.in_service.fillna(-np.inf)
    if settings.inspections_counted == "since_baseline":
        since = np.fmax(since, cmls.baseline_day - SURVEY_DAYS)
    places = pd.DataFrame({"cml": cmls.index, "segment": cmls.segment, "since": since})
    best = arrays.sort_values("credited").drop_duplicates("segment")
    best = best[~best.segment.isin(arrays.segment[arrays.alarm_day.notna()])]
    done = pd.concat(
        each[["segment", "day", "credited"]]
        for each in (inspections[inspections.mechanism == "thinning"], best)
    )
    pairs = places.merge(done[done.credited.isin(GRADES)], on="segment")
    pairs = pairs[pairs.day >= pairs.since]
    for grade in GRADES:
        cmls[grade] = np.bincount(pairs.cml[pairs.credited == grade], minlength=len(cmls))
    cmls["known_day"] = np.fmax(
        cmls.baseline_day, pairs.groupby("cml").day.max().reindex(cmls.index)
    )
    graded = inspections[(inspections.mechanism == "thinning") & inspections.credited.isin(GRADES)]
    graded = graded[graded.day >= since.groupby(cmls.segment).min().to_numpy()[graded.segment]]
    read_day = cmls.groupby("segment").measured_day.max().to_numpy()[graded.segment]
    notes.flag("credit_without_reading", graded.segment[~(read_day >= graded.day - SURVEY_DAYS)])
    notes.assume("no_inspections", np.setdiff1d(cmls.segment, pairs.segment))
