"""Each example of the papers' methods goes through its page to a study, charts and a PDF."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pypdf import PdfReader

from pod.models import Study

AREA = {"study-size_meaning": "area", "study-size_unit": "mm²"}
MODEL = AREA | {"measured": "#3", "simulated": "#4", "threshold": 20, "calibration_row": 3}
CHOICES = {
    "area": AREA
    | {"shape": "#1", "depth": "#2", "length": "#3", "response": "#4"}
    | {"beam": 12, "threshold": 6, "log": "both"},
    "transfer": MODEL
    | {"setup": "#1", "size": "#2", "old": "second leg", "new": "first leg", "way": "full"},
    "complete": MODEL
    | {"size": "#1", "sources": "position normal 0 2.5\ngain normal 0 1.5"}
    | {"runs": 2000, "seed": 1},
    "guided": {"study-size_meaning": "wall_loss", "study-size_unit": "mm"}
    | {"location": "#1", "frequency": "#2", "size": "#3", "response": "#4"}
    | {"percent": 50, "maximum": "each"},
}


def submit(site, plant, kind, origin="invented"):
    example = site.get(reverse("study_example", args=[kind])).getvalue()
    assert example.startswith(b"# Invented data")
    upload = {"file": SimpleUploadedFile("example.csv", example)}
    address = site.post(reverse("study_new", args=[plant.pk, kind]), upload).url
    technique = plant.techniques.create(name="Invented probe")
    about = {"study-name": "Trial", "study-technique": technique.pk, "study-origin": origin}
    return site.post(address, about | CHOICES[kind], follow=True)


@pytest.mark.slow
@pytest.mark.parametrize("kind", CHOICES)
def test_an_example_becomes_a_study_with_charts_and_a_pdf(site, plant, kind):
    assert "a90/95" in submit(site, plant, kind).text
    study = Study.objects.get()
    found, key = study.findings["figures"], [plant.pk, study.pk]
    assert 0 < found["a50"] < found["a90"] < found["a90_95"]
    charts = [at for at, block in enumerate(study.findings["blocks"]) if "series" in block]
    assert b"<svg" in site.get(reverse("study_chart", args=[*key, charts[0]])).content
    pdf = PdfReader(io.BytesIO(site.get(reverse("study_report", args=key)).getvalue()))
    assert sum(len(page.images) for page in pdf.pages) == len(charts)
    assert "a90/95" in pdf.pages[0].extract_text()
    assert site.get(reverse("study_again", args=key)).status_code == 200


@pytest.mark.parametrize("kind", ["transfer", "complete"])
def test_a_modelled_study_cannot_be_called_measured(site, plant, kind):
    assert "rests on a model" in submit(site, plant, kind, "measured").text
    assert not Study.objects.exists()
