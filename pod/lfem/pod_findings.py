"""What the POD of one spacing of sensors looks like, for one flaw and over the whole library."""

from itertools import combinations

import numpy as np

from core.arrays import Array
from core.figures import at_least
from core.findings import Chart, Field, Findings, Series, Sheet
from pod.engine.lfem import detection
from pod.engine.lfem.detection import FlawSize, Placing
from pod.engine.lfem.library import Library
from pod.engine.lfem.offsets import widest_spacings
from pod.engine.lfem.response import SOUND, Response
from pod.lfem.wording import ALONG, AROUND, AXES, BOUND, SIGNAL, flaw_words, length_doubts, percent

SHOWN = {
    "pod": "POD, false calls included",
    "credited": "Credited POD",
    "lower": "Lower 95 % bound",
}
_POINTS, _SPACINGS = 50, 20
_LEVELS = np.linspace(0, 1, 11)


def describe_pod(
    library: Library, flaw: FlawSize, response: Response, placing: Placing, shown: str
) -> Findings:
    """`shown` is the key in `SHOWN` of what the contours give."""
    signal_map = flaw.map(library)
    found = detection.quadrature(library, signal_map, response, placing)
    sampled = detection.monte_carlo(library, signal_map, response, placing)
    false_call = float(response.chance(SOUND, placing.threshold))
    error = np.sqrt(sampled * (1 - sampled) / detection.DRAWS)
    findings = Findings(
        vars(found),
        [
            (SHOWN["pod"], f"{found.pod:.3f}"),
            (SHOWN["credited"], f"{found.credited:.3f}"),
            (
                "Its lower 95 % bound",
                at_least(float(found.lower), 3) if response.calibrated else "none",
            ),
            ("False calls of one sensor", percent(false_call)),
        ],
        _doubts(signal_map, response, false_call) + length_doubts(library, flaw),
    )
    findings.blocks += _contours(library, flaw, response, placing, shown)
    findings.blocks += [
        _spacings(library, flaw, response, placing, shown),
        describe_signal(library, flaw),
        Sheet(
            "How it was worked out",
            [
                ["Threshold", f"{placing.threshold:.3f}"],
                ["Peak simulated signal", f"{signal_map.max():.3f}"],
                ["POD by quadrature", f"{found.pod:.4f}"],
                [f"By {detection.DRAWS:,} Monte Carlo draws", f"{sampled:.4f} ± {error:.4f}"],
            ],
            note="Only the nearest sensor counts, anywhere within half a spacing of the flaw. "
            "Credited POD leaves out the calls that sound pipe would have given too."
            + f" {BOUND}"
            * response.calibrated,
        ),
    ]
    return findings


def describe_signal(library: Library, flaw: FlawSize) -> Chart:
    signal = flaw.map(library)
    phi = np.r_[-library.phi_deg[:0:-1], library.phi_deg]
    both = np.vstack([signal[:0:-1], signal])
    field = Field("heat", library.z_mm, phi, SIGNAL, values=both, levels=[both.min(), both.max()])
    return Chart("Simulated signal", ALONG, AROUND, [field], note=f"Of {flaw_words(flaw)}.")


def _doubts(signal_map: Array, response: Response, false_call: float) -> list[str]:
    doubts = []
    if false_call > 0.005:
        doubts.append(
            f"At this threshold, 20 sensors on sound pipe alarm in "
            f"{percent(1 - (1 - false_call) ** 20)} of rounds. The layout designer sets it for a "
            "whole array."
        )
    if signal_map.max() > response.span[1]:
        doubts.append(
            f"This flaw's signal passes {response.span[1]:.2f}, the strongest that was calibrated, "
            "and is held at that."
        )
    return doubts


def _contours(
    library: Library, flaw: FlawSize, response: Response, placing: Placing, shown: str
) -> list[Chart]:
    own = dict(zip(library.axes, vars(flaw).values(), strict=True))
    spans = {n: np.linspace(a[0], a[-1], _POINTS) for n, a in library.axes.items() if len(a) > 1}
    charts = []
    for x, y in sorted(combinations(spans, 2), key=lambda pair: "residual" not in pair):
        length, angle, residual = (spans[n] if n in (x, y) else own[n] for n in own)
        found = detection.surface(
            library, length, angle, residual, response, placing, bound=shown == "lower"
        )
        values = getattr(found, shown).T
        field = Field("contours", spans[x], spans[y], SHOWN[shown], values=values, levels=_LEVELS)
        (held,) = set(own) - {x, y}
        title = f"By {x} and {y}, at {own[held]:g}{'°' if held == 'angle' else f' mm {held}'}"
        charts.append(Chart(title, AXES[x], AXES[y], [field, _mark(own[x], own[y])]))
    return charts


def _spacings(
    library: Library, flaw: FlawSize, response: Response, placing: Placing, shown: str
) -> Chart:
    given = (placing.axial_mm, placing.angular_deg)
    axial, angular = (
        np.linspace(min(widest / 16, own), widest, _SPACINGS)
        for widest, own in zip(widest_spacings(library), given, strict=True)
    )
    values = detection.by_spacing(library, flaw, response, placing.threshold, axial, angular)
    if shown != "pod":
        values = detection.credit(values, response.chance(SOUND, placing.threshold))
    label = SHOWN["pod" if shown == "pod" else "credited"]
    return Chart(
        "By the sensors' spacings",
        "Axial spacing (mm)",
        "Angular spacing (°)",
        [Field("contours", axial, angular, label, values=values, levels=_LEVELS), _mark(*given)],
        note="For this flaw and threshold. The cross marks the case above, on every map.",
    )


def _mark(x: float, y: float) -> Series:
    return Series("mark", [x], [y], colour=-1)
