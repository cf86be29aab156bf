"""Read a file as one of several layouts."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from core import units
from core.errors import Problem, Refused
from core.figures import some
from core.reader.body import Body, read_body, take_help_row, take_units_row
from core.reader.cells import BadCell, as_text, quoted
from core.reader.columns import IGNORE, Layout, Match, match_headers, suggest
from core.reader.dates import is_dotted
from core.reader.header import Header, choose_layout, find_header
from core.reader.marks import NOMINAL, split_marks, take_nominals
from core.reader.options import Options
from core.reader.shape import check_one_header, check_one_value_a_row
from core.reader.sheets import read_sheets
from core.reader.slots import Slot, split_unit
from core.reader.titles import UNIT_HEADER, Titles, read_titles
from core.reader.unfolding import Unfolding, repeated
from core.reader.values import Source, ValueReader, read_setting
from core.reader.wide import find_slots, told_slots
from core.units import squash

MOST_LISTED = 8
# A header that starts so is for people, and is passed over with no warning.
NOTE = "Note: "

_FROM_TITLES = {"segment", "cml", "date", "technique", "sensor"}
_INCHES_IN_TITLE = re.compile(r"\b(inches|mils|in inch|units?\W+in(ch)?)\b|[(\[]in(ch)?[)\]]", re.I)


@dataclass
class Table:
    """A file's columns under our names, in SI units, with None for no value.

    `problems` holds the cells that could not be read. The caller adds its own and refuses
    the file if there are any, so that a user sees all faults at once. A wide table or a grid
    has an entry for each reading, so `rows` repeat, and `entry_headers` says whose each one is.
    `assumed` are the columns whose unit nobody stated. `names` are the file's own headers.
    """

    layout: Layout
    rows: list[int]
    columns: dict[str, list[Any]]
    raw: dict[str, Sequence[Any]]
    headers: dict[str, str]
    skipped: int
    problems: list[Problem]
    warnings: list[str]
    entry_headers: dict[str, Sequence[str]] = field(default_factory=dict)
    assumed: set[str] = field(default_factory=set)
    names: Sequence[str] = ()

    def header_of(self, index: int, name: str) -> str:
        own = self.entry_headers.get(name)
        return own[index] if own else self.headers.get(name, name)

    def column(self, name: str) -> list[Any]:
        return self.columns.get(name) or [None] * len(self.rows)

    def given(self, index: int, names: Sequence[str]) -> dict[str, Any]:
        """Return the values that one row has for these columns."""
        return {
            name: value
            for name in names
            if name in self.columns and (value := self.columns[name][index]) is not None
        }

    def reject(self, index: int, name: str | None, cause: str) -> None:
        column = self.header_of(index, name) if name else None
        self.problems.append(Problem(cause, self.rows[index], column))


def read_table(data: bytes, layouts: Sequence[Layout], options: Options) -> Table:
    """Read a file as the layout that `options` names, or as the one its columns show."""
    options = _with_set_unit(options)
    header, layout = open_table(data, layouts, options)
    matches, slots = match_columns(header, layout, options)
    settings = _read_settings(layout, options)
    present = {match.column.name for match in matches.values()} | {*settings}
    if slots and all(slot.day or slot.date_at is not None for slot in slots.values()):
        present.add("date")
    warnings = list(header.sheet.warnings)
    titles = _read_titles(header, layout, present, options)
    settings |= _title_values(titles, layout, options, warnings)
    _check_required(header, layout, present | {*settings})
    _check_recognised(header, layout, matches, options)
    body, matches, help_text = _read_body(header, layout, matches, slots)
    _check_title_unit(header, layout, matches, titles)
    sources = _sources(header, layout, matches, body.rows, options, titles, help_text)
    table = Table(layout, body.numbers, {}, {}, {}, len(body.skipped), body.problems, warnings)
    table.names = header.names
    letters = _read_values(table, Unfolding(header, body, slots), sources, options)
    for name, value in settings.items():
        filled = table.columns.get(name) or [None] * len(table.rows)
        table.columns[name] = [value if cell is None else cell for cell in filled]
    _apply_letters(table, letters, dated=any(slot.day for slot in slots.values()))
    if header.grid:
        warnings.append(header.grid.describe())
    if body.skipped:
        warnings.append(f"Rows skipped as totals, notes or headers: {listed(body.skipped)}.")
    has_row_units = any(source.row_units for source in sources.values())
    used = {*matches, *(slot.date_at for slot in slots.values() if slot.date_at is not None)}
    if unused := [
        name[:40]
        for name in _unused(header, used, options)
        if not (has_row_units and UNIT_HEADER.fullmatch(squash(name)))
    ]:
        warnings.append(f"Columns not used: {listed(unused)}.")
    return table


def match_columns(
    header: Header, layout: Layout, options: Options
) -> tuple[dict[int, Match], dict[int, Slot]]:
    """Return what each column means, and the date or point of each that holds readings."""
    if header.grid:
        if header.grid.problems:
            raise Refused(header.grid.problems)
        matches = {}
        slots = {
            at: Slot(point=label, unit=split_unit(label)[1] if "(" in label else None)
            for at, label in header.grid.columns.items()
        }
    else:
        _check_mapping(header, options)
        check_one_header(header, layout)
        told = told_slots(header, options.mapping) if layout.measured else {}
        spread = {squash(header.names[at]) for at in told}
        mapping = {
            name: IGNORE if squash(name) in spread else target
            for name, target in options.mapping.items()
        }
        matches = match_headers(header.names, layout, mapping, header.row)
        slots = find_slots(header, layout, matches, options.mapping) if layout.measured else {}
    for at, slot in slots.items():
        matches[at] = Match(layout.named(layout.measured, "").column, slot.unit)
    if not header.grid:
        dates = {squash(header.names[s.date_at]) for s in slots.values() if s.date_at is not None}
        check_one_value_a_row(header, matches, {*map(squash, options.mapping), *dates})
    return matches, slots


def _read_body(
    header: Header, layout: Layout, matches: dict[int, Match], slots: dict[int, Slot]
) -> tuple[Body, dict[int, Match], str]:
    """Return the rows of data, the matches with the units stated under them, and any help."""
    if header.grid:
        width, rows = len(header.names), [header.sheet.rows[at - 1] for at in header.grid.rows]
        padded = [row + [""] * (width - len(row)) for row in rows]
        return Body(padded, list(header.grid.rows), header.grid.skipped), matches, ""
    needed = [at for at, match in matches.items() if match.column.name in layout.required]
    body = read_body(header, [at for at in needed if at not in slots] or needed)
    matches = take_units_row(header, body, matches)
    help_text = take_help_row(body, matches)
    if not body.rows:
        raise Refused(body.problems or "the table has a header but no rows")
    return body, take_units_row(header, body, matches) if help_text else matches, help_text


def _read_values(
    table: Table, unfolding: Unfolding, sources: dict[int, Source], options: Options
) -> dict[int, str]:
    """Fill the table's columns, and return the letters that its readings carry."""
    header, slots, measured = unfolding.header, unfolding.slots, table.layout.measured
    by_name = {each.match.column.name: each for at, each in sources.items() if at not in slots}
    if slots:
        by_name[measured] = unfolding.walls([sources[at] for at in slots])
    table.raw = {name: source.cells for name, source in by_name.items()}
    table.headers = {name: source.header for name, source in by_name.items()}
    letters: dict[int, str] = {}
    if measured in by_name:
        cells, letters = split_marks(by_name[measured].cells)
        by_name[measured] = replace(by_name[measured], cells=cells)
    reader = ValueReader(list(by_name.values()), table.rows, header.sheet.separator, options)
    table.columns = columns = {name: reader.read(source) for name, source in by_name.items()}
    if slots:
        dates = unfolding.dates(reader, columns.get("date"))
        rows = list(header.grid.rows.values()) if header.grid else columns.get("point")
        for name in columns.keys() - {measured}:
            columns[name] = repeated(columns[name], len(slots))
            table.raw[name] = repeated(table.raw[name], len(slots))
        columns |= {"date": dates, "point": unfolding.points(rows)}
        table.entry_headers[measured] = by_name[measured].headers or ()
        dated = unfolding.date_headers(table.headers.get("date", "date"))
        table.entry_headers["date"] = dated * len(table.rows)
        table.rows = repeated(table.rows, len(slots))
    table.problems += reader.problems
    table.warnings += reader.warnings
    table.assumed = reader.assumed
    if slots and (in_header := [each for each in reader.problems if each.row == header.row]):
        raise Refused(in_header)
    return letters


