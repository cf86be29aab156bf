"""OpenDocument sheets, with the markup that LibreOffice writes."""

import io
import zipfile

import pytest

from core.errors import Refused
from tests.core.tables import read

_ODF = "urn:oasis:names:tc:opendocument:xmlns"
_CALC = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
COVERED = "<table:covered-table-cell/>"
ERROR = (
    '<table:table-cell office:value-type="string" office:string-value="" '
    'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
)


def cell(words, rows=0):
    span = f' table:number-columns-spanned="1" table:number-rows-spanned="{rows}"' * bool(rows)
    return (
        f'<table:table-cell office:value-type="string"{span}>'
        f"<text:p>{words}</text:p></table:table-cell>"
    )


def ods(*rows, empty_rows=3):
    """The table starts in the third column, under some empty rows."""
    gap = '<table:table-cell table:number-columns-repeated="2"/>'
    body = f'<table:table-row table:number-rows-repeated="{empty_rows}">{gap}</table:table-row>'
    body += "".join(f"<table:table-row>{gap}{row}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calcext="{_CALC}"><office:body>'
            f'<office:spreadsheet><table:table table:name="Lines">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return out.getvalue()


def test_a_cell_that_is_merged_down_a_column_counts_in_each_row():
    rows = (cell("P-1") + cell("H2S", rows=2), cell("P-2") + COVERED, cell("P-3"))
    table = read(ods(cell("Segment") + cell("Toxic"), *rows))
    assert table.columns["toxic"] == ["H2S", "H2S", None]


def test_a_formula_that_failed_is_not_a_blank():
    table = read(ods(cell("Segment") + cell("Pressure (kPag)"), cell("P-1") + ERROR))
    assert [(each.row, "#DIV/0!" in str(each)) for each in table.problems] == [(5, True)]


def test_an_error_beyond_the_last_row_that_is_read_is_refused():
    with pytest.raises(Refused, match="Split the file"):
        read(ods(ERROR, empty_rows=10**9))
