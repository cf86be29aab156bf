"""Read a PDF."""

import io

from pypdf import PdfReader


def pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]
