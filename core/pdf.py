"""The look of every PDF: fonts, text, tables, and the frame of a page."""

import io
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from itertools import groupby, zip_longest
from pathlib import Path
from textwrap import shorten, wrap
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import (
    CondPageBreak,
    Flowable,
    Image,
    LongTable,
    Paragraph,
    SimpleDocTemplate,
    Table,
)

from core.charts import ALARM, INK, JAPANESE_FONT, MUTED, RULE

# Binary streams are smaller, and far quicker to write.
rl_config.useA85 = 0

PAGE = landscape(A4)
MARGIN = 14 * mm
WIDTH = PAGE[0] - 2 * MARGIN - 12
REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
_JAPANESE = "IPAexGothic"
_PADDING = 4
_LONGEST_HEAD = 110
# Of the widest letters, a page holds about five for each point of a column's width.
_LONG_ROW, _LETTERS_A_POINT = 300, 5


def _style(name: str, size: float, font: str = REGULAR, colour: str = INK, **more: Any) -> Any:
    return ParagraphStyle(
        name, fontName=font, fontSize=size, leading=size * 1.3, textColor=HexColor(colour), **more
    )


STYLES = {
    style.name: style
    for style in (
        _style("title", 18, BOLD, spaceAfter=4),
        _style("cover", 26, BOLD, spaceBefore=40, spaceAfter=12),
        _style("contents", 9.5, spaceBefore=2),
        _style("heading", 12, BOLD, spaceBefore=12, spaceAfter=4),
        _style("subheading", 9, BOLD, spaceBefore=8, spaceAfter=2),
        _style("body", 8.5, spaceAfter=4),
        _style("alarm", 9, BOLD, ALARM, spaceAfter=4),
        _style("cell", 7.5),
        _style("name", 7.5, colour=MUTED),
        _style("header", 7, BOLD, MUTED),
        _style("number header", 7, BOLD, MUTED, alignment=2),
    )
}


@cache
def _glyphs() -> Collection[int]:
    """Register the fonts, and return the characters that the usual one has."""
    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(TTFont(name, folder / f"{name}.ttf"))
    pdfmetrics.registerFont(TTFont(_JAPANESE, JAPANESE_FONT))
    return frozenset(pdfmetrics.getFont(REGULAR).face.charToGlyph)


def text(words: str, style: str = "body") -> Paragraph:
    """Return a paragraph of plain text: markup in it is printed, not obeyed."""
    return Paragraph(_markup(words), STYLES[style])


def _markup(words: str) -> str:
    glyphs = _glyphs()
    runs = groupby(" ".join(words.split()), lambda letter: ord(letter) in glyphs)
    parts = ((known, escape("".join(letters))) for known, letters in runs)
    markup = (run if known else f'<font name="{_JAPANESE}">{run}</font>' for known, run in parts)
    return "".join(markup)


def section(title: str, about: str = "", level: int = 0) -> list[Flowable]:
    """Return a heading with a bookmark. It is never left alone at the foot of a page."""
    heading = text(title, "heading")
    heading.bookmark = title, level
    return [CondPageBreak(35 * mm), heading, *([text(about)] if about else [])]


def subheading(title: str) -> list[Flowable]:
    return [CondPageBreak(22 * mm), text(title, "subheading")]


def contents(story: Sequence[Flowable], width: float) -> Table:
    """Return a list of the story's sections of level 0, with their pages."""
    marked = [each for each in _numbered(story) if each.bookmark[1] == 0]
    rows = [
        [
            Paragraph(
                f'<a href="#{_key(each)}">{_markup(each.bookmark[0])}</a>', STYLES["contents"]
            ),
            _PageOf(each),
        ]
        for each in marked
    ]
    style = [("LINEBELOW", (0, 0), (-1, -1), 0.4, HexColor(RULE))]
    return Table(rows, [width - 40, 40], style=style, hAlign="LEFT")


def _numbered(story: Sequence[Flowable]) -> list[Any]:
    headings = [each for each in story if hasattr(each, "bookmark")]
    for number, heading in enumerate(headings):
        heading.number = number
    return headings


def _key(heading: Flowable) -> str:
    return f"section{heading.number}"


class _PageOf(Flowable):
    """A page number that is filled in when its heading is reached, so one pass is enough."""

    def __init__(self, heading: Flowable) -> None:
        super().__init__()
        self.heading, heading.listed, self.height = heading, True, 10

    def draw(self) -> None:
        self.canv.doForm(_key(self.heading))


def facts(pairs: Sequence[tuple[str, str]], width: float = WIDTH, share: float = 0.25) -> LongTable:
    """Return names and their values. `share` is the names' part of the width."""
    return table([("", share), ("", 1 - share)], pairs, width=width, names=[0])


def abreast(*columns: Sequence[Flowable]) -> Table:
    style = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("LEFTPADDING", (0, 0), (-1, -1), 0)]
    return Table([list(map(list, columns))], [WIDTH / len(columns)] * len(columns), style=style)


