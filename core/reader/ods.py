"""What calamine does not tell of an ods file: its merged cells, and those that hold errors."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

from core.errors import Refused
from core.reader import limits
from core.reader.xlsx import Faults

# The first and last (row, column) of some merged cells, from 0.
Block = tuple[tuple[int, int], tuple[int, int]]

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_WORTH_PARSING = re.compile(rb"number-rows-spanned|value-type=.error")
_MOST_COLUMNS = 16_384


@dataclass
class Survey:
    merged: list[Block] = field(default_factory=list)
    faults: Faults = field(default_factory=dict)


def survey_tables(archive: zipfile.ZipFile) -> dict[str, Survey]:
    """Return a survey of each sheet, or nothing where there is nothing to tell."""
    xml = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if not _WORTH_PARSING.search(xml):
        return {}
    found, survey, row = {}, Survey(), 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{_TABLE}table-row":
            _survey_row(element, row, survey)
            row += _count(element, "rows-repeated")
            element.clear()
        elif element.tag == f"{_TABLE}table":
            found[element.get(f"{_TABLE}name", "")], survey, row = survey, Survey(), 0
    return found


def _survey_row(cells: Element, row: int, survey: Survey) -> None:
    """Each error is a formula of its own, so none is written as a repeat of another."""
    column = 0
    for cell in cells:
        rows, columns = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        repeats = _count(cell, "columns-repeated")
        if rows > 1:
            survey.merged.append(((row, column), (row + rows - 1, column + columns - 1)))
        if cell.get(_KIND) == "error":
            if row >= limits.MOST_ROWS or column >= _MOST_COLUMNS:
                raise Refused(limits.TOO_MANY_CELLS)
            shown = "".join(cell.itertext()).strip()
            survey.faults[row, column] = shown if shown.startswith("#") else "#VALUE!"
        column += repeats


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