def _apply_letters(table: Table, letters: dict[int, str], dated: bool) -> None:
    nominal = [index for index, letter in letters.items() if letter == NOMINAL]
    if nominal:
        take_nominals(table.columns, table.layout.measured, nominal, dated)
        rows = listed(sorted({table.rows[index] for index in nominal}))
        table.warnings.append(
            f"A value marked N was taken as the CML's nominal wall, not as a reading: rows {rows}."
        )
    if others := sorted({table.rows[at] for at, letter in letters.items() if letter != NOMINAL}):
        marks = listed(sorted(set(letters.values()) - {NOMINAL}))
        table.warnings.append(
            f"A value marked {marks} was taken as a reading. Check that it was measured: "
            f"rows {listed(others)}."
        )


def _with_set_unit(options: Options) -> Options:
    """The value "in" for `unit` is no process unit, just as it is none in a column."""
    unit = units.WALL.unit(options.values.get("unit", ""))
    if not unit or options.unit:
        return options
    values = {name: value for name, value in options.values.items() if name != "unit"}
    return replace(options, unit=unit.label, values=values)


def _read_titles(header: Header, layout: Layout, present: set[str], options: Options) -> Titles:
    if not layout.measured:
        return Titles()
    outside = dict(enumerate(header.titles, start=1)) | header.footer
    titles = read_titles(outside, layout, _FROM_TITLES - present)
    if titles.unit and options.unit and titles.unit.label != options.unit:
        raise Refused(f"the title says {titles.unit.label}, not --unit {options.unit}")
    return titles


