from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from core import __version__
from core.commands import EXIT_FAILED, WallcastCommand
from plants.editing import find_plant
from rbi.assessing import required_assessment
from rbi.fingerprints import constants_sha256
from rbi.models import Assessment
from rbi.replaying import replay

MOST_SHOWN, LONGEST_SHOWN = 100, 200


class Command(WallcastCommand):
    help = "Recompute a stored assessment from its frozen inputs. Exit with 1 if anything differs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("plant", help="with --assessment, the name in its report will do")
        parser.add_argument("--assessment", type=int, metavar="N", help="default: the current one")
        parser.add_argument("--json", action="store_true", help="print JSON")

    def handle(self, *args: Any, **given: Any) -> None:
        assessment = _find(given["plant"], given["assessment"])
        if assessment.engine_version != __version__:
            self.warn(
                f"It was made by Wallcast {assessment.engine_version}, and this is {__version__}."
            )
        if assessment.constants_sha256 != constants_sha256():
            self.warn("The tables of constants have changed since it was made.")
        with self.progress("Replaying") as progress:
            found = replay(assessment, progress)
        if given["json"]:
            about = {"assessment": assessment.pk, "inputs_sha256": assessment.inputs_sha256}
            self.write_json({**about, "same": not found, "differences": list(map(asdict, found))})
        else:
            verdict = f"{len(found)} differences" if found else "no difference"
            self.stdout.write(f"{assessment}, inputs {assessment.inputs_sha256}: {verdict}.")
            if found:
                rows = (map(_brief, vars(each).values()) for each in found[:MOST_SHOWN])
                self.write_table(["Segment", "Where", "Stored", "Replayed"], map(list, rows))
        if found:
            raise SystemExit(EXIT_FAILED)


def _find(name: str, key: int | None) -> Assessment:
    """A report gives the plant's name at the time, which it may no longer have."""
    then_named = Assessment.objects.filter(plant_name__iexact=name.strip())
    printed = None if key is None else then_named.filter(pk=key).first()
    return printed or required_assessment(find_plant(name), key)


def _brief(value: Any) -> Any:
    return f"{str(value)[:LONGEST_SHOWN]}…" if len(str(value)) > LONGEST_SHOWN else value
