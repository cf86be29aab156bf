"""Run a command in this process."""

import json
from io import StringIO

import pytest
from django.core.management import call_command


def printed(*words):
    call_command(*map(str, words), stdout=(out := StringIO()))
    return out.getvalue()


def printed_json(*words):
    return json.loads(printed(*words, "--json"))


def refusal(*words):
    """Return what it says as it exits with 2."""
    with pytest.raises(SystemExit) as stop:
        call_command(*map(str, words), stdout=StringIO(), stderr=(errors := StringIO()))
    assert stop.value.code == 2
    return errors.getvalue()
