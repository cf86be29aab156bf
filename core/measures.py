"""Show a value, a label or a name in the current system of units.

Every argument is in SI, and a unit is named by its SI label. What these functions return is
for people: it is never stored.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from core import figures, systems
from core.units import INCH, KPA_PER_PSI, MM_PER_INCH, Unit

# A number of places in the SI unit, or one of these two.
Digits = int | str
SIGNIFICANT, PLAIN = "significant", "plain"
_FOOT, _POUND = 0.3048, 0.45359237


@dataclass(frozen=True)
class Measure:
    """An SI unit and its US match, each with the ending of names and the usual places."""

    si: str
    si_ending: str
    si_places: int
    us: Unit
    us_ending: str
    us_places: int

    def to_us(self, value: Any) -> Any:
        return (value - self.us.offset) / self.us.scale

    def to_si(self, value: float) -> float:
        """Give what a file with that value would, but keep the digits of a tiny one."""
        tiny = abs(value) < 1e-3 and not self.us.offset
        return value * self.us.scale if tiny else self.us.to_si(value)

    def rounded(self, value: float, how: Callable[[float], int] = round) -> float:
        """Return the US value as it was typed, or else with the digits that suit its unit."""
        exact = self.to_us(value)
        typed = float(f"{round(exact, 15):.6g}")
        # A foot is an exact part of a metre, so a price for each would pass as typed.
        was_typed = self.to_si(typed) == value and self.si != "$/m"
        if not 0 < abs(typed) < 1e15 or was_typed:
            return typed
        # The matrix's areas are round in ft², and tabled to three digits in m².
        whole = float(f"{exact:.1g}")
        if self.si == "m²" and how is round and float(f"{self.to_si(whole):.3g}") == value:
            return whole
        places = max(self.us_places, 2 - math.floor(math.log10(abs(exact))))
        return round(how(exact * 10**places) / 10**places, places)


def _us(label: str, scale: float, offset: float = 0.0) -> Unit:
    return Unit(label, "", scale, offset)


# A burst or design pressure in MPa, which is read in psi where a stress is read in ksi.
PRESSURE_MPA = "MPa of pressure"
# The first ending that fits a name gives its unit.
MEASURES = {
    "mm/yr": Measure("mm/yr", "_mm_yr", 3, _us("mpy", MM_PER_INCH / 1000), "_mpy", 1),
    "mm": Measure("mm", "_mm", 2, INCH, "_in", 3),
    "kPag": Measure("kPag", "_kpag", 0, _us("psig", KPA_PER_PSI), "_psig", 1),
    "MPa": Measure("MPa", "_mpa", 1, _us("ksi", KPA_PER_PSI), "_ksi", 2),
    PRESSURE_MPA: Measure("MPa", "_mpa", 2, _us("psi", KPA_PER_PSI / 1000), "_psi", 0),
    "°C": Measure("°C", "_c", 0, _us("°F", 5 / 9, -160 / 9), "_f", 0),
    "/m²": Measure("/m²", "_per_m2", 2, _us("/ft²", _FOOT**-2), "_per_ft2", 2),
    "$/m²": Measure("$/m²", "_per_m2", 2, _us("$/ft²", _FOOT**-2), "_per_ft2", 2),
    "$/m³": Measure("$/m³", "_per_m3", 2, _us("$/ft³", _FOOT**-3), "_per_ft3", 2),
    "$/m": Measure("$/m", "_per_m", 2, _us("$/ft", 1 / _FOOT), "_per_ft", 2),
    "m²/yr": Measure("m²/yr", "_m2_yr", 0, _us("ft²/yr", _FOOT**2), "_ft2_yr", 0),
    "m²": Measure("m²", "_m2", 0, _us("ft²", _FOOT**2), "_ft2", 0),
    "m/s": Measure("m/s", "_m_s", 0, _us("in/µs", MM_PER_INCH * 1000), "_in_per_us", 4),
    "m": Measure("m", "_m", 1, _us("ft", _FOOT), "_ft", 1),
    "kg/s": Measure("kg/s", "_kg_s", 1, _us("lb/s", _POUND), "_lb_s", 1),
    "kg": Measure("kg", "_kg", 0, _us("lb", _POUND), "_lb", 0),
}
_BRACKETED = re.compile(r"\(([^()]+)\)$")
_PER_METRE = re.compile(r"(?<=\b[Aa] )metre(?= \(\$\)$)")


def converting(si: str) -> Measure | None:
    """Return how a unit is converted, or None if it is shown as it is."""
    return MEASURES.get(si) if systems.current() == systems.US else None


def unit_of_name(name: str) -> str:
    """Return the unit that a value's name ends in, or "".

    >>> [unit_of_name(name) for name in ("rate_mm_yr", "cost_per_m", "length_m", "tag")]
    ['mm/yr', '$/m', 'm', '']
    """
    if name.endswith(("pressure_mpa", "capacity_mpa")):
        return PRESSURE_MPA
    return next((si for si, each in MEASURES.items() if name.endswith(each.si_ending)), "")


def unit_of_label(words: str) -> str:
    """Return the unit that a label ends in, or "".

    >>> [unit_of_label(words) for words in ("Wall (mm)", "A metre ($)", "Coverage (%)")]
    ['mm', '$/m', '']
    """
    if _PER_METRE.search(words):
        return "$/m"
    found = _BRACKETED.search(words)
    return found[1] if found and found[1] in MEASURES else ""


def unit(si: str) -> str:
    if measure := converting(si):
        return measure.us.label
    return MEASURES[si].si if si in MEASURES else si


def label(words: str) -> str:
    if not (measure := converting(unit_of_label(words))):
        return words
    if _PER_METRE.search(words):
        return _PER_METRE.sub("foot", words)
    return _BRACKETED.sub(f"({measure.us.label})", words)


def renamed(name: str) -> str:
    measure = converting(unit_of_name(name))
    return name.removesuffix(measure.si_ending) + measure.us_ending if measure else name


def convert(value: Any, si: str) -> Any:
    """Return a number or an array in the current unit, unrounded."""
    measure = converting(si)
    return measure.to_us(value) if measure and value is not None else value


def as_typed(value: Any, si: str) -> Any:
    """Return a number, or each of a list, as a person would type it. Anything else is kept."""
    if not (measure := converting(si)):
        return value
    if isinstance(value, list):
        return [as_typed(each, si) for each in value]
    return measure.rounded(value) if isinstance(value, int | float) else value


def figure(value: float | None, si: str, digits: Digits | None = None) -> str:
    """Return a number without its unit.

    >>> with systems.using(systems.US):
    ...     figure(8.18, "mm"), figure(0.127, "mm/yr"), figure(100, "m²", SIGNIFICANT)
    ('0.322', '5.0', '1,080')
    """
    if digits == PLAIN:
        return figures.plain(as_typed(value, si))
    if digits == SIGNIFICANT:
        return figures.significant(convert(value, si))
    places = MEASURES[si].si_places if digits is None else int(digits)
    if measure := converting(si):
        places = measure.us_places + max(places - measure.si_places, 0)
    return figures.fixed(convert(value, si), places)


def amount(value: float | None, si: str, digits: Digits | None = None) -> str:
    return f"{figure(value, si, digits)} {unit(si)}"


def limit(value: float, si: str, upper: bool) -> str:
    """Return a limit with its unit, rounded inwards so that the number itself is accepted."""
    if measure := converting(si):
        value = measure.rounded(value, math.floor if upper else math.ceil)
    return f"{figures.plain(float(value))} {unit(si)}"
