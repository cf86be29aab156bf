"""Guided waves at an elbow: a curve for each threshold, and offsets for location and frequency."""

from dataclasses import dataclass, replace

import numpy as np
from django import forms

from core.arrays import Array, Integers, Mask
from core.errors import Refused
from core.findings import Findings, Series, Sheet, scatter
from core.reader.free import FreeTable
from pod.engine import guided
from pod.engine.hitmiss import HitMissFit, fit_hitmiss, tally
from pod.kinds.common import NONE, add_sizes, advise_on_count, drop, pod_chart, read_trials, shown
from pod.kinds.kind import ColumnField, Given, Kind, OptionsForm, Result

MAXIMA = {"each": "Each location and frequency", "all": "The whole table"}
MOST_LEVELS, FLAWS_ADVISED = 100, 60
_FITS = {
    "equation_4": ("Equation 4", guided.fit_equation_4),
    "likelihood": ("Likelihood", guided.fit_likelihood),
}
_RELATIVE = "The threshold is a share of this trial's largest signal, which the field cannot know."


class GuidedForm(OptionsForm):
    sections = {
        "Columns": ("size", "location", "frequency", "response"),
        "Model": ("percent", "maximum"),
    }
    size = ColumnField(label="Depth")
    location = ColumnField()
    frequency = ColumnField()
    response = ColumnField(label="Signal difference", help_text="From the unthinned pipe's.")
    percent = forms.TypedChoiceField(
        label="Threshold in use",
        choices={percent: f"{percent} % of the maximum" for percent in guided.PERCENTS},
        coerce=int,
        initial=50,
    )
    maximum = forms.ChoiceField(label="The maximum is that of", choices=MAXIMA)


@dataclass(frozen=True)
class _Trial:
    """The rows in use. A flaw is a depth at a location, seen at each frequency."""

    depth: Array
    share: Array
    flaw: Integers
    location: Integers
    frequency: Integers
    names: list[str]


def analyse(table: FreeTable, given: Given) -> Result:
    findings, chosen = Findings(), int(given["percent"])
    trial = _read(table, given, findings)
    fits: dict[int, HitMissFit] = {}
    found: dict[int, dict[str, float]] = {}
    for percent in guided.PERCENTS:
        found[percent] = dict.fromkeys(("a50", "beta", "a90", "a90_95"), np.nan)
        try:
            fit = fits[percent] = _fit(trial, guided.hits_at(trial.share, percent))
        except Refused as refusal:
            if percent == chosen:
                raise Refused(f"At {percent} % of the maximum: {refusal}") from None
            findings.warnings.append(f"At {percent} % of the maximum: {refusal}")
            continue
        values = fit.size_at(0.5), fit.coefficients[1], fit.size_at(0.9), fit.bound(0.9)
        found[percent] = dict(zip(found[percent], values, strict=True))
        if fit.tally.separated:
            findings.warnings.append(
                f"At {percent} % the data are separated: every miss is at most "
                f"{fit.tally.largest_miss:g} and every hit at least {fit.tally.smallest_hit:g}. "
                "The curve is Firth's penalised fit, and no a90/95 is given."
            )
        elif np.isnan(values[-1]):
            findings.warnings.append(f"At {percent} % a90/95 does not exist: POD may stay low.")
    add_sizes(findings, given, found[chosen], trial.depth)
    advise_on_count(findings, int(trial.flaw.max()) + 1, FLAWS_ADVISED)
    findings.headline.append(("Threshold", f"{chosen} %"))
    findings.figures |= {"percent": chosen, "thresholds": {str(p): v for p, v in found.items()}}
    curve, counts = replace(fits[chosen].curve(), doubt=_RELATIVE), fits[chosen].tally
    others = [
        Series("dotted", curve.size, fit.pod(curve.size), f"At {percent} %", at)
        for at, (percent, fit) in enumerate(fits.items(), start=1)
        if percent != chosen
    ]
    others.append(scatter(counts.size, counts.hits / (counts.hits + counts.misses), "Share found"))
    findings.blocks += [
        pod_chart(curve, given, False, others, f"The bound is for the {chosen} % threshold."),
        Sheet(
            "Each threshold",
            [[f"{percent} %", *map(shown, each.values())] for percent, each in found.items()],
            ["Share of the maximum", "a50", "β", "a90", "a90/95"],
            "POD = 1 ÷ (1 + (a50 ÷ depth)^β). A flaw's frequencies count as one in the bound. A "
            "lower threshold also makes more false calls, which are not counted here.",
        ),
    ]
    _add_offsets(findings, trial, chosen, found[chosen]["a50"])
    return Result(findings, curve)


