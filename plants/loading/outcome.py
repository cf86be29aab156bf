"""What a load did, row by row."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from core.figures import plain, some
from core.models import Change

REPLACED = "Stored values change."
# A blank in these stands for the value of the circuit or segment, which a new one replaces.
_TELLING_WHEN_NEW = ("material", "fluid", "rate_mm_yr", "in_service", "t_min_mm", "retired_on")
# The log holds only their keys.
_LINKS = ("circuit", "technique")


@dataclass
class Outcome:
    kind: str
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)
    # Of the readings created, those that wait for review.
    held: int = 0
    # Dates on which a CML newly reads 0. They are skipped as readings, and wait for review.
    zeros: int = 0

    @property
    def stores_anything(self) -> bool:
        return bool(self.created or self.updated or self.zeros)

    def count(self, created: bool, updated: bool) -> None:
        if created:
            self.created += 1
        elif updated:
            self.updated += 1
        else:
            self.unchanged += 1

    def add(self, part: "Outcome") -> None:
        """Take in the counts and warnings of one sheet."""
        for name in ("created", "updated", "unchanged", "skipped", "held", "zeros"):
            setattr(self, name, getattr(self, name) + getattr(part, name))
        self.warnings += [f"Sheet {part.kind}: {warning}" for warning in part.warnings]

    def warn_of(self, rows: Sequence[int], message: str) -> None:
        """Warn once about all the rows that share a doubt."""
        if rows := list(dict.fromkeys(rows)):
            self.warnings.append(f"Row{'s' * (len(rows) > 1)} {some(rows, 40)}: {message}")

    def warn_of_replaced(self, changes: Sequence[Change]) -> None:
        """Name the stored values that a file changes, as one can turn a high risk low."""
        replaced = [
            f"{change.label}: {name}"
            + (f" from {plain(before)} to {plain(after)}" if name not in _LINKS else "")
            for change in changes
            for name, (before, after) in change.fields.items()
            if before not in (None, "") or name in _TELLING_WHEN_NEW
        ]
        if replaced:
            more = f"; and {len(replaced) - 20} more" if len(replaced) > 20 else ""
            self.warnings.append(f"{REPLACED} {'; '.join(replaced[:20])}{more}.")
