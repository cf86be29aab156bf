"""Plan one invented segment, with given techniques and turnarounds."""

from rbi.engine.assessment import evaluate
from rbi.engine.assessment.resources import Resources
from rbi.engine.settings import Settings
from tests.rbi.conftest import NO_TARGETS, record
from tests.rbi.plants import ON

FREE = NO_TARGETS | {"code_limits": False}


def technique(name, method, setup, per_cml=0, per_m=0, shutdown=False):
    costs = {"setup_cost": setup, "cost_per_cml": per_cml, "cost_per_m": per_m}
    return {"name": name, "method": method, **costs, "needs_shutdown": shutdown}


def window(year, unit=""):
    return {
        "name": f"TA{year}",
        "unit": unit,
        "starts_on": f"{year}-05-01",
        "ends_on": f"{year}-05-20",
    }


def planned(*cmls, settings=None, techniques=(), turnarounds=(), **changes):
    resources = Resources(techniques, turnarounds)
    return evaluate([record(*cmls, **changes)], ON, Settings(**settings or {}), None, resources)[0]


def of(result, mechanism):
    return [i for i in result["plan"] if (i["action"], i["mechanism"]) == ("inspect", mechanism)]
