"""A whole plant goes out to a file and comes back the same."""

import io
import json
import random
from datetime import date
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from core.errors import Refused
from core.reader.options import Options
from eddy.examples import PITCH_MM
from eddy.models import Calibration, Scan
from eddy.scanning import add_crack_scan
from plants.editing import delete_plant, delete_record
from plants.models import Cml, Material, MaterialStrength, Plant, Reading, Segment
from plants.review.readings import ask_for_reading, correct_reading
from plants.review.replacing import replace
from pod.demo import add_lfem_demo
from rbi.assessing import assess
from rbi.criteria import save_settings
from rbi.documents import assessment_document
from rbi.engine.settings import Settings
from tests.commands import refusal
from tests.eddy.scanned import two_cracks
from wallcast.archive import contents
from wallcast.archive.reading import import_plant
from wallcast.archive.writing import export_plant

ON = date(2026, 3, 1)


def exported(plant):
    export_plant(plant, out := io.BytesIO())
    return out.getvalue()


def imported(data, name=""):
    return import_plant(io.BytesIO(data), "north.zip", name, by="test")


def edited(data, member, change):
    out = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as old, ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if member in name else old.read(name))
    return out.getvalue()


def values(plant):
    """Return every row without its keys, which may shift."""
    return {
        label: list(contents.rows_of(model, plant).values_list(*names))
        for label, model in contents.carried_models().items()
        if model is not Plant
        and (names := [f.name for f in contents.columns_of(model) if not contents.target_of(f)])
    }


def test_every_model_is_carried_or_left_out_by_name():
    placed = {*contents.carried_models().values(), *contents.SHARED}
    models = apps.get_models(include_auto_created=True)
    assert [m for m in models if m not in placed and not contents.is_left_out(m)] == []


def test_no_carried_row_needs_one_that_is_left_out():
    carried = set(contents.carried_models().values())
    links = [field for model in carried for field in model._meta.fields if field.is_relation]
    left_out = [f for f in links if f.related_model not in carried]
    assert [f for f in left_out if not (f.null and contents.is_left_out(f.related_model))] == []


def test_a_plant_comes_back_with_the_same_records_and_assessment(plant):
    Segment.objects.create(
        plant=plant, tag="L-1", nps=2, schedule="80", material="A106-B", length_m=2
    )
    add_lfem_demo(plant)
    scan = Scan(plant=plant, name="Weld", date=ON, pitch_mm=PITCH_MM, invented=True)
    add_crack_scan(scan, {"file": two_cracks()}, Options(), "ann")
    probe = Calibration.objects.create(plant=plant, scan=scan, name="Probe", notches=[], fit={})
    scan.indications.update(calibration=probe)
    save_settings(plant, Settings(plan_years=6), "ann")
    correct_reading(Reading.objects.first(), 0.1 + 6.2, "=1+1\n“<b>”\u2028", by="ann")
    ask_for_reading(Cml.objects.first(), "Paint", by="ann")
    replace(Cml.objects.last(), date(2025, 1, 1), 9, "Worn", by="ann")
    MaterialStrength.objects.update(allowable_mpa=50)
    document, rows = assessment_document(assess(plant, ON, by="ann")), values(plant)
    data = exported(plant)
    delete_plant(plant, "ann")
    MaterialStrength.objects.update(allowable_mpa=60)

    done = imported(data)
    after = values(done.plant)
    after["core.change"].pop()
    assert (
        after == rows
        and rows["pod.arrayreading"]
        and rows["eddy.indication"]
        and "was replaced" in done.warnings[0]
    )
    assert not done.plant.assessments.get().is_stale
    again = assessment_document(assess(done.plant, ON, by="ann"))
    assert again["segments"] == document["segments"]


def test_a_copy_stands_beside_the_original_under_another_name(plant, tmp_path):
    path, rows = str(tmp_path / "north.zip"), values(plant)
    call_command("export", "north", "--out", path)
    for command, hint in ((["import", path], "--as"), (["load", "x", path], "wallcast import")):
        assert hint in refusal(*command)
    call_command("import", path, "--as", "copy")
    assert values(Plant.objects.get(name="copy"))["plants.reading"] == rows["plants.reading"]
    assert values(plant) == rows


def test_a_new_segment_does_not_inherit_the_results_of_a_deleted_one(plant):
    gone = Segment.objects.create(plant=plant, tag="gone")
    assess(plant, ON, by="ann")
    delete_record(gone, plant, "ann")
    copy = imported(exported(plant), "copy").plant
    new = Segment.objects.create(plant=copy, tag="new")
    assert not copy.assessments.get().results.filter(segment=new).exists()


def test_a_material_that_another_plant_uses_is_not_changed(plant):
    data = exported(plant)
    Material.objects.update(joint_efficiency=0.5)
    with pytest.raises(Refused, match="another plant uses it"):
        imported(data, "copy")


def with_cell(column, value):
    def change(text):
        first, rest = text.split(b"\n", 1)
        row = json.loads(first)
        row[[field.name for field in contents.columns_of(Reading)].index(column)] = value
        return json.dumps(row).encode() + b"\n" + rest

    return change


@pytest.mark.parametrize(
    ("member", "change", "cause"),
    [
        ("manifest", lambda text: text.replace(b'"version": 1', b'"version": 2'), "Upgrade"),
        ("manifest", lambda text: text.replace(b'"point"', b'"spot"'), "plants.reading.spot"),
        ("plants.reading", lambda text: text.split(b"\n", 1)[1], "does not have the"),
        ("plants.reading", with_cell("thickness_mm", -1), "negative"),
        ("plants.reading", with_cell("thickness_mm", "8"), "wrong type"),
        ("plants.reading", with_cell("date", "soon"), "date"),
        ("plants.reading", with_cell("cml", 10**9), "not in the file"),
    ],
)
def test_an_edited_file_is_refused_with_its_cause(plant, member, change, cause):
    with pytest.raises(Refused, match=cause):
        imported(edited(exported(plant), member, change), "copy")
    assert Plant.objects.count() == 1


def test_a_damaged_file_is_refused_or_loads_whole(plant):
    data, count, chance = exported(plant), Reading.objects.count(), random.Random(7)
    for trial in range(60):
        at = chance.randrange(len(data))
        damaged = data[:at] + (chance.randbytes(3) + data[at + 3 :]) * (trial % 4 > 0)
        try:
            imported(damaged, f"copy {trial}")
        except Refused:
            assert Reading.objects.count() == count * Plant.objects.count()
    assert Reading.objects.count() == count * Plant.objects.count()


def test_the_pages_download_and_upload(site, plant):
    data = b"".join(site.get(f"/plants/{plant.pk}/export.zip").streaming_content)
    pages = [
        site.post("/plants/import/", {"file": SimpleUploadedFile("n.zip", data), "name": name})
        for name in ("NORTH", "copy")
    ]
    assert "already a plant" in pages[0].text
    assert Plant.objects.get(name="copy").get_absolute_url() == pages[1].url
