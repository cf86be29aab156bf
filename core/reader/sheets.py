"""Turn a file's bytes into rows of cells, whatever its format, encoding and separator."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from core.errors import Problem, Refused
from core.reader import limits
from core.reader.columns import suggest
from core.reader.encodings import NOT_A_TABLE, decode
from core.reader.ods import Block, survey_tables
from core.reader.xlsx import Faults, survey_sheets

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NUMBERS_AND_SPACES = re.compile(r" *[-+]?[\d.,]+(e[-+]?\d+)?( +[-+]?[\d.,]+(e[-+]?\d+)?)+ *", re.I)


@dataclass(frozen=True)
class Sheet:
    """Rows as they stand in the file. A workbook's sheet has a name; text has a separator."""

    rows: list[list[Any]]
    name: str = ""
    separator: str = ""
    hidden: bool = False
    warnings: tuple[str, ...] = ()
    merged: Sequence[Block] = ()


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_sheets(data: bytes, encoding: str = "") -> list[Sheet]:
    if len(data) > limits.MOST_BYTES:
        raise Refused(limits.TOO_LARGE)
    if not data.strip():
        raise Refused("the file is empty")
    if is_workbook(data):
        return _read_workbook(data)
    if data.startswith(b"%PDF"):
        raise Refused(NOT_A_TABLE)
    return [_read_text(data, encoding)]


def sheets_to_search(sheets: Sequence[Sheet], wanted: str) -> list[Sheet]:
    """Return the sheet of that name in a workbook, or else those that are not hidden."""
    names = [sheet.name for sheet in sheets]
    if not (wanted and any(names)):
        return [sheet for sheet in sheets if not sheet.hidden]
    if named := [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]:
        return named
    raise Refused(f'there is no sheet "{wanted}". {suggest(wanted, names)}')


def sheet_names(data: bytes) -> list[str]:
    """Return the names of a workbook's sheets without reading them, or none for anything else."""
    try:
        if not is_workbook(data):
            return []
        if data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                _check_unpacked_size(archive)
        return CalamineWorkbook.from_filelike(io.BytesIO(data)).sheet_names
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        return []


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > limits.MOST_UNPACKED_BYTES:
        raise Refused("the workbook unpacks to over 1 GB. Split it, or save it as CSV")


def _read_workbook(data: bytes) -> list[Sheet]:
    try:
        faults: dict[str, Faults] = {}
        merged: dict[str, list[Block]] = {}
        if data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if "manifest.json" in archive.namelist():
                    raise Refused(
                        "this is the export of a whole plant. Use `wallcast import`, or Import a "
                        "plant under Today"
                    )
                _check_unpacked_size(archive)
                faults = survey_sheets(archive)
                for name, survey in survey_tables(archive).items():
                    faults[name], merged[name] = survey.faults, survey.merged
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            Sheet(
                _with_faults(cells.to_python(skip_empty_area=False), faults.get(sheet.name, {})),
                name=sheet.name,
                hidden=sheet.visible != SheetVisibleEnum.Visible,
                merged=cells.merged_cell_ranges or merged.get(sheet.name, ()),
            )
            for sheet in book.sheets_metadata
            for cells in [book.get_sheet_by_name(sheet.name)]
        ]
    except (Refused, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is not an Exception.
        raise Refused(
            f"this is not a table: the workbook is damaged, locked or of another kind ({error})"
        ) from None


def _with_faults(rows: list[list[Any]], faults: Faults) -> list[list[Any]]:
    """Put back the errors, such as #REF!, that calamine gives as empty cells."""
    for (row, column), error in faults.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = error
    return rows


def _read_text(data: bytes, encoding: str) -> Sheet:
    if max(data.count(b"\n"), data.count(b"\r")) > limits.MOST_ROWS:
        raise Refused(f"there are over {limits.MOST_ROWS:,} rows. Split the file")
    text, warnings = decode(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        row = text.count("\n", 0, control.start()) + 1
        cause = f"there is a control character (code {ord(control[0])}), so {NOT_A_TABLE}"
        raise Refused([Problem(cause, row)])
    declared = re.match(r'"?sep=([,;\t|])', text)
    separator = declared[1] if declared else _separator(text)
    if text.count(separator) > limits.MOST_CELLS:
        raise Refused(limits.TOO_MANY_CELLS)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +(?=\r|$)", "", text)
    rows: list[list[Any]] = []
    # Padding after a closing quote is harmless, but a strict reader would refuse it.
    text = re.sub(rf'" +(?=[{separator.strip(" ")}\r\n]|\Z)', '"', text)
    # Most cells repeat one above them, so sharing them saves most of the memory.
    shared: dict[str, str] = {}
    try:
        for row in _split(text, separator, strict=True):
            rows.append([*map(shared.setdefault, row, row)])
    except csv.Error as error:
        cause = f"a quotation mark is misplaced or never closed ({error})"
        if "field limit" in str(error):
            cause = "a cell is far too long, or its quotation mark is never closed"
        raise Refused([Problem(cause, len(rows) + 1)]) from None
    return Sheet(rows, separator=separator, warnings=warnings)


def _separator(text: str) -> str:
    lines = [line for line in text[:100_000].splitlines()[:200] if line.strip()]
    spaced = [line for line in lines if _NUMBERS_AND_SPACES.fullmatch(line)]
    # "7, 8" is parted by its comma, and "7 1,8" may be; "7,1 7,2" is not.
    plain = all(re.fullmatch(r"[^,]*|( *\d+,\d+)+ *", line) for line in spaced)
    if plain and len(spaced) > max(1, 0.6 * len(lines)):
        return " "
    try:
        return max(",;\t|", key=lambda mark: _fit(text, mark))
    except csv.Error:
        return ","


def _split(text: str, separator: str, strict: bool = False) -> Any:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _fit(text: str, separator: str) -> int:
    """Score a separator by how many cells it gives in rows of one width."""
    rows = list(islice(_split(text[:100_000], separator), 200))
    # Decimal commas split rows of numbers evenly too, but not their header.
    headed = {len(row) for row in rows if sum(map(_is_word, row)) >= 2}
    headed |= {len(row) for row in rows if all(re.fullmatch(r"[\w. -]*", cell) for cell in row[:9])}
    widths = Counter(len(row) for row in rows if len(row) in headed or separator != ",")
    return max((count * (width - 1) for width, count in widths.items()), default=0)


def _is_word(cell: str) -> bool:
    return any(letter.isalpha() for letter in cell)
