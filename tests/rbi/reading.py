"""Read one section of a report, without printing the rest."""

from core import pdf
from tests.printed import pages


def printed(story):
    return " ".join(pages(pdf.build(story, "Title", "Footer")))
