"""What the layout designer found."""

import numpy as np

from core.figures import at_least
from core.findings import Chart, Findings, Series, Sheet
from pod.engine.lfem.calibration import FEWEST_FALSE_CALLS
from pod.engine.lfem.detection import surface
from pod.engine.lfem.layout import MOST_SENSORS, Brief, Design, Layout
from pod.engine.lfem.library import Library
from pod.engine.lfem.response import SOUND, Response
from pod.lfem.wording import AXES, BOUND, percent

_MOST_ROWS = 8


def describe_design(design: Design, library: Library, brief: Brief, response: Response) -> Findings:
    chosen = design.chosen
    measure = _measure(response)
    findings = Findings(blocks=[_chart(design, brief, response), _table(design)])
    if chosen is None:
        best = max(design.ladder, key=lambda layout: layout.assured)
        findings.headline = [
            ("Fewest sensors", "None will do"),
            (f"{measure}, at best", at_least(best.assured, 3)),
            ("Sensors for that", f"{best.sensors:,}"),
        ]
        findings.warnings.append(
            f"None of {design.tried:,} layouts of up to {MOST_SENSORS:,} sensors reaches "
            f"{brief.target:g}. Watch a shorter length, allow more false alarms, or inspect for "
            "this flaw in another way."
        )
        return findings
    placing = chosen.placing
    findings.headline = [
        ("Fewest sensors", f"{chosen.sensors:,}"),
        ("Rings × sensors", f"{chosen.rings} × {chosen.around}"),
        ("Spacings", _spacings(chosen)),
        ("Threshold", f"{placing.threshold:.3f}"),
        (measure, at_least(chosen.assured, 3)),
    ]
    _add_other_flaws(findings, library, brief, response, chosen)
    rings, around = np.mgrid[: chosen.rings, : chosen.around]
    findings.blocks += [
        Chart(
            "The pipe, unrolled",
            "Along the length watched (mm)",
            "Around the pipe (°)",
            [
                Series("band", [0, brief.length_mm], [0, 0], top=[360, 360]),
                Series(
                    "points",
                    ((rings + 0.5) * placing.axial_mm).ravel(),
                    (around * placing.angular_deg).ravel(),
                ),
            ],
            note=f"The first ring is {placing.axial_mm / 2:.1f} mm from the start. R1S1 is at its "
            "0°. The signals hold for a coil 100 mm from the flaw, so a long array needs several "
            "coils, driven one at a time.",
        ),
        Sheet(
            "False alarms",
            [
                ["Of one reading", percent(float(response.chance(SOUND, placing.threshold)))],
                ["Of one round of all sensors, at most", percent(brief.false_alarm)],
                ["In a year of monthly rounds", percent(1 - (1 - brief.false_alarm) ** 12)],
                ["In a year of weekly rounds", percent(1 - (1 - brief.false_alarm) ** 52)],
            ],
            note="Sensors and rounds are taken as independent.",
        ),
    ]
    if 0 < len(response.noise) * brief.false_alarm < FEWEST_FALSE_CALLS * chosen.sensors:
        findings.warnings.append(
            f"The threshold is further out than {len(response.noise):,} readings of sound pipe can "
            "show, and rests on the noise being normal. False alarms may be more frequent."
        )
    return findings


def _add_other_flaws(
    findings: Findings, library: Library, brief: Brief, response: Response, chosen: Layout
) -> None:
    """POD peaks where a flaw is as long as the spacing, so the design flaw flatters its layout."""
    flaw, lengths = brief.flaw, np.linspace(library.lengths_mm[0], library.lengths_mm[-1], 61)
    angles = np.unique([library.angles_deg[0], flaw.angle_deg, library.angles_deg[-1]])
    found = surface(library, lengths, angles, flaw.residual_mm, response, chosen.placing)
    pods = found.lower if response.calibrated else found.credited
    if lengths[0] < lengths[-1]:
        series = [Series("line", lengths, pods[:, n], f"{a:g}°", n) for n, a in enumerate(angles)]
        series.append(Series("mark", [flaw.length_mm], [chosen.assured], "Designed for", -1))
        title = "This layout, against other flaws as deep"
        findings.blocks.append(Chart(title, AXES["length"], _measure(response), series))
    if pods.min() < brief.target - 0.01:
        length, angle = np.unravel_index(pods.argmin(), pods.shape)
        findings.warnings.append(
            f"The target is met for this shape of flaw. For one as deep, {lengths[length]:.3g} mm "
            f"long over {angles[angle]:g}°, the figure is {at_least(pods.min())}."
        )


def _measure(response: Response) -> str:
    return "POD, lower 95 % bound" if response.calibrated else "Credited POD"


def _spacings(layout: Layout) -> str:
    return f"{layout.placing.axial_mm:.1f} mm, {layout.placing.angular_deg:.3g}°"


def _layouts(design: Design) -> list[Layout]:
    every = {layout.sensors: layout for layout in filter(None, [*design.ladder, design.chosen])}
    return [every[count] for count in sorted(every)]


def _chart(design: Design, brief: Brief, response: Response) -> Chart:
    layouts = _layouts(design)
    counts = [layout.sensors for layout in layouts]
    series = [Series("line", counts, [layout.credited for layout in layouts], "Credited POD")]
    if response.calibrated:
        series.append(Series("dashed", counts, [each.lower for each in layouts], "Its lower bound"))
    series.append(Series("level", y=[brief.target], label="Target", colour=1))
    if chosen := design.chosen:
        series.append(Series("mark", [chosen.sensors], [chosen.assured], "Chosen", -1))
    note = "The best layout for each count, up to where more sensors gain nothing."
    note += f" {BOUND}" * response.calibrated
    return Chart("POD against sensor count", "Sensors", "POD", series, x_log=True, note=note)


def _table(design: Design) -> Sheet:
    layouts = _layouts(design)
    picks = set(np.linspace(0, len(layouts) - 1, _MOST_ROWS).round().astype(int))
    rows = [
        [
            f"{each.sensors:,}" + "\N{NO-BREAK SPACE}✓" * (each is design.chosen),
            _spacings(each).replace(" ", "\N{NO-BREAK SPACE}"),
            f"{each.placing.threshold:.3f}",
            f"{each.credited:.3f}",
            "none" if np.isnan(each.lower) else at_least(each.lower, 3),
        ]
        for at, each in enumerate(layouts)
        if at in picks or each is design.chosen
    ]
    headers = ["Sensors", "Spacings", "Threshold", "POD", "Bound"]
    note = "This POD leaves out false calls. More sensors need a higher threshold."
    return Sheet("Other layouts", rows, headers, note)
