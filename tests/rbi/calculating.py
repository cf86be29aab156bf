"""Running `wallcast calc` on a document, the case files, and the method's two worked cases."""

import json
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tests import commands

VESSEL = {
    "thickness_mm": 12.7,
    "age_yr": 25,
    "yield_mpa": 241.3,
    "tensile_mpa": 413.7,
    "pressure_mpa": 1.293,
    "inside_diameter_mm": 1524,
}
WALL = VESSEL | {"rate_mm_yr": 0.127}
PIPE = {
    "fluid": "C6-C8",
    "stored_phase": "liquid",
    "temp_c": 120,
    "pressure_kpag": 1000,
    "component_type": "PIPE-8",
    "diameter_mm": 202.7,
    "component_mass_kg": 2000,
    "inventory_mass_kg": 50_000,
}


def read_cases(kind):
    return json.loads((Path(__file__).parents[1] / "cases" / f"{kind}.json").read_text())


@contextmanager
def saved(document):
    with TemporaryDirectory() as folder:
        path = Path(folder) / "input.json"
        path.write_bytes(document if isinstance(document, bytes) else json.dumps(document).encode())
        yield path


def calc(kind, document, *flags):
    with saved(document) as path:
        return json.loads(commands.printed("calc", kind, path, *flags))


def refusal(kind, document):
    with saved(document) as path:
        message = commands.refusal("calc", kind, path)
    assert message.startswith(f"{path}: ")
    return message


def warns(result, words):
    return any(words in warning for warning in result["warnings"])