def _check_title_unit(
    header: Header, layout: Layout, matches: dict[int, Match], titles: Titles
) -> None:
    walls = {at: match for at, match in matches.items() if match.column.name == layout.measured}
    others = [at for at, m in walls.items() if m.unit and m.unit != titles.unit and not m.mapped]
    if titles.unit and others and len(others) == len(walls):
        cause = f"the title says {titles.unit.label}, and this header another unit. Correct one"
        raise Refused([Problem(cause, header.row, header.names[others[0]])])


def _title_values(
    titles: Titles, layout: Layout, options: Options, warnings: list[str]
) -> dict[str, Any]:
    values = {}
    for name, (text, row) in titles.values.items():
        dotted = replace(options, dates=options.dates or "dmy") if is_dotted(text) else options
        try:
            values[name] = read_setting(text, layout.named(name, "").column, None, dotted)
        except BadCell as error:
            if name in layout.required:
                raise Refused([Problem(str(error), row, name)]) from None
        else:
            warnings.append(f"The {name}, {values[name]}, was taken from row {row}.")
    return values


def open_table(data: bytes, layouts: Sequence[Layout], options: Options) -> tuple[Header, Layout]:
    """Return a file's header and layout, before any value is read."""
    by_name = {layout.name: layout for layout in layouts}
    if options.kind and options.kind not in by_name:
        raise Refused(f'unknown kind "{options.kind}". {suggest(options.kind, by_name)}')
    header = find_header(read_sheets(data, options.encoding), layouts, options)
    return header, by_name.get(options.kind) or choose_layout(header, layouts, options)


def _check_mapping(header: Header, options: Options) -> None:
    present = set(map(squash, header.names))
    for name in options.mapping:
        if squash(name) not in present:
            hint = suggest(name, filter(None, header.names))
            raise Refused([Problem(f'--map: there is no header "{name}". {hint}', header.row)])


