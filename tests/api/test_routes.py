"""Walk every operation of the OpenAPI document, as each kind of caller and with made-up input."""

import json
import os
import traceback
from functools import cache

import pytest
import schemathesis
from django.db import connection
from django.test.utils import CaptureQueriesContext
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from api.document import openapi
from api.urls import RESOURCES
from tests.api.calls import REGISTER, Call, calls
from tests.api.clients import application, client_of
from tests.database import undone

pytestmark = pytest.mark.usefixtures("db")
LADDER = ["viewer", "inspector", "engineer", "approver", "administrator"]
LONG_RUN = int(os.environ.get("WALLCAST_FUZZ_EXAMPLES", 0))


@pytest.fixture(autouse=True)
def _no_other_system(monkeypatch):
    monkeypatch.setattr("api.resources.connections.check_connection", lambda _: "It answered.")


@cache
def schema():
    document = schemathesis.openapi.from_dict(json.loads(openapi()))
    document.app = application()
    document.config.generation.update(with_security_parameters=False)
    return document


def operations():
    for path, methods in schema().raw_schema["paths"].items():
        for method, described in methods.items():
            yield described["operationId"], method.upper(), path


def key_for(world, path):
    return world.ids.get(path.split("/")[3])


def expected(caller, call, method, path):
    """Return the statuses with which a caller may be turned away, or none if it is let in."""
    named = "{id}" in path
    if caller == "nobody":
        return {401}
    if caller == "read_only":
        return set() if method == "GET" else {403}
    if call.role == "anyone" or (call.role == "viewer" and not named):
        return set()
    if call.role == "holder":
        return set() if caller in ("viewer", "administrator") else {404}
    if caller == "stranger":
        return {400, 403, 404} if call.role == "administrator" else {404} if named else {400}
    return {403} if LADDER.index(caller) < LADDER.index(call.role) else set()


def test_the_document_is_valid_and_is_made_with_no_warning():
    validate_schema(json.loads(openapi()))
    assert not GENERATOR_STATS


def test_no_released_operation_is_missing_and_each_write_is_tried_below(world):
    known, found = calls(world), {name: method for name, method, _ in operations()}
    assert known.keys() <= found.keys()
    assert {name for name, method in found.items() if method != "GET"} <= known.keys()


def test_each_operation_works_for_its_least_role_and_answers_as_documented(world):
    known, faults = calls(world), []
    for name, method, path in operations():
        call = known.get(name, Call("viewer"))
        client = client_of(world.tokens.get(call.role, world.tokens["viewer"]))
        with undone():
            call.first()
            response = call.send(client, method, path, key_for(world, path))
        documented = schema().raw_schema["paths"][path][method.lower()]["responses"]
        if not (response.is_success and str(response.status_code) in documented):
            faults.append((name, response.status_code, response.text[:300]))
        else:
            schema()[path][method].validate_response(response)
    assert faults == []


@pytest.mark.parametrize("caller", [*LADDER, "stranger", "read_only", "nobody"])
def test_each_operation_lets_in_only_those_that_it_should(world, caller):
    known, client, faults = calls(world), client_of(world.tokens[caller]), []
    for name, method, path in operations():
        call = known.get(name, Call("viewer"))
        refusals = expected(caller, call, method, path)
        # The query is read after access is settled, so an unknown one spares the work itself.
        probe = {} if refusals or "bulk" in name else {"probe": 1}
        with undone():
            response = call.send(client, method, path, key_for(world, path), **probe)
        if refusals:
            right = response.status_code in refusals
            right &= response.status_code != 400 or "There is no such" in response.text
        else:
            right = '"field":"probe"' in response.text if probe else response.is_success
        if not right:
            faults.append((name, response.status_code, response.text[:200]))
    assert faults == []


def listed():
    return [name for name, resource in RESOURCES.items() if hasattr(resource, "list_shapes")]


