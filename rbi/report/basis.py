"""What the report's figures rest on: flags, assumptions, criteria and method."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict

from reportlab.platypus import Flowable

from core import pdf
from core.measures import amount, as_typed, label, unit_of_label
from core.rewording import reworded
from rbi.choices import SETTINGS
from rbi.engine.settings import Settings
from rbi.models import Assessment, SegmentResult

Results = Sequence[SegmentResult]
_CITED = ("name", "source")


def scope(assessment: Assessment) -> list[Flowable]:
    counts, given = assessment.summary, assessment.provenance
    covered = (
        f"It covers {counts['segments']} segments of piping, in these units: "
        f"{', '.join(counts['units']) or 'none named'}. Left out as retired: {given['retired']}. "
        f"Not assessed for want of data: {counts['not_assessed']}. Vessels, tanks, relief devices "
        "and piping that is not in the register are outside it."
    )
    lines = (given["description"], covered, *assessment.glossary["scope"])
    return [*pdf.section("Scope and exclusions"), *map(pdf.text, filter(None, lines))]


def flags(assessment: Assessment, results: Results) -> list[Flowable]:
    assessed = [result for result in results if result.rank]
    rows = [
        (reworded(note), _tags(tags, assessed))
        for code, note in assessment.glossary["flags"].items()
        if (tags := [each.tag for each in assessed if code in each.flags])
    ]
    if not rows:
        return []
    return [*pdf.section("Flags"), pdf.table([("What was seen", 2), ("Segments", 3)], rows)]


def assumptions(assessment: Assessment, results: Results) -> list[Flowable]:
    assessed = [result for result in results if result.rank]
    rows = [
        (reworded(note["text"]), note["affects"].capitalize(), _tags(tags, assessed))
        for code, note in assessment.glossary["assumptions"].items()
        if (tags := [each.tag for each in assessed if code in each.assumptions])
    ]
    columns = [("What was assumed", 4), ("Affects", 1.5), ("Segments", 5)]
    return [*pdf.section("Assumptions"), pdf.table(columns, rows)]


def sources(assessment: Assessment) -> list[Flowable]:
    loads, count = assessment.provenance["loads"], assessment.provenance["load_count"]
    about = (
        f"Files loaded before this assessment: {count}. "
        + f"The last {len(loads)} are listed. " * (count > len(loads))
        + "What was typed in or sent by another system is in the plant's change log."
    )
    columns = [("Loaded", 2), ("By", 3), ("File", 7), ("Held", 3), ("SHA-256", 11)]
    rows = [
        (
            each["at"],
            each["by"],
            each["file_name"],
            each["kind"] + ", withdrawn" * each["withdrawn"],
            each["sha256"],
        )
        for each in loads
    ]
    return [*pdf.section("Sources of the inputs", about), pdf.table(columns, rows)]


def criteria(assessment: Assessment) -> list[Flowable]:
    starting = asdict(Settings())
    rows = [
        (
            label(setting.label),
            setting.show(as_typed(value, unit_of_label(setting.label))),
            "Example value" if value == starting[name] else "Set",
        )
        for name, setting in SETTINGS.items()
        if (value := assessment.settings.get(name, ...)) is not ...
    ]
    about = "The plant's owner decides these, and the matrix. An example value is Wallcast's own."
    columns = [("Criterion", 3), ("Value", 3), ("Origin", 2)]
    return [*pdf.section("Criteria", about), pdf.table(columns, rows, width=pdf.WIDTH * 0.6)]


def method(assessment: Assessment) -> list[Flowable]:
    about = (
        f"Damage factor and Level 1 consequence after API RP 581 ({assessment.edition}). Rates, "
        "life and intervals after API 570. Pressure wall after ASME B31.3. "
        "An uncalibrated gauge's error was estimated at "
        f"{amount(assessment.prior['sd_mm'], 'mm')}. "
        f"Calculated by Wallcast {assessment.engine_version}."
    )
    tabled = assessment.results.filter(inputs__record__material__has_key="name").order_by()
    materials = tabled.values_list(*(f"inputs__record__material__{key}" for key in _CITED))
    return [
        *pdf.section("Method", about),
        *(
            pdf.text(f"Strengths of {name}: {source}")
            for name, source in sorted(materials.distinct(), key=str)
        ),
        *(
            pdf.text(
                f"POD of {each['name']}: the study “{study['name']}”, on {study['origin']} data."
            )
            for each in assessment.resources["techniques"]
            if (study := each["study"])
        ),
        pdf.text(
            f"To reproduce it: wallcast replay {shlex.quote(assessment.plant_name)} "
            f"--assessment {assessment.pk}"
        ),
        pdf.text(
            "That holds if the plant is renamed. An import may renumber it: then take the line "
            "from a report printed there. The replay must name the inputs' hash on the cover."
        ),
        pdf.text(f"SHA-256 of the constants: {assessment.constants_sha256}"),
    ]


def _tags(tags: list[str], among: Results) -> str:
    """Name the segments, or the others where those are far fewer."""
    others = sorted({each.tag for each in among} - set(tags))
    if len(tags) <= max(1, 3 * len(others)):
        return ", ".join(sorted(tags))
    if others:
        return f"{len(tags)} segments: all that were assessed, except {', '.join(others)}"
    return f"All {len(tags)} that were assessed"