def _check_required(header: Header, layout: Layout, present: set[str]) -> None:
    missing = [
        name for name in layout.required if not present & {name, *layout.found_by.get(name, ())}
    ]
    if missing and header.grid:
        given = " and ".join(f"--set {name}=..." for name in missing)
        raise Refused(f"this is a grid, and does not say its {', '.join(missing)}. Give {given}")
    if missing:
        found = ", ".join(name[:40] for name in header.names[:12] if name)
        near = [
            (close[0], name)
            for name in header.names[:200]
            if not layout.find(name) and (close := layout.resembling(name, present))
            if close[1].column.name == missing[0]
        ]
        theirs = max(near)[1] if near else "THEIR HEADER"
        settable = layout.measured and missing[0] != layout.measured
        cause = (
            f"this is not a table of {layout.name}: it has no column for {', '.join(missing)}. "
            f'Name it with --map "{theirs}={missing[0]}"'
            f"{f', or give --set {missing[0]}=...' if settable else '.'} The headers begin: {found}"
        )
        raise Refused([Problem(cause, header.row)])


def _check_recognised(
    header: Header, layout: Layout, matches: dict[int, Match], options: Options
) -> None:
    """The layout with no signs is only the last resort: one header is too little to go by."""
    unused = _unused(header, matches, options)
    if unused and len(matches) <= 1 and not (layout.signs or options.kind):
        cause = (
            f"the kind of table is unclear, as these headers are not known: {listed(unused)}. "
            "Name them with --map, or give --kind"
        )
        raise Refused([Problem(cause, header.row)])


def _unused(header: Header, matches: Container[int], options: Options) -> list[str]:
    """Return the headers that mean nothing to us, but not those the user chose to ignore."""
    mapped = set(map(squash, options.mapping))
    return [
        name
        for at, name in enumerate(header.names)
        if name and at not in matches and squash(name) not in mapped and not name.startswith(NOTE)
    ]


def listed(items: Sequence[object]) -> str:
    return some(items, MOST_LISTED)


def _read_settings(layout: Layout, options: Options) -> dict[str, Any]:
    settings = {}
    for name, text in options.values.items():
        match = layout.named(name, "--set")
        try:
            settings[match.column.name] = read_setting(text, match.column, match.unit, options)
        except BadCell as error:
            raise Refused(f"--set {name}: {error}") from None
    return settings


def _sources(
    header: Header,
    layout: Layout,
    matches: dict[int, Match],
    body: list[list[Any]],
    options: Options,
    titles: Titles,
    help_text: str,
) -> dict[int, Source]:
    text = " ".join(as_text(cell) for row in header.titles for cell in row)
    inches = bool(_INCHES_IN_TITLE.search(f"{text} {help_text}"))
    sources = {
        at: Source(header.names[at], match, [row[at] for row in body], None, inches, titles.unit)
        for at, match in matches.items()
    }
    walls = [at for at, match in matches.items() if match.column.quantity is units.WALL]
    stated = [matches[at].unit for at in walls]
    if options.unit and walls and all(unit and unit.label != options.unit for unit in stated):
        name, column = header.names[walls[0]], matches[walls[0]].column.name
        cause = f"the header states another unit than --unit {options.unit}. If the header is "
        fix = f'wrong, add --map "{name}={column.removesuffix("_mm")}_{options.unit}"'
        raise Refused([Problem(cause + fix, header.row, name)])
    # A column "Unit" that holds mm and in is no process unit: it is the unit of its row.
    for at, name in enumerate(header.names):
        if UNIT_HEADER.fullmatch(squash(name)) and walls:
            spelled = {cell: units.WALL.unit(as_text(cell)) for cell in {row[at] for row in body}}
            if any(spelled.values()):
                measured = [wall for wall in walls if matches[wall].column.name in layout.required]
                _check_row_units(header, name, spelled, [matches[w] for w in measured or walls])
                sources.pop(at, None)
                for wall in walls:
                    if not matches[wall].unit:
                        row_units = [spelled[row[at]] for row in body]
                        sources[wall] = replace(sources[wall], row_units=row_units)
    return sources


def _check_row_units(
    header: Header, name: str, spelled: dict[Any, units.Unit | None], walls: list[Match]
) -> None:
    for cell, unit in spelled.items():
        if as_text(cell) and not unit:
            raise Refused([Problem(f"{quoted(cell)} is not a unit of thickness", column=name)])
        if unit and all(wall.unit and wall.unit != unit for wall in walls):
            cause = f"this says {unit.label}, but the headers state another unit"
            raise Refused([Problem(cause, header.row, name)])
