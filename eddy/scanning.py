"""Analyse a scan's files and store the result, or delete a stored scan."""

import hashlib
import io
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from django.db.models import Model

from core.arrays import Array
from core.changes import describe_change, state_of
from core.errors import Refused, naming
from core.findings import plain_values
from core.reader.options import Options
from eddy import results
from eddy.engine import cracks, fibres
from eddy.engine.flaws import Flaw, Outcome, outcomes
from eddy.engine.scan import CScan
from eddy.files import File, read_flaws, read_scans
from eddy.models import Calibration, Indication, Scan
from plants.editing import delete_record, locked, mark_changed


def add_crack_scan(
    scan: Scan,
    files: Mapping[str, File],
    options: Options,
    by: str,
    false_call_rate: float = cracks.FALSE_CALL_RATE,
    liftoff_deg: float | None = None,
    template_from: Calibration | None = None,
) -> Scan:
    """Store an unsaved scan with its indications, or return the same one if it is stored."""
    scans, warnings = read_scans(files, scan.pitch_mm, options)
    template = None
    if template_from:
        reference = template_from.scan
        if reference.pitch_mm != scan.pitch_mm:
            raise Refused(f"the template's scan has another pitch: {reference.pitch_mm:g} mm")
        template = cracks.cut_template(reference.filtered(), reference.found())
    found = cracks.find_cracks(scans, false_call_rate, template, liftoff_deg)
    stages = {"over_threshold": found.over_threshold}
    for at, view in enumerate(found.views):
        own = view.searched
        stages[f"rotated_{at}"], stages[f"filtered_{at}"] = own.raw, own.filtered
        stages[f"levelled_{at}"] = own.raw - own.background.drift
    scan.kind, scan.warnings = "cracks", warnings + found.warnings
    scan.figures = results.crack_figures(found) | {"template": str(template_from or "")}
    _fill(scan, files, scans, stages, by)
    return _store(scan, found.indications)


def add_fibre_scan(
    scan: Scan,
    files: Mapping[str, File],
    options: Options,
    by: str,
    layup: str = "",
    tolerance_deg: float = fibres.TOLERANCE_DEG,
    liftoff_deg: float | None = None,
) -> Scan:
    """Store an unsaved scan with its plies, or return the same one if it is stored."""
    scans, warnings = read_scans(files, scan.pitch_mm, options)
    found = fibres.find_plies(scans[0], fibres.read_layup(layup), tolerance_deg, liftoff_deg)
    stages = dict(zip(("kx", "ky", "spectrum"), found.spectrum, strict=True))
    stages |= {"filtered_0": found.filtered, "distributions": np.array(found.distributions)}
    scan.kind, scan.warnings = "fibres", warnings + found.warnings
    scan.figures = results.fibre_figures(found) | {"liftoff_deg": liftoff_deg}
    _fill(scan, files, scans, stages, by)
    return _store(scan, [])


def set_known_flaws(scan: Scan, file: File, options: Options) -> None:
    """Keep the list of flaws that a test piece is known to have, in place of any before."""
    flaws = read_flaws(file, options)
    with naming(file.name):
        outcomes(flaws, scan.found(), scan.matrix("over_threshold"), scan.pitch_mm)
    scan.known_flaws = [asdict(flaw) for flaw in flaws]
    scan.save(update_fields=["known_flaws"])


def known_outcomes(scan: Scan) -> list[Outcome]:
    flaws = [Flaw(**each) for each in scan.known_flaws]
    return outcomes(flaws, scan.found(), scan.matrix("over_threshold"), scan.pitch_mm)


def delete_scan(scan: Scan, by: str) -> None:
    with locked(scan.plant):
        if scan.indications.filter(status=Indication.Status.CONFIRMED).exists():
            raise Refused(f"{scan} is the evidence of a confirmed crack, so it is kept.")
        delete_record(scan, scan.plant, by)


def log_new(record: Model, by: str, plant_key: int) -> None:
    """Store and log what no assessment reads, so that none becomes stale."""
    record.save()
    if change := describe_change(record, {}, state_of(record), by, plant_key):
        change.save()


def _fill(
    scan: Scan, files: Mapping[str, File], scans: list[CScan], stages: dict[str, Array], by: str
) -> None:
    arrays: dict[str, Any] = {name: values.astype("f4") for name, values in stages.items()}
    digest = hashlib.sha256(repr((scan.pitch_mm, scan.figures)).encode())
    for direction, each in enumerate(scans, start=1):
        for component, values in enumerate(each.components, start=1):
            arrays[f"read_{direction}_{component}"] = values
            digest.update(values.tobytes())
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    scan.matrices, scan.sha256, scan.by = packed.getvalue(), digest.hexdigest(), by
    scan.file_names = [file.name for file in files.values()]
    scan.figures["components"] = [len(each.components) for each in scans]
    scan.figures["size_mm"] = [side * scan.pitch_mm for side in scans[0].first.shape[::-1]]


def _store(scan: Scan, indications: list[cracks.Indication]) -> Scan:
    same = Scan.objects.filter(plant=scan.plant, segment=scan.segment, sha256=scan.sha256)
    with locked(scan.plant):
        if stored := same.filter(date=scan.date).first():
            return stored
        log_new(scan, scan.by, scan.plant_id)
        Indication.objects.bulk_create(
            Indication(scan=scan, number=number, figures=plain_values(asdict(each)))
            for number, each in enumerate(indications, start=1)
        )
        if indications and scan.segment:
            mark_changed(scan.plant)
    return scan
