import os
import re
import subprocess
import sys

import pytest
from django.core.management import call_command
from knox.models import AuthToken

from core.models import Change, Token
from tests.site.conftest import PROJECT

PASSWORD = "a long invented phrase"


def test_an_administrator_makes_a_user_with_a_role_and_it_is_logged(site, plant):
    new = {"username": "shift", "is_active": "on", "new_password": PASSWORD}
    site.post("/users/new/", new | {f"plant_{plant.pk}": "inspector"})
    assert plant.memberships.get().role == "inspector"
    assert PASSWORD not in str(list(Change.objects.values()))
    log = site.get("/users/").text
    assert "role: – → inspector" in log and "Added user" in log
    assert site.post("/login/", {"username": "shift", "password": PASSWORD}).status_code == 302
    page = site.get(f"/plants/{plant.pk}/history/changes/")
    assert page.status_code == 200 and "Added user" not in page.text


def test_an_administrator_cannot_lock_themselves_out(site, django_user_model):
    key = django_user_model.objects.get().pk
    assert "Another administrator" in site.post(f"/users/{key}/", {"username": "engineer"}).text
    assert django_user_model.objects.get().is_superuser


def test_five_wrong_passwords_lock_out_that_user_alone(client, django_user_model):
    for name in ("one", "two"):
        django_user_model.objects.create_user(name, password=PASSWORD)
    for _ in range(5):
        client.post("/login/", {"username": "one", "password": "wrong"})
    assert client.post("/login/", {"username": "one", "password": PASSWORD}).status_code == 429
    assert client.post("/login/", {"username": "two", "password": PASSWORD}).status_code == 302


def test_a_token_is_shown_once_and_only_its_owner_revokes_it(client, django_user_model):
    owner, other = (django_user_model.objects.create_user(name) for name in ("owner", "other"))
    client.force_login(owner)
    page = client.post(
        "/tokens/", {"name": "CMMS", "days": 30, "read_only": "on", "user": other.pk}
    )
    secret, token = re.search(r"once: <code>(\w+)", page.text)[1], Token.objects.get()
    assert (token.key.user, token.read_only, bool(token.key.expiry)) == (owner, True, True)
    assert secret not in client.get("/tokens/").text + str(list(AuthToken.objects.values()))
    for user, left in ((other, 1), (owner, 0)):
        client.force_login(user)
        client.post(f"/tokens/{token.pk}/revoke/")
        assert AuthToken.objects.count() == left


def test_the_command_prints_a_token_and_nothing_else(plant, capsys):
    call_command("token", "cmms", "--role", "north", "viewer")
    assert re.fullmatch(r"\w{64}\n", capsys.readouterr().out)
    with pytest.raises(SystemExit):
        call_command("token", "second", "--role", "north", "king")
    assert [token.key.user.username for token in Token.objects.all()] == ["cmms"]


def test_pages_allow_no_inline_code_and_no_other_host(client, db):
    policy = client.get("/login/")["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    assert not re.search(r"unsafe|http|\*", policy)


def manage(*words, **settings):
    command = [sys.executable, "manage.py", *words]
    done = subprocess.run(
        command, cwd=PROJECT, env=os.environ | settings, capture_output=True, text=True
    )
    return done.returncode, done.stderr


@pytest.mark.slow
def test_the_deployment_check_is_clean_behind_tls_and_not_without():
    check = "check", "--deploy", "--fail-level", "WARNING"
    status, errors = manage(*check, WALLCAST_TLS="1")
    assert status == 0, errors
    status, errors = manage(*check, "--tag", "security", WALLCAST_TLS="0")
    assert status == 1 and "security.W012" in errors


@pytest.mark.parametrize(
    ("name", "value"),
    [("WALLCAST_CORES", "two"), ("WALLCAST_TIME_ZONE", "Oslo"), ("DATABASE_URL", "db.invalid")],
)
def test_a_wrong_setting_is_named_with_no_traceback(name, value):
    status, errors = manage("token", "test", **{name: value})
    assert (status, errors.partition(" must be")[0]) == (2, name)
