"""Forecast each CML from the frozen readings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecasting.engine import bayes, methods
from forecasting.engine.forecast import Forecast
from forecasting.engine.histories import Histories, make_histories
from plants.engine.surveys import MOST_GROWTH, group_surveys
from rbi.engine.assessment.inputs import Piping, Record, unpack
from rbi.engine.assessment.locations import of_segment
from rbi.engine.assessment.notes import Notes
from rbi.engine.assessment.renewals import old_rates
from rbi.engine.settings import Settings

# The rate that a damage factor takes is the mean over these years after the last reading.
RATE_YEARS = 5.0
_SEGMENTS_LEARNED_FROM, _RUN = 1000, 20


def histories_of(piping: Piping, to_learn: bool = False) -> Histories:
    """Return each CML's history, corrected by its gauges' errors.

    Held surveys are left out, except a sensor's, whose offset the forecast finds. New pipe is
    expected to corrode at least as fast as the old did. A history with an accepted thick survey
    has a step that is neither corrosion nor scatter, so it is nothing `to_learn` from.
    """
    cmls, readings = piping.cmls, piping.readings
    owner = of_segment(piping.segments, cmls)
    nominal_mm = np.where(cmls.nominal_mm.isna(), owner.wall_mm, cmls.nominal_mm)
    since = np.where(cmls.in_service.isna(), owner.in_service, cmls.in_service)
    expected_mm_yr = np.fmax(owner.rate_mm_yr.to_numpy(), old_rates(cmls, readings, since))
    readings = readings[~(readings.day < since[readings.cml])]
    cml, day, wall_mm = (readings[name].to_numpy() for name in ("cml", "day", "wall_mm"))
    surveys = group_surveys(cml, day, wall_mm, nominal_mm, readings.accepted.to_numpy())
    readings = readings[~surveys.held[surveys.of_reading] | (readings.sensor >= 0)]
    if to_learn:
        stepped = surveys.accepted & (surveys.wall_mm > MOST_GROWTH * surveys.before_mm)
        readings = readings[~readings.cml.isin(surveys.cml[stepped])]
    return make_histories(
        readings.cml,
        readings.day,
        (readings.wall_mm - readings.bias_mm) / readings.slope,
        count=len(cmls),
        sd_mm=readings.sd_mm / readings.slope,
        sensor=readings.sensor,
        circuit=owner.pool,
        nominal_mm=nominal_mm,
        in_service_day=since,
        assigned_mm_yr=expected_mm_yr,
    )


def learn_prior(records: Sequence[Record]) -> bayes.Prior:
    """Learn from a plant's records, in which a circuit's segments stand together."""
    chosen = [records[at] for at in learned_from(list(map(is_read, records)))]
    return bayes.learn(histories_of(unpack(chosen), to_learn=True))


def is_read(record: Record) -> bool:
    return any(place.get("dates") for place in record.get("cmls", ()))


def learned_from(read: Sequence[bool]) -> list[int]:
    """Return the positions of a sample of the segments that have readings."""
    positions = np.flatnonzero(read).tolist()
    if len(positions) <= _SEGMENTS_LEARNED_FROM:
        return positions or [0]
    starts = np.linspace(0, len(positions) - _RUN, _SEGMENTS_LEARNED_FROM // _RUN).astype(int)
    return [at for start in starts for at in positions[start : start + _RUN]]


def add_forecast(
    piping: Piping, cmls: pd.DataFrame, prior: bayes.Prior, settings: Settings, notes: Notes
) -> Forecast:
    """Add each CML's forecast rate, the day from which it runs, and if readings inform it."""
    histories = histories_of(piping)
    forecast = methods.forecast(histories, settings.forecast_method, prior)
    cmls["forecast_day"] = histories.last_day
    cmls["forecast_mm_yr"] = forecast.mean_rate_mm_yr(RATE_YEARS)
    cmls["steep"] |= forecast.sudden_loss
    cmls["informed"] = np.isin(histories.circuit, histories.circuit[histories.cml]) & forecast.known
    notes.assume("no_forecast", np.setdiff1d(cmls.segment, cmls.segment[cmls.informed]))
    notes.assume("gauge_error", cmls.segment[np.unique(histories.cml[np.isnan(histories.sd_mm)])])
    return forecast
