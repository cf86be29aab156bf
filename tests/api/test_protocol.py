"""Tokens, limits, errors, ETags and idempotency keys."""

import re
from datetime import timedelta
from functools import partial

import pytest
from django.contrib.staticfiles import finders
from django.db import connection
from django.utils import timezone
from knox.models import AuthToken

from api import replays
from api.models import Replay
from api.resources.plants import Plants
from plants.models import Circuit, Plant
from tests.api.clients import client_of, new_token
from tests.database import in_threads

KEY = {"Idempotency-Key": "first"}
JSON = {"Content-Type": "application/json"}


def error(response):
    assert response.json().keys() == {"code", "detail", "problems"}
    return response.status_code, response.json()["code"]


def test_every_error_has_one_shape(api, monkeypatch):
    assert error(client_of("").get("plants/")) == (401, "not_authenticated")
    assert error(client_of("").get("pipes/")) == (404, "not_found")
    assert error(api.post("plants", json={"name": "north"})) == (404, "not_found")
    assert error(api.get(f"plants/{10**30}/")) == (404, "not_found")
    assert error(api.delete("plants/")) == error(api.post("schema/")) == (405, "method_not_allowed")
    assert error(api.post("plants/", data={"name": "north"})) == (415, "unsupported_media_type")
    for body in ("{", "[]", "null", '{"name": NaN}', '{"\\ud800": 1}', "[" * 10**5):
        assert error(api.post("plants/", content=body, headers=JSON)) == (400, "invalid")
    monkeypatch.setattr("api.parsing.MOST_JSON_BYTES", 10)
    assert error(api.post("plants/", json={"name": "north"})) == (413, "too_large")
    monkeypatch.setattr(Plants, "records", lambda view: 1 / 0)
    assert error(api.get("plants/")) == (500, "fault")


def test_a_login_to_the_pages_is_no_token(site):
    assert site.get("/api/v1/plants/").status_code == 401


def test_a_token_stops_when_it_expires_or_is_revoked_or_its_user_is_switched_off(api):
    user = api.post("users/", json={"username": "script"}).json()["id"]
    made = [api.post("tokens/", json={"name": "Trial", "user": user}).json() for _ in range(3)]
    clients = [client_of(each["secret"]) for each in made]
    AuthToken.objects.filter(use=made[0]["id"]).update(expiry=timezone.now())
    api.delete(f"tokens/{made[1]['id']}/")
    assert [each.get("me/").status_code for each in clients] == [401, 401, 200]
    assert clients[2].post("tokens/", json={"name": "More", "user": user - 1}).status_code == 403
    api.patch(f"users/{user}/", json={"is_active": False})
    assert clients[2].get("me/").status_code == 401


def test_a_token_cannot_issue_one_that_outlives_it(api):
    short = api.post("tokens/", json={"name": "Short", "days": 1}).json()
    client_of(short["secret"]).post("tokens/", json={"name": "Long", "days": 900})
    first, second = AuthToken.objects.exclude(expiry=None).values_list("expiry", flat=True)
    assert first == second


def test_editing_a_user_keeps_their_roles_and_an_administrator_keeps_their_own_access(api, plant):
    new_token("viewer", plant, "viewer")
    api.patch(f"users/{plant.memberships.get().user_id}/", json={"email": "a@example.com"})
    assert plant.memberships.get().user.email == "a@example.com"
    own = api.get("me/").json()["id"]
    assert api.patch(f"users/{own}/", json={"is_superuser": False}).status_code == 400


def test_requests_and_bad_tokens_are_limited_apart(api, settings):
    settings.API_REQUESTS_A_MINUTE = settings.API_BAD_TOKENS_A_MINUTE = 2
    guesses = [client_of(each).get("me/").status_code for each in ("abc", "a%", "abd")]
    assert guesses == [401, 401, 429]
    *allowed, refused = (api.get("me/") for _ in range(3))
    assert [each.status_code for each in allowed] == [200, 200]
    assert error(refused) == (429, "rate_limited")
    assert 0 < int(refused.headers["Retry-After"]) <= 60
    assert client_of(new_token("other")).get("me/").status_code == 200


