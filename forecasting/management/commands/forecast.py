from argparse import ArgumentParser
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from core import figures
from core.arguments import add_table_options, table_options, within
from core.commands import WallcastCommand, read_file
from core.measures import amount, figure, label
from forecasting.engine import bayes
from forecasting.engine.methods import METHODS, Band, band
from forecasting.readings import Readings, read_readings

MOST_NAMED = 10
DOUBTS = {
    "sudden_loss": "The last reading is far thinner than its history. Measure again",
    "no_rate": "Nothing gives a rate by this method, so there is no forecast",
    "one_reading": "With one reading the rate is borrowed from other CMLs, or assumed",
}


class Command(WallcastCommand):
    help = "Forecast the true wall of each CML in a file of readings, with a 90 % range."
    needs_database = False
    shows_units = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file")
        add("--years", type=within(0, 200), default=5.0, help="after each last reading; default 5")
        add(
            "--sd",
            type=within(1e-4, 50),
            metavar="MM",
            help="gauge's error in mm; default: estimated",
        )
        add("--method", choices=list(METHODS), default="bayes")
        add_table_options(parser)
        add("--json", action="store_true", help="print JSON")

    def handle(self, *args: Any, **given: Any) -> None:
        path, sd_mm = given["file"], given["sd"]
        readings = read_readings(read_file(path), path, table_options(given), sd_mm or np.nan)
        prior = bayes.learn(readings.histories)
        prior = replace(prior, sd_mm=sd_mm or prior.sd_mm)
        rows = _rows(readings, band(readings.histories, given["years"], given["method"], prior))
        warnings = [*readings.warnings, *_doubts(rows)]
        for warning in warnings:
            self.warn(warning)
        if given["json"]:
            basis = {"method": given["method"], "years": given["years"], "sd_mm": prior.sd_mm}
            self.write_json(
                {**basis, "sd_estimated": not sd_mm, "cmls": rows, "warnings": warnings}
            )
            return
        self.write_table(
            ["CML", "Last read", label("Wall (mm)"), "5 %", "95 %", label("Rate (mm/yr)"), "Flags"],
            (
                [
                    _name(row),
                    figures.plain(row["measured_on"]),
                    *(figure(row[name], "mm") for name in ("median_mm", "p05_mm", "p95_mm")),
                    figure(row["rate_mm_yr"], "mm/yr"),
                    ", ".join(row["flags"]),
                ]
                for row in rows
            ),
        )
        self.stdout.write(
            f"Walls are {given['years']:g} years after the last reading. The gauge's error is "
            f"{amount(prior.sd_mm, 'mm')}{'' if sd_mm else ', as estimated'}."
        )


def _rows(readings: Readings, found: Band) -> list[dict[str, Any]]:
    histories = readings.histories
    counts, known = histories.counts, ~np.isnan(found.median_mm)
    raised = {
        "sudden_loss": found.sudden_loss,
        "no_rate": ~known,
        "one_reading": known & (counts + histories.from_new == 1),
    }
    values = {
        name: np.round(getattr(found, name), 4).tolist()
        for name in ("median_mm", "p05_mm", "p95_mm", "rate_mm_yr")
    }
    return [
        {
            "segment": readings.segments[at] or None,
            "cml": readings.cmls[at],
            "measured_on": date.fromordinal(int(day)).isoformat() if counts[at] else None,
            **{name: column[at] if known[at] else None for name, column in values.items()},
            "flags": [code for code, where in raised.items() if where[at]],
        }
        for at, day in enumerate(histories.last_day.tolist())
    ]


def _name(row: dict[str, Any]) -> str:
    return " / ".join(filter(None, (row["segment"], row["cml"])))


def _doubts(rows: list[dict[str, Any]]) -> list[str]:
    warnings = []
    for code, doubt in DOUBTS.items():
        if names := [_name(row) for row in rows if code in row["flags"]]:
            warnings.append(f"{doubt}: {figures.some(names, MOST_NAMED)}.")
    return warnings
