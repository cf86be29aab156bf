"""What keeps a long report readable."""

from datetime import date

from core import pdf
from rbi.assessing import assess
from rbi.report import write_report
from tests.printed import pages


def test_a_page_names_its_section_unless_it_starts_with_one():
    rows = [[str(number)] for number in range(50)]
    story = [*pdf.section("Long"), pdf.table([("Number", 1)], rows)]
    story += [pdf.CondPageBreak(pdf.PAGE[1]), *pdf.section("Short", "A line.")]
    printed = pages(pdf.build(story, "Title", "Footer"))
    assert ["continued" in page for page in printed] == [False, True, False]
    assert "Long, continued" in printed[1]


def test_a_long_name_leaves_the_contents_on_the_cover(plant):
    plant.name = "W" * 100
    plant.save()
    plant.segments.exclude(tag="G-201").update(retired_on="2026-01-01")
    printed = pages(write_report(assess(plant, date(2026, 3, 1), by="test")))
    assert "Contents" in printed[0]
    assert "Risk matrix" in printed[1]
