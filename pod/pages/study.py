"""The list of a plant's studies, and one study with the grade that it earns."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from core.downloads import download
from core.forms import Form
from plants.access import get_plant
from plants.models import Plant
from pod.engine.grade import grade_technique
from pod.kinds import KINDS
from pod.models import Study
from pod.pages.answers import answer, chart_of, file_as_loaded
from pod.pages.deleting import confirm_deletion
from pod.report import write_study


class GradeForm(Form, forms.Form):
    wall_mm = forms.FloatField(label="Wall (mm)", min_value=0.01, max_value=500)
    t_min_mm = forms.FloatField(label="Minimum (mm)", min_value=0, max_value=500)
    rate_mm_yr = forms.FloatField(label="Rate (mm/yr)", min_value=0, max_value=100)
    interval_yr = forms.FloatField(label="Years to the next", min_value=0, max_value=100)
    coverage_pct = forms.FloatField(label="Coverage (%)", min_value=0, max_value=100)


def get_study(plant: Plant, key: int) -> Study:
    return get_object_or_404(
        Study.objects.select_related("technique"), technique__plant=plant, pk=key
    )


def listing(request: HttpRequest, plant_id: int) -> HttpResponse:
    plant = get_plant(request, plant_id)
    studies = Study.objects.filter(technique__plant=plant).select_related("technique").defer("file")
    rows = [(each, KINDS[each.kind], each.capability.objection(plant.invented)) for each in studies]
    context = {"plant": plant, "tab": "studies", "studies": rows, "kinds": KINDS}
    return answer(request, "pod/studies.html", context)


def page(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    plant = get_plant(request, plant_id)
    study, form = get_study(plant, key), GradeForm(request.GET or None)
    objection = study.capability.objection(demo=plant.invented)
    context = {"plant": plant, "section": "studies", "study": study, "spec": KINDS[study.kind]}
    if not objection and form.is_valid():
        given = dict(form.cleaned_data)
        coverage = given.pop("coverage_pct") / 100
        grading = grade_technique(study.capability, **given, coverage=coverage, demo=plant.invented)
        context["grading"] = {name: value.item() for name, value in vars(grading).items()}
    return render(request, "pod/study.html", {**context, "form": form, "objection": objection})


def chart(request: HttpRequest, plant_id: int, key: int, block: int) -> HttpResponse:
    return chart_of(get_study(get_plant(request, plant_id), key).findings, f"{block}.svg")


def report(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    study = get_study(get_plant(request, plant_id), key)
    return download(write_study(study), "application/pdf", f"POD {study.name}", "pdf")


def data(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    study = get_study(get_plant(request, plant_id), key)
    return file_as_loaded(study.file_name, bytes(study.file))


def delete(request: HttpRequest, plant_id: int, key: int) -> HttpResponse:
    plant = get_plant(request, plant_id)
    return confirm_deletion(request, plant, get_study(plant, key), "studies")
