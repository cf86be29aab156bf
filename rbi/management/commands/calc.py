"""`wallcast calc KIND FILE.json`."""

from argparse import ArgumentParser
from collections import defaultdict
from typing import Any

from core.commands import WallcastCommand, read_file
from core.figures import some
from rbi.calc import KINDS, calculate_file

MOST_ROWS_NAMED = 5


class Command(WallcastCommand):
    help = (
        "Calculate a damage factor, a consequence or a burst pressure for each item of a JSON file,"
        " and print a JSON list."
    )
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "kind",
            choices=list(KINDS),
            help="the damage factor of thinning, of external corrosion (bare or under insulation)"
            " or of cracking; the Level 1 consequence of a leak; or a burst pressure",
        )
        parser.add_argument(
            "file",
            metavar="FILE.json",
            help="a list of input objects. Those of thinning, external and consequence may name an"
            " edition: 2016, 2025 or 2008",
        )
        parser.add_argument("--json", action="store_true", help="the output is JSON either way")

    def handle(self, *args: Any, **options: Any) -> None:
        path = str(options["file"])
        results = calculate_file(options["kind"], read_file(path), path)
        rows_by_warning = defaultdict(list)
        for row, result in enumerate(results, start=1):
            for warning in result["warnings"]:
                rows_by_warning[warning].append(row)
        for warning, rows in rows_by_warning.items():
            self.warn(f"{_name_rows(rows)}: {warning}")
        self.write_json(results)


def _name_rows(rows: list[int]) -> str:
    return f"{'row' if len(rows) == 1 else 'rows'} {some(rows, MOST_ROWS_NAMED)}"