def test_lists_show_a_stranger_nothing_of_the_plant(world):
    own, stranger = (client_of(world.tokens[name]) for name in ("viewer", "stranger"))
    for name in set(listed()) - {
        "materials",
        "tokens",
        "users",
        "roles",
        "connections",
        "messages",
    }:
        query = {"plant": world.plant.pk}
        assert own.get(f"{name}/", params=query).json()["count"] > 0, name
        assert stranger.get(f"{name}/", params=query).json()["count"] == 0, name
        page = stranger.get(f"{name}/", params={"page_size": 1000}).json()
        seen = {each.get("plant", each["id"]) for each in page["results"]}
        assert seen <= {world.south.pk, None}, name
        assert page["count"] == len(page["results"]), name


def test_a_list_makes_a_fixed_number_of_queries(world):
    """Two for the token, one for the user's plants, and three for the page."""
    client, counts = client_of(world.tokens["administrator"]), {}
    for name in listed():
        with CaptureQueriesContext(connection) as queries:
            assert client.get(f"{name}/").json()["results"], name
        counts[name] = len(queries)
    fewer = ("plants", "changes", "users", "tokens", "connections", "messages")
    assert counts == dict.fromkeys(listed(), 6) | dict.fromkeys(fewer, 5)


def test_each_filter_of_each_list_can_be_used(world):
    client = client_of(world.tokens["administrator"])
    formats = {"date": "2024-01-01", "date-time": "2024-01-01T00:00:00Z"}
    for name in listed():
        query = {}
        for each in schema().raw_schema["paths"][f"/api/v1/{name}/"]["get"]["parameters"]:
            kind = each["schema"]
            usual = formats.get(kind.get("format"), True if kind["type"] == "boolean" else 1)
            if each["in"] == "query":
                query[each["name"]] = kind.get("enum", [usual])[0]
        assert client.get(f"{name}/", params=query).status_code == 200, name


@pytest.mark.slow
@pytest.mark.parametrize("mode", [GenerationMode.POSITIVE, GenerationMode.NEGATIVE])
def test_schemathesis_finds_no_server_error_and_no_departure_from_the_document(world, mode):
    """Input that fits the document may still be refused: a wall cannot be wider than its pipe."""
    checks = schemathesis.checks
    checks.load_all_checks()
    wanted = [
        checks.not_a_server_error,
        checks.status_code_conformance,
        checks.content_type_conformance,
        checks.response_headers_conformance,
        checks.response_schema_conformance,
        checks.negative_data_rejection,
    ]
    known, token = calls(world), {"Authorization": f"Token {world.tokens['administrator']}"}

    def fuzz(operation, call):
        @seed(1)
        @settings(
            max_examples=LONG_RUN or 2,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy(mode))
        def run(case):
            if mode.is_positive:
                aim(case, call, call.key or key_for(world, operation.path))
            with undone():
                case.call_and_validate(headers=token, checks=wanted)

        run()

    faults = []
    for name, method, path in operations():
        if LONG_RUN or not (repeats_another(name, mode) or takes_nothing(method, path)):
            try:
                fuzz(schema()[path][method], known.get(name, Call("viewer")))
            except Unsatisfiable:
                # An operation that takes nothing has no wrong input.
                assert mode.is_negative, name
            except (Exception, BaseExceptionGroup) as error:
                faults.append("".join(traceback.format_exception(error, limit=0)))
    assert not faults, "\n".join(faults)


def repeats_another(name, mode):
    """A short run takes one of the operations that share all their code."""
    resource, _, action = name.partition("_")
    if resource in REGISTER and resource != "readings":
        return action != "create" or mode.is_negative
    return mode.is_negative and name.endswith(("_list", "_destroy"))


def takes_nothing(method, path):
    """Such a read has one form, whose answer the walk above checks against the document."""
    described = schema().raw_schema["paths"][path][method.lower()]
    return method == "GET" and all(each["in"] != "query" for each in described["parameters"])


def aim(case, call, key):
    """Point a made-up request at records that exist, so that it gets past the look-up."""
    if "id" in (case.path_parameters or {}):
        case.path_parameters["id"] = key
    if case.headers:
        case.headers.pop("If-Match", None)
    links = ("id", "plant", "segment", "cml", "technique", "sensor", "array", "library", "scan")
    example = call.body[0] if isinstance(call.body, list) else call.body or {}
    for body in case.body if isinstance(case.body, list) else [case.body]:
        if isinstance(body, dict):
            body.update({name: example[name] for name in links if name in example})
