"""Numbers as people read them, the same in pages, PDFs and the terminal."""

import math
from collections.abc import Sequence
from datetime import date

NO_VALUE = "–"
LIFE_HORIZON_YR = 100


def significant(value: float | None, digits: int = 3) -> str:
    """Round to significant digits, and use an exponent only for the very small or large.

    >>> [significant(x) for x in (879.82, 0.1, 5345104.9, 0.000382, 0, None)]
    ['880', '0.100', '5,350,000', '3.82e-4', '0', '–']
    """
    if value is None:
        return NO_VALUE
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    if not 1e-3 <= abs(rounded) < 1e12:
        return scientific(value, digits)
    return f"{rounded:,.{max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)}f}"


def scientific(value: float | None, digits: int = 2) -> str:
    if value is None:
        return NO_VALUE
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def fixed(value: float | None, places: int = 2) -> str:
    return NO_VALUE if value is None else f"{value:z,.{places}f}"


def at_least(value: float | None, places: int = 2) -> str:
    """Round down, so that a lower bound is never shown higher than it is.

    >>> at_least(0.7996), at_least(0.29), at_least(0.99999, 3)
    ('0.79', '0.29', '0.999')
    """
    if value is None or not math.isfinite(value):
        return fixed(value, places)
    return fixed(math.floor(value * 10**places + 1e-9) / 10**places, places)


def some(items: Sequence[object], most: int) -> str:
    """Name the first few.

    >>> some(["A", "B", "C", "D"], 2), some([1, 2], 2)
    ('A, B and 2 more', '1, 2')
    """
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def iso(day: date | None) -> str | None:
    return day.isoformat() if day else None


def plain(value: object) -> str:
    """Show a value as it was typed."""
    if value is None or value == "":
        return NO_VALUE
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def life(years: float | None) -> str:
    """Show a remaining life, without pretending to know centuries."""
    if years is not None and years > LIFE_HORIZON_YR:
        return f"over {LIFE_HORIZON_YR}"
    return fixed(years, 1)


def forecast_life(years: float | None) -> str:
    """Show a life for which no value means beyond the horizon."""
    return life(math.inf if years is None else years)


def chance(probability: float | None) -> str:
    """Show a probability, but not the digits of one that no model supports."""
    if probability is not None and probability < 1e-10:
        return "<1e-10"
    return fixed(probability) if probability and probability >= 0.1 else scientific(probability)
