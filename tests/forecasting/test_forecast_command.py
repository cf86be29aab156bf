"""`wallcast forecast`."""

import re
from io import BytesIO, TextIOWrapper

import pytest
from django.core.management import call_command
from pytest import approx

from tests.commands import printed_json
from tests.conftest import SAMPLES

HEADER = "cml,date,thickness_mm\n"


@pytest.fixture
def run(tmp_path):
    def run(text, *options):
        (tmp_path / "readings.csv").write_text(text)
        return printed_json("forecast", tmp_path / "readings.csv", *options)["cmls"]

    return run


def test_it_forecasts_from_each_cmls_own_last_reading(run):
    text = HEADER + "b,2016-03-01,9\nb,2020-03-01,8\na,2012-03-01,7\na,2024-03-01,5.8"
    first, second = run(text, "--method", "code", "--years", "4")
    assert (first["cml"], first["median_mm"], first["rate_mm_yr"]) == ("a", approx(5.4), 0.1)
    assert (second["cml"], second["median_mm"], second["rate_mm_yr"]) == ("b", approx(7), 0.25)


@pytest.mark.parametrize("method", ["bayes", "sequential", "regression", "code"])
def test_inches_and_the_order_of_the_rows_change_nothing(run, method):
    header, *rows = (SAMPLES / "readings.csv").read_text().splitlines()
    cells = [row.split(",") for row in reversed(rows)]
    inches = [",".join([*row[:3], repr(float(row[3]) / 25.4), row[4]]) for row in cells]
    in_mm = run("\n".join([header, *rows]), "--method", method)
    assert len(in_mm) == 4
    assert run("\n".join([header.replace("_mm", " (in)"), *inches]), "--method", method) == in_mm


def test_one_reading_is_forecast_with_a_warning_or_not_at_all(run):
    (found,) = run(HEADER + "1,2024-03-01,8")
    assert found["p05_mm"] < found["median_mm"] < 8
    assert found["flags"] == ["one_reading"]
    (found,) = run(HEADER + "1,2024-03-01,8", "--method", "code")
    assert (found["median_mm"], found["flags"]) == (None, ["no_rate"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "1,2024-03-01,8\n1,2025-03-01,-8", 'row 3, column "thickness_mm"'),
        (HEADER + "1,2999-03-01,8", "in the future"),
        (HEADER + ",2024-03-01,8", "the cml is missing"),
        (HEADER + "1,2024-03-01,", "no row has a thickness"),
        ("cml,date,thickness_mm,circuit\n1,2020-03-01,8,A\n1,2024-03-01,7,B", "contradicts"),
        ("Dear reader,\nhello", "not a table"),
    ],
)
def test_bad_input_is_refused(run, capsys, text, cause):
    with pytest.raises(SystemExit, match="2"):
        run(text)
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(("last", "said"), [(14.2, "too thick"), (0.28, "inches")])
def test_a_reading_that_a_plant_would_doubt_is_named(run, capsys, last, said):
    run(f"{HEADER}1,2016-03-01,8\n1,2020-03-01,7.5\n1,2024-03-01,{last}", "--method", "code")
    assert re.search(f"{said}.*: rows 4\\.", capsys.readouterr().err)


def test_wall_mm_beside_a_thickness_is_the_nominal_wall(run):
    text = "cml,date,thickness_mm,wall_mm,in_service\n1,2024-03-01,7,9,2004-03-01"
    assert run(text, "--method", "code")[0]["rate_mm_yr"] == approx(0.1)


def test_a_name_that_the_terminal_cannot_print_is_escaped(tmp_path, monkeypatch):
    (path := tmp_path / "readings.csv").write_text(f"{HEADER}管,2024-03-01,8", "utf-8")
    monkeypatch.setattr("sys.stdout", out := TextIOWrapper(BytesIO(), "ascii", write_through=True))
    call_command("forecast", str(path), "--method", "code")
    assert rb"\u7ba1" in out.buffer.getvalue()