@pytest.mark.parametrize(
    ("route", "change"),
    [("", {"description": "New"}), ("criteria/", {"plan_years": 8}), ("schedule/", {"hour": 5})],
)
def test_an_etag_spares_a_read_and_stops_a_stale_write(api, route, change):
    address = f"plants/{Plant.objects.create(name='north').pk}/{route}"
    read = api.get(address)
    etag = read.headers["ETag"]
    assert api.get(address, headers={"If-None-Match": etag}).status_code == 304
    changed = api.patch(address, json=change, headers={"If-Match": etag})
    assert changed.json().items() >= change.items()
    assert error(api.patch(address, json=change, headers={"If-Match": etag})) == (412, "stale")
    now = api.get(address, headers={"If-None-Match": etag})
    assert (now.json(), now.headers["ETag"]) == (changed.json(), changed.headers["ETag"])


def test_an_unchanged_list_keeps_its_etag(api):
    unless = {"If-None-Match": api.get("plants/").headers["ETag"]}
    assert api.get("plants/", headers=unless).status_code == 304
    Plant.objects.create(name="north")
    assert api.get("plants/", headers=unless).status_code == 200


def test_a_repeated_key_gets_the_first_answer_and_another_body_is_refused(api):
    assert api.post("plants/", json={"name": ""}, headers=KEY).status_code == 400
    first, again = (api.post("plants/", json={"name": "north"}, headers=KEY) for _ in range(2))
    assert (again.status_code, again.json()) == (201, first.json())
    assert again.headers["Location"] == first.headers["Location"]
    assert again.headers["Idempotent-Replayed"] == "true"
    assert error(api.post("plants/", json={"name": "south"}, headers=KEY)) == (422, "key_reused")
    other = client_of(new_token("other"))
    assert other.post("plants/", json={"name": "north"}, headers=KEY).status_code == 403
    address, key = f"{first.headers['Location']}?name=north", {"Idempotency-Key": "second"}
    assert [api.delete(address, headers=key).status_code for _ in range(2)] == [204, 204]
    Replay.objects.filter(key="first").update(at=timezone.now() - timedelta(8))
    replays.forget_old()
    assert Replay.objects.get().key == "second"


def test_a_key_tells_two_files_apart(api, plant):
    def send(wall):
        file = ("new.csv", f"segment,cml,date,thickness_mm\nP-101,1,2025-01-05,{wall}\n".encode())
        return api.post("loads/", data={"plant": plant.pk}, files={"file": file}, headers=KEY)

    assert send(6.1).json()["created"] == send(6.1).json()["created"] == 1
    assert send(6.0).status_code == 422


def test_a_write_is_undone_if_its_key_cannot_be_stored(api, monkeypatch):
    monkeypatch.setattr(replays, "JSONRenderer", None)
    assert api.post("plants/", json={"name": "north"}, headers=KEY).status_code == 500
    assert not (Plant.objects.exists() or Replay.objects.exists())


def test_a_new_token_is_not_kept_with_its_key(api):
    first, again = (api.post("tokens/", json={"name": "Trial"}, headers=KEY) for _ in range(2))
    assert first.json()["secret"] not in Replay.objects.get().body
    assert again.json() == first.json() | {"secret": None}


@pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite in memory cannot wait for a lock")
@pytest.mark.database
@pytest.mark.django_db(transaction=True)
def test_of_writes_at_once_with_one_key_or_one_etag_only_one_takes_effect():
    token, plant = new_token("administrator", is_superuser=True), Plant.objects.create(name="north")

    def at_once(send):
        return in_threads(*(partial(send, client_of(token), number) for number in range(4)))

    body = {"plant": plant.pk, "name": "New"}
    made = at_once(lambda client, _: client.post("circuits/", json=body, headers=KEY))
    assert {(each.status_code, each.json()["id"]) for each in made} == {
        (201, Circuit.objects.get().pk)
    }
    address, etag = made[0].headers["Location"], {"If-Match": made[0].headers["ETag"]}
    edits = at_once(lambda client, n: client.patch(address, json={"unit": str(n)}, headers=etag))
    assert sorted(each.status_code for each in edits) == [200, 412, 412, 412]


def test_the_browser_page_needs_only_files_of_this_site():
    page = client_of("").get("docs/")
    files = re.findall(r'<(?:script|link)[^>]*(?:src|href)="([^"]*)"', page.text)
    assert len(files) == 4
    assert all(finders.find(each.removeprefix("/static/")) for each in files)
    assert "script-src 'self'" in page.headers["Content-Security-Policy"]
