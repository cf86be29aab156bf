"""Run every step of the assessment over runs of segments."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from forecasting.engine.bayes import Prior
from forecasting.engine.forecast import Forecast
from rbi.engine.assessment import results, working
from rbi.engine.assessment.baselines import add_baselines, add_measurements
from rbi.engine.assessment.basis import complete_segments
from rbi.engine.assessment.credit import add_credit, grade_inspections
from rbi.engine.assessment.detection import Detection, grade_arrays
from rbi.engine.assessment.failures import add_ranges, find_failures
from rbi.engine.assessment.forecasts import add_forecast, learn_prior
from rbi.engine.assessment.glossary import FLAGS
from rbi.engine.assessment.inputs import Record, day_of, unpack
from rbi.engine.assessment.leaks import add_contents, consequences
from rbi.engine.assessment.locations import complete_locations
from rbi.engine.assessment.mechanisms import complete_mechanisms, find_damage
from rbi.engine.assessment.notes import Notes
from rbi.engine.assessment.outlook import Outlook
from rbi.engine.assessment.planning.budget import Bids, allocate, bids, fund
from rbi.engine.assessment.planning.listing import list_items, urgent_rows
from rbi.engine.assessment.planning.offers import Offers
from rbi.engine.assessment.planning.plan import Plan, follow, make_plan
from rbi.engine.assessment.planning.search import Problem
from rbi.engine.assessment.planning.surveys import Surveys
from rbi.engine.assessment.resources import Resources
from rbi.engine.assessment.results import Row
from rbi.engine.assessment.schedule import check_deferrals, half_years, schedule
from rbi.engine.assessment.screening import screen
from rbi.engine.assessment.targets import Targets
from rbi.engine.settings import Settings

_FLAG_ORDER = {code: place for place, code in enumerate(FLAGS)}


def evaluate(
    records: Sequence[Record],
    on: date,
    settings: Settings,
    prior: Prior | None = None,
    resources: Resources | None = None,
) -> list[Row]:
    """Return a result for each segment's inputs, which hold nothing dated after `on`.

    Every result has `cmls`, `grades`, `assumptions` and `flags`. One that could be assessed has
    its headline figures, `plan` and `working` too. One that could not has a `plan` and its due
    date only if it is under minimum wall or cracked. The segments of a circuit must be given
    together. The forecast's `prior` is learned from these records if it is not given.
    """
    if not records:
        return []
    run = Run(records, on, settings, prior or learn_prior(records), resources or Resources())
    if settings.yearly_budget is None:
        return run.results()
    return run.results(allocate([run.bids()], run.steps, settings.yearly_budget)[0])


class Run:
    """Some of a plant's segments, assessed and planned but for the budget, which all share."""

    def __init__(
        self,
        records: Sequence[Record],
        on: date,
        settings: Settings,
        prior: Prior,
        resources: Resources,
    ) -> None:
        self.settings, self.resources = settings, resources
        self.notes = notes = Notes(len(records))
        today, piping = day_of(on), unpack(records)
        segments = complete_segments(piping, today, notes)
        cmls = complete_locations(segments, piping.cmls, notes)
        surveys, counted = add_measurements(cmls, piping.readings)
        forecast = add_forecast(piping, cmls, prior, settings, notes)
        add_baselines(segments, cmls, today, settings, notes)
        complete_mechanisms(segments, cmls, piping.inspections, notes)
        screen(segments, notes)
        detection = Detection(cmls, settings.plan_years)
        inspections = grade_inspections(segments, piping.inspections, detection, resources, notes)
        installed = [record.get("arrays", ()) for record in records]
        arrays = grade_arrays(installed, cmls, today, resources.invented, notes)
        add_credit(cmls, inspections, arrays, settings, notes)
        add_contents(segments, cmls, notes)
        segments["alarm_day"] = arrays.groupby("segment").alarm_day.min()
        outside = inspections.mechanism.isin(["external", "cui"])
        looked = inspections[outside & (inspections.credited != "E")]
        last_look = looked.groupby("segment").day.max().reindex(segments.index)
        segments["seen_day"] = np.fmax(segments.new_day, last_look)

        self.steps = half_years(today, settings)
        bands = add_ranges(cmls, forecast, self.steps)
        cmls["df_thinning"] = np.nan
        self.planned: tuple[Plan, Problem] | None = None
        self.rows: list[Row] = [{} for _ in records]
        self.zeros_at = [record["segment"].get("zeros_at", []) for record in records]
        if notes.blocked.any():
            blocked = notes.blocked & ~(segments.in_service > today).to_numpy()
            urgent = urgent_rows(segments[blocked], cmls[blocked[cmls.segment]], today)
            self.rows = [urgent.get(at, {}) for at in range(len(records))]
        if not notes.blocked.all():
            self.cmls = sound = cmls[~notes.blocked[cmls.segment]].copy()
            # A fixed sensor was not put where an inspection found the outside at its worst.
            by_hand = counted[counted.sensor < 0]
            read = pd.DataFrame(
                {"segment": cmls.segment.to_numpy()[by_hand.cml], "day": by_hand.day}
            )
            self._assess(
                segments[~notes.blocked].copy(),
                forecast.of(sound.index.to_numpy()),
                inspections,
                read,
            )
            cmls["df_thinning"] = sound.df_thinning
        locations = results.cml_rows(cmls, surveys, bands)
        grades = results.grouped(inspections.segment.tolist(), inspections.credited.tolist())
        steps = working.detection_rows(inspections, arrays)
        for position, row in enumerate(self.rows):
            row |= {"cmls": locations[position], "grades": grades.get(position, [])}
            if position in steps and "working" in row:
                row["working"]["detection"] = steps[position]

    def _assess(
        self,
        segments: pd.DataFrame,
        forecast: Forecast,
        inspections: pd.DataFrame,
        read: pd.DataFrame,
    ) -> None:
        cmls, settings, notes, steps = self.cmls, self.settings, self.notes, self.steps
        self.consequence = consequence = consequences(segments, settings, notes)
        outlook = Outlook(
            find_damage(segments, cmls, inspections, read, steps[0], settings.edition, notes),
            (segments.thinning == "local").to_numpy(),
            consequence.gff_total * settings.f_ms,
            find_failures(segments, cmls, forecast, steps, settings, notes),
            settings.edition,
        )
        targets = Targets(outlook, consequence, settings)
        dates = schedule(segments, cmls, outlook, targets, steps, settings)
        check_deferrals(
            segments, dates, outlook, targets, results.measure(consequence, settings), notes
        )
        problem = Problem(
            outlook,
            targets,
            dates,
            Surveys(cmls, settings),
            Offers(segments, cmls, Detection(cmls, settings.plan_years), self.resources),
            thinning=segments.thinning.to_numpy(str),
            earliest=np.fmax(segments.deferred_day.to_numpy(), steps[0]),
            cracked=np.isfinite(dates.limits["cracks"]),
        )
        self.planned = make_plan(problem), problem
        headlines = results.headline_rows(segments, cmls, consequence, outlook, dates, settings)
        workings = working.working_rows(segments, cmls, outlook, consequence, dates, settings)
        for position, headline, shown in zip(segments.index, headlines, workings, strict=True):
            self.rows[position] = headline | {"working": shown}

    def bids(self) -> Bids:
        if not self.planned:
            return {}
        follow(*self.planned, results.measure(self.consequence, self.settings))
        return bids(*self.planned)

    def results(self, award: Sequence[float] | None = None) -> list[Row]:
        """`award` is what `allocate` made of this run's bids."""
        notes, assessed = self.notes, [row for row in self.rows if "working" in row]
        if self.planned:
            plan, problem = self.planned
            if award is not None:
                fund(plan, problem, award)
            measure = results.measure(self.consequence, self.settings)
            course = follow(plan, problem, measure)
            items = list_items(plan, course, problem, self.cmls, notes, self.zeros_at)
            curves = working.rounded(course.pof_per_yr).tolist()
            outcomes = results.plan_rows(items, course, measure, self.settings)
            above = (problem.targets.shares(problem.schedule.unplanned)[..., 0] > 1).any(axis=0)
            for row, outcome, curve, over in zip(
                assessed, outcomes, curves, np.ravel(above).tolist(), strict=True
            ):
                row |= outcome | {"above_target": over}
                row["working"]["planned_pof_per_yr"] = curve
        for position, row in enumerate(self.rows):
            row["assumptions"] = notes.assumptions[position] if "working" in row else []
            row["flags"] = sorted(notes.flags[position], key=_FLAG_ORDER.__getitem__)
        return self.rows