def _read(table: FreeTable, given: Given, findings: Findings) -> _Trial:
    at = [table.find_one(given[name]) for name in ("location", "frequency", "size", "response")]
    if len(set(at)) < len(at):
        raise Refused("the four columns must be different ones", table.source)
    trials = read_trials(table, given["size"], given["size_unit"], [given["response"]], findings)
    labels = np.array([table.texts(place) for place in at[:2]])
    used, blank = ~np.isnan(trials.result[:, 0]), (labels == "").any(axis=0)
    drop(findings, table, used & blank, "the location or frequency is blank")
    if not (used := used & ~blank).any():
        raise Refused("No row has a depth, a location, a frequency and a signal.")
    names, codes = ["Common"], []
    for title, own in zip(("Location", "Frequency"), labels[:, used], strict=True):
        levels = {name: code for code, name in enumerate(dict.fromkeys(own))}
        if len(levels) > MOST_LEVELS:
            raise Refused(f"{title} may take up to {MOST_LEVELS} values, not {len(levels)}.")
        names += [f"{title} {name}" for name in levels]
        codes.append(np.array([levels[name] for name in own]))
    (location, frequency), depth = codes, trials.size[used, 0]
    flaw = np.unique(np.column_stack([location, depth]), axis=0, return_inverse=True)[1].ravel()
    first = np.unique(flaw * MOST_LEVELS + frequency, return_index=True)[1]
    again = used & ~np.isin(table.rows, table.rows[used][first])
    cause = "an earlier row has this depth, location and frequency"
    table.refuse(again[:, np.newaxis], at[2:3], cause)
    group = (location * MOST_LEVELS + frequency) * (given["maximum"] == "each")
    share = guided.share_of_maximum(trials.result[used, 0], group)
    # Each group's own maximum is always a hit, even if it is only noise.
    overall = guided.share_of_maximum(trials.result[used, 0], 0 * group)
    faint = (share == 1) & ~guided.hits_at(overall, guided.PERCENTS[0])
    if places := list(dict.fromkeys(labels[0, used][faint])):
        findings.warnings.append(
            f"At some frequency these locations never pass {guided.PERCENTS[0]} % of the table's "
            f"largest difference, so their hits may be noise: {', '.join(places)}. Compare with "
            "the maximum of the whole table."
        )
    return _Trial(depth, share, flaw, location, frequency, names)


def _fit(trial: _Trial, hit: Mask) -> HitMissFit:
    size = np.zeros(trial.flaw.max() + 1)
    outcome = np.full((len(size), trial.frequency.max() + 1), np.nan)
    size[trial.flaw], outcome[trial.flaw, trial.frequency] = trial.depth, hit
    return fit_hitmiss(tally(size, outcome, log_size=True), "logit")


def _add_offsets(findings: Findings, trial: _Trial, percent: int, a50: float) -> None:
    hit, rows = guided.hits_at(trial.share, percent), [[name] for name in trial.names]
    findings.figures["offsets"], left_out = dict.fromkeys(_FITS), []
    for key, (title, fit) in _FITS.items():
        try:
            if np.isnan(a50):
                raise Refused("There is no a50 to measure them by.")
            offsets = fit(trial.depth / a50, hit, trial.location, trial.frequency)
        except Refused as refusal:
            findings.warnings.append(f"{title} gives no offsets. {refusal}")
            rows = [[*row, NONE] for row in rows]
            continue
        pairs = dict(zip(trial.names, zip(offsets.value, offsets.error, strict=True), strict=True))
        findings.figures["offsets"][key] = pairs
        left_out = [name for name, (value, _) in pairs.items() if np.isnan(value)]
        for row, (value, error) in zip(rows, pairs.values(), strict=True):
            row.append(NONE if np.isnan(value) else f"{value:+.3f} ± {error:.3f}")
    if left_out:
        findings.warnings.append(
            f"These have only hits or only misses, and so no offset: {', '.join(left_out)}."
        )
    note = (
        "A flaw is found from a depth of a50 × (1 + common + location + frequency). ± is one "
        "standard error. Equation 4 of Kojima et al. exaggerates the offsets, so take depths "
        "from the likelihood's."
    )
    headers = ["Offset ÷ a50", *(title for title, _ in _FITS.values())]
    findings.blocks.append(Sheet(f"Offsets at {percent} %", rows, headers, note))


KIND = Kind(
    "Guided waves at an elbow",
    "A row for each depth, location and frequency, with the signal's difference from that of the "
    "unthinned pipe.",
    GuidedForm,
    analyse,
    example="guided",
)
