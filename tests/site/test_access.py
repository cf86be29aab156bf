"""Every page's route, with every role, with another plant's user, and with nobody."""

import re

import pytest
from django.apps import apps

from core.errors import Refused
from core.models import Change
from plants.loading.load import load_file
from plants.models import Plant
from plants.models.membership import ROLES
from plants.roles import set_role
from rbi.assessing import assess
from tests.api.world import build_world
from tests.database import undone
from tests.site.routes import filled, routes

OPEN = {"/login/", "/healthz"}
# The least role that may send a POST, where it is not engineer.
POSTERS = {
    "inspector": {
        "load",
        "load_preview",
        "load_rejects",
        "emar",
        "emar_preview",
        "emar_preview_chart",
        "emar_spectrum",
        "emar_chart",
        "lfem_readings_file",
        "lfem_readings_round",
        "scan_new",
        "orders",
        "order",
        "order_retry",
    },
    "approver": {"approval", "deferrals", "deferral_decide"},
    "administrator": {"plant_edit", "plant_delete"},
}
# What any user may reach outside a plant, beside their own password and tokens.
SHARED = {"home", "materials", "material_new", "material_edit", "search", "terms"}
OWN = {"login", "logout", "password", "password_changed", "tokens", "token_revoke", "units", None}


def of_a_plant():
    return [(name, pattern) for name, pattern in routes() if "<int:plant_id>" in pattern]


def status(client, method, path):
    with undone():
        return getattr(client, method)(path).status_code


@pytest.fixture
def log_in(client, django_user_model):
    def log_in(plant, role, name=""):
        client.force_login(user := django_user_model.objects.create_user(name or role))
        set_role(user, plant, role, "test")
        return client

    return log_in


@pytest.fixture
def undrawn(monkeypatch):
    """Who may have a chart is settled before it is drawn, which is the slow part."""
    monkeypatch.setattr("matplotlib.figure.Figure.draw", lambda *_: None)


@pytest.mark.parametrize("method", ["get", "post"])
def test_only_the_login_page_and_the_health_check_are_open(client, db, method):
    answers = {filled(p): getattr(client, method)(filled(p)) for _, p in routes()}
    assert {
        p for p, got in answers.items() if not got.get("Location", "").startswith("/login/")
    } == OPEN


def test_each_role_looks_at_everything_and_changes_only_its_share(plant, log_in, undrawn):
    assess(plant, by="test")
    ladder, wrong = [*ROLES, "administrator"], []
    for role in ROLES:
        client = log_in(plant, role)
        for name, pattern in of_a_plant():
            path = filled(pattern, plant.pk, 10**6)
            least = next((each for each, names in POSTERS.items() if name in names), "engineer")
            posted = status(client, "post", path)
            if posted != 405 and (posted == 403) != (ladder.index(role) < ladder.index(least)):
                wrong.append((role, "post", name, posted))
            if status(client, "get", path) == 403 and name != "plant_delete":
                wrong.append((role, "get", name))
    assert not wrong, wrong


def test_an_inspector_adds_readings_and_amends_none(plant, log_in):
    client, url = log_in(plant, "inspector"), f"/plants/{plant.pk}/register/readings/"
    new = {"segment": "P-101", "cml": "1", "date": "2025-01-01", "thickness_mm": 6}
    assert client.post(f"{url}new/", new).status_code == 302
    key = plant.segments.get(tag="P-101").cmls.first().readings.first().pk
    assert client.post(f"{url}{key}/", {"excluded": "on", "reason": "Thin"}).status_code == 403


def test_an_inspectors_file_adds_readings_and_changes_no_design_value(plant, log_in):
    log_in(plant, "inspector")
    head, row = "segment,cml,date,thickness_mm", "P-101,new,2025-01-01,6"
    for text in ("segment,t_min_mm\nP-101,1", "segment,nps\nP-9,2", f"{head},t_min_mm\n{row},1"):
        with pytest.raises(Refused, match="Ask an engineer"):
            load_file(plant, text.encode(), "file.csv", by="inspector")
    assert load_file(plant, f"{head}\n{row}".encode(), "file.csv", by="inspector").created == 1


def test_a_plants_log_shows_the_materials_changes_and_no_other_from_outside(plant, log_in):
    for kind in ("material", "connection", "user"):
        Change.objects.create(by="x", action="added", kind=kind, key=1, label=f"the {kind} 7")
    page = log_in(plant, "viewer").get(f"/plants/{plant.pk}/history/changes/").text
    assert re.findall(r"the (\w+) 7", page) == ["material"]


def test_only_an_administrator_manages_what_all_plants_share(plant, log_in):
    client = log_in(plant, "approver")
    for name, pattern in set(routes()) - set(of_a_plant()):
        if name not in OWN and "example" not in name:
            looked, posted = (status(client, method, filled(pattern)) for method in ("get", "post"))
            assert (looked in (403, 405)) != (name in SHARED), name
            assert posted in (403, 405) or name in ("home", "materials", "search"), name


def test_another_plants_user_learns_nothing(db, log_in):
    world, own = build_world(), Plant.objects.create(name="west")
    client = log_in(own, "approver", "outsider")
    models = [
        m
        for m in apps.get_models()
        if m._meta.app_label in ("core", "plants", "pod", "eddy", "rbi", "cmms")
    ]
    keys = {
        model._base_manager.order_by("pk").values_list("pk", flat=True).first() for model in models
    } - {None}
    for name, pattern in of_a_plant():
        for method in ("get", "post"):
            absent = status(client, method, filled(pattern, 10**6))
            assert status(client, method, filled(pattern, world.plant.pk)) == absent, name
            assert absent in (404, 405), name
            # Nor is a record reached through the user's own plant.
            for key in keys if pattern.count("<int:") > 1 else ():
                assert status(client, method, filled(pattern, own.pk, key)) in (404, 405), name
    assert status(client, "get", f"/plants/{own.pk}/?assessment={world.draft}") == 404
    for _, pattern in routes():
        page = client.get(filled(pattern, own.pk), {"q": "G-2"}).getvalue()
        assert b"north" not in page, pattern
        assert b"G-201" not in page or "example" in pattern, pattern