class _Document(SimpleDocTemplate):
    """It sets the bookmarks, and names the section on a page that does not start with one."""

    section, blank = "", True

    def beforePage(self) -> None:
        self.blank = True

    def afterFlowable(self, flowable: Flowable) -> None:
        bookmark = getattr(flowable, "bookmark", None)
        if self.blank and isinstance(flowable, Paragraph | Table | Image):
            self.blank = False
            if self.section and not bookmark:
                _draw_line(self.canv, f"{self.section}, continued", "header", PAGE[1] - MARGIN - 3)
        if bookmark:
            (title, level), key = bookmark, _key(flowable)
            self.section = shorten(title, _LONGEST_HEAD, placeholder=" …")
            self.canv.bookmarkPage(key)
            self.canv.addOutlineEntry(title, key, level)
            if hasattr(flowable, "listed"):
                self.canv.beginForm(key)
                self.canv.setFont(REGULAR, STYLES["contents"].fontSize)
                self.canv.drawRightString(28, 2, str(self.page))
                self.canv.endForm()


def table(
    columns: Sequence[tuple[str, float]],
    rows: Sequence[Sequence[str]],
    numbers: Collection[int] = (),
    extra: Sequence[tuple[Any, ...]] = (),
    width: float = WIDTH,
    names: Collection[int] = (),
) -> LongTable:
    """Return a table that runs over pages. A column is its title and its share of the width.

    `numbers` are the columns to align right, and `names` those that label the next one.
    `extra` holds ReportLab style commands.
    """
    total = sum(share for _, share in columns)
    widths = [width * share / total for _, share in columns]
    header = [
        text(title, "number header" if at in numbers else "header")
        for at, (title, _) in enumerate(columns)
    ]
    kinds = ["name" if at in names else "cell" for at in range(len(columns))]
    body = [list(map(_cell, part, widths, kinds)) for row in rows for part in _fitted(row, widths)]
    style = [
        ("FONT", (0, 0), (-1, -1), REGULAR, STYLES["cell"].fontSize, STYLES["cell"].leading),
        ("TEXTCOLOR", (0, 0), (-1, -1), HexColor(INK)),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, HexColor(RULE)),
        ("TOPPADDING", (0, 0), (-1, -1), 2),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 2),
        ("LEFTPADDING", (0, 0), (-1, -1), _PADDING),
        ("RIGHTPADDING", (0, 0), (-1, -1), _PADDING),
        *(("ALIGN", (at, 0), (at, -1), "RIGHT") for at in numbers),
        *(("TEXTCOLOR", (at, 0), (at, -1), HexColor(MUTED)) for at in names),
        *extra,
    ]
    headed = any(title for title, _ in columns) or not body
    style += [("VALIGN", (0, 0), (-1, 0), "BOTTOM")] * headed
    return LongTable(
        [header] * headed + body, widths, style=style, repeatRows=int(headed), hAlign="LEFT"
    )


def _fitted(row: Sequence[str], widths: Sequence[float]) -> Iterable[Sequence[str]]:
    """A row cannot run over a page, so a very long one goes on in the next."""
    if sum(map(len, row)) < _LONG_ROW:
        return [row]
    parts = [
        wrap(words, int(width * _LETTERS_A_POINT)) for words, width in zip(row, widths, strict=True)
    ]
    return zip_longest(*parts, fillvalue="")


def _cell(words: str, width: float, style: str) -> Any:
    """A paragraph is slow to lay out, so only text that needs one gets one."""
    fits = pdfmetrics.stringWidth(words, REGULAR, STYLES["cell"].fontSize) <= width - 2 * _PADDING
    known = words.isascii() or all(ord(letter) in _glyphs() for letter in words)
    return words if fits and known and words.isprintable() else text(words, style)


def _draw_line(canvas: Any, words: str, style: str, height: float) -> None:
    line = text(words, style)
    line.wrap(WIDTH - 20 * mm, MARGIN)
    line.drawOn(canvas, MARGIN + 6, height)


def build(story: Sequence[Flowable], title: str, footer: str, warning: str = "") -> bytes:
    """Return the PDF. Every page has the footer, its number, and the warning if there is one."""

    def frame(canvas: Any, document: Any) -> None:
        _draw_line(canvas, footer, "header", 6 * mm)
        _draw_line(canvas, warning, "alarm", PAGE[1] - 10 * mm)
        canvas.setFont(REGULAR, 7)
        canvas.drawRightString(PAGE[0] - MARGIN - 6, 6 * mm + 2, f"Page {document.page}")

    _glyphs()
    _numbered(story)
    out = io.BytesIO()
    margins = {f"{side}Margin": MARGIN for side in ("left", "right", "top", "bottom")}
    document = _Document(
        out, pagesize=PAGE, title=title, author="", creator="Wallcast", invariant=True, **margins
    )
    document.build(list(story), onFirstPage=frame, onLaterPages=frame)
    return out.getvalue()
