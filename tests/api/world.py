"""An invented plant with a record of every kind, a neighbour, and a token for every role."""

from datetime import timedelta
from types import SimpleNamespace

from django.conf import settings
from django.contrib.auth.models import User
from django.utils import timezone

from api.ownership import of_plants
from api.urls import RESOURCES
from cmms.models import Connection, Message
from core.models import Job, Token
from core.reader.options import Options
from core.tokens import issue_token
from eddy import examples
from eddy.models import Scan
from eddy.scanning import add_crack_scan
from eddy.sizing import add_calibration
from forecasting import calibrating, spectra
from plants.editing import delete_record
from plants.loading.load import load_file
from plants.models import Material, Plant, Reading, Segment, Sensor
from plants.models.membership import ROLES
from plants.review.readings import ask_for_reading
from plants.review.replacing import replace
from pod.demo import add_lfem_demo
from pod.lfem.files import Value
from pod.lfem.watching import add_readings
from pod.models import Alarm, Study
from pod.studying import run_study
from rbi.approving import approve
from rbi.assessing import assess
from rbi.deferring import request_deferral
from rbi.scheduling import start_assessment
from tests.api.clients import new_token
from tests.conftest import SAMPLES
from tests.eddy.scanned import two_cracks
from wallcast.archive.writing import export_plant

EXAMPLES = settings.DEMO_FOLDER.with_name("examples")
DOUBTFUL = b"segment,cml,date,thickness_mm\nP-102,1,2024-06-01,0\nP-102,9,2024-06-01,0.21\n"


def build_world():
    for name in ("north", "south"):
        for kind in ("segments", "readings", "inspections"):
            load_file(name, (SAMPLES / f"{kind}.csv").read_bytes(), f"{kind}.csv", by="test")
    Plant.objects.update(invented=True)
    plant, south = Plant.objects.get(name="north"), Plant.objects.get(name="south")
    tokens = {role: new_token(role, plant, role) for role in ROLES}
    tokens["administrator"] = new_token("administrator", is_superuser=True)
    tokens["stranger"] = new_token("stranger", south, "approver")
    tokens["read_only"] = new_token("read_only", read_only=True, is_superuser=True)
    tokens["nobody"] = ""
    spare = _add_register(plant) | _add_evidence(plant)
    spare |= _add_plans(plant)
    ids = {
        name: _first(resource.model, plant)
        for name, resource in RESOURCES.items()
        if resource.has_plant and name not in ("changes", "deletions")
    }
    viewer = User.objects.get(username="viewer")
    issue_token(viewer, "spare", 1, False, "test")
    ids |= {"materials": Material.objects.first().pk, "users": viewer.pk}
    ids |= {"tokens": Token.objects.get(name="spare").pk}
    ids |= {"connections": Connection.objects.get().pk, "messages": Message.objects.first().pk}
    spare["archive"] = settings.WALLCAST_HOME / "south.zip"
    with spare["archive"].open("wb") as file:
        export_plant(south, file)
    ids |= {"segments": plant.segments.get(tag="P-101").pk}
    return SimpleNamespace(plant=plant, south=south, tokens=tokens, ids=ids, **spare)


def _first(model, plant):
    return of_plants(model, [plant.pk]).order_by("pk").values_list("pk", flat=True)[0]


def _add_register(plant):
    """Return, by route, records on which nothing rests."""
    load_file(plant, DOUBTFUL, "doubtful.csv", by="test")
    segment = plant.segments.get(tag="P-101")
    cml, today = segment.cmls.first(), timezone.localdate()
    Sensor.objects.create(cml=cml, name="E1", kind="emar")
    plant.turnarounds.create(name="Spring", starts_on=today, ends_on=today)
    plant.segments.create(tag="W-2", nps=2, schedule="80", length_m=0.6, material="A106-B")
    renewed = plant.segments.get(tag="G-201")
    replace(renewed, today - timedelta(400), 7.1, "Invented.", by="test")
    ask_for_reading(plant.segments.get(tag="S-301").cmls.first(), "Invented.", by="test")
    delete_record(plant.circuits.create(name="Gone"), plant, "test")
    unused = {
        "circuits": plant.circuits.create(name="Unused"),
        "segments": Segment.objects.create(plant=plant, tag="Unused"),
        "cmls": segment.cmls.create(name="Unused"),
        "techniques": plant.techniques.create(name="Unused"),
        "sensors": Sensor.objects.create(cml=cml, name="Unused", kind="emar"),
    }
    return {"unused": {name: each.pk for name, each in unused.items()}}


def _add_evidence(plant):
    today, how = timezone.localdate(), (Options(), "test")
    technique, sensor = plant.techniques.get(name="UT spot"), Sensor.objects.get(name="E1")
    pairs = calibrating.fit_file((EXAMPLES / "pairs.csv").read_bytes(), "pairs.csv", Options())
    calibrating.store_calibration(pairs, plant.techniques.get(name="EMAR"), "test")
    sweep = (EXAMPLES / "spectrum.csv").read_bytes()
    spectrum = spectra.measure_file(sweep, "spectrum.csv", Options(), 3230, None)
    spectra.store_spectrum(spectrum, sensor, today - timedelta(900), "test")
    Reading.objects.filter(sensor=sensor).update(excluded=True, reason="Of another pipe.")
    about = {"size_meaning": "wall_loss", "size_unit": "mm", "origin": "invented"}
    study = Study(technique=technique, name="Trial", kind="hitmiss", **about)
    study.file, study.file_name = (EXAMPLES / "hitmiss.csv").read_bytes(), "hitmiss.csv"
    options = {"size": "#2", "outcome": ["#3"], "link": "logit", "log": "size"}
    run_study(study, options | {"bound": "handbook", "group": "", "ceiling": False}, "test")
    array = add_lfem_demo(plant)
    add_readings(array, [Value(today, "R1S1", array.threshold + 1)], "test", "test")
    folder = settings.WALLCAST_HOME
    (library_file := folder / "library.npz").write_bytes(bytes(array.library.data))
    (signals_file := folder / "round.csv").write_text(f"sensor,date,signal\nR1S1,{today},1.02\n")
    scans = []
    block = {"file": examples.example("notches_1"), "second": examples.example("notches_2")}
    for name, files in {"weld": {"file": two_cracks()}, "notches": block}.items():
        scan = Scan(plant=plant, name=name, date=today, pitch_mm=examples.PITCH_MM, invented=True)
        scan.segment = plant.segments.get(tag="G-201")
        scans.append(add_crack_scan(scan, files, *how))
    add_calibration(scans[1], "Probe", examples.example("notch_table"), *how)
    return {
        "open_alarm": Alarm.objects.get(closed_on=None).pk,
        "watched": array.segment_id,
        "library_file": library_file,
        "signals_file": signals_file,
        "block": scans[1].pk,
    }


def _add_plans(plant):
    young = plant.segments.get(tag="P-102")
    young.pk, young.tag, young.in_service = None, "P-103", timezone.localdate() - timedelta(100)
    young.save()
    plant.connections.create(kind="webhook", name="Hook", url="https://cmms.invalid")
    approved = assess(plant, by="test")
    approve(approved, "test")
    until = approved.results.get(segment=young).due_on + timedelta(20)
    deferral = request_deferral(young, until, "Invented.", "test")
    job = start_assessment(plant, None, "test")
    Job.objects.filter(pk=job.pk).update(state=Job.State.FAILED)
    return {
        "draft": assess(plant, by="test").pk,
        "deferral": deferral,
        "result": approved.results.get(tag="P-101").pk,
        "order": plant.orders.filter(action="inspect", mechanism="thinning")[0].pk,
    }
